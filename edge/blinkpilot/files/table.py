"""Finding the table in a text file: its title lines, its heading and which columns hold numbers."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from blinkpilot.files.content import Content
from blinkpilot.files.dialect import MISSING, Dialect, dialect_of, unguard_formula
from blinkpilot.files.hints import uv_per
from blinkpilot.files.limits import MAX_LINE
from blinkpilot.files.text import head_lines
from blinkpilot.stream import Floats

COMMENT = ("#", "%", "//")
_SAMPLE_LINES = 1000


@dataclass(frozen=True)
class Table:
    dialect: Dialect
    titles: tuple[str, ...]  # the lines above the heading
    heading: tuple[str, ...]  # empty if there is none
    first_line: int  # of the rows, counted from 1
    sample: tuple[list[str], ...]  # the first rows
    numeric: tuple[int, ...]  # the columns that hold numbers

    @cached_property
    def width(self) -> int:
        return max(len(self.heading), sorted(map(len, self.sample))[len(self.sample) // 2])

    @cached_property
    def keys(self) -> list[str]:
        """The heading in lower case, with letters and digits only."""
        return [heading_key(name) for name in self.heading]

    def find(self, *keys: str) -> int | None:
        return next((self.keys.index(key) for key in keys if key in self.keys), None)

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def numbers(self, column: int) -> Floats:
        values = np.array([self.dialect.number(cell) for cell in self.cells(column)], dtype=float)
        return values[np.abs(values) < 1e30]


def heading_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


@lru_cache(maxsize=1)  # several formats ask in turn
def table_of(content: Content) -> Table | None:
    lines = [(number, line) for number, line in enumerate(head_lines(content), 1) if re.search(r"\w", line)]
    lines = [(number, line[:MAX_LINE]) for number, line in lines[:_SAMPLE_LINES]]
    dialect = dialect_of([line for _, line in lines if not line.startswith(COMMENT)])
    rows = [dialect.split(line) for _, line in lines]
    numeric = numeric_columns(rows, dialect)
    start = next((at for at, row in enumerate(rows) if _is_row(row, numeric, dialect)), None)
    if start is None:
        return None
    if len(rows) > start + 1 and len(numeric) > 2 and rows[start] == [str(at) for at in range(len(rows[start]))]:
        start += 1  # the column numbers that pandas writes as a heading
    top, heading = _heading(rows[:start], numeric, dialect)
    titles = tuple(line for _, line in lines[:top])
    below = top + 1 + (top + 1 < start and _holds_units(rows[top + 1])) if heading else start
    return Table(dialect, titles, heading, lines[below][0], tuple(rows[start:]), numeric)


def numeric_columns(rows: list[list[str]], dialect: Dialect) -> tuple[int, ...]:
    """By a majority, so that one damaged cell is reported as such and does not make its column text."""
    kinds = [
        [dialect.is_number(cell) or (None if cell.casefold() in MISSING else False) for cell in row] for row in rows
    ]
    kinds = [row for row in kinds if any(row)]
    columns = []
    for at in range(max(map(len, kinds), default=0)):
        column = [row[at] for row in kinds if at < len(row)]
        if 2 * len(column) > len(kinds) and column.count(True) > column.count(False):
            columns.append(at)
    return tuple(columns)


def _is_row(row: list[str], numeric: tuple[int, ...], dialect: Dialect) -> bool:
    """Half of its numbers will do: a damaged first row is to be reported, not taken for a title."""
    if not numeric or len(row) <= numeric[-1] or row[0].startswith(COMMENT):
        return False
    numbers = [dialect.number(row[at]) for at in numeric]
    return 2 * numbers.count(None) < len(numeric) and any(dialect.is_number(row[at]) for at in numeric)


def _heading(above: list[list[str]], numeric: tuple[int, ...], dialect: Dialect) -> tuple[int, tuple[str, ...]]:
    """The last of the lines `above` that names the columns, and its place. A line of units below is joined to it."""
    for at in reversed(range(len(above))):
        row = above[at]
        named = sum(column < len(row) and dialect.number(row[column]) is None for column in numeric)
        enough = named >= len(numeric) - (not row[0]) or 2 * named > len(numeric) > 2
        if named and enough and not (at and _holds_units(row)):
            names = [unguard_formula(name) for name in (row[0].lstrip("#%/ "), *row[1:])]
            if at + 1 < len(above) and _holds_units(units := above[at + 1]):
                names[: len(units)] = [
                    f"{n} ({u.strip('()[]')})" if u else n for n, u in zip(names, units, strict=False)
                ]
            return at, tuple(names)
    return len(above), ()


def _holds_units(row: list[str]) -> bool:
    units = [cell.strip("()[]") for cell in row]
    return any(map(uv_per, units)) and all(uv_per(unit) or len(unit) <= 3 for unit in units)
