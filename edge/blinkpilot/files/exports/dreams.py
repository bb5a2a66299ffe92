"""The DREAMS databases' text files: a channel's name in brackets, then one value in µV a line.

They do not state their rate, which differs between excerpts. The hypnogram's length gives it.
"""

import re
from functools import partial
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.hints import Hints
from blinkpilot.files.labels import hypnogram_seconds
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.layout import Channel, Layout
from blinkpilot.files.tables.stamps import nearest_rate
from blinkpilot.files.tables.table import table_of
from blinkpilot.files.tables.tabular import read_table

_RATES_HZ = (50, 100, 200)
_DERIVATION = re.compile(r"\[(\w+-\w+)\]")


def recognises(content: Content) -> bool:
    table = table_of(content)
    return bool(table and table.numeric == (0,) and table.heading and _DERIVATION.fullmatch(table.heading[0]))


def read(content: Content, hints: Hints) -> Recording:
    table = table_of(content)
    assert table
    seconds = hypnogram_seconds(Content(hints.annotations)) if hints.annotations else 0.0
    layout = Layout(
        "DREAMS",
        (Channel(0, table.heading[0].strip("[]")),),
        rate_from_count=partial(_rate, content.path, seconds) if seconds else None,
        person=content.path.stem,
    )
    return read_table(content, table, layout, hints)


def _rate(path: Path, seconds: float, count: int) -> tuple[float, str]:
    if not (rate_hz := nearest_rate(count / seconds, _RATES_HZ, 0.005)):
        raise BlinkpilotError(
            f"{path} has {count:,} samples for its hypnogram's {seconds:g} s, which fits no DREAMS rate. "
            "One of the two files is cut short: copy them again, or give --rate."
        )
    return rate_hz, f"its rate, {rate_hz:g} Hz, is worked out from its hypnogram's length"
