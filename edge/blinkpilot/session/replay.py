"""Recordings through the real decisions, as fast as they can be read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from msgspec.structs import replace

from blinkpilot.choices import with_choices
from blinkpilot.config import load_config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event, State
from blinkpilot.files.recording import Recording
from blinkpilot.flight import format as flight_format
from blinkpilot.flight.reader import Entries
from blinkpilot.session.bundles import load_bundles
from blinkpilot.session.flight_replay import as_recorded, decide_again, recorded_bundles
from blinkpilot.session.keeping import Keep
from blinkpilot.session.session import Session, seeded

MAX_SEED = 2**63 - 1


@dataclass(frozen=True)
class Trial:
    """What a replay does otherwise than the chair would."""

    seed: int | None = None  # of the prompts
    keep: Keep | None = None

    def __post_init__(self) -> None:
        if self.keep not in (None, "armed", "moving"):
            raise BlinkpilotError(f"the chair cannot be kept '{self.keep}'. Choose armed or moving.")
        if self.seed is not None and not 0 <= self.seed <= MAX_SEED:
            raise BlinkpilotError(f"the seed {self.seed} is out of range. Give a whole number from 0 to {MAX_SEED}.")


class Replayer:
    """A flight record is replayed with its own settings, models and seed, except for what is given here."""

    def __init__(
        self,
        config: str | Path | None,
        model: str | Path | None,
        warn: Callable[[str], None],
        trial: Trial = Trial(),
    ) -> None:
        # What was chosen in the field belongs to a configuration; without one, the defaults are meant.
        self._config = (with_choices(load_config(config, model)) if config else load_config()).overridden(model=model)
        self._own_config, self._model, self._warn, self._trial = bool(config), model, warn, trial
        self._bundles = cache(lambda: load_bundles(self._config))

    def prepare(self, recording: Recording) -> Iterator[Event]:
        """Raises now, not when iterated, if the recording cannot feed the models."""
        if recording.format == flight_format.NAME:
            return self._flight(recording.path)
        bundles = self._bundles()
        try:
            Session(self._config, bundles).open(recording.info)
        except BlinkpilotError as error:
            raise BlinkpilotError(f"{recording.path}: {error}") from None
        return self._signal(recording)

    def _signal(self, recording: Recording) -> Iterator[Event]:
        session = Session(self._config, self._bundles(), seeded(self._trial.seed or 0), self._trial.keep)
        yield State(0.0, session.state)
        yield from session.open(recording.info)
        for chunk in recording.chunks():
            yield from session.push(chunk)

    def _flight(self, path: Path) -> Iterator[Event]:
        def warn(note: str) -> None:
            self._warn(f"{path}: {note}")

        entries, trial = Entries(path), self._trial
        began = entries.beginning()
        config = self._config if self._own_config else began.config.overridden(model=self._model)
        own_models = not (self._own_config or self._model)
        bundles = recorded_bundles(path, began, warn) if own_models else load_bundles(config)
        start = began.checkpoint
        if trial.seed is not None:
            start = replace(start, rest=replace(start.rest, seed=trial.seed))
        session = Session(config, bundles, start, trial.keep)
        if entries.version < flight_format.VERSION and own_models and trial == Trial():
            predicts = bundles.models or bundles.guards or not bundles.main.counts_blinks
            return as_recorded(entries, session if predicts else None)
        if not began.exact:
            warn("it begins in the middle of a run, so its first decisions may differ")
        return decide_again(entries, session, warn)
