"""Which of an EDF file's signals are the EEG, and the µV in each one's unit."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.edf.header import Header, Signal, damaged, digital_range
from blinkpilot.files.edf.records import signal_blocks
from blinkpilot.files.hints import Hints, uv_per
from blinkpilot.files.limits import MAX_UV
from blinkpilot.files.names import is_eeg, tidy_channels

_OPENBCI_RANGES_UV = ((-187_500, 187_500), (-15_686, 15_686))
_QUIETEST_COUNTS = 25  # from one sample to the next: 0.6 µV on a Cyton, which no electrode on a head stays under
_DOUBTFUL_COUNTS = 100


def choose_signals(path: Path, header: Header, hints: Hints) -> tuple[dict[int, str], dict[int, str]]:
    """The names of those asked for, or else of the EEG at its commonest rate; and of those left out. Both by place."""
    signals = header.signals
    names = tidy_channels(signal.label for signal in signals)
    every = [at for at, signal in enumerate(signals) if not signal.holds_annotations]
    if asked := [every[at] for at in hints.find([names[at] for at in every])]:
        if len({signals[at].per_record for at in asked}) > 1:
            raise BlinkpilotError(f"the channels asked for in {path} differ in rate. Choose some that share one.")
        return {at: names[at] for at in asked}, {}
    likely = [at for at in every if is_eeg(signals[at].label)] or every
    likely = [at for at in likely if uv_per(signals[at].unit)] or likely
    likely = [at for at in likely if not _is_in_volts(signals[at])] or likely
    per_record = max((n, size) for size, n in Counter(signals[at].per_record for at in likely).items())[1]
    eeg = [at for at in likely if signals[at].per_record == per_record]
    picked = hints.pick(path, [names[at] for at in eeg])
    return {eeg[at]: name for at, name in picked.items()}, {at: names[at] for at in every if at not in eeg}


def _is_in_volts(signal: Signal) -> bool:
    """A range that goes past 10 V, or comes no nearer to 0 than 1 V, is a DC input's."""
    low_uv, high_uv = sorted(value * (uv_per(signal.unit) or 0) for value in signal.physical)
    return max(-low_uv, high_uv) >= MAX_UV or max(low_uv, -high_uv) > 1e6


def scales_of(content: Content, header: Header, names: dict[int, str], hints: Hints, notes: list[str]) -> list[float]:
    for at, name in names.items():
        if not header.signals[at].has_range:
            raise damaged(content.path, f"its header gives {name} an empty range")
    if scale := _openbci_scale(content, header, list(names), hints, notes):
        return [scale] * len(names)
    stated = {at: uv_per(header.signals[at].unit) for at in names}
    if not hints.unit and (unknown := [names[at] for at, scale in stated.items() if not scale]):
        notes.append(f"no voltage unit is stated for {', '.join(unknown)}; taken as µV (--unit corrects this)")
    elif hints.unit and all(scale and scale != hints.uv_per_unit for scale in stated.values()):
        notes.append("the file states its unit, so --unit was not used")
    return [scale or hints.uv_per_unit or 1.0 for scale in stated.values()]


def _openbci_scale(content: Content, header: Header, places: list[int], hints: Hints, notes: list[str]) -> float | None:
    """The OpenBCI GUI 5 stores whole µV under a header that is meant for the converter's counts.

    Its other versions write the same header, so only the numbers tell: they never pass the range in µV, and move less
    than any real signal's counts. None for any other file.
    """
    signals = [header.signals[at] for at in places]
    if not all(map(_is_openbcis, signals)):
        return None
    moves = []
    for stored in signal_blocks(content, header, places):
        if np.abs(stored).max() > signals[0].physical[1] + 1:
            return None
        steps = np.abs(np.diff(stored, axis=0)).mean(axis=0) if len(stored) > 1 else np.zeros(1)
        moves += [float(np.median(steps[steps > 0]))] if steps.any() else []
    factor, move = 1 / signals[0].step, float(np.median(moves or [np.inf]))
    fault = f"the OpenBCI GUI 5 saves BDF values {factor:.4g} times too small"
    if hints.uv_per_unit:
        notes.append(f"{fault}; these were multiplied by {hints.uv_per_unit:g}, as --unit says")
        return hints.uv_per_unit
    if move < _QUIETEST_COUNTS:
        notes.append(f"{fault}, as these are, so they were corrected (--unit uV leaves them as they are)")
        return factor
    if move < _DOUBTFUL_COUNTS:
        notes.append(f"{fault}, and these may be: if it made this file, give --unit {factor:.4g}")
    return None


def _is_openbcis(signal: Signal) -> bool:
    same_range = signal.physical in _OPENBCI_RANGES_UV and signal.digital == digital_range(3)
    return same_range and signal.unit == "uV" and bool(re.fullmatch(r"EEG \d+", signal.label))
