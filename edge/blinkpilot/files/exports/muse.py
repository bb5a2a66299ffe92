"""The CSV files of muse-lsl, and of Mind Monitor (once called Muse Monitor)."""

from dataclasses import replace

from blinkpilot.files.content import Content
from blinkpilot.files.exports import roles
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.layout import Channel, Labels, Layout
from blinkpilot.files.tables.stamps import time_column
from blinkpilot.files.tables.table import Table, table_of
from blinkpilot.files.tables.tabular import read_table

ELECTRODES = ("TP9", "AF7", "AF8", "TP10")
RATES_HZ = (220, 256, 500)
MIDDLE_UV = 841.4  # Mind Monitor saves 0 to 1682.8 µV, the top of which would count as railed
_MIND_MONITOR_ADVICE = "In Mind Monitor's settings, set Recording Interval to Constant, and record again."


def recognises(content: Content) -> bool:
    table = table_of(content)
    return bool(table and (_is_mind_monitor(table) or _is_muse_lsl(table)))


def read(content: Content, hints: Hints) -> Recording:
    table = table_of(content)
    assert table
    if _is_mind_monitor(table):
        return read_table(content, table, _mind_monitor(table), hints)
    return read_table(content, replace(table, spare_cell=True), _muse_lsl(table), hints)


def _is_mind_monitor(table: Table) -> bool:
    return "timestamp" in table.keys and table.find("rawtp9", "deltatp9") is not None


def _is_muse_lsl(table: Table) -> bool:
    return "timestamps" in table.keys and all(_electrode_at(table, name) is not None for name in ELECTRODES)


def _electrode_at(table: Table, name: str) -> int | None:
    return table.find(name.casefold(), f"eeg{name.casefold()}")


def _muse_lsl(table: Table) -> Layout:
    channels = tuple(Channel(at, name) for name in ELECTRODES if (at := _electrode_at(table, name)) is not None)
    labels, time_at = (*roles.named_labels(table), roles.unnamed_markers(table)), table.find("timestamps")
    used = {time_at, table.find("rightaux"), *(c.at for c in channels), *(at for each in labels for at in each.columns)}
    return Layout(
        "muse-lsl",
        channels,
        headset_rates_hz=(256,),  # it cannot connect to the 2014 headband, which has the other rates
        time=time_column(table, time_at),
        labels=labels,
        headset="Muse",
        notes=tuple(roles.left_out(table, used)),
    )


def _mind_monitor(table: Table) -> Layout:
    names = ("TP9", "AF7", "Fp1", "AF8", "Fp2", "TP10")  # the 2014 headband called its forehead pair Fp1 and Fp2
    events_at = table.find("elements")
    pressed = () if events_at is None else (Labels(events_at, once=True, rename=pressed_marker),)
    return Layout(
        "Mind Monitor",
        tuple(Channel(at, name) for name in names if (at := table.find(f"raw{name.casefold()}")) is not None),
        headset_rates_hz=RATES_HZ,
        time=time_column(table, table.find("timestamp")),
        labels=(*pressed, *roles.named_labels(table)),
        headset="Muse",
        offset_uv=MIDDLE_UV,
        event_rows=True,
        if_too_slow=_MIND_MONITOR_ADVICE,
        notes=(f"subtracted {MIDDLE_UV} µV, the middle of Mind Monitor's range",),
    )


def pressed_marker(event: str) -> str:
    """The app's other events are its own guesses at blinks and jaw clenches, which must not pass for labels."""
    return f"marker{event[8:]}" if event.casefold().startswith("/marker/") else ""
