"""The CSV files of eegID, an Android app for the MindWave."""

from blinkpilot.files.content import Content
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.layout import Channel, Labels, Layout
from blinkpilot.files.tables.stamps import time_column
from blinkpilot.files.tables.table import table_of
from blinkpilot.files.tables.tabular import read_table
from blinkpilot.headsets.thinkgear import INFO, UV_PER_COUNT


def recognises(content: Content) -> bool:
    table = table_of(content)
    return bool(table and {"timestampms", "eegrawvalue"} <= set(table.keys))


def read(content: Content, hints: Hints) -> Recording:
    table = table_of(content)
    assert table
    tags_at = table.find("tagevent")
    layout = Layout(
        "eegID",
        (Channel(table.keys.index("eegrawvalue"), INFO.channels[0], UV_PER_COUNT),),
        headset_rates_hz=(INFO.rate_hz,),
        time=time_column(table, table.find("timestampms"), 1e-3),
        labels=() if tags_at is None else (Labels(tags_at),),
        headset=INFO.headset,
        if_too_slow="In eegID, set the shortest recording interval; or better, use `blinkpilot record`.",
    )
    return read_table(content, table, layout, hints)
