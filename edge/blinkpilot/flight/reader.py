"""A flight record as a recording, for `info` and `convert`, and as a run to be gone through again, for `replay`."""

from collections.abc import Callable, Iterator
from pathlib import Path

from blinkpilot.config import Config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Action, Alarm, Drive, Event, Fault, Gesture, Prediction, State
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.flight.format import Entries, digest
from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.session.bundles import Bundles, load_bundles
from blinkpilot.session.entries import Began, Decided, Opened, Pushed
from blinkpilot.session.session import Session
from blinkpilot.stream import Chunk

FORMAT = "flight record"
_SAME_TIME_S = 1e-6
_ANNOTATED = Gesture | State | Drive | Action | Alarm | Fault


def read_beginning(path: Path) -> Began:
    began = next(iter(Entries(path)), None)
    if not isinstance(began, Began):
        raise BlinkpilotError(f"{path} is damaged, or was cut before anything was written. Use the record before it.")
    return began


def read_recording(path: Path) -> Recording:
    """Decisions become annotations. They are in brackets, so that none is taken for a label to train on."""
    began, entries = read_beginning(path), Entries(path)
    info, start_t, count, annotations = began.checkpoint.info, began.checkpoint.rest.t, 0, []
    for entry in entries:
        if isinstance(entry, Opened):
            info = entry.info
        elif isinstance(entry, Pushed):
            samples = entry.samples
            if not info or samples.width != len(info.channels) or len(samples.data) % (8 * samples.width):
                raise BlinkpilotError(f"{path} is damaged: its samples do not fit its channels. Copy it again.")
            count += samples.lost + len(samples.data) // (8 * samples.width)
        elif isinstance(entry, Decided):
            annotations += [_annotation(event, start_t) for event in entry.events if isinstance(event, _ANNOTATED)]
    if not info:
        raise BlinkpilotError(f"{path} holds no signal: no headset was connected. Use another record.")
    notes = [f"begun at {began.started}, by the device's clock"]
    if entries.unread_bytes:
        notes.append(
            f"its last {entries.unread_bytes} bytes are cut or damaged, as after a power cut, and are left out"
        )
    return Recording(
        path, FORMAT, info, count / info.rate_hz, lambda: _chunks(path), tuple(annotations), notes=tuple(notes)
    )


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


def replay_flight(path: Path, config: Config, bundles: Bundles, warn: Callable[[str], None]) -> Iterator[Event]:
    """Decides everything again, from the signal and the outside stops, and says if that differs from the record."""
    began = read_beginning(path)
    if not began.exact:
        warn("it begins in the middle of a run, so its first decisions may differ")
    session, same = Session(config, bundles, began.checkpoint), True
    pending: list[Event] = []
    for entry in Entries(path):
        recorded: list[Event] = list(entry.events) if isinstance(entry, Decided) else []
        if same and _summary(recorded) != _summary(pending):
            same = False
            warn(f"from {(recorded or pending)[0].t:.2f} s on, the decisions differ from those that were recorded")
        events = entry.apply(session)
        pending = [event for event in events if not isinstance(event, Prediction)]
        yield from events


def _summary(events: list[Event]) -> list[tuple[int, str]]:
    return [(round(event.t / _SAME_TIME_S), _words(event)) for event in events]


def _words(event: Event) -> str:
    """Leaves out a gesture's confidence, whose last digits differ between processors."""
    return event.name if isinstance(event, Gesture) else event.describe()


def _annotation(event: Event, start_t: float) -> Annotation:
    text = event.reason if isinstance(event, Fault | Alarm) else _words(event)
    return Annotation(max(event.t - start_t, 0.0), 0.0, f"[{text}]")


def _chunks(path: Path) -> Iterator[Chunk]:
    return (entry.samples.chunk() for entry in Entries(path) if isinstance(entry, Pushed))
