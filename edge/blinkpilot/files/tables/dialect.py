"""How a table spells its cells and numbers."""

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

WHITESPACE, ONE_COLUMN = " ", "\n"
MISSING = frozenset({"", "?", "na", "n/a", "#n/a", "nan", "null", "none"})
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{group}' \u00a0\u202f’]\d{{3}})+(?:[{mark}]\d+)?")
    for mark, group in (".,", ",.")
}
_DECIMAL = re.compile(r"[+\-−]?[\d.,' \u00a0\u202f]*([.,])\d+(?:[eE][+-]?\d+)?")
_HEADING_WORD = re.compile(r'"[^"]*"|(?:(?i:eeg) )?\S+(?: [(\[]\w+[)\]])?')  # "EEG Fp1 (uV)" is one cell
_FORMULA = ("=", "+", "-", "@", "'")


@dataclass(frozen=True)
class Dialect:
    separator: str = ","
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        if self.separator == WHITESPACE:
            return [cell.strip('"') for cell in _HEADING_WORD.findall(line)]
        if self.separator == ONE_COLUMN:
            return [line.strip().strip('"')]
        if '"' in line:
            return [cell.strip() for cell in next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))]
        return [cell.strip() for cell in line.split(self.separator)]

    def number(self, cell: str) -> float | None:
        """NaN for a missing value; None for anything else that is not plainly one number."""
        if self.decimal == "." or "." not in cell:
            try:
                return float(cell if self.decimal == "." else cell.replace(",", "."))
            except ValueError:
                pass
        if cell.casefold() in MISSING:
            return math.nan
        return self._unusual_number(cell.replace("−", "-").removeprefix("'"))

    def is_number(self, cell: str) -> bool:
        return (number := self.number(cell)) is not None and not math.isnan(number)

    def _unusual_number(self, cell: str) -> float | None:
        other = "," if self.decimal == "." else "."
        if _GROUPED[self.decimal].fullmatch(cell):
            if cell.count(other) == 1 and self.decimal not in cell:
                return None  # 1.234 among decimal commas could be either
            cell = re.sub(rf"[^\d+\-{self.decimal}]", "", cell)
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            return None


def dialect_of(lines: Sequence[str]) -> Dialect:
    """From lines that are mostly rows. Commas come late in the order because they may be decimal marks."""
    bare = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines]
    rows = [line for line in bare if re.search(r"\d", line)]

    def usual(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, row)) for row in rows) > len(rows)

    separator = next((mark for mark in "\t;|" if usual(re.escape(mark))), "")
    if not separator and usual(r"^[+-]?\d+(,\d+)?( +[+-]?\d+,\d+)+$"):
        separator = WHITESPACE
    if not separator and usual(","):
        separator = ONE_COLUMN if _one_column_of_decimals(bare) else ","
    separator = separator or (WHITESPACE if usual(r"\S +\S") else ONE_COLUMN)
    cells = (cell for line in lines for cell in Dialect(separator).split(line))
    marks = Counter(match[1] for cell in cells if (match := _DECIMAL.fullmatch(cell)))
    return Dialect(separator, "," if marks[","] > marks["."] else ".")


def _one_column_of_decimals(lines: Sequence[str]) -> bool:
    """Whether rows such as 12,5 are one number: so a heading with no comma, a 12,05 or one-sided signs say."""
    numeric = [line for line in lines if re.fullmatch(r"[+-]?\d{1,20}(,\d+)?", line)]
    if 2 * len(numeric) <= len(lines):
        return False
    if first := lines.index(numeric[0]):
        return "," not in lines[first - 1] and not _counts_up(numeric)
    signed = any(line[0] == "-" for line in numeric) and len({line.partition(",")[2] for line in numeric}) >= 8
    return signed or any(re.search(r",0\d|^-0,", line) for line in numeric)


def _counts_up(lines: Sequence[str]) -> bool:
    firsts = [int(line.partition(",")[0]) for line in lines]
    return len(firsts) > 10 and firsts == sorted(firsts) and firsts[0] < firsts[-1]


def guard_formula(text: str) -> str:
    """Text that a spreadsheet shows and does not run."""
    return f"'{text}" if text.startswith(_FORMULA) else text


def unguard_formula(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA) else cell
