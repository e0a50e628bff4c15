"""The cells of a record's table, as numbers."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aem._base.arrays import Floats
from aem._text.numerals import Notation
from aem._text.table import Table


@dataclass(frozen=True)
class Cells:
    """A table's numbers. Unlike the points of a curve, none can be skipped."""

    table: Table

    @cached_property
    def notation(self) -> Notation:
        if self.table.decimal:
            return Notation(self.table.decimal, grouped=True)
        cells = (cell for row in self.table.rows for cell in row.cells)
        return Notation.of(cells, None if self.table.separator == ";" else ".")

    def column(self, column: int) -> Floats:
        return self._read([(line, cells[column] if column < len(cells) else "") for line, cells in self.table.rows])

    def in_reading_order(self, columns: Sequence[int]) -> Floats:
        return self._read([(line, cells[at]) for line, cells in self.table.rows for at in columns if at < len(cells)])

    def _read(self, cells: list[tuple[int, str]]) -> Floats:
        if self.notation.decimal == ".":
            with suppress(ValueError):
                values = np.array([cell for _, cell in cells], float)
                if np.isfinite(values).all():
                    return values
        return np.array([self._number(line, cell) for line, cell in cells])

    def _number(self, line: int, cell: str) -> float:
        if not cell:
            raise self.table.error(line, "a value is missing; give every sample one")
        try:
            return self.notation.read(cell)
        except ValueError as error:
            problem = re.sub("mend it, or start.*", "restore the sample's value", str(error))
            raise self.table.error(line, f"'{cell:.40}' {problem}") from None
