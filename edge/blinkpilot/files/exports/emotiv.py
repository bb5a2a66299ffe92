"""The CSV files of Emotiv's programs. The older ones list their columns' names inside a line of settings."""

import re
from dataclasses import replace

from blinkpilot.files.content import Content
from blinkpilot.files.exports import roles
from blinkpilot.files.hints import Hints
from blinkpilot.files.names import is_eeg, is_electrode
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.layout import Channel, Layout, counter_column
from blinkpilot.files.tables.stamps import time_column
from blinkpilot.files.tables.table import Table, table_of
from blinkpilot.files.tables.tabular import read_table
from blinkpilot.files.text import head_lines

_LABELS = re.compile(r"(?i)\blabels:\s*(counter [^,;\t|\"]*)")
_RATE = re.compile(r"(?i)\bsampling(?: rate)?:\s*(?:eeg_)?(\d{2,5})\b")


def recognises(content: Content) -> bool:
    table = _table(content)
    return bool(table and (_LABELS.search(_settings(content)) or "eegcounter" in table.keys))


def read(content: Content, hints: Hints) -> Recording:
    table = _table(content)
    assert table
    named = [Channel(at, roles.title(table, at)) for at in table.numeric]
    channels = tuple(channel for channel in named if is_electrode(channel.name) and is_eeg(channel.name))
    labels, time_at, rate = roles.named_labels(table), table.find("timestamp"), _RATE.search(_settings(content))
    used = {time_at, *(channel.at for channel in channels), *(at for each in labels for at in each.columns)}
    layout = Layout(
        "Emotiv",
        channels,
        rate_hz=float(rate[1]) if rate else None,
        headset_rates_hz=(128, 256),
        time=time_column(table, time_at),
        counter=counter_column(table, table.find("eegcounter", "counter"), headsets_own=True),
        filler_at=roles.filler_at(table),
        labels=labels,
        notes=tuple(roles.left_out(table, used)),
    )
    return read_table(content, table, layout, hints)


def _settings(content: Content) -> str:
    return "\n".join(head_lines(content)[:10])


def _table(content: Content) -> Table | None:
    table, listed = table_of(content), _LABELS.search(_settings(content))
    return replace(table, heading=tuple(listed[1].split())) if table and listed else table
