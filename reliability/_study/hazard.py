"""A hazard curve from a text table."""

import re
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import Count, Spec, Unit
from aem._motions.units import SIZES, UNIT_PATTERN, plain, unit_named
from aem._text.decoding import locate
from aem._text.table import Table, read_table

from .._fragility.curve import check_hazard
from .._models.subjects import Intensity

Frequency = Literal["annual-rate", "annual-probability", "return-period"]

_WORDS: dict[Frequency, str] = {
    "return-period": r"return|再現期間",
    "annual-probability": r"(?:annual|year|年).*(?:probab|poe\b|確率)|probab.*(?:annual|per year)|\baep\b",
    "annual-rate": r"(?:annual|year|年).*(?:rate|freq|頻度)|(?:rate|freq).*(?:year|yr|annum|annual)|\bm?afe\b|\bmaf\b",
}
_ONE_YEAR = r"1\s*/\s*(?:year|yr|y|a)|(?:year|yr|a)\^?-1"
_UNIT = re.compile(rf"(?:^|[(\[ _,/])({UNIT_PATTERN})[)\]]?$")
_PEAK, _SPECTRAL = r"(?<![a-z])(?:pga|peak)", r"(?<![a-z])(?:p?sa(?![a-z])|spectral)"


class Hazard(Spec):
    """A file of how often each intensity is exceeded, and what its header does not say."""

    file: Annotated[str, Field(pattern=r"^[^\x00]+$")]
    life: Annotated[float, Field(gt=0), Unit("years")] = 50.0
    """Over which the report gives the probability of failure."""
    unit: str | None = None
    frequency: Frequency | None = None
    columns: tuple[Count, Count] | None = None
    """Of the intensity and the frequency, counted from 1."""
    decimal: Literal[".", ","] | None = None

    def _check(self) -> None:
        if self.unit is not None and unit_named(self.unit) is None:
            raise InputError(f"'{self.unit}' is no unit of acceleration; choose from {', '.join(SIZES)}", "unit")
        if self.columns and self.columns[0] == self.columns[1]:
            raise InputError("names one column twice; give that of the intensity and that of the frequency", "columns")

    def read(self, folder: Path, scale: Intensity | None) -> Floats:
        """(2, points) intensities in the study's unit, and annual rates."""
        table = read_table(locate(folder, self.file), self.decimal)
        line, headings = _headings(table)
        level, often = self._columns(table, line, headings)
        intensities, rates = table.numbers([level, often])
        size = self._unit_size(table, line, headings[level], scale)
        rates = self._annual(table, line, headings[often], rates)
        try:
            return check_hazard(size * intensities, rates)
        except InputError as error:
            raise InputError(f"{table.path}: {error}; check its columns") from None

    def _columns(self, table: Table, line: int, headings: list[str]) -> tuple[int, int]:
        if table.width < 2:
            raise table.error(line, "has only one column of plain numbers; give the intensity and its frequency")
        if self.columns:
            if max(self.columns) > table.width:
                raise table.error(line, f"has no column {max(self.columns)}; give columns from 1 to {table.width}")
            return self.columns[0] - 1, self.columns[1] - 1
        often = [column for column, heading in enumerate(headings) if _frequency(heading)]
        levels = [
            column
            for column, heading in enumerate(headings)
            if column not in often and (_UNIT.search(heading) or re.search(f"{_PEAK}|{_SPECTRAL}|intensity", heading))
        ]
        if len(often) == len(levels) == 1:
            return levels[0], often[0]
        if table.width == 2:
            return (1, 0) if often == [0] or levels == [1] else (0, 1)
        mend = "head two of them as in 'pga_g,annual_rate', or give their numbers as in columns = [1, 2]"
        raise table.error(line, f"it is not clear which columns hold the intensity and its frequency; {mend}")

    def _unit_size(self, table: Table, line: int, heading: str, scale: Intensity | None) -> float:
        found = _UNIT.search(heading)
        written, given = unit_named(found[1]) if found else None, unit_named(self.unit or "")
        if scale is None:
            if written or given:
                raise table.error(line, "has a unit, but the study's intensity has none; add a table [intensity]")
            return 1.0
        if written and given and written != given:
            raise table.error(line, f"'{heading:.40}' has the unit {written}, but {given} is given; mend one of them")
        if not (unit := written or given):
            raise table.error(line, "the intensity has no known unit; head its column as in 'pga_g', or give unit")
        period = re.search(r"\d+(?:[.,]\d+)?", heading[: found.start()] if found else heading)
        periods = [float(each.replace(",", ".")) for each in re.findall(r"(\d+(?:[.,]\d+)?)\s*s(?![a-z])", heading)]
        periods = periods or ([float(period[0].replace(",", "."))] if period and "%" not in heading else [])
        other = re.search(_PEAK if scale.period else _SPECTRAL, heading)
        if other or (scale.period and periods and abs(periods[0] / scale.period - 1) > 0.02):
            problem = f"is a curve of '{heading:.40}', but the study's intensity is '{scale.label}'"
            raise table.error(line, f"{problem}; use the same measure in both")
        return SIZES[unit] / SIZES[scale.unit]

    def _annual(self, table: Table, line: int, heading: str, values: Floats) -> Floats:
        written = _frequency(heading)
        if re.search(r"\d|%|percent", re.sub(_ONE_YEAR, "", heading)):
            raise table.error(line, f"'{heading:.40}' is not a plain figure for one year; convert it to an annual rate")
        if written and self.frequency and written != self.frequency:
            raise table.error(line, f"'{heading:.40}' is not the {self.frequency} that is given; mend one of them")
        if not (kind := written or self.frequency):
            mend = "head its column 'annual_rate', 'annual_probability' or 'return_period', or give frequency"
            raise table.error(line, f"it is not clear how the frequency is given; {mend}")
        if kind == "annual-rate":
            return values
        if (values <= 0).any() if kind == "return-period" else (values >= 1).any():
            raise table.error(line, f"holds a value that is no {kind.replace('-', ' ')}; mend it, or skip it with #")
        return 1 / values if kind == "return-period" else -np.log1p(-values)


def _headings(table: Table) -> tuple[int, list[str]]:
    """In lower case, with any line of units joined to the names above it."""
    rows = table.headings[-1:]
    if len(table.headings) == 2 and any(unit_named(cell.strip("()[] ")) for cell in rows[0].cells):
        rows = table.headings
    cells = [[row.cells[column] for row in rows if column < len(row.cells)] for column in range(table.width)]
    return (rows or table.rows)[0].line, [plain(" ".join(parts)).strip() for parts in cells]


def _frequency(heading: str) -> Frequency | None:
    return next((kind for kind, words in _WORDS.items() if re.search(words, heading.replace("_", " "))), None)
