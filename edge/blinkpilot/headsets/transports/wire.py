"""A connection over anything that carries a stream of bytes."""

import time
from typing import Protocol

from blinkpilot.headsets.connection import Counts
from blinkpilot.stream import Chunk, StreamInfo

BATCH_S = 0.04  # waking for each of 512 packets a second would cost more than all the signal processing
_BACKLOG_BYTES = 1024  # far more than one batch: read on at once


class Wire(Protocol):
    """Its methods raise LinkError, never OSError."""

    def read(self) -> bytes:
        """All that has arrived, waiting briefly if nothing has."""

    def close(self) -> None: ...


class Decoder(Protocol):
    counts: Counts

    @property
    def info(self) -> StreamInfo: ...

    def feed(self, data: bytes) -> list[Chunk]: ...


class WireConnection:
    """Reads at most once in BATCH_S, so no byte waits longer than that."""

    def __init__(self, wire: Wire, decoder: Decoder) -> None:
        self._wire, self._decoder = wire, decoder
        self.info, self.counts = decoder.info, decoder.counts
        self._next_read_s = 0.0

    def read(self) -> list[Chunk]:
        if (early_s := self._next_read_s - time.monotonic()) > 0:
            time.sleep(early_s)
        data = self._wire.read()
        self._next_read_s = time.monotonic() + BATCH_S if len(data) < _BACKLOG_BYTES else 0.0
        return self._decoder.feed(data)

    def close(self) -> None:
        self._wire.close()
