"""What the user can say about a file that does not say it itself."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.limits import MAX_RATE_HZ, MIN_RATE_HZ
from blinkpilot.profiles import PROFILES, profile_of
from blinkpilot.stream import channel_key

SKIP = "-"  # in place of a name, leaves that channel out
_UV_PER_UNIT = {"nv": 1e-3, "uv": 1.0, "μv": 1.0, "microvolt": 1.0, "mv": 1e3, "millivolt": 1e3, "v": 1e6, "volt": 1e6}


@dataclass(frozen=True)
class Hints:
    rate_hz: float | None = None
    unit: str | float | None = None  # uV, mV, V or nV, or the µV that one step of the file's numbers stands for
    channels: tuple[str, ...] | None = None  # some of the file's names to keep, or new names in the file's order
    headset: str | None = None
    annotations: Path | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not MIN_RATE_HZ <= self.rate_hz <= MAX_RATE_HZ:
            raise BlinkpilotError(f"--rate must be from {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz, not {self.rate_hz:g}.")
        if self.unit is not None and not 0 < (self.uv_per_unit or 0) < math.inf:
            raise BlinkpilotError(f"--unit must be uV, mV, V, nV or the µV in one step, such as 0.22; not {self.unit}.")
        if self.headset is not None and not profile_of(self.headset):
            known = ", ".join(profile.name for profile in PROFILES.values())
            raise BlinkpilotError(f"--headset must be one of {known}; not {self.headset}.")
        keys = [channel_key(name) for name in self.channels or () if name != SKIP]
        if self.channels is not None and not (keys and all(keys) and len(set(keys)) == len(keys)):
            raise BlinkpilotError("--channels takes different names with commas between them, such as Fp1,Fp2.")

    @property
    def uv_per_unit(self) -> float | None:
        try:
            return None if self.unit is None else float(self.unit)
        except ValueError:
            return uv_per(str(self.unit))

    def pick(self, path: Path, names: Sequence[str], *, assumed: bool = False) -> dict[int, str]:
        """The name of each channel to keep, by its place in `names`. Names that were `assumed` only get replaced."""
        if self.channels is None:
            return dict(enumerate(names))
        if not assumed and (found := self.find(names)):
            return {at: names[at] for at in found}
        if len(self.channels) == len(names) or (assumed and len(self.channels) < len(names)):
            return {at: name for at, name in enumerate(self.channels) if name != SKIP}
        raise BlinkpilotError(
            f"--channels gives {', '.join(self.channels)}, but {path} has {', '.join(names)}. "
            f"List some of those to keep, or {len(names)} new names in their order ({SKIP} leaves one out)."
        )

    def find(self, names: Sequence[str]) -> list[int]:
        """Where each of `channels` stands in `names`; nothing unless they all do."""
        keys, wanted = [channel_key(name) for name in names], [channel_key(name) for name in self.channels or ()]
        return [keys.index(key) for key in wanted] if set(wanted) <= set(keys) else []


NO_HINTS = Hints()


def channel_names(given: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """From names with commas between them, or a list."""
    names = given.split(",") if isinstance(given, str) else given
    return None if names is None else tuple(name.strip() for name in names)


def uv_per(unit: str) -> float | None:
    """The µV in one `unit`, or None if that is no voltage."""
    return _UV_PER_UNIT.get(unit.strip().casefold().removesuffix("s"))
