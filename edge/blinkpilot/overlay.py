"""Laying chosen settings over the configuration without passing its ceilings, and saying what then differs."""

from collections.abc import Mapping
from typing import Any, get_type_hints

import msgspec
from msgspec.structs import asdict, replace

from blinkpilot.config import Config
from blinkpilot.drive.settings import GESTURES, DriveSettings
from blinkpilot.errors import BlinkpilotError
from blinkpilot.tomlfile import convert

# What the console may change, besides scan_s. A key that makes a motion faster or longer also needs a ceiling.
DRIVE_KEYS = (
    *("forward_speed", "reverse_speed", "turn_speed", "forward_s", "reverse_s", "turn_s", "ramp_s"),
    *("quiet_s", "answer_s", "idle_s", "arm", "go", "menu"),
)
DRIVE_TYPES = get_type_hints(DriveSettings, include_extras=True)


def drive_value(key: str, value: Any) -> Any:
    """The value as [drive] holds it. Raises ValueError for one that [drive] refuses whatever its other keys are."""
    try:
        return msgspec.convert(value, DRIVE_TYPES[key])
    except msgspec.ValidationError as error:
        raise ValueError(f"{key}: {error}") from None


def menu_items(config: Config) -> list[str]:
    """What a chosen menu may hold. The file's menu is its ceiling: a direction left out there cannot be added."""
    return list(dict.fromkeys([*config.drive.menu, *(["lock"] if config.drive.menu else [])]))


def with_drive(config: Config, chosen: Mapping[str, Any], scan_s: float | None) -> Config:
    """Choices may be older than the file, so one that it no longer allows is cut down and not refused."""
    values = asdict(config.drive) | dict(chosen)
    for key, highest in config.ceilings.highest(config.drive).items():
        values[key] = min(values[key], highest)
    for key, lowest in config.ceilings.lowest(config.drive).items():
        values[key] = max(values[key], lowest)
    allowed = menu_items(config)
    menu = values["menu"] = (
        tuple(item for item in dict.fromkeys(values["menu"]) if item in allowed) or config.drive.menu
    )
    if scan_s is not None and menu:
        # Never so slow that the chair locks before its last item has been offered.
        values["scan_s"] = min(scan_s, (values["idle_s"] - values["quiet_s"]) / len(menu) - 1e-9)
    heard = {*GESTURES, *menu, *(item for model in config.models for item in model.commands.values())}
    actions = tuple(action for action in config.actions if action.when in heard or action.when not in allowed)
    return _rebuilt(config, drive=convert(values, DriveSettings, "the settings"), actions=actions)


def with_headset(config: Config, address: str) -> Config:
    """What the file says about channels describes its own kind of headset, so it is dropped for another kind."""
    source, blink = config.source.with_address(address), config.blink
    if source.kind != config.source.kind:
        source, blink = replace(source, channels=()), replace(blink, channels=(), sign="auto")
    if any(source.where == wiring.port for wiring in config.outputs.motors.sabertooths()):
        raise BlinkpilotError(f"{source.where} leads to the motors. Choose another headset.")
    return _rebuilt(config, source=source, blink=blink)


def overrides(configured: Config, in_use: Config) -> dict[str, tuple[Any, Any]]:
    """Each key whose value is not the file's, such as `drive.scan_s`, with the file's value and the one in use."""
    found = {}
    for table in ("source", "blink", "drive", "outputs"):
        before, after = asdict(getattr(configured, table)), asdict(getattr(in_use, table))
        found |= {f"{table}.{key}": (before[key], after[key]) for key in before if before[key] != after[key]}
    return found


def _rebuilt(config: Config, **tables: Any) -> Config:
    """As `replace`, which checks nothing in some releases of msgspec."""
    try:
        return Config(**asdict(config) | tables)
    except ValueError as error:
        raise BlinkpilotError(f"the settings: {error}.") from None
