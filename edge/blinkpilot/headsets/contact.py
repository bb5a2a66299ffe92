"""Contact quality judged from the signal, for headsets that do not report it."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from blinkpilot.headsets.profiles import profile_of
from blinkpilot.stream import Chunk, Floats, StreamInfo

LOST_BELOW = 0.5
WINDOW_S = 0.5  # whole cycles of both mains frequencies

_RAILED = 0.9  # of full scale
_MAX_SWINGS = 5  # from rail to rail. Big blinks clip too, but only a loose electrode swings at the pace of the mains.
_FLAT_UV = 0.5  # peak to peak; a shorted input is noisier
# Hum means a poor electrode, but blinks can be read through millivolts of it, so it never counts as lost contact.
_HUM_UV, _HUM_CONTACT = np.log([30.0, 1000.0]), (1.0, 0.6)


def contact_of(samples: Floats, info: StreamInfo) -> Floats:
    """For each channel of about WINDOW_S of (samples, channels) in µV: 0 if flat or railed, up to 1 if clean."""
    finite = np.isfinite(samples).all(axis=0)
    samples = np.where(finite, samples, 0.0)
    hum_uv = np.abs(_mains_probes(len(samples), info.rate_hz) @ (samples - samples.mean(axis=0))).max(axis=0)
    contact = np.interp(np.log(hum_uv + 1e-9), _HUM_UV, _HUM_CONTACT)
    if (profile := profile_of(info.headset)) and profile.full_scale_uv:
        railed = np.abs(samples) >= _RAILED * profile.full_scale_uv
        for column in np.flatnonzero(railed.any(axis=0)):
            rails = np.sign(samples[railed[:, column], column])
            loose = np.count_nonzero(np.diff(rails)) > _MAX_SWINGS
            contact[column] = 0.0 if loose else min(contact[column], 1 - len(rails) / len(samples))
    return np.where(np.ptp(samples, axis=0) < _FLAT_UV, 0.0, contact)


@lru_cache(maxsize=8)
def _mains_probes(size: int, rate_hz: float) -> np.ndarray:
    """(2, size): each row gives the amplitude at one mains frequency, or 0 where the rate is too low to show it."""
    mains_hz = np.array([[50.0], [60.0]])
    return np.exp(2j * np.pi * mains_hz * np.arange(size) / rate_hz) * (2 / size) * (mains_hz < rate_hz / 2)


class ContactMeter:
    """Adds a report of contact after every WINDOW_S of samples, unless the stream brings reports of its own."""

    def __init__(self, info: StreamInfo) -> None:
        self._info = info
        self._window = np.empty((max(2, round(WINDOW_S * info.rate_hz)), len(info.channels)))
        self._filled = 0
        self._needed = True

    def annotate(self, chunks: list[Chunk]) -> list[Chunk]:
        annotated: list[Chunk] = []
        for chunk in chunks:
            self._needed &= chunk.contact is None
            while self._needed and len(chunk.samples) >= (room := len(self._window) - self._filled):
                self._window[self._filled :] = chunk.samples[:room]
                self._filled = 0
                contact = tuple(contact_of(self._window, self._info).round(2).tolist())
                annotated += [replace(chunk, samples=chunk.samples[:room]), Chunk(chunk.samples[:0], contact=contact)]
                chunk = Chunk(chunk.samples[room:])
            if self._needed:
                self._window[self._filled : self._filled + len(chunk.samples)] = chunk.samples
                self._filled += len(chunk.samples)
            if len(chunk.samples) or chunk.lost or chunk.contact or chunk.readings or chunk.battery_percent is not None:
                annotated.append(chunk)
        return annotated
