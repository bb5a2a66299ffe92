"""Finding the table in a text file: its title lines, its heading and which columns hold numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest

import numpy as np

from blinkpilot.files.content import Content
from blinkpilot.files.hints import uv_per
from blinkpilot.files.tables.dialect import Dialect, dialect_of, unguard_formula
from blinkpilot.files.text import head_lines
from blinkpilot.stream import Floats

COMMENT = ("#", "%", "//")
_SAMPLE_LINES = 1000
_WORD = re.compile(r"[^\W\d]")
_UNIT = re.compile(r"(?i)-?|[mu]?s|sec|hz|g|%")


@dataclass(frozen=True)
class Table:
    dialect: Dialect
    titles: tuple[str, ...]  # the lines above the heading
    heading: tuple[str, ...]  # empty if there is none
    first_line: int  # of the rows, counted from 1
    sample: tuple[list[str], ...]  # the first rows
    numeric: tuple[int, ...]  # the columns that hold numbers
    spare_cell: bool = False  # rows may gain a cell that the heading lacks
    rewriter: Callable[[], Callable[[str], str]] | None = None  # makes what turns each line, in order, into a row

    @cached_property
    def width(self) -> int:
        usual = sorted(map(len, self.sample))[len(self.sample) // 2]
        while usual > 1 and not self.cells(usual - 1):  # a separator at the end of each line
            usual -= 1
        return max(len(self.heading), usual, *(at + 1 for at in self.numeric))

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


def rewritten(first_lines: Sequence[str], rewriter: Callable[[], Callable[[str], str]], numbers: int) -> Table:
    """For a format whose lines are no table as they stand. Each becomes `numbers` numbers with commas, or nothing."""
    rows = [row for row in map(rewriter(), first_lines) if row][:_SAMPLE_LINES]
    return Table(Dialect(), (), (), 1, tuple(map(Dialect().split, rows)), tuple(range(numbers)), rewriter=rewriter)


def heading_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


@lru_cache(maxsize=1)  # several formats ask in turn
def table_of(content: Content) -> Table | None:
    return table_in(head_lines(content))


def table_in(first_lines: Sequence[str]) -> Table | None:
    lines = [(number, line) for number, line in enumerate(first_lines, 1) if re.search(r"\w", line)]
    lines = lines[:_SAMPLE_LINES]
    dialect = dialect_of([line for _, line in lines if not line.startswith(COMMENT)])
    rows = [dialect.split(line) for _, line in lines]
    numeric = _numeric_columns(rows, dialect)
    start = next((at for at, row in enumerate(rows) if _is_row(row, numeric, dialect)), None)
    if start is None:
        return None
    if len(rows) > start + 1 and len(numeric) > 2 and _numbers_columns(rows[start]):
        start += 1
    texts, sample = [line for _, line in lines], tuple(rows[start:])
    named = [at for at in range(start) if _names_columns(rows[at], numeric, dialect)]
    if not named:
        return Table(dialect, tuple(texts[:start]), (), lines[start][0], sample, numeric)
    top = named[-1] - (named[-1] - 1 in named and _holds_units(rows[named[-1]]))
    units = rows[top + 1] if top + 1 < start and _holds_units(rows[top + 1]) else []
    first_line = lines[top + 1 + bool(units)][0]
    return Table(dialect, tuple(texts[:top]), _heading(rows[top], units), first_line, sample, numeric)


def is_comment(line: str) -> bool:
    """A spreadsheet's #DIV/0! or #N/A is a cell, not a comment."""
    return line.lstrip().startswith(COMMENT) and not re.match(
        r"\s*#([^\W\d][\w/]*[!?]|N/[AD]|NV|#+)(\s*[,;\t|]|$)", line
    )


def _numeric_columns(rows: list[list[str]], dialect: Dialect) -> tuple[int, ...]:
    """Damaged or oddly written numbers are to be reported as such, and must not make their column pass for text."""
    with_numbers = [row for row in rows if any(map(dialect.is_number, row))]
    if 10 * len(with_numbers) < len(rows):
        return ()
    columns = []
    for at in range(max(map(len, with_numbers), default=0)):
        cells = [row[at] for row in with_numbers if at < len(row)]
        others = [cell for cell in cells if dialect.number(cell) is None]
        words = sum(not re.search(r"\d", cell) for cell in others)
        if 2 * len(cells) > len(with_numbers) and sum(map(dialect.is_number, cells)) > max(words, len(others) / 10):
            columns.append(at)
    return tuple(columns)


def _is_row(row: list[str], numeric: tuple[int, ...], dialect: Dialect) -> bool:
    """Half of its numbers will do: a damaged first row is to be reported, not taken for a title."""
    if not numeric or len(row) <= numeric[-1] or is_comment(row[0]):
        return False
    numbers = [dialect.number(row[at]) for at in numeric]
    return 2 * numbers.count(None) < len(numeric) and any(dialect.is_number(row[at]) for at in numeric)


def _numbers_columns(row: list[str]) -> bool:
    """The heading that pandas writes for columns with no names, perhaps with its index before and a label after."""
    cells = row[not row[0] : len(row) - bool(_WORD.search(row[-1]))]
    return len(cells) > 2 and cells == [str(at) for at in range(len(cells))]


def _names_columns(row: list[str], numeric: tuple[int, ...], dialect: Dialect) -> bool:
    named = sum(
        at < len(row) and dialect.number(row[at]) is None and _WORD.search(row[at]) is not None for at in numeric
    )
    return named >= max(1, len(numeric) - (not row[0])) or 2 * named > len(numeric) > 2


def _holds_units(row: list[str]) -> bool:
    return all(_UNIT.fullmatch(unit) or uv_per(unit) for unit in (cell.strip("()[]") for cell in row))


def _heading(names: list[str], units: list[str]) -> tuple[str, ...]:
    names = [unguard_formula(name) for name in (names[0].lstrip("#%/ "), *names[1:])]
    units = [unit.strip("()[]-") for unit in units]
    pairs = zip_longest(names, units[: len(names)])
    return tuple(f"{name} ({unit})" if unit and not name.endswith((")", "]")) else name for name, unit in pairs)
