"""The [ceilings] table: how far the console may go when it changes a setting."""

from typing import Annotated

from msgspec import Meta

from blinkpilot.drive.settings import DriveSettings, MotionSeconds, Speed
from blinkpilot.tomlfile import Section


class Ceilings(Section, frozen=True):
    """A key that is left out takes its value from [drive], so the console can then only make it gentler."""

    forward_speed: Speed | None = None
    reverse_speed: Speed | None = None
    turn_speed: Speed | None = None
    forward_s: MotionSeconds | None = None
    reverse_s: MotionSeconds | None = None
    turn_s: MotionSeconds | None = None
    cruise_s: Annotated[float, Meta(ge=0, le=120)] | None = None
    check_s: Annotated[float, Meta(ge=2, le=8)] | None = None
    bear_s: Annotated[float, Meta(ge=0, le=3)] | None = None
    shortest_ramp_s: Annotated[float, Meta(ge=0.1, le=5)] | None = None

    def highest(self, drive: DriveSettings) -> dict[str, float]:
        """By the keys of [drive]."""
        own = {key: getattr(self, key) for key in self.__struct_fields__ if key != "shortest_ramp_s"}
        return {key: getattr(drive, key) if value is None else value for key, value in own.items()}

    def lowest(self, drive: DriveSettings) -> dict[str, float]:
        return {"ramp_s": self.shortest_ramp_s or drive.ramp_s}
