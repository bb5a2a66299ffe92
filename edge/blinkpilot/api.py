"""The Python API. A program that uses it runs in a process of its own, so it can never hold up the control loop."""

import logging
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from math import inf
from pathlib import Path
from typing import Literal

from blinkpilot.config import load_config
from blinkpilot.control.client import Client
from blinkpilot.control.protocol import Status
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event, Fault, Gesture, Prediction, Ready, decode_event

PathLike = str | Path


def listen(
    source: str | None = None, *, config: PathLike | None = None, model: PathLike | None = None
) -> Iterator[Event]:
    """Live events: from the running daemon or, given a `source`, from that headset with no pin touched.

    Gestures and predictions are left out while the signal is late or faulty, so whatever arrives may be acted on.
    """
    if model and not source:
        raise BlinkpilotError("a running daemon keeps its own model. Give a source too, or leave the model out.")
    with closing(_own_daemon(source, config, model) if source else _running_daemon(config)) as messages:
        yield from _trusted(messages)


def replay(
    path: PathLike,
    *,
    config: PathLike | None = None,
    model: PathLike | None = None,
    seed: int | None = None,
    keep: Literal["armed", "moving"] | None = None,
    rate: float | None = None,
    unit: str | float | None = None,
    channels: str | Iterable[str] | None = None,
    headset: str | None = None,
    annotations: PathLike | None = None,
) -> Iterator[Event]:
    """The events of a recording or a flight record, as `blinkpilot replay` prints them.

    Each keyword is the command's flag of that name. The notes that the command prints, as on gaps, are logged.
    """
    from blinkpilot.files import Hints, open_recording
    from blinkpilot.files.hints import channel_names
    from blinkpilot.session.replay import Replayer, Trial

    replayer = Replayer(config, model, warnings.warn, Trial(seed, keep))
    hints = Hints(rate, unit, channel_names(channels), headset, Path(annotations) if annotations else None)
    recording = open_recording(path, hints)
    for note in recording.notes:
        logging.getLogger("blinkpilot").warning("%s: %s", path, note)
    return replayer.prepare(recording)


def stop(*, config: PathLike | None = None) -> None:
    """Stops and locks the running daemon. When it returns, the outputs are off."""
    with Client(load_config(config).data_path) as client:
        client.stop()


def _trusted(messages: Iterable[Event | Status]) -> Iterator[Event]:
    """As for the daemon's own outputs, a gesture counts only if the signal was good from its first blink."""
    ready_t = inf
    for message in messages:
        match message:
            case Status():
                ready_t = min(ready_t, message.t) if message.ready else inf
            case Ready() | Fault():
                ready_t = message.t if isinstance(message, Ready) else inf
                yield message
            case Gesture(began_t=began_t) | Prediction(t=began_t) if began_t < ready_t:
                pass
            case _:
                yield message


def _running_daemon(config: PathLike | None) -> Generator[Event | Status, None, None]:
    with Client(load_config(config).data_path) as client:
        yield from (message for message in client.watch() if isinstance(message, Event | Status))


def _own_daemon(source: str, config: PathLike | None, model: PathLike | None) -> Generator[Event, None, None]:
    options = {"source": source, "config": config, "model": model}
    command = [sys.executable, "-P", "-m", "blinkpilot", "run", "--dry-run", "--json"]
    command += [f"--{name}={value}" for name, value in options.items() if value]
    with tempfile.TemporaryFile() as notes, subprocess.Popen(command, stdout=subprocess.PIPE, stderr=notes) as daemon:
        try:
            yield from map(decode_event, daemon.stdout or ())
            if daemon.wait():
                notes.seek(0)
                last = notes.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise BlinkpilotError(last.removeprefix("blinkpilot: ") or "the daemon was killed.")
        finally:
            daemon.terminate()
