"""An endless simulated EEG channel, with natural blinks, to which deliberate ones can be added."""

from dataclasses import replace

import numpy as np

from blinkpilot.simulation.shapes import LEAD_S, Traits, artefact, blinks, clench, closure, jolt
from blinkpilot.stream import Floats

__all__ = ["Synthesiser", "Traits"]

_CLUSTER_CHANCE = 0.1  # natural blinks come in bursts, which is what makes them hard to refuse
_STARTLE_PEAK_S = 0.14
_CLENCH_S, _LONG_BLINK_S = 0.45, 0.9
_HOLD_S = 1.3  # nobody blinks naturally just after blinking on purpose


class Synthesiser:
    def __init__(self, traits: Traits | None = None, seed: int = 0, rate_hz: float = 512.0) -> None:
        self.traits = traits or Traits()
        self.rate_hz = rate_hz
        self.natural_peaks_s: list[float] = []  # of the latest read
        self._noise_rng, self._natural_rng, self._artefact_rng, self._rng = np.random.default_rng(seed).spawn(4)
        self._future = np.zeros(0)  # the signal from now on, as far as anything has been added to it
        self._count = 0
        self._block = round(rate_hz)
        self._noise_from = -self._block
        self._gain = self._background_gain()
        self._natural_s = self._wait_s(self._natural_rng, self.traits.natural_per_min)
        self._artefact_s = self._wait_s(self._artefact_rng, self.traits.artefacts_per_min)
        self._held_until_s = 0.0

    @property
    def now_s(self) -> float:
        return self._count / self.rate_hz

    def gesture(self, count: int) -> list[float]:
        """Blinks `count` times, starting now. Returns the time of each peak."""
        wave, peaks_s = blinks(count, self.traits, self.rate_hz, self._rng)
        self._add(self._count, wave)
        self.hold_still(peaks_s[-1] + _HOLD_S)
        return [self.now_s + at for at in peaks_s]

    def startle(self) -> None:
        """A small, quick blink, as a sudden tone sets off."""
        traits = replace(self.traits, size_uv=self.traits.size_uv * self._rng.uniform(0.4, 0.65))
        wave, _ = blinks(1, traits, self.rate_hz, self._rng)
        self._add(self._count, wave[round((LEAD_S - _STARTLE_PEAK_S) * self.rate_hz) :])
        self.hold_still(_HOLD_S)

    def close_eyes(self, seconds: float) -> None:
        self._add(self._count, closure(seconds, self.traits, self.rate_hz))
        self.hold_still(LEAD_S + seconds + _HOLD_S)

    def own_gesture(self, name: str) -> float | None:
        """A clench or a long blink, whichever the name speaks of. Returns when it ends, or None for any other name."""
        spread = float(np.exp(2 * self.traits.unevenness * np.clip(self._rng.normal(), -2, 2)))
        if "clench" in name.casefold():
            seconds = _CLENCH_S * spread
            self._add(self._count, clench(seconds, self.traits, self.rate_hz, self._rng))
        elif "long" in name.casefold():
            self.close_eyes(seconds := _LONG_BLINK_S * spread)
        else:
            return None
        return self.now_s + LEAD_S + seconds

    def bump(self) -> None:
        self._add(self._count, jolt(self.traits, self.rate_hz, self._rng))

    def hold_still(self, seconds: float) -> None:
        """No natural blink begins for this long."""
        self._held_until_s = max(self._held_until_s, self.now_s + seconds)

    def read(self, count: int) -> Floats:
        """The next `count` samples, in µV."""
        end = self._count + count
        while self._noise_from < end:
            self._add(self._noise_from, self._background())
            self._noise_from += self._block
        self.natural_peaks_s = []
        while self._natural_s * self.rate_hz < end:
            self._blink_naturally()
        while self._artefact_s * self.rate_hz < end:
            if self._artefact_s >= self._held_until_s:
                self._add(int(self._artefact_s * self.rate_hz), artefact(self.traits, self.rate_hz, self._artefact_rng))
            self._artefact_s += self._wait_s(self._artefact_rng, self.traits.artefacts_per_min)
        samples, self._future, self._count = self._future[:count], self._future[count:], end
        return samples

    def _blink_naturally(self) -> None:
        traits, rng = self.traits, self._natural_rng
        if self._natural_s >= self._held_until_s:
            size_uv = traits.size_uv * traits.natural_size * rng.lognormal(0, 0.25)
            count = int(rng.choice([2, 2, 3])) if traits.burst_share and rng.random() < traits.burst_share else 1
            size_uv = traits.size_uv if count > 1 else size_uv
            wave, peaks_s = blinks(count, replace(traits, size_uv=size_uv), self.rate_hz, rng)
            self._add(int(self._natural_s * self.rate_hz), wave)
            self.natural_peaks_s += [self._natural_s + at for at in peaks_s]
            self._natural_s += peaks_s[-1] - peaks_s[0]
        clustered = rng.random() < _CLUSTER_CHANCE
        self._natural_s += rng.uniform(0.45, 1.3) if clustered else self._wait_s(rng, traits.natural_per_min)

    @staticmethod
    def _wait_s(rng: np.random.Generator, per_min: float) -> float:
        return 0.8 + rng.gamma(2, max(60 / per_min - 0.8, 0.2) / 2) if per_min else np.inf

    def _background_gain(self) -> Floats:
        """The amplitude spectrum of the background: pink noise, and a hump of alpha."""
        hz = np.fft.rfftfreq(2 * self._block, 1 / self.rate_hz)
        pink = hz / (hz + 0.3 + self.traits.highpass_hz) / np.sqrt(hz + 1) / (1 + (hz / 45) ** 2)
        alpha = np.exp(-(((hz - 10) / 1.2) ** 2))
        parts = ((pink, self.traits.noise_uv), (alpha, self.traits.alpha_uv))
        return np.sqrt(sum((shape * rms_uv) ** 2 / np.mean(shape**2) for shape, rms_uv in parts))

    def _background(self) -> Floats:
        """Two blocks of noise under a sine window, so that overlapping ones join with constant power."""
        size = 2 * self._block
        noise = np.fft.irfft(np.fft.rfft(self._noise_rng.normal(size=size)) * self._gain)
        return noise * np.sin(np.pi * (np.arange(size) + 0.5) / size)

    def _add(self, start: int, wave: Floats) -> None:
        wave, start = wave[max(self._count - start, 0) :], max(start - self._count, 0)
        if (short := start + len(wave) - len(self._future)) > 0:
            self._future = np.concatenate((self._future, np.zeros(short + 4 * self._block)))
        self._future[start : start + len(wave)] += wave
