"""Going through a flight record again."""

from collections.abc import Callable, Iterator
from pathlib import Path

from blinkpilot.events import Event, Gesture, Prediction
from blinkpilot.flight.entries import Began, Decided
from blinkpilot.flight.format import digest
from blinkpilot.flight.reader import Entries
from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.session.bundles import Bundles, load_bundles
from blinkpilot.session.entries import apply
from blinkpilot.session.session import Session

_SAME_TIME_S = 1e-6


def recorded_bundles(path: Path, began: Began, warn: Callable[[str], None]) -> Bundles:
    """The copies kept beside the record, or else the bundles at the paths that were in use."""
    digests = iter(began.bundles)

    def load(original: str | None) -> Bundle:
        wanted = next(digests, "")
        copy = path.with_name(f"{wanted}.bundle")
        bundle = load_bundle(copy if copy.exists() else original)
        if digest(bundle) != wanted:
            warn(f"{original or 'the starter model'} has changed since. Put {copy.name} from the device beside it")
        return bundle

    return load_bundles(began.config, load=load)


def decide_again(entries: Entries, session: Session, warn: Callable[[str], None]) -> Iterator[Event]:
    """Decides everything again, from the signal and the outside stops, and says if that differs from the record."""
    same = True
    pending: list[Event] = []
    for entry in entries:
        recorded: list[Event] = list(entry.events) if isinstance(entry, Decided) else []
        if same and _summary(recorded) != _summary(pending):
            same = False
            warn(f"from {(recorded or pending)[0].t:.2f} s on, the decisions differ from those that were recorded")
        events = apply(entry, session)
        pending = [event for event in events if not isinstance(event, Prediction)]
        yield from events


def as_recorded(entries: Entries, session: Session | None) -> Iterator[Event]:
    """The decisions that a record holds. It holds no predictions, so a session is needed if those are wanted."""
    predictions: list[Event] = []
    for entry in entries:
        yield from sorted([*predictions, *(entry.events if isinstance(entry, Decided) else ())], key=lambda e: e.t)
        predictions = [event for event in apply(entry, session) if isinstance(event, Prediction)] if session else []
    yield from predictions


def _summary(events: list[Event]) -> list[tuple[int, str]]:
    return [(round(event.t / _SAME_TIME_S), _words(event)) for event in events]


def _words(event: Event) -> str:
    """Leaves out a gesture's confidence, whose last digits differ between processors."""
    return event.name if isinstance(event, Gesture) else event.describe()
