"""Simulated blinks and artefacts, as a forehead electrode sees them."""

from dataclasses import dataclass

import numpy as np

from blinkpilot.stream import Floats

LEAD_S = 0.25  # from the start of a waveform to its first peak
_TAIL_S = 1.5


@dataclass(frozen=True)
class Traits:
    """One wearer with one headset. The defaults resemble a MindWave."""

    size_uv: float = 130.0  # the height of a deliberate blink
    gap_s: float = 0.3  # between the peaks of a double or a triple
    unevenness: float = 0.08  # the spread of sizes, widths and gaps, as a fraction
    later_size: float = 0.95  # the second and third blinks, against the first
    closing_s: float = 0.09
    opening_s: float = 0.16
    highpass_hz: float = 1.6  # the headset's own, which turns a bump into a swing up and then down
    highpass_order: int = 2
    noise_uv: float = 7.0
    alpha_uv: float = 3.0
    natural_per_min: float = 17.0
    natural_size: float = 0.65  # against a deliberate blink
    artefacts_per_min: float = 0.0
    burst_share: float = 0.0  # of natural blinks, those that come as doubles and triples just like deliberate ones


def blinks(count: int, traits: Traits, rate_hz: float, rng: np.random.Generator) -> tuple[Floats, list[float]]:
    """The waveform of `count` blinks in a row, and the time of each peak within it."""

    def varied(value: float) -> float:
        return value * float(np.exp(traits.unevenness * np.clip(rng.normal(), -2, 2)))

    peaks_s = [LEAD_S]
    for _ in range(count - 1):
        peaks_s.append(peaks_s[-1] + varied(traits.gap_s))
    time_s = np.arange(round((peaks_s[-1] + _TAIL_S) * rate_hz)) / rate_hz
    hurry = min(1.0, 1.15 * traits.gap_s / (traits.closing_s + traits.opening_s)) if count > 1 else 1.0
    bumps = [_bump(time_s - at, varied(traits.closing_s * hurry), varied(traits.opening_s * hurry)) for at in peaks_s]
    sizes = [varied(traits.later_size if index else 1.0) for index in range(count)]
    # A lid cannot close twice over, so overlapping blinks merge rather than add.
    lid = sum((size * bump) ** 2 for size, bump in zip(sizes, bumps, strict=True))
    unit = through_headset(_bump(time_s - LEAD_S, traits.closing_s, traits.opening_s), traits, rate_hz).max()
    return through_headset(np.sqrt(lid), traits, rate_hz) * traits.size_uv / unit, peaks_s


def closure(seconds: float, traits: Traits, rate_hz: float) -> Floats:
    """The eyes are shut LEAD_S into the waveform, and begin to open `seconds` later."""
    time_s = np.arange(round((LEAD_S + seconds + _TAIL_S) * rate_hz)) / rate_hz - LEAD_S
    lid = _bump(time_s - np.clip(time_s, 0, seconds), traits.closing_s, traits.opening_s)
    unit = through_headset(_bump(time_s, traits.closing_s, traits.opening_s), traits, rate_hz).max()
    return through_headset(lid, traits, rate_hz) * traits.size_uv / unit


def clench(seconds: float, traits: Traits, rate_hz: float, rng: np.random.Generator) -> Floats:
    """The noise of the jaw's muscles, from LEAD_S into the waveform."""
    time_s = np.arange(round((2 * LEAD_S + seconds) * rate_hz)) / rate_hz - LEAD_S
    hz = np.fft.rfftfreq(len(time_s), 1 / rate_hz)
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=len(time_s))) * ((hz > 25) & (hz < 110)), len(time_s))
    return 0.3 * traits.size_uv * noise / noise.std() * _bump(time_s - np.clip(time_s, 0, seconds), 0.08, 0.08)


def jolt(traits: Traits, rate_hz: float, rng: np.random.Generator) -> Floats:
    """A wheel meets a kerb, and the headset rocks on the skin."""
    time_s = np.arange(round(_TAIL_S * rate_hz)) / rate_hz
    rocking = np.sin(2 * np.pi * rng.uniform(3, 8) * time_s) * np.exp(-time_s / rng.uniform(0.05, 0.15))
    return through_headset(rng.choice([-1, 1]) * traits.size_uv * rng.lognormal(0, 0.8) * rocking, traits, rate_hz)


def artefact(traits: Traits, rate_hz: float, rng: np.random.Generator) -> Floats:
    """Chewing, a glance up or down, a knock on the electrode, or a movement of the head."""
    time_s = np.arange(round(6 * rate_hz)) / rate_hz
    length_s = rng.uniform(0.6, 4.0)
    envelope = np.sin(np.pi * np.clip(time_s / length_s, 0, 1)) ** 2
    size_uv = traits.size_uv * np.exp(rng.uniform(-1.2, 0.8))
    match rng.choice(["chewing", "glance", "knock", "movement"]):
        case "chewing":
            bites = np.sin(np.pi * rng.uniform(1.2, 2.4) * time_s) ** 4 * envelope
            wave = bites * (rng.normal(size=len(time_s)) * rng.uniform(0.4, 1.0) + rng.uniform(-1, 1))
        case "glance":
            edges = np.clip((time_s[:, None] - (0.1, 0.1 + length_s)) / 0.05, 0, 1)
            wave = rng.choice([-0.7, 0.7]) * (edges[:, 0] - edges[:, 1])
        case "knock":
            ringing = np.cos(2 * np.pi * rng.uniform(0, 7) * time_s)
            wave = rng.choice([-2, 2]) * np.exp(-time_s / rng.uniform(0.02, 0.3)) * ringing
        case _:
            tones = np.sin(2 * np.pi * (rng.uniform(0.4, 8, 10) * time_s[:, None] + rng.random(10)))
            wave = envelope * (tones @ rng.uniform(0, 0.45, 10))
    return through_headset(size_uv * wave, traits, rate_hz)


def through_headset(wave: Floats, traits: Traits, rate_hz: float) -> Floats:
    """Applies the headset's causal high-pass, in the frequency domain."""
    if not traits.highpass_hz:
        return wave
    size = 1 << (2 * len(wave)).bit_length()  # room for the filter's tail, which would otherwise wrap round
    s = 1j * np.fft.rfftfreq(size, 1 / rate_hz) / traits.highpass_hz
    response = s / (s + 1) if traits.highpass_order == 1 else s**2 / (s**2 + 1.6 * s + 1)
    return np.fft.irfft(np.fft.rfft(wave, size) * response, size)[: len(wave)]


def _bump(time_s: Floats, closing_s: float, opening_s: float) -> Floats:
    """The lid closes quickly, and opens more slowly with a long tail."""
    after = np.maximum(time_s, 0) / (0.3 * opening_s)
    return np.where(time_s < 0, np.exp(-2.5 * (time_s / closing_s) ** 2), (1 + after) * np.exp(-after))
