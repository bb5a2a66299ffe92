"""Gestures that were taught from the console, and what each was chosen to do."""

from collections.abc import Sequence
from typing import Annotated, Literal

from msgspec import Meta
from msgspec.structs import replace

from blinkpilot.choices.overlay import rebuilt
from blinkpilot.config import Config
from blinkpilot.drive.settings import ActionSettings, Name
from blinkpilot.errors import BlinkpilotError
from blinkpilot.tomlfile import Section

Deed = Literal["report", "action", "stop", "double", "triple"]
_MOST = 8


class ChosenGesture(Section, frozen=True, omit_defaults=True):
    bundle: Annotated[str, Meta(min_length=1, pattern="^[^\0]+$")]  # from the data folder
    name: Name
    does: Deed = "report"
    switch: Name | None = None  # for an action


def actions_on_offer(config: Config) -> dict[str, ActionSettings]:
    """How a chosen gesture would work each switch: as the file does, so never more freely than the installer allows."""
    offered = {}
    for switch in config.outputs.switches:
        own = [action for action in config.actions if action.switch == switch and action.do != "off"]
        if switch == config.call_switch:
            offered[switch] = ActionSettings("", switch, "pulse", 3.0, while_locked=True)
        elif own:
            offered[switch] = min(own, key=lambda action: action.while_locked)
        elif config.drive.items:
            offered[switch] = ActionSettings("", switch, "pulse")
    return offered


def with_gestures(config: Config, chosen: Sequence[ChosenGesture]) -> Config:
    """Whether a gesture has passed the test for its deed is checked when its bundle is loaded."""
    if not chosen:
        return config
    drive, actions, offered = config.drive, config.actions, actions_on_offer(config)
    for each in chosen:
        if each.does == "action" and each.switch in offered:  # the file may since have lost the switch
            actions += (replace(offered[each.switch], when=each.name),)
        elif each.does == "stop":
            drive = replace(drive, stop_on=tuple(dict.fromkeys((*drive.stop_on, each.name))))
        elif each.does in ("double", "triple"):
            others = {key: None for key in ("double", "triple") if getattr(drive, key) == each.name}
            drive = replace(drive, **others | {each.does: each.name})
    gestures = tuple(dict.fromkeys((*config.gestures, *(str(config.data_path / each.bundle) for each in chosen))))
    if max(len(gestures), len(drive.stop_on)) > _MOST or len(actions) > 64:
        raise BlinkpilotError(f"at most {_MOST} taught gestures and 64 actions can be in use. Stop using one first.")
    return rebuilt(config, gestures=gestures, drive=drive, actions=actions)
