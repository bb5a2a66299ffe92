"""The arithmetic of the statistics, and the spectrum that some of them are taken from.

At this size a NumPy call costs more than its arithmetic, so every row is done at once, and all the statistics
share one histogram, one set of moments and one FFT.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from blinkpilot.stream import Floats

MODE_BINS = 100
FLAT_UV = 1e-6  # filtering a constant leaves rounding noise, whose shape means nothing

T = TypeVar("T")
Integers = NDArray[np.intp]


def spectrum(signals: Floats) -> Floats:
    """The peak amplitude of the sine at each frequency from 0 to half the rate, along the last axis."""
    size = signals.shape[-1]
    amplitudes = np.abs(np.fft.rfft(signals))
    amplitudes *= 2 / size
    amplitudes[..., :: size if size % 2 else size // 2] /= 2  # 0 Hz and half the rate have no mirror image
    return amplitudes


class _Once(Generic[T]):
    """As functools.cached_property, which before Python 3.12 takes a lock that costs more than some statistics."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute

    def __get__(self, rows: "_Rows", _: type) -> T:
        value = rows.__dict__[self._compute.__name__] = self._compute(rows)
        return value


class _Rows:
    """(rows, size) values, and what the statistics have in common, each computed when first asked for."""

    def __init__(self, values: Floats, bin_hz: float, is_spectrum: bool) -> None:
        self.values, self.size = values, values.shape[1]
        self.bin_hz, self._is_spectrum = bin_hz, is_spectrum
        self.first_bins = _first_bins(len(values))

    @_Once
    def low(self) -> Floats:
        return np.minimum.reduce(self.values, axis=1)

    @_Once
    def high(self) -> Floats:
        return np.maximum.reduce(self.values, axis=1)

    @_Once
    def span(self) -> Floats:
        return self.high - self.low

    @_Once
    def total(self) -> Floats:
        return np.add.reduce(self.values, axis=1)

    @_Once
    def mean(self) -> Floats:
        return self.total / self.size

    @_Once
    def centred(self) -> Floats:
        return self.values - self.mean[:, None]

    @_Once
    def squares(self) -> Floats:
        return self.centred * self.centred

    @_Once
    def variance(self) -> Floats:
        return np.vecdot(self.centred, self.centred) / self.size

    @_Once
    def power(self) -> Floats:
        return self.variance + self.mean * self.mean

    @_Once
    def precision(self) -> Floats:
        """1 / variance, or 0 for a flat row."""
        return (self.variance > FLAT_UV**2) / np.maximum(self.variance, FLAT_UV**2)

    @_Once
    def slopes(self) -> Floats:
        return self.values[:, 1:] - self.values[:, :-1]

    @_Once
    def amplitudes(self) -> Floats:
        return self.values if self._is_spectrum else spectrum(self.values)

    @_Once
    def bin_width(self) -> Floats:
        """A little over the span's share, so that the maximum falls in the last bin."""
        return np.maximum(self.span, FLAT_UV) * ((1 + 1e-10) / MODE_BINS)

    @_Once
    def places(self) -> Floats:
        """Every value, counted in bins along one histogram that holds the rows' own, end to end."""
        places = self.values - self.low[:, None]
        places *= np.reciprocal(self.bin_width)[:, None]
        places += self.first_bins[:, None]
        return places.ravel()

    @_Once
    def bins(self) -> Integers:
        return self.places.astype(np.intp)

    @_Once
    def counts(self) -> Integers:
        return np.bincount(self.bins, minlength=len(self.values) * MODE_BINS)

    def quantile(self, share: float) -> Floats:
        """Exact, at half the cost of a sort: the histogram says which few values need sorting."""
        ranks, weights = _ranks(*self.values.shape, share)
        ends = self.counts.cumsum()
        holding = ends.searchsorted(ranks, "right")
        wanted = np.zeros(len(ends), bool)
        wanted[holding] = True
        few = self.places.compress(wanted.take(self.bins))
        few.sort()
        passed_over = ends - (self.counts * wanted).cumsum()
        return self.low + (few[ranks - passed_over[holding]].dot(weights) - self.first_bins) * self.bin_width


@cache
def _first_bins(rows: int) -> Floats:
    return np.arange(rows, dtype=np.float64) * MODE_BINS


@cache
def _ranks(rows: int, size: int, share: float) -> tuple[Integers, Floats]:
    """Where each row's two values around a quantile would be if the rows were sorted end to end, and their weights."""
    below, beyond = divmod(share * (size - 1), 1)
    return np.arange(rows)[:, None] * size + (int(below), int(below) + 1), np.array((1 - beyond, beyond))


def _mode(rows: _Rows) -> Floats:
    """The middle of a histogram's fullest bin, since no filtered value repeats."""
    return rows.low + (rows.counts.reshape(-1, MODE_BINS).argmax(axis=1) + 0.5) * (rows.span / MODE_BINS)


def _kurtosis(rows: _Rows) -> Floats:
    """Fisher's: 0 for a normal distribution, and for a flat row."""
    return (np.vecdot(rows.squares, rows.squares) * rows.precision / rows.size - 3 * rows.variance) * rows.precision


def _centroid_hz(rows: _Rows) -> Floats:
    amplitudes = rows.amplitudes[:, 1:]  # an electrode's offset is no rhythm
    total = amplitudes.sum(axis=1)
    moment = amplitudes @ np.arange(1.0, amplitudes.shape[1] + 1)
    return rows.bin_hz * moment * (total > FLAT_UV) / np.maximum(total, FLAT_UV)


def _petrosian(rows: _Rows) -> Floats:
    falling = rows.slopes < -FLAT_UV
    turns = np.count_nonzero(falling[:, 1:] != falling[:, :-1], axis=1)
    return np.log(rows.size) / np.log(rows.size**2 / (rows.size + 0.4 * turns))


# name: (its part of a column's heading, how it is computed)
STATISTICS: dict[str, tuple[str, Callable[[_Rows], Floats]]] = {
    "mean": ("Mean", lambda rows: rows.mean),
    "median": ("Median", lambda rows: rows.quantile(0.5)),
    "rms": ("RMS", lambda rows: np.sqrt(rows.power)),
    "sd": ("SD", lambda rows: np.sqrt(rows.variance)),
    "kurtosis": ("Kurtosis", _kurtosis),
    "mode": ("Mode", _mode),
    "sum": ("Sum", lambda rows: rows.total),
    "skewness": ("Skewness", lambda rows: np.vecdot(rows.squares, rows.centred) * rows.precision**1.5 / rows.size),
    "maximum": ("Maximum", lambda rows: rows.high),
    "range": ("Range", lambda rows: rows.span),
    "variance": ("Variance", lambda rows: rows.variance),
    "minimum": ("Minimum", lambda rows: rows.low),
    "band_power": ("BandPower", lambda rows: rows.power),
    "spectral_centroid": ("SpectralCentroid", _centroid_hz),
    "log_energy_entropy": ("LogEnergyEntropy", lambda rows: np.log(rows.values**2 + FLAT_UV**2).sum(axis=1)),
    "iqr": ("IQR", lambda rows: rows.quantile(0.75) - rows.quantile(0.25)),
    "mobility": ("Mobility", lambda rows: np.sqrt(rows.slopes.var(axis=1) * rows.precision)),
    "petrosian": ("Petrosian", _petrosian),
    "spectral_mean": ("SpectralMean", lambda rows: rows.amplitudes.mean(axis=1)),
}
PUBLISHED = tuple(STATISTICS)[:10]


def measure(values: Floats, statistics: Sequence[str], bin_hz: float, is_spectrum: bool = False) -> Floats:
    """(rows, size) in, (statistics, rows) out. `bin_hz` is one over the window's length in seconds."""
    rows = _Rows(values, bin_hz, is_spectrum)
    return np.array([STATISTICS[name][1](rows) for name in statistics])
