"""Recordings through the real decisions, as fast as they can be read."""

from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from blinkpilot.choices import with_choices
from blinkpilot.config import load_config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event, State
from blinkpilot.files.recording import Recording
from blinkpilot.flight import reader as flight_reader
from blinkpilot.session.bundles import load_bundles
from blinkpilot.session.session import Session


class Replayer:
    """A flight record is replayed with its own settings and models, except for what is given here."""

    def __init__(self, config: str | Path | None, model: str | Path | None, warn: Callable[[str], None]) -> None:
        # What was chosen in the field belongs to a configuration; without one, the defaults are meant.
        self._config = (with_choices(load_config(config)) if config else load_config()).overridden(model=model)
        self._own_config, self._model, self._warn = bool(config), model, warn
        self._bundles = cache(lambda: load_bundles(self._config))

    def prepare(self, recording: Recording) -> Iterator[Event]:
        """Raises now, not when iterated, if the recording cannot feed the models."""
        if recording.format == flight_reader.FORMAT:
            return self._flight(recording.path)
        bundles = self._bundles()
        try:
            Session(self._config, bundles).open(recording.info)
        except BlinkpilotError as error:
            raise BlinkpilotError(f"{recording.path}: {error}") from None
        return self._signal(recording)

    def _signal(self, recording: Recording) -> Iterator[Event]:
        session = Session(self._config, self._bundles())
        yield State(0.0, session.state)
        yield from session.open(recording.info)
        for chunk in recording.chunks():
            yield from session.push(chunk)

    def _flight(self, path: Path) -> Iterator[Event]:
        def warn(note: str) -> None:
            self._warn(f"{path}: {note}")

        began = flight_reader.read_beginning(path)
        config = self._config if self._own_config else began.config.overridden(model=self._model)
        if self._own_config or self._model:
            return flight_reader.replay_flight(path, config, load_bundles(config), warn)
        return flight_reader.replay_flight(path, config, flight_reader.recorded_bundles(path, began, warn), warn)
