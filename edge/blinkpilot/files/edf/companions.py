"""What the signals beside the EEG say: triggers, a packet counter, and a flag on samples that were made up."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from blinkpilot.files.content import Content
from blinkpilot.files.counters import Counts, counting_of
from blinkpilot.files.edf.header import Header
from blinkpilot.files.edf.records import signal_blocks
from blinkpilot.files.limits import MAX_ANNOTATIONS
from blinkpilot.files.names import is_counter_name, is_filler_name, is_marker_name

Run = tuple[int, int, int]  # first row, the row after the last, and the code that they hold
_BIOSEMI_CODES, _BIOSEMI_UNWIRED = 0xFFFF, 0xFF00  # the top byte is the amplifier's own state
_MOST_CHANGES = 0.2  # of the samples; a signal that changes more often holds no codes


@dataclass(frozen=True)
class Companions:
    triggers: dict[int, list[Run]]  # by the signal's place
    gaps: dict[int, int]  # samples lost before a row
    made_up: list[Run]


def read_companions(content: Content, header: Header, eeg: list[int]) -> Companions:
    """Only those at the EEG's own rate, whose rows are its rows."""

    def named(test: Callable[[str], bool]) -> list[int]:
        size = header.signals[eeg[0]].per_record
        alike = [(at, s) for at, s in enumerate(header.signals) if s.per_record == size and s.has_range]
        return [at for at, signal in alike if at not in eeg and test(signal.label)]

    triggers = {at: _runs(content, header, at) for at in named(lambda name: is_marker_name(name) or _is_status(name))}
    return Companions(
        {at: runs for at, runs in triggers.items() if runs},
        next((_counted_gaps(content, header, at) for at in named(is_counter_name)), {}),
        next((_runs(content, header, at) for at in named(is_filler_name)), []),
    )


def _is_status(name: str) -> bool:
    return name.casefold() == "status"


def _codes(content: Content, header: Header, at: int) -> Iterator[NDArray[np.int64]]:
    signal = header.signals[at]
    for stored in signal_blocks(content, header, [at]):
        if _is_status(signal.label) and header.family == "BDF" and signal.physical[1] - signal.physical[0] > 65_535:
            yield stored[:, 0].astype(np.int64) & _BIOSEMI_CODES
        else:  # a quarter of a step suits both the programs that round and those that cut
            yield (
                np.rint(stored[:, 0] * signal.step + signal.zero + min(signal.step, 1) / 4)
                .clip(-1e15, 1e15)
                .astype(np.int64)
            )


def _runs(content: Content, header: Header, at: int) -> list[Run]:
    """Those of a code other than 0. None at all if the signal never changes, or hardly stops changing."""
    rows: list[int] = []
    codes: list[int] = []
    done = 0
    for block in _codes(content, header, at):
        changes = np.flatnonzero(np.diff(block, prepend=codes[-1] if codes else block[0] - 1))
        rows += (done + changes).tolist()
        codes += block[changes].tolist()
        done += len(block)
        if len(rows) > 2 * MAX_ANNOTATIONS:
            return []
    if not 1 < len(rows) <= _MOST_CHANGES * done:
        return []
    # A BioSemi's trigger lines that are not wired stay high.
    high = int(np.bitwise_and.reduce(codes)) & _BIOSEMI_UNWIRED if _is_status(header.signals[at].label) else 0
    spans = zip(pairwise([*rows, done]), codes, strict=True)
    return [(start, stop, code & ~high) for (start, stop), code in spans if code & ~high]


def _counted_gaps(content: Content, header: Header, at: int) -> dict[int, int]:
    counts, done = None, 0
    for block in _codes(content, header, at):
        values = block.astype(float)
        if counts is None:
            if not (counting := counting_of(values)):
                return {}
            counts = Counts(counting)
        counts.add(done + np.arange(len(values)), values)
        done += len(values)
    return counts.gaps() if counts else {}
