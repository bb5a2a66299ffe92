"""A table's rows as arrays, a block at a time. Clean blocks go through NumPy's parser, the rest cell by cell."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from blinkpilot.files.content import Content
from blinkpilot.files.tables.dialect import ONE_COLUMN, WHITESPACE, Dialect
from blinkpilot.files.tables.table import Table, heading_key, is_comment
from blinkpilot.files.text import Lines, bad_lines, line_blocks
from blinkpilot.stream import Floats

_SOMETHING = re.compile(r"[\w?]")  # separators alone, or a ruled line, make no row


@dataclass(frozen=True)
class Block:
    numbers: Floats  # (rows, numeric columns asked for); NaN where a value is missing
    texts: list[list[str]]  # (text columns asked for, rows)
    dialect: Dialect
    notes: tuple[str, ...] = ()


class _ShortRowError(ValueError):
    pass


class Rows:
    """Iterating reads the file once."""

    def __init__(self, content: Content, table: Table, numeric: Sequence[int], text: Sequence[int] = ()) -> None:
        self._content, self._table, self._numeric, self._text = content, table, list(numeric), list(text)
        named = [at for at in table.numeric if at < len(table.heading)] or table.numeric
        self._least_cells, self._most_cells = max([*named, *numeric]) + 1, table.width
        self._short: tuple[int, str] | None = None  # a row with too few cells, which is forgiven if it is the last
        self._notes: list[str] = []

    def __iter__(self) -> Iterator[Block]:
        rewrite = self._table.rewriter() if self._table.rewriter else None
        for lines in line_blocks(self._content):
            skip = max(0, self._table.first_line - lines.first)
            texts = list(map(rewrite, lines.texts[skip:])) if rewrite else lines.texts[skip:]
            lines = Lines(lines.first + skip, texts, lines.unfinished)
            if not any(map(_SOMETHING.search, texts)):
                continue
            if self._short:
                raise bad_lines(self._content.path, [self._short])
            if not (lines.unfinished and self._is_cut(lines)):
                self._allow_spare_cell(texts)
                yield self._at_once(list(filter(None, texts))) or self._cell_by_cell(lines)
        if self._short:
            self._notes.append(f"left out line {self._short[0]}, the last, which is half written")
        yield Block(np.empty((0, len(self._numeric))), [[] for _ in self._text], Dialect(), tuple(self._notes))

    def _allow_spare_cell(self, lines: list[str]) -> None:
        """One longer row among others is damage, and not the start of a new column."""
        table = self._table
        if table.spare_cell and self._most_cells == len(table.heading):
            longer = [line.count(table.dialect.separator) == self._most_cells for line in lines]
            self._most_cells += longer[-1] or sum(longer) > 1

    def _at_once(self, lines: list[str]) -> Block | None:
        dialect, text = self._table.dialect, "\n".join(lines)
        if '"' in text or (dialect.decimal == "," and "." in text):
            return None
        separator = None if dialect.separator in (WHITESPACE, ONE_COLUMN) else dialect.separator
        widths = {line.count(separator) + 1 if separator else len(line.split()) for line in lines}
        if min(widths) < self._least_cells or max(widths) > self._most_cells:
            return None
        dotted = text.replace(",", ".").split("\n") if dialect.decimal == "," else lines
        try:
            numbers = np.loadtxt(dotted, delimiter=separator, usecols=self._numeric, comments=None, ndmin=2)
        except ValueError:
            return None
        if len(numbers) != len(lines):
            return None
        rows = [line.split(separator) for line in lines] if any(at < max(widths) for at in self._text) else None
        return Block(numbers, self._texts(rows or [[]] * len(lines)), dialect)

    def _cell_by_cell(self, lines: Lines) -> Block:
        numbers, kept, bad = [], [], []
        for number, line in enumerate(lines.texts, lines.first):
            if not _SOMETHING.search(line):
                continue
            cells, self._short = self._table.dialect.split(line), None
            try:
                numbers.append(self._parse(cells))
                kept.append(cells)
            except ValueError as error:
                if not self._is_aside(line, cells):
                    bad.append((number, str(error)))
                    self._short = bad[-1] if isinstance(error, _ShortRowError) else None
        if bad and bad != [self._short]:
            raise bad_lines(self._content.path, bad)
        return Block(np.array(numbers, float).reshape(-1, len(self._numeric)), self._texts(kept), self._table.dialect)

    def _texts(self, rows: list[list[str]]) -> list[list[str]]:
        return [[cells[at].strip() if at < len(cells) else "" for cells in rows] for at in self._text]

    def _parse(self, cells: list[str]) -> list[float | None]:
        table = self._table
        if len(cells) < self._least_cells or any(cells[self._most_cells :]):
            kind = _ShortRowError if len(cells) < self._least_cells else ValueError
            raise kind(f"the table has {table.width} cells in a row, and this has {len(cells)}")
        numbers = [table.dialect.number(cells[at]) for at in self._numeric]
        if None in numbers:
            at = self._numeric[numbers.index(None)]
            raise ValueError(f"{cells[at][:40]!r} in column {at + 1} is not plainly a number")
        return numbers

    def _is_aside(self, line: str, cells: list[str]) -> bool:
        """A comment, or the heading again where two files were joined."""
        return is_comment(line) or [heading_key(cell) for cell in cells] == self._table.keys

    def _is_cut(self, lines: Lines) -> bool:
        cells = self._table.dialect.split(lines.texts[0])
        if not any(cells):
            return True
        self._allow_spare_cell(lines.texts)
        try:
            self._parse(cells)
            cut = self._ends_early(cells)
        except ValueError:
            cut = True
        if cut:
            self._notes.append(f"left out line {lines.first}, the last, which is half written")
        elif len(cells) - 1 in self._numeric:
            self._notes.append(f"line {lines.first}, the last, has no line end, so its last number may be cut short")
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
