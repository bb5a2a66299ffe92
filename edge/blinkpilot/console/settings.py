"""The settings that a carer may change: their values, their limits, and the presets."""

from collections.abc import Mapping
from typing import Any, get_args

import msgspec

from blinkpilot.choices import STARTER, Choices
from blinkpilot.choices.gestures import ChosenGesture
from blinkpilot.choices.overlay import DRIVE_KEYS, DRIVE_TYPES, menu_items
from blinkpilot.config import Config
from blinkpilot.console.catalogue import summary_of
from blinkpilot.drive.settings import BEARINGS
from blinkpilot.errors import BlinkpilotError
from blinkpilot.session.bundles import load_bundles

_OWN_FIELDS = ("sensitivity", "scan_s", "speech")  # of Choices. The rest are under its `drive`.
KEYS = (*_OWN_FIELDS, *DRIVE_KEYS)
_WAITS = ("scan_s", "answer_s", "idle_s")
_SPEEDS = ("forward_speed", "reverse_speed", "turn_speed")
# How much longer it waits for the wearer, and the share of the file's speeds that is left.
PRESETS = {"usual": (1.0, 1.0), "slower": (1.6, 0.8), "slowest": (2.6, 0.6)}


def values_of(config: Config) -> dict[str, Any]:
    drive = {key: getattr(config.drive, key) for key in ("scan_s", *DRIVE_KEYS)}
    return {"sensitivity": config.blink.sensitivity, "speech": config.outputs.speech, **drive}


def bounds_of(config: Config) -> dict[str, tuple[float, float]]:
    """The least and the most of each number, under the file's ceilings."""
    bounds = {"sensitivity": (0.0, 1.0)}
    highest, lowest = config.ceilings.highest(config.drive), config.ceilings.lowest(config.drive)
    for key in ("scan_s", *DRIVE_KEYS):
        kind, meta = (*get_args(DRIVE_TYPES[key]), None, None)[:2]
        if kind is float and isinstance(meta, msgspec.Meta):
            bounds[key] = lowest.get(key, meta.ge or 0.0), highest.get(key, meta.le or 0.0)
    return bounds


def revised(config: Config, old: Choices, changes: Mapping[str, Any]) -> Choices:
    """`config` is the file's. A value past a ceiling is refused here, though the daemon would cut it down anyway."""
    if unknown := [key for key in changes if key not in KEYS]:
        raise BlinkpilotError(f"'{unknown[0][:40]}' is not a setting that can be changed here.")
    drive = old.drive | {key: value for key, value in changes.items() if key in DRIVE_KEYS}
    new = old.changed(drive=drive, **{key: value for key, value in changes.items() if key in _OWN_FIELDS})
    for key, (least, most) in bounds_of(config).items():
        if key in changes and key in new.drive and not least <= new.drive[key] <= most:
            limit = f"at most {most:g}" if new.drive[key] > most else f"at least {least:g}"
            raise BlinkpilotError(f"Nothing was changed, because {key} may be {limit}. The installer set that limit.")
    if "menu" in changes:
        _require_menu(config, new)
    # What equals the file is not kept, so that a later change to the file takes effect.
    return new.changed(drive={key: value for key, value in new.drive.items() if value != getattr(config.drive, key)})


def preset(config: Config, in_use: Config, name: str) -> dict[str, float]:
    """The changes that it makes. None raises a speed: a carer who has lowered one had a reason."""
    (longer, share), bounds = PRESETS[name], bounds_of(config)
    waits = {key: min(round(getattr(config.drive, key) * longer, 2), bounds[key][1]) for key in _WAITS}
    needed_s = in_use.drive.quiet_s + len(in_use.drive.menu) * waits["scan_s"]
    if needed_s > waits["idle_s"]:
        waits["idle_s"] = min(needed_s + 1, bounds["idle_s"][1])
    speeds = {key: min(round(getattr(config.drive, key) * share, 4), getattr(in_use.drive, key)) for key in _SPEEDS}
    return waits | speeds


def preset_in_use(config: Config, in_use: Config) -> str | None:
    def is_in_use(name: str) -> bool:
        return all(
            abs(getattr(in_use.drive, key) - value) < 1e-6 for key, value in preset(config, in_use, name).items()
        )

    return next(filter(is_in_use, PRESETS), None)


def useful_keys(config: Config) -> list[str]:
    """Those that do something on this wiring: a switch box has no speeds."""
    ways = {way for way in config.outputs.motors.directions() if way in menu_items(config)}
    has = {"forward": "forward" in ways, "reverse": "reverse" in ways, "turn": bool(ways & {"left", "right"})}
    has |= {"ramp": bool(ways), "menu": bool(menu_items(config)), "bear": bool({*BEARINGS} & {*menu_items(config)})}
    has["cruise"] = has["check"] = has["forward"] and config.ceilings.highest(config.drive)["cruise_s"] > 0
    return [key for key in KEYS if has.get(key.partition("_")[0], True)]


def reset(config: Config, old: Choices) -> Choices:
    """The file's settings. The headset stays, and so do the model and taught gestures that can be used."""
    old = old.changed(gestures=[each for each in old.gestures if _is_usable(config, each)])
    kept = old.changed(drive={}, keys=None, **dict.fromkeys(_OWN_FIELDS))
    for choices in (kept, kept.changed(model=None)):
        model = choices.laid_over(config).blink.model
        if model is None or not summary_of(config.data_path / model).refusal:
            return choices
    return kept.changed(model=STARTER)


def _is_usable(config: Config, gesture: ChosenGesture) -> bool:
    try:
        load_bundles(Choices(model=STARTER, gestures=(gesture,)).laid_over(config))
    except BlinkpilotError:
        return False
    return True


def _require_menu(config: Config, new: Choices) -> None:
    menu, allowed = new.drive["menu"], menu_items(config)
    if allowed and not menu:
        raise BlinkpilotError("The menu cannot be empty. To keep it from being armed, park it.")
    if refused := [item for item in menu if item not in allowed]:
        raise BlinkpilotError(f"'{refused[0]}' cannot be in the menu. The installer chose what it may hold.")
