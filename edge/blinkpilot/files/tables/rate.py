"""A table's rate: from what it states, what its headset sends, and what its time stamps show."""

from pathlib import Path

from blinkpilot.files.hints import Hints
from blinkpilot.files.limits import check_rate
from blinkpilot.files.tables.layout import Layout
from blinkpilot.files.tables.stamps import USUAL_RATES_HZ, nearest_rate

_CLOCK_ERROR = 0.02  # no headset's clock is slower than this
_TOLERANCE = 0.05
_THINNED = 0.55  # at this share of the headset's rate or less, a file has more likely been resampled


def likely_rates_hz(layout: Layout, hints: Hints) -> tuple[float, ...]:
    given_hz = layout.rate_hz or hints.rate_hz
    return (given_hz,) if given_hz else layout.headset_rates_hz or USUAL_RATES_HZ


def rate_of(
    path: Path, layout: Layout, hints: Hints, measured_hz: float | None, rows: int, notes: list[str]
) -> float | None:
    if given_hz := layout.rate_hz or hints.rate_hz:
        check_rate(path, given_hz, layout.if_too_slow)
        if measured_hz and not nearest_rate(measured_hz, [given_hz], _CLOCK_ERROR):
            if layout.headset_rates_hz:  # the format's stamps can be trusted, so no flag makes sparse rows EEG
                check_rate(path, measured_hz, layout.if_too_slow)
            differ = f"read at {given_hz:g} Hz, though its time stamps show {measured_hz:g} Hz"
            notes.append(differ + _shortfall(layout, measured_hz, given_hz))
        return given_hz
    if layout.rate_from_count:
        rate_hz, note = layout.rate_from_count(rows)
        notes.append(note)
        return rate_hz
    if measured_hz is None:
        return None
    check_rate(path, measured_hz, layout.if_too_slow)
    return _headsets_rate(layout, measured_hz, notes)


def _headsets_rate(layout: Layout, measured_hz: float, notes: list[str]) -> float:
    """A program that spreads its stamps evenly over whatever arrived hides its losses in a lower rate."""
    if usual_hz := nearest_rate(measured_hz, layout.headset_rates_hz, _CLOCK_ERROR):
        return usual_hz
    sent_hz = min(
        (rate_hz for rate_hz in layout.headset_rates_hz if rate_hz > measured_hz / (1 + _TOLERANCE)), default=0
    )
    if measured_hz < sent_hz:
        shortfall = _shortfall(layout, measured_hz, sent_hz)
        headset = layout.headset or "headset"
        notes.append(f"this {headset} sends {sent_hz:g} Hz, and its time stamps show {measured_hz:.4g} Hz{shortfall}")
    if sent_hz and measured_hz > _THINNED * sent_hz:
        return float(sent_hz)
    notes.append(f"its rate, {measured_hz:g} Hz, is measured from its time stamps")
    return measured_hz


def _shortfall(layout: Layout, measured_hz: float, sent_hz: float) -> str:
    if measured_hz >= sent_hz or (layout.counter and layout.counter.counting.headsets_own):
        return ""
    return (
        f", so about {100 * (1 - measured_hz / sent_hz):.0f} % of its samples are missing. "
        "It does not show where, so blinks may seem closer together than they were"
    )
