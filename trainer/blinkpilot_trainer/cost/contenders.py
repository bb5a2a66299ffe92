"""One job, three ways: every 32 samples, five bands of a 2 s window, ten statistics of each, and a network."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace
from scipy import signal, stats
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from blinkpilot.features import Features
from blinkpilot.features.measures import MODE_BINS
from blinkpilot.gestures.choice import WindowRecogniser
from blinkpilot.models.bundle import Bundle
from blinkpilot.models.recipe import Part
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.pipeline.windows import Windows
from blinkpilot.simulation.synthesiser import Synthesiser
from blinkpilot.stream import Floats, StreamInfo
from blinkpilot_trainer.classifiers.estimator import Estimator
from blinkpilot_trainer.classifiers.export import make_bundle
from blinkpilot_trainer.recipes import load_recipe

RATE_HZ, HOP, WINDOW = 512, 32, 1024
_HIDDEN = 100

Hop = Callable[[Floats], object]  # takes the next (HOP, channels) samples, and decides


@dataclass(frozen=True)
class Job:
    bundle: Bundle
    network: Estimator  # the same network, as scikit-learn holds it

    @property
    def info(self) -> StreamInfo:
        return StreamInfo(RATE_HZ, self.bundle.recipe.channels)


def simulated_signal(seconds: float, channels: int) -> Floats:
    return np.stack([Synthesiser(seed=seed).read(round(seconds * RATE_HZ)) for seed in range(channels)], axis=1)


def make_job(channels: int) -> Job:
    """The network learns nothing useful: only its shape matters to its cost."""
    recipe = load_recipe("blink-stats")
    recipe = replace(
        recipe,
        channels=tuple(f"E{number}" for number in range(channels)),
        hop=HOP,
        step_s=None,
        baseline_s=0.0,
        signals=tuple(band for band in recipe.signals if band.name != "raw"),
        features=(Part("statistics"),),
    )
    windows, features = Windows(recipe, StreamInfo(RATE_HZ, recipe.channels), BlinkSettings()), Features(recipe)
    rows = np.array([features(window) for _, window in windows.push(simulated_signal(8, channels))])
    network = make_pipeline(StandardScaler(), MLPClassifier((_HIDDEN,), max_iter=5, random_state=0))
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        fitted = Estimator(network.fit(rows, np.arange(len(rows)) % 4))
    return Job(make_bundle(recipe, fitted, ("a", "b", "c", "d"), rows), fitted)


def ours(job: Job) -> Hop:
    return WindowRecogniser(job.bundle, job.info, BlinkSettings()).push


def usual_script(job: Job) -> Hop:
    """scipy.signal on each window, scipy.stats, scikit-learn. Its filters are designed once, which is generous."""
    filters = [np.array(band.sections) for band in job.bundle.recipe.signals]

    def describe(x: Floats) -> list[float]:
        counts, edges = np.histogram(x, MODE_BINS)
        mode, rms = edges[counts.argmax() : counts.argmax() + 2].mean(), np.sqrt(np.mean(x**2))
        return [
            x.mean(),
            np.median(x),
            rms,
            x.std(),
            stats.kurtosis(x),
            mode,
            x.sum(),
            stats.skew(x),
            x.max(),
            np.ptp(x),
        ]

    def decide(window: Floats) -> object:
        table = np.array([describe(signal.sosfilt(sections, window)) for sections in filters])
        return job.network.model.predict_proba(table.T.reshape(1, -1))

    return _sliding(decide)


def brainflow(job: Job) -> Hop:
    """BrainFlow's filters on each window, vectorised NumPy statistics, onnxruntime."""
    from brainflow.data_filter import DataFilter, FilterTypes

    with warnings.catch_warnings(action="ignore"):
        DataFilter.get_version()  # loads its library, or raises ImportError or OSError
    bands, kind = job.bundle.recipe.signals, FilterTypes.BUTTERWORTH.value

    def decide(window: Floats) -> object:
        x = np.tile(window, (len(bands), 1))
        for row, band in zip(x, bands, strict=True):
            if band.high_hz:
                DataFilter.perform_bandpass(row, RATE_HZ, band.low_hz, band.high_hz, band.order, kind, 0)
            else:
                DataFilter.perform_highpass(row, RATE_HZ, band.low_hz, band.order, kind, 0)
        return job.bundle.model.probabilities(vectorised_statistics(x).astype(np.float32).reshape(1, -1))

    return _sliding(decide)


def vectorised_statistics(x: Floats) -> Floats:
    mean, low, high = x.mean(axis=1), x.min(axis=1), x.max(axis=1)
    centred, span = x - mean[:, None], high - low
    squares = centred * centred
    variance = squares.mean(axis=1)
    kurtosis = (squares * squares).mean(axis=1) / variance**2 - 3
    skewness = (squares * centred).mean(axis=1) / variance**1.5
    bins = np.minimum((x - low[:, None]) * (MODE_BINS / span)[:, None], MODE_BINS - 1).astype(np.intp)
    mode = low + (np.array([np.bincount(row).argmax() for row in bins]) + 0.5) * span / MODE_BINS
    rms, sd = np.sqrt(variance + mean**2), np.sqrt(variance)
    return np.array([mean, np.median(x, axis=1), rms, sd, kurtosis, mode, mean * x.shape[1], skewness, high, span])


def _sliding(decide: Callable[[Floats], object]) -> Hop:
    window = np.zeros(WINDOW)

    def hop(samples: Floats) -> object:
        window[:-HOP], window[-HOP:] = window[HOP:], samples[:, 0]
        return decide(window)

    return hop
