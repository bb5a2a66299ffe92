"""The [source] table of the configuration, and the kinds of source that it can name."""

import re
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import msgspec

from blinkpilot.errors import BlinkpilotError
from blinkpilot.tomlfile import Section


class Kind(NamedTuple):
    """`module` is imported on first use. It has `connect(where, settings) -> Connection`, and may have
    `expected_info(where) -> StreamInfo` and SIGNS, by which `scan` knows the headset.
    """

    module: str | None  # None for what is no headset, which `sources` opens itself
    example: str  # what follows the colon
    pattern: str = r".+"
    reports_contact: bool = False  # if not, contact is judged from the signal


KINDS = {
    "thinkgear": Kind("blinkpilot.headsets.mindwave", "AA:BB:CC:DD:EE:FF", reports_contact=True),
    "mindwave-ble": Kind("blinkpilot.headsets.mindwave_ble", "AA:BB:CC:DD:EE:FF", reports_contact=True),
    "mindwave-usb": Kind(
        "blinkpilot.headsets.mindwave_usb", "/dev/ttyUSB0@F64F", r".+@[0-9A-Fa-f]{4}", reports_contact=True
    ),
    "cyton": Kind("blinkpilot.headsets.cyton", "/dev/ttyUSB0"),
    "ganglion": Kind("blinkpilot.headsets.ganglion", "Ganglion-1a2b"),
    "muse": Kind("blinkpilot.headsets.muse", "Muse-1A2B"),
    "lsl": Kind("blinkpilot.headsets.lsl", "BioAmpDataStream"),
    "file": Kind(None, "recording.edf"),
    "sim": Kind(None, "drive", r".*", reports_contact=True),
}


class SourceSettings(Section, frozen=True, kw_only=True):
    address: str = "thinkgear:/dev/rfcomm0"  # KIND:WHERE
    adapter: str | None = None  # such as "hci1"; None leaves the choice to the system
    channels: tuple[str, ...] = ()  # where the electrodes are, in input order; inputs past these are dropped
    rfcomm_channel: Annotated[int, msgspec.Meta(ge=1, le=30)] = 1
    # For an lsl: stream that does not say, or says wrongly:
    uv_per_unit: Annotated[float, msgspec.Meta(ge=1e-9, le=1e9)] | None = None
    rails: tuple[float, float] | None = None  # the lowest and highest value that it can hold, in its own unit

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"source '{self.address}' is not KIND:WHERE, with KIND one of {', '.join(KINDS)}")
        kind = KINDS[self.kind]
        if ":" not in self.address or not re.fullmatch(kind.pattern, self.where) or not self.where.isprintable():
            raise ValueError(f"source {self.address!r} is incomplete. Write it like {self.kind}:{kind.example}")
        if self.adapter is not None and not re.fullmatch(r"hci[0-9]{1,3}", self.adapter):
            raise ValueError(f"adapter '{self.adapter}' is not an adapter's name. Write it like hci1")
        if self.rails and not -1e15 < self.rails[0] < self.rails[1] < 1e15:
            raise ValueError("rails must be the lowest value and then the highest. Write it like [0, 4095]")
        if self.channels:
            from blinkpilot.stream import channel_key  # brings NumPy, which a configuration otherwise does without

            if len(set(map(channel_key, self.channels)) - {""}) < len(self.channels):
                raise ValueError("channels has an empty or a repeated name. Give each input a name of its own")

    @property
    def kind(self) -> str:
        return self.address.partition(":")[0].strip().lower()

    @property
    def where(self) -> str:
        return self.address.partition(":")[2].strip()

    def with_address(self, address: str | None) -> "SourceSettings":
        """These settings under a command line's --source, if one was given."""
        if address is None:
            return self
        fields: dict[str, Any] = msgspec.structs.asdict(self) | {"address": address}
        try:
            return SourceSettings(**fields)
        except ValueError as error:
            raise BlinkpilotError(f"{error}.") from None

    def relative_to(self, folder: Path) -> "SourceSettings":
        """These settings with a `file:` path taken from `folder`."""
        is_relative = self.kind == "file" and not self.where.startswith("~/")
        return self.with_address(f"file:{folder / self.where}") if is_relative else self
