"""A table of numbers in a text file: its separator, its header and its rows."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aem._base.errors import InputError

from .closing import end_of_numbers
from .decoding import read_text
from .fixed_width import part_touching
from .numerals import Notation, is_number

_SEPARATORS = ("\t", ";", "|", ",", " ")
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]|N/A)|!|%|//)+")  # a spreadsheet's #N/A or #REF! is a bad value
_NO_VALUE = re.compile(r"[+-]?(?:nan|inf|infinity)|n/?a|null|#.+", re.IGNORECASE)
_LONE_HEADING = re.compile(r"\s*(?:\w+_[a-zA-Z]+|[^,()\[\]]*[(\[]\w+[)\]])\s*")
_SAMPLE_LINES, _LONGEST_LINE = 200, 100_000


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Cells stay text until their column is asked for, so other columns may hold anything."""

    path: Path
    headings: list[Row]
    """The last lines above the numbers, two at most, that have a cell for each column."""
    rows: list[Row]
    width: int
    """Up to the last column of numbers."""
    separator: str
    decimal: str | None

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {problem}")

    def numbers(self, columns: Sequence[int]) -> NDArray[np.float64]:
        """(columns, rows) the values in some columns, counted from zero."""
        # Semicolons are the separator of countries where 1.234 can be a thousand and more.
        usual = None if self.separator == ";" else "."
        cells = (cell for row in self.rows for cell in row.cells)
        notation = Notation(self.decimal, grouped=True) if self.decimal else Notation.of(cells, usual)
        values = []
        for line, row in self.rows:
            chosen = [row[column] if column < len(row) else "" for column in columns]
            for column, cell in zip(columns, chosen, strict=True) if any(chosen) else ():
                if not cell:
                    raise self.error(
                        line, f"column {column + 1} is empty; fill it, or start the line with # to skip it"
                    )
                try:
                    values.append(notation.read(cell))
                except ValueError as error:
                    raise self.error(line, f"'{cell:.40}' in column {column + 1} {error}") from None
        return np.array(values).reshape(-1, len(columns)).T


def read_table(path: Path, decimal: str | None = None) -> Table:
    """Find the rows of numbers in a file, below any title and header. `decimal` is the decimal mark, if known."""
    table = parse_table(path, table_lines(read_text(path)), decimal)
    _check_widths(table)
    return table


def table_lines(text: str) -> list[str]:
    """The lines of a text in plain characters, with touching numbers parted, and without any closing words."""
    lines = unicodedata.normalize("NFKC", text).replace("\u2212", "-").split("\n")
    return part_touching(lines[: end_of_numbers(lines)])


def parse_table(path: Path, text: Sequence[str], decimal: str | None) -> Table:
    """The table in some `table_lines`. Rows of unequal length are left for the caller to judge."""
    lines = {number: line for number, line in enumerate(text, 1) if line.strip(' \t,;|"')}
    for number, line in lines.items():
        if len(line) > _LONGEST_LINE:
            raise InputError(f"{path}, line {number}: is too long for a row of a table; give one point on each line")
    body = {number: line for number, line in lines.items() if not _COMMENT.match(line)}
    sample = list(body.values())[-_SAMPLE_LINES:]
    separator = _separator(sample)
    numeric = _numeric_columns([_split(line, separator) for line in sample])
    rows = _from_first_numbers(
        [Row(number, _split(line, separator)) for number, line in body.items()], numeric, separator
    )
    if not rows:
        raise InputError(f"{path}: has no rows of numbers; give one point on each line, in columns")
    above = [(number, _uncomment(line)) for number, line in lines.items() if number < rows[0].line]
    above = [(number, line) for number, line in above if re.search(r"[^\W_]", line)][-2:]  # without ruled lines
    width = numeric[-1] + 1
    lone = decimal == "," or (above and _LONE_HEADING.fullmatch(above[-1][1]))
    if separator == "," and lone and all(is_number(body[row.line].strip()) for row in rows):
        # Lines such as 1,5 are one column, and their commas are decimal marks.
        separator, width, rows = ";", 1, [Row(row.line, [body[row.line].strip()]) for row in rows]
    count = len(rows[0].cells) if separator == " " else width
    headings = [Row(number, cells) for number, line in above if (cells := _heading(line, separator, count))]
    return Table(path, headings, rows, width, separator, decimal)


def _uncomment(line: str) -> str:
    mark = _COMMENT.match(line)
    return line[mark.end() :] if mark and not re.match(r"\s*#\s*[,;]", line) else line


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in line.partition(" #")[0].split()]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _separator(lines: list[str]) -> str:
    """The one that leaves the most digits in cells that are numbers."""

    def digits(separator: str) -> int:
        cells = (cell for line in lines for cell in _split(line, separator) if is_number(cell))
        return sum(character.isdigit() for cell in cells for character in cell)

    numbered = [line for line in lines if re.search(r"\d", line)]
    common = [
        mark for mark in _SEPARATORS if mark == " " or 2 * sum(mark in line for line in numbered) >= len(numbered)
    ]
    return max(common, key=digits)


def _numeric_columns(rows: list[list[str]]) -> list[int]:
    counts = Counter(column for cells in rows for column, cell in enumerate(cells) if is_number(cell))
    return sorted(column for column, count in counts.items() if 2 * count >= max(counts.values()))


def _from_first_numbers(rows: list[Row], numeric: list[int], separator: str) -> list[Row]:
    def numbers(row: Row) -> list[bool]:
        return [column < len(row.cells) and is_number(row.cells[column]) for column in numeric]

    def is_spoilt(row: Row) -> bool:
        first, *others = numbers(row)
        no_value = all(_NO_VALUE.fullmatch(cell) for cell in row.cells)
        return first or no_value or (separator != " " and bool(others) and all(others))

    start = next((index for index, row in enumerate(rows) if numeric and all(numbers(row))), None)
    if start is None:
        return []
    # A first row with a bad cell must be refused, and not passed over as a title.
    while start and is_spoilt(rows[start - 1]):
        start -= 1
    return rows[start:]


def _heading(line: str, separator: str, count: int) -> list[str] | None:
    """A line's cells, or None if they do not match the columns, as those of a title do not."""
    if separator != " ":
        cells = _split(line, separator)
        return cells if len(cells) >= min(count, 2) else None
    # Names can hold spaces, so look for what else divides them.
    for divider in ("^$", r"[,;\t]", r"\s{2,}", r"(?<=[)\]])\s+", r'"\s+"', r"\s+(?![\s(\[])", r"\s+"):
        cells = [cell.strip(' "') for cell in re.split(divider, line.strip(" \t,;"))]
        if len(cells) == count:
            return cells
    return None


def _check_widths(table: Table) -> None:
    """Refuse rows whose cells may have moved into the wrong column."""
    if table.separator not in ", ":
        return
    named = max((len(heading.cells) for heading in table.headings), default=0)
    expected = named or len(table.rows[0].cells)
    for line, cells in table.rows:
        if table.separator == " " and len(cells) < expected and any(map(is_number, cells)):
            raise table.error(line, f"has {len(cells)} of the {expected} columns; fill in the rest")
        if any(map(is_number, cells[expected:])):
            mend = "if some commas are decimal marks, separate columns by semicolons; if not, name every column"
            mend = mend if table.separator == "," else "give one point on each line"
            raise table.error(line, f"has {len(cells)} columns, but the lines above have {expected}; {mend}")
