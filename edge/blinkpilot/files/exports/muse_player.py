"""Muse Player's CSV, a log of OSC messages: each line is a time, an address such as /muse/eeg, and its values."""

import re
from dataclasses import replace
from functools import partial

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.exports.muse import ELECTRODES, MIDDLE_UV, RATES_HZ, pressed_marker
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording
from blinkpilot.files.tables.dialect import Dialect, dialect_of
from blinkpilot.files.tables.layout import Channel, Labels, Layout
from blinkpilot.files.tables.stamps import time_column
from blinkpilot.files.tables.table import rewritten
from blinkpilot.files.tables.tabular import read_table
from blinkpilot.files.text import head_lines

_MESSAGE = re.compile(r'(?i)[\s"]*\d[\d.,e+\- ]{0,40}[\s",;|]{1,9}\w*/muse/')
_EEG = re.compile(r"(?i)/muse/eeg/?(?![\w/])")


def recognises(content: Content) -> bool:
    lines = head_lines(content)[:200]
    return 2 * sum(bool(_MESSAGE.match(line)) for line in lines) > sum(bool(line.strip()) for line in lines)


def read(content: Content, hints: Hints) -> Recording:
    lines = head_lines(content)
    if not (eeg := [line for line in lines if _EEG.search(line)][:200]):
        raise BlinkpilotError(
            f"{content.path} is Muse Player's CSV, without /muse/eeg rows. Export it with the raw EEG."
        )
    dialect = dialect_of(eeg)
    table = rewritten(lines, lambda: partial(_row, dialect), 1 + len(ELECTRODES))
    if not table.sample:
        raise BlinkpilotError(f"{content.path} is Muse Player's CSV, in a layout that is not known. Export it again.")
    layout = Layout(
        "Muse Player",
        tuple(Channel(at, name) for at, name in enumerate(ELECTRODES, 1)),
        headset_rates_hz=RATES_HZ,
        time=time_column(table, 0),
        labels=(Labels(1 + len(ELECTRODES), once=True),),
        headset="Muse",
        offset_uv=MIDDLE_UV,
        event_rows=True,
        notes=(f"read its /muse/eeg rows and its markers, and subtracted {MIDDLE_UV} µV, the middle of their range",),
    )
    return read_table(content, replace(table, heading=("time", *ELECTRODES, "marker")), layout, hints)


def _plain(dialect: Dialect, cell: str) -> str:
    """A number with a decimal point. Anything else stays, to be reported."""
    return cell.replace(",", ";") if (number := dialect.number(cell)) is None else f"{number:.6f}"


def _row(dialect: Dialect, line: str) -> str:
    time, address, *values = [*dialect.split(line), ""]
    if _EEG.search(address):
        return ",".join(_plain(dialect, cell) for cell in (time, *values[:-1][: len(ELECTRODES)]))
    text = " ".join(values[:1]).strip("'") if address.casefold().endswith("/annotation") else pressed_marker(address)
    return _plain(dialect, time) + "," * len(ELECTRODES) + ',"' + text.replace('"', "'") + '"' if text else ""
