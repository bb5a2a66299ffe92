"""A simulated mind in front of real signal: one person's natural blinking, with another's real gestures spliced in.

The natural blinks go on whatever the chair asks. They are hidden only during a gesture and the second after it.
"""

from functools import cache

import numpy as np

from blinkpilot.files import open_recording
from blinkpilot.session.session import Session, seeded
from blinkpilot.simulation.driver import Driver, Manner
from blinkpilot.simulation.recordings import MARGIN_S
from blinkpilot.simulation.shapes import LEAD_S, Traits, blinks
from blinkpilot.stream import Chunk, StreamInfo
from tests.benchmarks.harness import data_folder

RATE_HZ, STEP = 256, 12
INFO = StreamInfo(RATE_HZ, ("TP9", "TP10"), "Muse")
LIKE_A_MUSE = Traits(size_uv=200, highpass_hz=1.8, highpass_order=1)
REACTION = Manner(reaction_s=(0.05, 0.35))  # so the first peak comes 0.3 to 0.6 s after a sign
_FADE, _TAIL_S = 16, 0.55


@cache
def signal_of(path):
    recording = open_recording(path)
    assert recording.info.rate_hz == RATE_HZ
    samples = recording.samples()[:, recording.info.find(INFO.channels)]
    return samples - np.median(samples, axis=0), recording.annotations


@cache
def clips(label):
    """Each starts LEAD_S before its first peak, and comes with the time from that peak to its last."""
    found = []
    for name in (
        ("cued/muse/k1-2", "cued/muse/k2-2") if label == "long_blink" else ("gestures/muse/m1-0", "cued/muse/m1-1")
    ):
        samples, notes = signal_of(data_folder() / f"{name}.edf")
        for note in (note for note in notes if note.text == label):
            span_s = 0.0 if label == "long_blink" else note.duration_s - 2 * MARGIN_S
            start = round((note.onset_s + MARGIN_S - LEAD_S) * RATE_HZ)
            clip = samples[max(start, 0) : start + round((LEAD_S + span_s + _TAIL_S) * RATE_HZ)]
            found.append((clip - np.median(clip[:_FADE], axis=0), span_s))
    return found


class SplicedEyes:
    def __init__(self, path, seed):
        self._rng, self._count = np.random.default_rng(seed), 0
        samples = signal_of(path)[0][5 * RATE_HZ :]
        self._signal = np.resize(np.roll(samples, -self._rng.integers(len(samples)), axis=0), (420 * RATE_HZ, 2))

    @property
    def now_s(self):
        return self._count / RATE_HZ

    def read(self, count):
        self._count += count
        return self._signal[self._count - count : self._count]

    def gesture(self, count):
        if count > 3:  # nobody was recorded making so many
            wave, peaks_s = blinks(count, LIKE_A_MUSE, RATE_HZ, self._rng)
            span_s = peaks_s[-1] - LEAD_S
            clip = np.column_stack([-wave[: round((LEAD_S + span_s + _TAIL_S) * RATE_HZ)]] * 2)
        else:
            clip, span_s = self._pick(f"blink{count}")
        self._splice(clip, still_s=0.5)
        return [self.now_s + LEAD_S, self.now_s + LEAD_S + span_s]

    def close_eyes(self, seconds):
        self._splice(self._pick("long_blink")[0], still_s=seconds)

    def hold_still(self, seconds):
        pass

    def _pick(self, label):
        return clips(label)[self._rng.integers(len(clips(label)))]

    def _splice(self, clip, still_s):
        end = clip[-2 * _FADE :]
        clip = np.vstack((clip, np.resize(np.vstack((end[::-1], end)), (round(still_s * RATE_HZ), 2))))
        under = self._signal[self._count : self._count + len(clip)]
        share = np.minimum(np.minimum(np.arange(len(clip)), np.arange(len(clip))[::-1] / 3) / _FADE, 1)[:, None]
        under += share * (clip - under)


class Ride:
    def __init__(self, path, config, bundles, seed, goals=()):
        self.eyes, self.events = SplicedEyes(path, seed), []
        self.driver = Driver(self.eyes, goals, seed, 0.03, REACTION, config.drive)
        self.session = Session(config, bundles, seeded(seed))
        self.session.open(INFO)

    def step(self, count=STEP):
        self.driver.act()
        for event in self.session.push(Chunk(self.eyes.read(count))):
            self.events.append(event)
            self.driver.hear(event)

    def until(self, condition, within_s=300):
        """How long it took, or infinity."""
        start_s = self.session.t
        while not condition():
            if self.session.t - start_s > within_s or self.session.t > 400:
                return np.inf
            self.step()
        return self.session.t - start_s
