"""`file:PATH`: a recording, delivered at the pace at which it was made."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from blinkpilot import files
from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.recording import Recording
from blinkpilot.headsets.connection import MAX_WAIT_S, Connection, Counts
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.transports.wire import BATCH_S
from blinkpilot.stream import Chunk, StreamInfo

MAX_GAP_S = 1.0  # waited for; the rest of a longer gap is skipped, or the link would take it for a dead headset


class Playback:
    def __init__(self, recording: Recording) -> None:
        self.info, self.counts = recording.info, Counts()
        self._batches = _batches(recording)
        self._next = next(self._batches, None)
        self._played_s = time.monotonic()  # when the last sample delivered was due

    def read(self) -> list[Chunk]:
        if (chunk := self._next) is None:
            raise EOFError
        due_s = self._played_s + min(chunk.lost / self.info.rate_hz, MAX_GAP_S) + len(chunk.samples) / self.info.rate_hz
        time.sleep(min(max(due_s - time.monotonic(), 0.0), MAX_WAIT_S))
        if time.monotonic() < due_s:
            return []
        self._next, self._played_s = next(self._batches, None), due_s
        self.counts.samples += len(chunk.samples)
        self.counts.lost_samples += chunk.lost
        return [chunk]

    def close(self) -> None:
        self._batches = iter(())  # dropping the generator closes the file


def _batches(recording: Recording) -> Iterator[Chunk]:
    size = max(1, round(BATCH_S * recording.info.rate_hz))
    for chunk in recording.chunks():
        yield replace(chunk, samples=chunk.samples[:size])
        for start in range(size, len(chunk.samples), size):
            yield Chunk(chunk.samples[start : start + size])


def _open(where: str) -> Recording:
    path = Path.home() / where[2:] if where.startswith("~/") else Path(where)  # no shell expands ~ after "file:"
    try:
        return files.open_recording(path)
    except BlinkpilotError as error:
        if " --" not in str(error):
            raise
        raise BlinkpilotError(f"{error} Give that option to `blinkpilot convert`, and play what it writes.") from None


def expected_info(where: str) -> StreamInfo:
    return _open(where).info


def connect(where: str, settings: SourceSettings) -> Connection:
    return Playback(_open(where))
