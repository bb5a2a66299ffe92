"""The files that a Cyton writes to its SD card, such as OBCI_01.TXT.

A line is a counter and 8 or 16 channels in hexadecimal, and sometimes three values from the accelerometer. Each start
and stop writes a line beginning with %, then one with the board's clock in ms. A full file ends with more such pairs.
"""

import re
from collections import Counter
from functools import partial

from blinkpilot.files.content import Content
from blinkpilot.files.exports.openbci import PLACEMENT, PLACEMENT_NOTE
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.layout import Channel, Layout
from blinkpilot.files.tables.stamps import time_column
from blinkpilot.files.tables.table import rewritten
from blinkpilot.files.tables.tabular import read_table
from blinkpilot.files.text import head_lines
from blinkpilot.headsets.cyton import UV_PER_COUNT

_RATE_HZ = 250.0  # with a Daisy too: only the radio halves it
_SAMPLE = re.compile(r"(?i)([0-9a-f]{2})((?:,[0-9a-f]{6}){16}|(?:,[0-9a-f]{6}){8})(?:,.*)?")
_FIGURES = re.compile(r"(?i)[0-9a-f]{8}(,[0-9a-f]{8})?,*")


def recognises(content: Content) -> bool:
    lines = [line for line in map(_plain, head_lines(content)[:200]) if line.count(",") > 1]
    samples = [match[1] + match[2] for match in map(_SAMPLE.fullmatch, lines) if match]
    return 2 * len(samples) > len(lines) and bool(re.search("(?i)[a-f]", "".join(samples)))


def read(content: Content, hints: Hints) -> Recording:
    lines, rate_hz = head_lines(content), hints.rate_hz or _RATE_HZ
    widths = Counter(match[2].count(",") for line in lines[:200] if (match := _SAMPLE.fullmatch(_plain(line))))
    names = PLACEMENT[: widths.most_common(1)[0][0]]
    table = rewritten(lines, partial(_Rewriter, rate_hz, len(names)), 1 + len(names))
    layout = Layout(
        "Cyton SD card",
        tuple(Channel(at, name, hints.uv_per_unit or UV_PER_COUNT) for at, name in enumerate(names, 1)),
        assumed_names=PLACEMENT_NOTE,
        rate_hz=rate_hz,
        time=time_column(table, 0, 1.0),
        headset="Cyton",
        zeros_are_missing=True,
        notes=("it states no rate or gain; the board's 250 Hz and 24 stand unless --rate or --unit is given",),
    )
    return read_table(content, table, layout, hints)


def _plain(line: str) -> str:
    return re.sub(r"[;\t|]", ",", line.replace(" ", "").replace('"', ""))


class _Rewriter:
    """Gives each sample its time, from the counter and the pauses, and its channels in decimal."""

    def __init__(self, rate_hz: float, width: int) -> None:
        self._rate_hz, self._width, self._position = rate_hz, width, -1
        self._count: int | None = None
        self._clocks_ms: list[int] = []  # since the latest sample

    def __call__(self, line: str) -> str:
        line = _plain(line)
        if (sample := _SAMPLE.fullmatch(line)) and sample[2].count(",") == self._width:
            self._advance(int(sample[1], 16))
            counts = [str((int(cell, 16) ^ 0x800000) - 0x800000) for cell in sample[2][1:].split(",")]
            return f"{self._position / self._rate_hz:.6f},{','.join(counts)}"
        if _FIGURES.fullmatch(line):
            self._clocks_ms = [*self._clocks_ms[:1], int(line[:8], 16)]
        elif re.match("(?i)[0-9a-f]{1,2}(,|$)", line):
            return "?" + ",?" * self._width  # a broken sample is a missing one
        return ""

    def _advance(self, count: int) -> None:
        if self._count is None:
            self._position += 1
        elif len(self._clocks_ms) > 1:
            self._position += 1 + max(0, round((self._clocks_ms[1] - self._clocks_ms[0]) * self._rate_hz / 1000))
        else:
            self._position += 1 + (count - self._count - 1) % 256
        self._count, self._clocks_ms = count, []
