"""The OpenBCI GUI's text files. All generations start a row with a counter, then the channels in µV."""

import re

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.exports.roles import named_labels
from blinkpilot.files.hints import Hints
from blinkpilot.files.names import printable
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.layout import Channel, Layout, counter_column
from blinkpilot.files.tables.stamps import epoch_unit_s, is_clock, time_column
from blinkpilot.files.tables.table import Table, table_of
from blinkpilot.files.tables.tabular import read_table
from blinkpilot.files.text import head_lines

PLACEMENT = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2", "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4")
PLACEMENT_NOTE = "it does not say where the electrodes were; OpenBCI's default placement is assumed"
_COUNTS = (16, 8, 4)


def recognises(content: Content) -> bool:
    table = table_of(content)
    return bool(table and (_setting(content, r"(openbci raw e[ex]g data)") or "exgchannel0" in table.keys))


def read(content: Content, hints: Hints) -> Recording:
    table = table_of(content)
    assert table
    columns = _channel_columns(content, table)
    count = len(columns)
    board = _setting(content, r"board\W+(\S+)").casefold()
    headset = "Ganglion" if "ganglion" in board or (not board and count == 4) else "Cyton"
    rate = _setting(content, r"sample rate\W+(\d{1,6}(?:[.,]\d+)?)")
    layout = Layout(
        "OpenBCI GUI",
        tuple(Channel(at, name) for at, name in zip(columns, (*PLACEMENT, *[""] * count), strict=False)),
        assumed_names=PLACEMENT_NOTE,
        rate_hz=float(rate.replace(",", ".")) if rate else None,
        headset_rates_hz=(125, 200, 250),
        time=time_column(table, _time_at(table)),
        counter=counter_column(table, 0, headsets_own=True, modulus=256 if headset == "Cyton" else None),
        labels=named_labels(table),
        headset=headset if not board or headset.casefold() in board else None,
        zeros_are_missing=True,
        notes=() if board else (f"it names no board; one with {count} channels is taken for a {headset}",),
    )
    return read_table(content, table, layout, hints)


def _setting(content: Content, pattern: str) -> str:
    found = (re.search(rf"(?i)[%#] ?{pattern}", printable(line)) for line in head_lines(content)[:20])
    return next((match[1] for match in found if match), "")


def _channel_columns(content: Content, table: Table) -> list[int]:
    """The earliest files do not state their number; three accelerometer columns follow the channels there."""
    if named := [at for number in range(table.width) if (at := table.find(f"exgchannel{number}")) is not None]:
        return named
    stated = int(_setting(content, r"number of channels\W+(\d{1,4})") or 0)
    count = stated or next((count for count in _COUNTS if count < len(table.numeric)), 1)
    if count >= table.width:
        raise BlinkpilotError(f"{content.path} should have {count} channels, but its rows are shorter. Copy it again.")
    return list(range(1, 1 + count))


def _time_at(table: Table) -> int | None:
    """A Unix time if there is one. In the oldest files, there is only the time of day, or nothing."""
    dated = [at for at in table.numeric if epoch_unit_s(table.numbers(at))]
    return next(iter(dated or [at for at in range(table.width) if is_clock(table, at)]), None)
