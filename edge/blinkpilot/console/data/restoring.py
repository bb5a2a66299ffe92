"""Putting a backup in the place of what is there. The park, the token and the ceilings stay as they are."""

from collections.abc import Callable
from pathlib import Path

from blinkpilot.choices import FILE_NAME, STARTER, Choices, read_choices
from blinkpilot.choices.gestures import ChosenGesture
from blinkpilot.config import Config
from blinkpilot.console.catalogue import summary_of
from blinkpilot.console.data.backup import unpack
from blinkpilot.console.data.belongings import PASSING, belongings, configured_models
from blinkpilot.errors import BlinkpilotError
from blinkpilot.history import log
from blinkpilot.storage.transaction import Transaction

Check = Callable[[Choices], None]  # raises BlinkpilotError for choices that the daemon would refuse


def stage(change: Transaction, config: Config, backup: Path, room_bytes: int, check: Check) -> list[str]:
    """Readies `change`, and gives notes for the carer. Nothing is touched until it is committed."""
    names, staged = unpack(backup, change.add, room_bytes), change.add(FILE_NAME).parent
    # A guard that the installer chose is not for the network to replace, unless it is lost.
    spared = {name for name in configured_models(config) if summary_of(config.data_path / name).recipe}
    for name in spared.intersection(names):
        change.add(name).unlink()
    for name in (*belongings(config.data_path), *PASSING):
        if name not in spared:
            change.remove(name)
    try:
        choices = read_choices(staged)
    except BlinkpilotError:
        raise BlinkpilotError("The settings in this backup are damaged, or are from a later release.") from None
    choices, notes = _fitted(choices, config, set(names), lambda each: check(_in(staged, each, spared)))
    change.add(FILE_NAME).write_bytes(choices.encoded())
    log.append(staged, [log.now("restored")])
    return notes


def _fitted(choices: Choices, config: Config, names: set[str], check: Check) -> tuple[Choices, list[str]]:
    """The backup may be from a device that was set up otherwise. Its recordings are still worth having."""
    known, notes = {None, STARTER, *names}, []
    if choices.previous_model not in known:
        choices = choices.changed(previous_model=None)
    try:
        choices.laid_over(config)
    except BlinkpilotError:
        choices = Choices(model=choices.model, previous_model=choices.previous_model, gestures=choices.gestures)
        notes.append("Its settings do not suit this device, so they were reset. Check them, and choose the headset.")
    usable = [
        each for each in choices.gestures if each.bundle in names and _passes(check, _alone(each, choices.source))
    ]
    if len(usable) < len(choices.gestures):
        notes.append("Some of its taught gestures cannot be used here. Teach them again.")
        choices = choices.changed(gestures=usable)
    if choices.model not in known or not _passes(check, choices):
        if choices.model not in (None, STARTER):
            notes.append("Its model cannot be used here. Choose another, or calibrate again.")
        choices = choices.changed(model=None, previous_model=None)
    return choices, notes


def _alone(gesture: ChosenGesture, source: str | None) -> Choices:
    return Choices(model=STARTER, source=source, gestures=(gesture,))


def _passes(check: Check, choices: Choices) -> bool:
    try:
        check(choices)
    except BlinkpilotError:
        return False
    return True


def _in(staged: Path, choices: Choices, spared: set[str]) -> Choices:
    """The same choices, of the models where they are waiting."""
    for name in set(choices.models_in_use()) - spared:
        choices = choices.with_model_moved(name, str(staged.absolute() / name))
    return choices
