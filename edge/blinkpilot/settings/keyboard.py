"""The [keyboard] table of the configuration: which key each gesture presses on a tablet, and by which way."""

from string import ascii_lowercase
from typing import Annotated

from msgspec import Meta, field

from blinkpilot.tomlfile import Section

# The keyboard page of the HID Usage Tables.
USAGES = {
    **{name: usage for usage, name in enumerate(("enter", "escape", "backspace", "tab", "space"), start=0x28)},
    **{name: usage for usage, name in enumerate(("right", "left", "down", "up"), start=0x4F)},
    **{digit: usage for usage, digit in enumerate("1234567890", start=0x1E)},
    **{letter: usage for usage, letter in enumerate(ascii_lowercase, start=0x04)},
    **{f"f{number}": 0x39 + number for number in range(1, 13)},
}


class Press(Section, frozen=True):
    key: str
    hold_s: Annotated[float, Meta(ge=0.02, le=5)] = 0.1

    def __post_init__(self) -> None:
        if self.key.lower() not in USAGES:
            raise ValueError(
                f"there is no key {self.key!r}. Give space, enter, tab, escape, backspace, up, down, left, right, "
                "a letter, a digit, or f1 to f12"
            )

    @property
    def usage(self) -> int:
        return USAGES[self.key.lower()]


Keys = Annotated[dict[Annotated[str, Meta(min_length=1, max_length=64)], Press], Meta(max_length=16)]  # by gesture


class KeyboardSettings(Section, frozen=True):
    keys: Keys = field(default_factory=lambda: {"blink2": Press("space"), "blink3": Press("enter")})
    bluetooth: bool = True
    name: str = "Blinkpilot"  # in the tablet's list of devices
    adapter: Annotated[str, Meta(pattern=r"^hci[0-9]{1,3}\Z")] | None = None
    usb: bool = False
    usb_device: Annotated[str, Meta(pattern=r"^/[^\x00]+\Z")] = "/dev/hidg0"

    def __post_init__(self) -> None:
        if not (1 <= len(self.name.encode()) <= 20 and self.name.isprintable()):
            raise ValueError("name must fit a Bluetooth advertisement. Give it 1 to 20 plain characters")
