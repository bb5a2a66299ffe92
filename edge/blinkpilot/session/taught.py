"""Checking what the settings ask of taught gestures. Any may stop or work a switch; few may start a motor."""

from collections.abc import Sequence

from blinkpilot.config import Config
from blinkpilot.drive.settings import DIRECTIONS, GESTURES, ActionSettings
from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import Bundle
from blinkpilot.models.rest_test import rest_test_of

_TEACH = "Teach it again with at least 10 tries and three minutes of rest"


def require_taught(config: Config, bundles: Sequence[tuple[str, Bundle]], counts_blinks: bool) -> None:
    """`bundles` are the taught ones with their paths. `counts_blinks` is whether a blink model runs beside them."""
    known, drive = _by_name(config, bundles), config.drive
    for key, name in config.taught_uses():
        if name not in known:
            fix = f"Choose from {', '.join([*GESTURES, *known])}" if known else "Name its bundle under `gestures`"
            raise BlinkpilotError(f"{key} has '{name}', which no model in use reports. {fix}.")
    for key, stand_in in (("drive.double", drive.double), ("drive.triple", drive.triple)):
        if stand_in is None or stand_in in GESTURES:
            continue
        if not counts_blinks:
            raise BlinkpilotError(
                f"{key} needs the blink model too, so that blinks still stop the chair. "
                f'Write gestures = ["{known[stand_in][0]}"], and leave the model as it was.'
            )
        _require_test(stand_in, *known[stand_in], "arm or start the chair")
    for action in config.actions:
        if action.when in known and may_start_a_motor(config, action):
            _require_test(action.when, *known[action.when], f"turn on '{action.switch}', which needs arming")


def may_start_a_motor(config: Config, action: ActionSettings) -> bool:
    """Nothing says what a switch is wired to. One that is turned on only when armed is taken for a motor's relay."""
    turning_on = [each for each in (action, *config.actions) if each.switch == action.switch and each.do != "off"]
    guarded = any(not each.while_locked for each in turning_on) and action.switch != config.call_switch
    return action.do != "off" and guarded


def is_relied_on(config: Config, bundle: Bundle) -> bool:
    """Whether the wearer stops or drives by it, so that the chair must lock when it cannot be seen."""
    return bool({config.drive.double, config.drive.triple, *config.drive.stop_on} & set(bundle.taught))


def _by_name(config: Config, bundles: Sequence[tuple[str, Bundle]]) -> dict[str, tuple[str, Bundle]]:
    """A gesture named like a menu item would take that item's actions, with no prompt."""
    items = {*config.drive.items, *(item for model in config.models for item in model.commands.values())}
    taken = {*GESTURES, *({*items, "help"} - {*DIRECTIONS, "lock", "stop"})}
    known: dict[str, tuple[str, Bundle]] = {}
    for path, bundle in bundles:
        if not bundle.is_taught:
            raise BlinkpilotError(f"{path} holds no taught gesture. Make one with `blinkpilot train --recipe gesture`.")
        for name in bundle.taught:
            if name in known:
                raise BlinkpilotError(f"{known[name][0]} and {path} both report '{name}'. Remove one of them.")
            if name in taken:
                raise BlinkpilotError(f"the gesture '{name}' has the name of a command. Teach it under another name.")
            known[name] = path, bundle
    return known


def _require_test(name: str, path: str, bundle: Bundle, deed: str) -> None:
    if shortfall := rest_test_of(bundle, name).shortfall():
        raise BlinkpilotError(f"'{name}' in {path} may not {deed}: {shortfall}. {_TEACH}.")
