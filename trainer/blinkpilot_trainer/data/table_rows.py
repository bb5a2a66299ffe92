"""Reading the cells of a feature table: `Sequence, Mean_Raw, Mean_Alpha, ..., Label`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.measures import STATISTICS
from blinkpilot.files.content import Content
from blinkpilot.files.tables.dialect import Dialect, dialect_of, unguard_formula
from blinkpilot.files.tables.table import heading_key
from blinkpilot.files.text import head_lines, line_blocks
from blinkpilot_trainer.classifiers import Rows

MAX_BYTES = 256_000_000
_HEADING_WITHIN = 50  # lines
_PUBLISHED = re.compile(f"({'|'.join(map(heading_key, STATISTICS))})(fft)?(raw|delta|theta|alpha|beta|gamma)")
_SPELLINGS = {  # the start of a column's key: ours
    "standarddeviation": "sd",
    "stddev": "sd",
    "std": "sd",
    "rootmeansquare": "rms",
    "arithmeticmean": "mean",
    "summation": "sum",
    "max(?!imum)": "maximum",
    "min(?!imum)": "minimum",
}


@dataclass(frozen=True)
class Cells:
    features: tuple[str, ...]
    values: Rows
    labels: list[str]  # "" where there is none
    sequence: list[float | None]
    others: list[str]  # the headings of columns that were not read


def column_key(heading: str) -> str:
    """What headings are compared by: case, punctuation and the usual other spellings do not count."""
    key = heading_key(heading).replace("fftpeak", "fft")
    for theirs, ours in _SPELLINGS.items():
        key = re.sub(f"^{theirs}", ours, key)
    return key


def settings_path(table: Path) -> Path:
    return table.with_suffix(".settings.json")


def is_table(path: Path) -> bool:
    """A recording may have a Label column too, so it takes a published heading, or settings beside it."""
    if path.suffix.casefold() in (".edf", ".bdf"):  # reading them as text is slow
        return False
    heading = next(filter(_is_heading, head_lines(Content(path))[:_HEADING_WITHIN]), None)
    return heading is not None and (any(map(_PUBLISHED.fullmatch, _keys(heading))) or settings_path(path).is_file())


def read_headings(path: Path) -> tuple[str, ...]:
    _, headings, _ = _layout(Content(path))
    return tuple(headings[at] for at in _feature_columns(headings))


def read_cells(path: Path, features: Iterable[str]) -> Cells:
    """Reads the columns of those `features` that it has."""
    content = Content(path)
    if content.size > MAX_BYTES:
        raise BlinkpilotError(f"{path} is over the {MAX_BYTES // 10**6} MB limit for a feature table. Leave rows out.")
    dialect, headings, heading_line = _layout(content)
    keys, ours = list(map(column_key, headings)), {column_key(name): name for name in features}
    columns = [at for at in _feature_columns(headings) if keys[at] in ours]
    others = [headings[at] for at in _feature_columns(headings) if keys[at] not in ours]
    values, labels, sequence = [], [], []
    for where, cells in _rows(content, dialect, keys, {*ours, "sequence", "label"}, heading_line):
        values.append(np.array([_number(cells[at], dialect, where, headings[at]) for at in columns], np.float32))
        label = unguard_formula(cells[keys.index("label")])
        labels.append(f"{dialect.number(label):g}" if dialect.is_number(label) else label)
        sequence.append(dialect.number(cells[keys.index("sequence")]) if "sequence" in keys else None)
    if not values:
        raise BlinkpilotError(f"{path} has a heading but no rows. Write it again with `blinkpilot train --table`.")
    return Cells(tuple(ours[keys[at]] for at in columns), np.array(values), labels, sequence, others)


def _keys(line: str) -> list[str]:
    cells = re.split(r"[,;\t|]", line)
    return list(map(column_key, cells if len(cells) > 1 else line.split()))


def _is_heading(line: str) -> bool:
    return "label" in line.casefold() and "label" in (keys := _keys(line)) and len(keys) > 1


def _layout(content: Content) -> tuple[Dialect, list[str], int]:
    """The dialect, the heading's cells and its line number."""
    lines = head_lines(content)
    at = next(at for at, line in enumerate(lines) if _is_heading(line))
    dialect = dialect_of([line for line in lines[at:] if re.search(r"\w", line)][:200])
    headings = [unguard_formula(cell) for cell in dialect.split(lines[at])]
    keys = [key for key in map(column_key, headings) if key]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise BlinkpilotError(f"{content.path}, line {at + 1}: there are two columns '{twice[0]}'. Remove one.")
    if "label" not in keys or not _feature_columns(headings):
        raise BlinkpilotError(
            f"{content.path}, line {at + 1}: the rows below do not fit this heading. "
            "It should read Sequence, Mean_Raw, ..., Label, with the same separator as the rows."
        )
    return dialect, headings, at + 1


def _feature_columns(headings: list[str]) -> list[int]:
    return [at for at, heading in enumerate(headings) if column_key(heading) not in ("", "sequence", "label")]


def _rows(
    content: Content, dialect: Dialect, keys: list[str], needed: set[str], heading_line: int
) -> Iterator[tuple[str, list[str]]]:
    """(where it is, its cells). A heading that comes again, as where two tables were joined, is passed over."""
    width = max(at for at, key in enumerate(keys) if key in needed) + 1
    for block in line_blocks(content):
        for number, line in enumerate(block.texts, block.first):
            cells, where = dialect.split(line), f"{content.path}, line {number}"
            if number <= heading_line or not any(cells) or line.startswith("#"):
                continue
            if not dialect.is_number(cells[0]) and list(map(column_key, cells)) == keys:
                continue
            if len(cells) < width or any(cells[len(keys) :]):
                raise BlinkpilotError(f"{where} has {len(cells)} cells under {width} headings. Correct or remove it.")
            yield where, cells


def _number(cell: str, dialect: Dialect, where: str, heading: str) -> float:
    number = dialect.number(cell)
    if number is None or not abs(number) < 1e30:
        raise BlinkpilotError(
            f"{where}: {heading} is {cell[:40]!r}, which is not a usable number. Correct or remove the row."
        )
    return number
