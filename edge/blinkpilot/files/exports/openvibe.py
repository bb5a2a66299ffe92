"""OpenViBE's CSV: the rate is in the time's heading, and a row lists its events with colons between them."""

import re
from dataclasses import replace

from blinkpilot.files.content import Content
from blinkpilot.files.exports.columns import layout_of
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.layout import Labels
from blinkpilot.files.tables.stamps import time_column
from blinkpilot.files.tables.table import table_of
from blinkpilot.files.tables.tabular import read_table

_TIME = re.compile(r"time(\d{1,6})hz")


def recognises(content: Content) -> bool:
    table = table_of(content)
    return bool(table and table.keys and _TIME.fullmatch(table.keys[0]) and "eventid" in table.keys)


def read(content: Content, hints: Hints) -> Recording:
    table = table_of(content)
    assert table
    events = Labels(table.keys.index("eventid"), once=True, duration_at=table.find("eventduration"), separator=":")
    # The events' columns are mostly empty, and hold lists where they are not.
    table = replace(table, numeric=tuple(at for at in table.numeric if at < events.at))
    layout = layout_of(replace(table, heading=("time", *table.heading[1:])), hints, (events,))
    rate_hz = float(_TIME.sub(r"\1", table.keys[0]))
    layout = replace(layout, format="OpenViBE", rate_hz=rate_hz, time=time_column(table, 0, 1.0), counter=None)
    return read_table(content, table, layout, hints)
