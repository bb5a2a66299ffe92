"""Finding a railed or flat signal, at the same sample however the stream is chunked."""

import numpy as np

from blinkpilot.headsets.profiles import profile_of
from blinkpilot.session import faults
from blinkpilot.session.faults import Trouble
from blinkpilot.stream import Floats, StreamInfo

BLOCK_S = 0.125
FLAT_UV = 0.01  # less than one step of any supported headset
FLAT_BLOCKS = 4
# A big blink clips a MindWave for a few tenths of a second, so a rail must be held for longer than that.
RAIL_SHARE = 0.95  # of full scale
RAILED_BLOCKS = 6
RAILED_SHARE = 0.5  # of the samples in each of those blocks


class SignalCheck:
    def __init__(self, info: StreamInfo, columns: list[int]) -> None:
        profile = profile_of(info.headset)
        self._rail_uv = RAIL_SHARE * profile.full_scale_uv if profile and profile.full_scale_uv else np.inf
        self._names = [info.channels[column] for column in columns]
        self._size = round(BLOCK_S * info.rate_hz)
        self._pending: list[Floats] = []
        self._pending_count = 0
        self._runs = [[0, 0] for _ in columns]  # flat and railed blocks in a row, for each channel
        self._suspect = False

    def push(self, samples: Floats) -> list[tuple[int, Trouble]]:
        """Takes finite (samples, columns). Each trouble comes with how many of these samples it took to show it."""
        before = self._pending_count
        self._pending.append(samples)
        self._pending_count += len(samples)
        if self._pending_count < self._size:
            return []
        signal = np.concatenate(self._pending)
        count, self._pending_count = divmod(len(signal), self._size)
        self._pending = [signal[count * self._size :]]
        blocks = np.ascontiguousarray(signal[: count * self._size].T).reshape(-1, count, self._size)
        flat = blocks.max(axis=2) - blocks.min(axis=2) < FLAT_UV
        railed = (np.abs(blocks) >= self._rail_uv).sum(axis=2) >= RAILED_SHARE * self._size
        if not (self._suspect or flat.any() or railed.any()):
            return []
        found = []
        for index, marks in enumerate(zip(flat.T.tolist(), railed.T.tolist(), strict=True), 1):
            found += [(index * self._size - before, trouble) for trouble in self._judge(*marks)]
        self._suspect = any(map(any, self._runs))
        return found

    def _judge(self, flat: list[bool], railed: list[bool]) -> list[Trouble]:
        troubles = []
        for name, runs, is_flat, is_railed in zip(self._names, self._runs, flat, railed, strict=True):
            runs[:] = (runs[0] + 1) * is_flat, (runs[1] + 1) * is_railed
            if runs[0] >= FLAT_BLOCKS or runs[1] >= RAILED_BLOCKS:
                troubles.append(faults.railed(name) if is_railed else faults.flat(name))
        return troubles
