"""BrainFlow's files. They have no heading, so the board is known by the number of columns.

Each row is a counter, the EEG in µV, other sensors, a Unix time and a marker.
"""

import numpy as np

from blinkpilot.files.content import Content
from blinkpilot.files.exports.muse import ELECTRODES
from blinkpilot.files.exports.openbci import PLACEMENT, PLACEMENT_NOTE
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.layout import Channel, Layout, markers
from blinkpilot.files.tables.stamps import epoch_unit_s, time_column
from blinkpilot.files.tables.table import table_of
from blinkpilot.files.tables.tabular import read_table

_BOARDS = {  # columns: headset, channels, rate
    24: ("Cyton", PLACEMENT[:8], 250),
    32: ("Cyton", PLACEMENT, 125),
    15: ("Ganglion", PLACEMENT[:4], 200),
    8: ("Muse", ELECTRODES, 256),
    7: ("Muse", ELECTRODES, 256),
}


def recognises(content: Content) -> bool:
    table = table_of(content)
    if not table or table.heading or table.width not in _BOARDS or len(table.numeric) != table.width:
        return False
    counter = table.numbers(0)
    return epoch_unit_s(table.numbers(table.width - 2)) == 1.0 and np.array_equal(counter, counter.round())


def read(content: Content, hints: Hints) -> Recording:
    table = table_of(content)
    assert table
    headset, names, rate_hz = _BOARDS[table.width]
    layout = Layout(
        "BrainFlow",
        tuple(Channel(at, name) for at, name in enumerate(names, 1)),
        assumed_names="" if headset == "Muse" else PLACEMENT_NOTE,
        headset_rates_hz=(rate_hz,),
        time=time_column(table, table.width - 2),
        labels=markers(table.width - 1),
        headset=None if hints.headset else headset,
        zeros_are_missing=True,
        notes=() if hints.headset else (f"it names no board; one with {table.width} columns is taken for a {headset}",),
    )
    return read_table(content, table, layout, hints)
