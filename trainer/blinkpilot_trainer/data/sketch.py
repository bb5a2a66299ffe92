"""Finding the same signal again, even after it was cut, resampled, filtered or saved with other channels.

A sketch is a 32-bit word, eight times a second. Each bit says whether the step in power between two neighbouring
bands grew over the next 2 s, which no gain and no fixed filter changes. The idea is Haitsma and Kalker's, for music.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blinkpilot.stream import Floats
from blinkpilot_trainer.classifiers import Indices

Words = NDArray[np.uint32]

_PER_S, _FRAME_S, _LAG = 8, 4, 16  # a word compares two frames that are _LAG words apart
_BINS = slice(8, 74)  # 2 to 18.5 Hz, which every rate that a model runs on can hold
_PLACES = np.arange(4) * _LAG  # of the words of a phrase, which is what is compared
_PHRASE_S = 12
_MOST_DIFFERENT_BITS = 24  # of 128; unrelated signals differ in 64
_MARGIN_S, _BRIDGE_S = 6.0, 60.0
_KEPT, _KEPT_EVERY = 512, 4 * _PER_S
_BATCH = 4096


class Repeat(NamedTuple):
    start_s: float
    end_s: float
    original: int  # the number of the sketch that had it first


def sketch_of(wave: Floats, rate_hz: float) -> Words:
    factor = max(1, int(rate_hz // 64))
    wave, rate_hz = wave[: len(wave) // factor * factor].reshape(-1, factor).mean(axis=1), rate_hz / factor
    size = round(_FRAME_S * rate_hz)
    starts = np.arange(0, len(wave) - size, rate_hz / _PER_S).round().astype(np.intp)
    if len(starts) <= _LAG:
        return np.empty(0, np.uint32)
    frames = np.lib.stride_tricks.sliding_window_view(wave, size)
    steps = np.concatenate([_steps(frames[starts[at : at + _BATCH]]) for at in range(0, len(starts), _BATCH)])
    return np.packbits(steps[_LAG:] > steps[:-_LAG], axis=1).view("<u4").ravel()


def phrases_of(sketch: Words) -> list[str]:
    """Some of it, evenly spread, as words of a fingerprint."""
    starts = _starts(sketch, max(_KEPT_EVERY, -(-len(sketch) // _KEPT)))
    return ["s" + "".join(f"{word:08x}" for word in phrase) for phrase in sketch[starts[:, None] + _PLACES].tolist()]


def read_phrases(fingerprints: Iterable[str]) -> Words:
    found = (phrase for each in fingerprints for phrase in re.findall(r"\bs([0-9a-f]{32})\b", each))
    return np.frombuffer(bytes.fromhex("".join(found)), ">u4").astype(np.uint32).reshape(-1, len(_PLACES))


def holds_any(sketch: Words, phrases: Words) -> bool:
    return bool((_first_places(sketch, phrases) < len(sketch)).any())


def repeats_in(sketches: Sequence[Words]) -> list[list[Repeat]]:
    """For each, the stretches that came before, in it or in an earlier one."""
    whole = np.concatenate([np.empty(0, np.uint32), *sketches])
    firsts, found = np.cumsum([0, *map(len, sketches)]), list[list[Repeat]]()
    starts = np.concatenate(
        [first + _starts(each, 1) for first, each in zip(firsts, [*sketches, whole[:0]], strict=True)]
    )
    earlier = _first_places(whole, whole[starts[:, None] + _PLACES])
    repeated = earlier < starts - _FRAME_S * _PER_S
    starts, originals = starts[repeated], firsts.searchsorted(earlier[repeated], "right") - 1
    for first, end in pairwise(firsts):
        own = slice(*starts.searchsorted([first, end]))
        found.append(_joined(((starts[own] - first) / _PER_S).tolist(), originals[own].tolist()))
    return found


def _joined(times_s: list[float], originals: list[int]) -> list[Repeat]:
    """Only some phrases of a filtered copy are found, so what lies near them or between them is taken as well."""
    repeats: list[Repeat] = []
    for t, original in zip(times_s, originals, strict=True):
        start_s = repeats.pop().start_s if repeats and t < repeats[-1].end_s + _BRIDGE_S else t - _MARGIN_S
        repeats.append(Repeat(start_s, t + _PHRASE_S + _MARGIN_S, original))
    return repeats


def _steps(frames: Floats) -> NDArray[np.float32]:
    tapered = (frames - frames.mean(axis=1, keepdims=True)) * np.hanning(frames.shape[1])
    power = np.square(np.abs(np.fft.rfft(tapered)[:, _BINS]))
    return np.diff(np.log(power[:, ::2] + power[:, 1::2] + 1e-9)).astype(np.float32)


def _starts(sketch: Words, every: int) -> Indices:
    """Of the phrases that say something. A flat signal's words are all zeros."""
    starts = np.arange(0, len(sketch) - _PLACES[-1], every)
    return starts[(sketch[starts[:, None] + _PLACES] != 0).all(axis=1)]


def _first_places(sketch: Words, phrases: Words) -> Indices:
    """Where each phrase first starts, or the sketch's length. One of its words must be exact, and the rest near."""
    places = np.full(len(phrases), len(sketch))
    if len(sketch) > _PLACES[-1]:
        words, firsts = np.unique(sketch, return_index=True)
        for column, offset in enumerate(_PLACES):
            starts = firsts[words.searchsorted(phrases[:, column]).clip(max=len(words) - 1)] - offset
            starts = starts.clip(0, len(sketch) - 1 - _PLACES[-1])
            near = np.bitwise_count(sketch[starts[:, None] + _PLACES] ^ phrases).sum(axis=1) <= _MOST_DIFFERENT_BITS
            places[near] = np.minimum(places, starts)[near]
    return places
