"""A table's rows as arrays, a block at a time. Clean blocks go through NumPy's parser, the rest cell by cell."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.tables.dialect import ONE_COLUMN, WHITESPACE
from blinkpilot.files.tables.table import COMMENT, Table, heading_key
from blinkpilot.files.text import Lines, line_blocks
from blinkpilot.stream import Floats

_SOMETHING = re.compile(r"[\w?]")  # separators alone, or a ruled line, make no row


@dataclass(frozen=True)
class Block:
    numbers: Floats  # (rows, numeric columns asked for); NaN where a value is missing
    texts: list[list[str]]  # (text columns asked for, rows)


class Rows:
    """Iterating reads the file once. `notes` then says what became of a last line that has no line end."""

    def __init__(self, content: Content, table: Table, numeric: Sequence[int], text: Sequence[int] = ()) -> None:
        self._content, self._table, self._numeric, self._text = content, table, list(numeric), list(text)
        self._least_cells = max([*table.numeric, *numeric]) + 1
        self.path = content.path
        self.notes: list[str] = []

    def __iter__(self) -> Iterator[Block]:
        for lines in line_blocks(self._content):
            skip = max(0, self._table.first_line - lines.first)
            lines = Lines(lines.first + skip, lines.texts[skip:], lines.unfinished)
            if not lines.texts or (lines.unfinished and self._is_cut(lines)):
                continue
            block = self._at_once(lines.texts) or self._cell_by_cell(lines)
            if len(block.numbers):
                yield block

    def _at_once(self, lines: list[str]) -> Block | None:
        dialect, text = self._table.dialect, "\n".join(lines)
        if '"' in text or not all(lines) or (dialect.decimal == "," and "." in text):
            return None
        separator = None if dialect.separator in (WHITESPACE, ONE_COLUMN) else dialect.separator
        widths = {line.count(separator) + 1 if separator else len(line.split()) for line in lines}
        if min(widths) < max([self._least_cells, *(at + 1 for at in self._text)]) or max(widths) > self._table.width:
            return None
        dotted = text.replace(",", ".").split("\n") if dialect.decimal == "," else lines
        try:
            numbers = np.loadtxt(dotted, delimiter=separator, usecols=self._numeric, comments=None, ndmin=2)
        except ValueError:
            return None
        return Block(numbers, [[line.split(separator)[at].strip() for line in lines] for at in self._text])

    def _cell_by_cell(self, lines: Lines) -> Block:
        numbers, kept = [], []
        for number, line in enumerate(lines.texts, lines.first):
            cells = self._table.dialect.split(line)
            if not _SOMETHING.search(line):
                continue
            try:
                numbers.append(self._parse(cells))
                kept.append(cells)
            except ValueError as error:
                if not self._is_aside(line, cells):
                    raise BlinkpilotError(
                        f"{self.path}, line {number}: {error}. Correct that line, or delete it."
                    ) from None
        texts = [[cells[at] if at < len(cells) else "" for cells in kept] for at in self._text]
        return Block(np.array(numbers, dtype=float).reshape(-1, len(self._numeric)), texts)

    def _parse(self, cells: list[str]) -> list[float | None]:
        table = self._table
        if len(cells) < self._least_cells or any(cells[table.width :]):
            raise ValueError(f"the table has {table.width} cells in a row, and this has {len(cells)}")
        numbers = [table.dialect.number(cells[at]) for at in self._numeric]
        if None in numbers:
            at = self._numeric[numbers.index(None)]
            raise ValueError(f"{cells[at][:40]!r} in column {at + 1} is not plainly a number")
        return numbers

    def _is_aside(self, line: str, cells: list[str]) -> bool:
        """A comment, or the heading again where two files were joined."""
        comment = line.lstrip().startswith(COMMENT) and not re.match(r"\s*#[A-Z/0]+[!?]", line)  # but not #DIV/0!
        return comment or [heading_key(cell) for cell in cells] == self._table.keys

    def _is_cut(self, lines: Lines) -> bool:
        cells = self._table.dialect.split(lines.texts[0])
        if not any(cells):
            return True
        try:
            self._parse(cells)
            cut = self._ends_early(cells)
        except ValueError:
            cut = True
        if cut:
            self.notes.append(f"left out line {lines.first}, the last, which is half written")
        elif len(cells) - 1 in self._numeric:
            self.notes.append(f"line {lines.first}, the last, has no line end, so its last number may be cut short")
        return cut

    def _ends_early(self, cells: list[str]) -> bool:
        """Whether the line stops short of what every row of the sample has, in cells or in its last cell's digits."""
        rows = self._table.sample[:-1]
        if rows and len(cells) < min(map(len, rows)):
            return True
        others = [row[len(cells) - 1] for row in rows if len(cells) <= len(row)]
        if len(cells) - 1 not in self._table.numeric or not others or not all(others):
            return False
        return not cells[-1] or _decimals(cells[-1]) < min(map(_decimals, others))


def _decimals(cell: str) -> int:
    return len(match[1]) if (match := re.search(r"[.,](\d*)$", cell)) else 0
