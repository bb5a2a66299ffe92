"""Weka's ARFF, in its dense form: numeric attributes are channels, and the last nominal one is the label."""

import re
from dataclasses import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.exports.columns import layout_of
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording, no_samples
from blinkpilot.files.tables.dialect import dialect_of
from blinkpilot.files.tables.layout import Labels
from blinkpilot.files.tables.table import Table
from blinkpilot.files.tables.tabular import read_table
from blinkpilot.files.text import head_lines

_ATTRIBUTE = re.compile(r"""[\s"]*@attribute\s+('[^']*'|"[^"]*"|[^\s{]+)\s*(\S+)""", re.IGNORECASE)
_EYE_STATES = {"0": "eyes_open", "1": "eyes_closed"}  # as the UCI EEG Eye State set defines eyeDetection


def recognises(content: Content) -> bool:
    return any(_ATTRIBUTE.match(line) for line in head_lines(content))


def read(content: Content, hints: Hints) -> Recording:
    lines = head_lines(content)
    start = next((at + 1 for at, line in enumerate(lines) if re.match(r"(?i)\W*@data\b", line)), len(lines))
    rows = [line for line in lines[start:] if re.search(r"\d", line) and not line.startswith("%")][:1000]
    if not rows:
        raise no_samples(content.path)
    if rows[0].lstrip().startswith("{"):
        raise BlinkpilotError(f"{content.path} is sparse ARFF. Save it as dense ARFF or CSV.")
    attributes = [match for line in lines[:start] if (match := _ATTRIBUTE.match(line))]
    kinds = [match[2].casefold() for match in attributes]
    numeric = tuple(at for at, kind in enumerate(kinds) if kind.startswith(("numeric", "real", "integer")))
    dialect, names = dialect_of(rows), tuple(match[1].strip("'\"") for match in attributes)
    table = Table(dialect, (), names, start + 1, tuple(map(dialect.split, rows)), numeric)
    nominal = [at for at, kind in enumerate(kinds) if kind.startswith("{")]
    labels = tuple(Labels(at, rename=lambda text: text.strip("'")) for at in nominal[-1:])
    notes = []
    if (at := table.find("eyedetection")) is not None:
        labels = (Labels(at, rename=lambda text: _EYE_STATES.get(text, text)),)
        notes.append("eyeDetection 0 is taken as eyes_open and 1 as eyes_closed, as in the UCI set")
    layout = layout_of(table, hints, labels)
    return read_table(content, table, replace(layout, format="ARFF", notes=(*layout.notes, *notes)), hints)
