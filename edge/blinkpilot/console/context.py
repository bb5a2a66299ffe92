"""What the routes and the activities share."""

import asyncio
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from msgspec.structs import replace

from blinkpilot.choices.overlay import with_drive, with_headset
from blinkpilot.choices.play import kept_folder
from blinkpilot.config import Config, load_config
from blinkpilot.console.activity import Activities
from blinkpilot.console.bulletin import Bulletin
from blinkpilot.console.chair import Chair
from blinkpilot.console.folder import Folder
from blinkpilot.console.live import LiveSignal
from blinkpilot.control.client import Client
from blinkpilot.control.protocol import Status
from blinkpilot.errors import BlinkpilotError
from blinkpilot.storage import clear_drafts, make_folder
from blinkpilot.storage.transaction import finish_interrupted

T = TypeVar("T")


class Context:
    def __init__(self, config_path: Path | None, play: bool = False) -> None:
        self.config = config = load_config(config_path)
        self.config_path = config_path
        self.config_arguments = ["--config", str(config_path.absolute())] if config_path else []  # for children
        self.data_path = config.data_path.absolute()
        self.play, self.kept_path = play, kept_folder(self.data_path, play)  # of the choices, park and history
        self.recordings = Folder(self.data_path / "recordings", (".edf", ".bdf"))
        self.models = Folder(self.data_path / "models", (".bundle",))
        self.reports = Folder(self.models.path, (".html",))
        self.chair = Chair(self.data_path)
        self.live = LiveSignal()
        self.bulletin = Bulletin()
        self.activities = Activities(self.chair)
        self.watched_s = time.monotonic()  # when someone was last given the state
        self.pages = 0  # that are following the feed
        self.keys: tuple[str, float] = ("none", 0.0)  # the game's, and when we last heard of them
        self._changing = asyncio.Lock()
        self._in_use: tuple[object, Config] = (None, config)
        for folder in (self.recordings, self.models):
            make_folder(folder.path)

    def recover(self) -> None:
        """Finishes or clears away whatever a kill or a power cut interrupted."""
        clear_drafts(self.data_path)
        with suppress(BlinkpilotError):  # the daemon reports what cannot be finished, and may not be running yet
            if finish_interrupted(self.data_path):
                with Client(self.data_path) as client:
                    client.reload()

    async def change(self, work: Callable[[], Coroutine[Any, Any, T]]) -> T:
        """Changes are made one at a time, with the real chair locked."""
        async with self._changing:
            return await self.chair.while_locked(work)

    def config_in_use(self) -> Config:
        """The configuration with the headset, model and settings that the daemon says it has."""
        if (status := self.chair.status) is None:
            return self.config
        said = (status.source, status.model, status.sensitivity, status.speech, status.drive, status.gestures)
        if said != self._in_use[0]:
            self._in_use = said, _as_reported(self.config, status)
        return self._in_use[1]


def _as_reported(config: Config, status: Status) -> Config:
    reported = config.overridden(status.source)
    if reported.source.kind not in ("file", "sim"):  # a headset of another kind brings its own channels
        reported = with_headset(config, status.source)
    blink = replace(reported.blink, model=status.model, sensitivity=status.sensitivity)
    reported = replace(reported, blink=blink, outputs=replace(config.outputs, speech=status.speech))
    return reported if status.trouble else with_drive(replace(reported, gestures=status.gestures), status.drive, None)
