"""Laying chosen settings over the configuration without passing its ceilings, and saying what then differs."""

from collections.abc import Mapping
from typing import Any, get_type_hints

import msgspec
from msgspec.structs import asdict, replace

from blinkpilot.config import Config
from blinkpilot.drive.settings import BEARINGS, DriveSettings
from blinkpilot.errors import BlinkpilotError
from blinkpilot.tomlfile import convert

# What the console may change, besides scan_s. A key that makes a motion faster or longer also needs a ceiling.
DRIVE_KEYS = (
    *("forward_speed", "reverse_speed", "turn_speed", "forward_s", "reverse_s", "turn_s", "ramp_s"),
    *("cruise_s", "check_s", "bear_s", "quiet_s", "answer_s", "idle_s", "arm", "go", "menu", "phrases", "keyboard"),
)
DRIVE_TYPES = get_type_hints(DriveSettings, include_extras=True)


def drive_value(key: str, value: Any) -> Any:
    """The value as [drive] holds it. Raises ValueError for one that [drive] refuses whatever its other keys are."""
    try:
        value = msgspec.convert(value, DRIVE_TYPES[key])
    except msgspec.ValidationError as error:
        raise ValueError(f"{key}: {error}") from None
    if key == "phrases" and any(phrase.isspace() or min(phrase) < " " for phrase in value):
        raise ValueError("a phrase is one line of words")
    return value


def menu_items(config: Config) -> list[str]:
    """What a chosen menu may hold. The file's menu is its ceiling: a direction left out there cannot be added."""
    menu = config.drive.menu
    bearings = [item for item in BEARINGS if {"forward", item.split()[1]} <= set(menu) and _can_offer(config, item)]
    return list(dict.fromkeys([*menu, *bearings, *(["lock"] if menu else [])]))


def with_drive(config: Config, chosen: Mapping[str, Any], scan_s: float | None) -> Config:
    """Choices may be older than the file, so one that it no longer allows is cut down and not refused."""
    values = asdict(config.drive) | dict(chosen)
    for key, highest in config.ceilings.highest(config.drive).items():
        values[key] = min(values[key], highest)
    for key, lowest in config.ceilings.lowest(config.drive).items():
        values[key] = max(values[key], lowest)
    values["phrases"] = tuple(dict.fromkeys(values["phrases"]))
    menu = values["menu"] = _menu(config, values)
    if scan_s is not None and menu:
        # Never so slow that the chair locks before its last item has been offered.
        values["scan_s"] = min(scan_s, (values["idle_s"] - values["quiet_s"]) / len(menu) - 1e-9)
    drive = convert(values, DriveSettings, "the settings")
    commanded = {item for model in config.models for item in model.commands.values()}
    gone = set(config.drive.items) - {*drive.items, *commanded, "help"}
    return rebuilt(config, drive=drive, actions=tuple(action for action in config.actions if action.when not in gone))


def with_headset(config: Config, address: str) -> Config:
    """What the file says about channels describes its own kind of headset, so it is dropped for another kind."""
    source, blink = config.source.with_address(address), config.blink
    if source.kind != config.source.kind:
        source, blink = replace(source, channels=()), replace(blink, channels=(), sign="auto")
    if any(source.where == wiring.port for wiring in config.outputs.motors.sabertooths()):
        raise BlinkpilotError(f"{source.where} leads to the motors. Choose another headset.")
    return rebuilt(config, source=source, blink=blink)


def overrides(configured: Config, in_use: Config) -> dict[str, tuple[Any, Any]]:
    """Each key whose value is not the file's, such as `drive.scan_s`, with the file's value and the one in use."""
    found: dict[str, tuple[Any, Any]] = {}
    for table in ("source", "blink", "drive", "outputs", "keyboard"):
        before, after = asdict(getattr(configured, table)), asdict(getattr(in_use, table))
        found |= {f"{table}.{key}": (before[key], after[key]) for key in before if before[key] != after[key]}
    return found


def _menu(config: Config, values: Mapping[str, Any]) -> tuple[str, ...]:
    """An item goes with the setting that provides it."""
    gone = set(config.drive.phrases) - set(values["phrases"])
    if config.drive.keyboard and not values["keyboard"]:
        gone.add("keyboard")
    if config.drive.bear_s and not values["bear_s"]:
        gone.update(BEARINGS)
    allowed = set(menu_items(config)) - gone
    return tuple(item for item in dict.fromkeys(values["menu"]) if item in allowed) or ("lock",) * ("lock" in allowed)


def _can_offer(config: Config, item: str) -> bool:
    try:
        rebuilt(config, drive=replace(config.drive, menu=(item,)), actions=(), models=())
    except BlinkpilotError:
        return False
    return True


def rebuilt(config: Config, **tables: Any) -> Config:
    """As `replace`, which checks nothing in some releases of msgspec."""
    try:
        return Config(**asdict(config) | tables)
    except ValueError as error:
        raise BlinkpilotError(f"the settings: {error}.") from None
