"""The [blink] table of the configuration."""

from typing import Annotated, Literal

from msgspec import Meta

from blinkpilot.tomlfile import Section


class BlinkSettings(Section, frozen=True):
    model: str | None = None  # a bundle's path; None is the starter model
    channels: tuple[str, ...] = ()  # averaged; empty takes the headset's own
    sign: Literal["auto", "up", "down"] = "auto"
    sensitivity: Annotated[float, Meta(ge=0.0, le=1.0)] = 0.5  # higher: fewer misses, more false commands
