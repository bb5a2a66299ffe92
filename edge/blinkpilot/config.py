"""The configuration file: one table for each stage. See docs/configuration.md."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Self

from msgspec import Meta, field
from msgspec.structs import force_setattr, replace

from blinkpilot.drive.settings import (
    BEARINGS,
    DIRECTIONS,
    GESTURES,
    ActionSettings,
    DriveSettings,
    GuardSettings,
    ModelSettings,
)
from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.outputs.drivers.relays import Relays
from blinkpilot.outputs.settings import OutputSettings
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.settings.ceilings import Ceilings
from blinkpilot.settings.keyboard import KeyboardSettings
from blinkpilot.settings.mqtt import MqttSettings
from blinkpilot.tomlfile import Section, convert, read_table


class RecorderSettings(Section, frozen=True):
    max_mb: Annotated[int, Meta(ge=0, le=100_000)] = 64  # 0 turns the flight recorder off


class Config(Section, frozen=True):
    data_dir: str | None = None
    source: SourceSettings = field(default_factory=SourceSettings)
    blink: BlinkSettings = field(default_factory=BlinkSettings)
    drive: DriveSettings = field(default_factory=DriveSettings)
    outputs: OutputSettings = field(default_factory=OutputSettings)
    actions: Annotated[tuple[ActionSettings, ...], Meta(max_length=64)] = ()
    models: Annotated[tuple[ModelSettings, ...], Meta(max_length=8)] = ()
    guards: Annotated[tuple[GuardSettings, ...], Meta(max_length=8)] = ()
    recorder: RecorderSettings = field(default_factory=RecorderSettings)
    ceilings: Ceilings = field(default_factory=Ceilings)
    keyboard: KeyboardSettings = field(default_factory=KeyboardSettings)
    mqtt: MqttSettings = field(default_factory=MqttSettings)
    gestures: Annotated[tuple[str, ...], Meta(max_length=8)] = ()  # bundles of taught ones, beside the blink model

    def __post_init__(self) -> None:
        ways = self.outputs.motors.directions()
        if self.drive.menu == DriveSettings().menu:  # the default offers what the wiring can do
            needs_arming = ways or not all(action.while_locked for action in self.actions)
            force_setattr(self, "drive", replace(self.drive, menu=(*ways, "lock") if needs_arming else ()))
        named = {action.when for action in self.actions}
        if named & set(BEARINGS) and not self.drive.cruise_s:  # a switch of this name must not become a motion
            force_setattr(self, "drive", replace(self.drive, bear_s=0.0))
        drive = self.drive
        if drive.bear_s and self._can_bear():
            ways += BEARINGS
        commands = [item for model in self.models for item in model.commands.values()]
        own = self._own_items()
        wanted = (own & named) | {*drive.phrases, *["help"] * drive.call, *["keyboard"] * drive.keyboard}
        if not (self.gestures or self.blink.model):  # or else the bundles know the names, and loading checks them
            _require("actions.when", (action.when for action in self.actions), {*GESTURES, *own})
        _require("drive.menu", self.drive.menu, {*ways, "lock", *wanted})
        _require("models.commands", commands, {*ways, "lock", "stop", *wanted})
        _require("actions.switch", (action.switch for action in self.actions), set(self.outputs.switches))
        _require("drive.call_switch", filter(None, [drive.call_switch]), set(self.outputs.switches))
        for action in self.actions:
            if not (action.while_locked or drive.items):
                raise ValueError(f"with an empty menu it never arms, so '{action.switch}' needs while_locked = true")
        paths = [self.data_dir, self.blink.model, *self.gestures]
        paths += [model.bundle for model in self.models] + [guard.bundle for guard in self.guards]
        if any(path is not None and (not path or "\0" in path) for path in paths):
            raise ValueError("data_dir, model and bundle must each be a path. Fill it in, or remove the key")

    def _own_items(self) -> set[str]:
        commands = [item for model in self.models for item in model.commands.values()]
        return {*self.drive.items, *commands, "help"} - {*DIRECTIONS, *GESTURES, "lock", "stop"}

    def taught_uses(self) -> list[tuple[str, str]]:
        """Each name that only a taught gesture can provide, after the key that has it."""
        drive, own = self.drive, self._own_items()
        uses = [("actions.when", action.when) for action in self.actions if action.when not in own]
        uses += [("drive.double", drive.double or ""), ("drive.triple", drive.triple or "")]
        uses += [("drive.stop_on", name) for name in drive.stop_on]
        return [(key, name) for key, name in uses if name and name not in GESTURES]

    def _can_bear(self) -> bool:
        """Relays know only on and off."""
        motors = self.outputs.motors
        return motors.directions() == DIRECTIONS and not any(
            isinstance(each, Relays) for each in motors.fitted().values()
        )

    @property
    def call_switch(self) -> str | None:
        """The switch that a call for help rings, and the only one that works while the stop switch is pressed."""
        return self.drive.call_switch or ("bell" if "bell" in self.outputs.switches else None)

    @property
    def data_path(self) -> Path:
        """The folder of the control socket, the field choices and the flight records."""
        if folder := self.data_dir or os.environ.get("STATE_DIRECTORY"):
            return Path(folder)
        return Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")) / "blinkpilot"  # noqa: PTH111

    def overridden(self, source: str | None = None, model: str | Path | None = None) -> Self:
        """This configuration under a command line's --source and --model."""
        if model == "":
            raise BlinkpilotError("the model's path is empty. Give a bundle, or leave --model out.")
        blink = self.blink if model is None else replace(self.blink, model=str(model))
        return replace(self, source=self.source.with_address(source), blink=blink)


def load_config(path: str | Path | None = None, model: str | Path | None = None) -> Config:
    """The file's settings, with its relative paths taken from its folder. No file is the wheelchair profile.

    `model` is a command line's, whose taught gestures the file's actions may name.
    """
    if path is None:
        return Config()
    path = Path(path)
    if not (table := read_table(path)):  # as after a power cut; it would drive the wheelchair's pins, whatever is wired
        raise BlinkpilotError(f"{path} is empty of settings. Restore it, or copy in a profile from deploy/examples.")
    if model and isinstance(blink := table.setdefault("blink", {}), dict):
        blink.setdefault("model", str(Path(model).absolute()))
    config, folder = convert(table, Config, str(path)), path.absolute().parent

    def anchored(name: str) -> str:
        return str(folder / os.path.expanduser(name))  # noqa: PTH111 (Path's own raises for an unknown user)

    return replace(
        config,
        data_dir=config.data_dir and anchored(config.data_dir),
        source=config.source.relative_to(folder),
        blink=replace(config.blink, model=config.blink.model and anchored(config.blink.model)),
        models=tuple(replace(model, bundle=anchored(model.bundle)) for model in config.models),
        guards=tuple(replace(guard, bundle=anchored(guard.bundle)) for guard in config.guards),
        gestures=tuple(map(anchored, config.gestures)),
    )


def _require(key: str, names: Iterable[str], known: set[str]) -> None:
    for name in names:
        if name not in known:
            fix = f"Choose from {', '.join(sorted(known))}" if known else "Add it under [outputs.switches]"
            fix += ", or name a taught gesture's bundle under `gestures`" * (key == "actions.when")
            raise ValueError(f"{key} has '{name}', which neither the wiring nor the other settings provide. {fix}")
