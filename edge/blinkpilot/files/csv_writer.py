"""Writing CSV: one heading, one row a sample, and nothing that a spreadsheet would run."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from blinkpilot.files.gaps import with_filler
from blinkpilot.files.names import printable
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.files.tables.dialect import guard_formula
from blinkpilot.storage import replacing

_TEXT_COLUMNS = ("label", "duration (s)", "person", "headset")


def write_csv(path: Path, recording: Recording) -> None:
    """A label stands on the row at which it starts; person and headset on the first. A gap has empty values."""
    with replacing(path) as file:
        file.write(_cells("time (s)", *(f"{name} (uV)" for name in recording.info.channels), *_TEXT_COLUMNS).encode())
        file.write(b"\n")
        for lines in _line_blocks(recording):
            file.write("".join(lines).encode())


def _line_blocks(recording: Recording) -> Iterator[list[str]]:
    rate_hz, width = recording.info.rate_hz, len(recording.info.channels)
    texts, done = _texts(recording), 0
    for rows, real in with_filler(recording.chunks()):
        form = "%.6f" + (",%.4f" if real else ",") * width
        times_s = (done + np.arange(len(rows))) / rate_hz
        values = np.column_stack((times_s, rows if real else rows[:, :0])).tolist()
        yield [f"{form % tuple(row)},{texts.get(number, ',,,')}\n" for number, row in enumerate(values, done)]
        done += len(rows)


def _texts(recording: Recording) -> dict[int, str]:
    """The text columns of each row that has any. Labels that start together take consecutive rows."""
    last = round(recording.seconds * recording.info.rate_hz) - 1
    labels: dict[int, Annotation] = {}
    row = -1
    ordered = sorted(recording.annotations, key=lambda annotation: annotation.onset_s)
    for left, annotation in zip(range(len(ordered) - 1, -1, -1), ordered, strict=True):
        row = max(row + 1, min(round(annotation.onset_s * recording.info.rate_hz), last - left))
        labels[row] = annotation
    texts = {}
    for row in {0, *labels}:
        label = (labels[row].text, f"{labels[row].duration_s:.6f}") if row in labels else ("", "")
        source = (recording.person or "", recording.info.headset or "") if row == 0 else ("", "")
        texts[row] = _cells(*label, *source)
    return texts


def _cells(*texts: str) -> str:
    line = io.StringIO()
    safe = [guard_formula(printable(text)) for text in texts]
    # Where the semicolon separates cells, a spreadsheet would start a new one at each that is not in quotes.
    quoting = csv.QUOTE_ALL if any(";" in text for text in safe) else csv.QUOTE_MINIMAL
    csv.writer(line, lineterminator="", quoting=quoting).writerow(safe)  # type: ignore[arg-type]
    return line.getvalue()
