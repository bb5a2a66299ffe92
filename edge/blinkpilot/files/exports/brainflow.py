"""BrainFlow's files. They have no heading, so the board is known by the column in which its time stands.

Each row is a counter, the EEG in µV, other sensors, a Unix time and a marker. People add columns of labels.
"""

from itertools import product

import numpy as np

from blinkpilot.files.content import Content
from blinkpilot.files.exports.muse import ELECTRODES
from blinkpilot.files.exports.openbci import PLACEMENT, PLACEMENT_NOTE
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.layout import Channel, Labels, Layout, counter_column, markers
from blinkpilot.files.tables.stamps import epoch_unit_s, time_column
from blinkpilot.files.tables.table import Table, table_of
from blinkpilot.files.tables.tabular import read_table

_BOARDS = {  # columns: headset, channels, rate
    24: ("Cyton", PLACEMENT[:8], 250),
    32: ("Cyton", PLACEMENT, 125),
    15: ("Ganglion", PLACEMENT[:4], 200),
    8: ("Muse", ELECTRODES, 256),
    7: ("Muse", ELECTRODES, 256),
}
_MOST_ADDED = 2


def recognises(content: Content) -> bool:
    table = table_of(content)
    return bool(table and _own_columns(table))


def read(content: Content, hints: Hints) -> Recording:
    table = table_of(content)
    assert table
    own = _own_columns(table)
    headset, names, rate_hz = _BOARDS[len(own)]
    added = [Labels(at, note=f"took column {at + 1} for labels") for at in range(own.stop, table.width)]
    layout = Layout(
        "BrainFlow",
        tuple(Channel(at, name) for at, name in enumerate(names, own[1])),
        assumed_names="" if headset == "Muse" else PLACEMENT_NOTE,
        headset_rates_hz=(rate_hz,),
        time=time_column(table, own[-2]),
        counter=counter_column(table, own[0], headsets_own=True, modulus=256 if headset == "Cyton" else None),
        labels=(markers(own[-1]), *added),
        headset=None if hints.headset else headset,
        zeros_are_missing=True,
        notes=() if hints.headset else (f"it names no board; one with {len(own)} columns is taken for a {headset}",),
    )
    return read_table(content, table, layout, hints)


def _own_columns(table: Table) -> range:
    """Those that BrainFlow wrote, which may follow the row numbers that pandas adds; none in any other table."""
    for first, count in () if table.heading else product((0, 1), _BOARDS):
        own = range(first, first + count)
        if 0 <= table.width - own.stop <= _MOST_ADDED and set(own) <= set(table.numeric):
            counters = np.concatenate([table.numbers(at) for at in range(first + 1)])
            if epoch_unit_s(table.numbers(own[-2])) == 1.0 and np.array_equal(counters, counters.round()):
                return own
    return range(0)
