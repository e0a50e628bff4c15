"""Records as tables: JMA's CSV, and whatever users save. Columns may be times, components or one run of values."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import zip_longest
from pathlib import Path

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._text.numerals import Notation, is_number
from aem._text.table import Row, Table, read_table

from .channel import Channel, counted, not_acceleration, truncated
from .header import other_quantity, stated_count, stated_step, stated_unit
from .units import plain

WRAPPED = "all"
"""The component of a table whose values run on from line to line."""

_TIME = re.compile(r"\W*(?:t|time|times|elapsed time|s|sec|seconds|時間|時刻|経過時間)(?![a-z]).*")
_COUNTER = re.compile(r"\W*(?:|no|n|i|index|step|sample|point|row|番号)\W*")
_MILLISECONDS = re.compile(r"(?<![a-z])(?:ms|msec|millis\w*)(?![a-z])")
_JITTER = 0.3  # of a step: more than rounding does to a time, and less than a lost row does
_FEWEST_TO_JUDGE = 8  # rows, for a column's values to show what it is
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class _Cells:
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

    def in_reading_order(self) -> Floats:
        return self._read([(line, cell) for line, cells in self.table.rows for cell in cells])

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


def read_columns(path: Path, lines: list[str], component: int | str | None, decimal: str | None) -> list[Channel]:
    """The components of a table. `component` settles whether columns with no headings are one component or many."""
    table = read_table(path, decimal, ragged=True)
    if decimal is None and _has_decimal_commas(table):
        table = read_table(path, ",", ragged=True)
    above = [line for line in lines[: table.rows[0].line - 1] if line.strip()]
    step, count = stated_step(above), stated_count(above)
    table = _without_figures(table, step)
    cells, headings = _Cells(table), _headings(table)
    numeric = [column for column in range(table.width) if _is_numeric(table, column) or stated_unit([headings[column]])]
    clocks = {column: values for column in numeric if (values := _clock(cells, column, headings, numeric)) is not None}
    columns = [column for column in numeric if column not in clocks]
    if not columns:
        raise InputError(f"{path}: has only times or row numbers; add the accelerations, written as in -0.012")
    wrapped = not clocks and len(columns) > 1 and not any(headings) and _is_wrapped(cells, component)
    _check_rows(table, wrapped)
    step = _step(table, clocks, headings, step)

    notes = [line for line in above if not any(headings) or line != lines[table.headings[-1].line - 1]]
    others = {column: other_quantity([headings[column]]) for column in columns}
    if quantity := (others[columns[0]] if all(others.values()) else other_quantity(above)):
        raise not_acceleration(path, quantity)

    def read(column: int) -> Floats:
        values = cells.in_reading_order() if wrapped else cells.column(column)
        return values if count is None else counted(path, values, count)

    if wrapped:
        return [Channel((WRAPPED,), partial(read, 0), stated_unit(above), step)]
    columns = [column for column in columns if not others[column]]
    # Where some headings speak of acceleration, the other columns are something else.
    named = [column for column in columns if stated_unit([headings[column]]) or "acc" in plain(headings[column])]
    return [
        Channel(_names(headings[at], at), partial(read, at), stated_unit([headings[at]]) or stated_unit(notes), step)
        for at in sorted(columns, key=lambda column: column not in named)
    ]


def _has_decimal_commas(table: Table) -> bool:
    """Whether lines such as 0,0063 are single numbers, and not a row number and a whole number."""
    lines = [",".join(row.cells) for row in table.rows]
    if table.separator != "," or table.width != 2 or any("." in line for line in lines):
        return False
    return all(map(is_number, lines)) and len({row.cells[0] for row in table.rows}) < len(lines)


def _without_figures(table: Table, step: float | None) -> Table:
    """Some programs repeat the step, and perhaps the peak, on a short line above the values."""
    first, rest = table.rows[0].cells, table.rows[1:]
    if rest and len(first) < len(rest[0].cells) and step and is_number(first[0]):
        with suppress(ValueError):
            if float(first[0].replace(",", ".")) == step:
                return replace(table, rows=rest, headings=[])
    return table


def _headings(table: Table) -> list[str]:
    """One for each column, with any line of units joined on. All are empty if the line above is only a title."""
    rows = [row.cells for row in table.headings]
    if len(rows) == 2 and any(stated_unit([cell]) and len(cell) < 12 and not _names(cell, 0)[1:] for cell in rows[1]):
        rows = [[f"{name} ({unit.strip('()[]')})" for name, unit in zip_longest(*rows, fillvalue="")]]
    cells = rows[-1] if rows else []
    if table.width > 1 and (len(cells) < table.width or any("=" in cell or is_number(cell) for cell in cells)):
        cells = []
    # Any sentence can be split at its spaces into as many words as there are columns.
    if table.separator == " " and table.width > 4 and not any(_TIME.fullmatch(plain(cell)) for cell in cells):
        cells = []
    return [*cells, *[""] * table.width]


def _names(heading: str, column: int) -> tuple[str, ...]:
    bare = re.split(r"\s*[(\[]", heading)[0].strip()
    stem, _, ending = bare.replace(" ", "_", 1).partition("_")
    bare = "" if stated_unit([f"({bare})"]) and " " not in bare and not ending else bare
    short = stem if ending and stated_unit([f"({ending})"]) else ""
    return (*dict.fromkeys(filter(None, [bare, short, heading if bare else ""])), f"column{column + 1}")


def _is_numeric(table: Table, column: int) -> bool:
    """Whether a column holds samples, however bad, and not dates or labels."""
    rows = table.rows[:: max(len(table.rows) // _SAMPLE_ROWS, 1)]
    cells = [row.cells[column] for row in rows if column < len(row.cells)]
    return any(is_number(cell) or cell.lower() == "nan" for cell in cells)


def _clock(cells: _Cells, column: int, headings: list[str], numeric: list[int]) -> Floats | None:
    """The values of a column of times or of row numbers, and None for any other."""
    if re.match(r"\W*(?:time|時間)", plain(headings[column])):  # a lone T may be the transverse component
        return cells.column(column)
    rows = [row for row in cells.table.rows if column < len(row.cells)]
    thinned = [row for row in rows[:: max(len(rows) // _SAMPLE_ROWS, 1)] if is_number(row.cells[column])]
    changes = np.sign(
        np.diff(_Cells(replace(cells.table, rows=thinned, decimal=cells.notation.decimal)).column(column))
    )
    if not len(changes) or abs(changes.mean()) < 0.9:
        return None
    # A few values can rise by chance, but not evenly and in the first of several columns.
    if len(rows) < _FEWEST_TO_JUDGE and (column != numeric[0] or len(numeric) == 1):
        return None
    return _Cells(replace(cells.table, rows=rows, decimal=cells.notation.decimal)).column(column)


def _is_wrapped(cells: _Cells, component: int | str | None) -> bool:
    """Neighbouring samples are alike, so a record is smoother in the order in which it was written."""
    table = cells.table
    if isinstance(component, str) and re.fullmatch(rf"{WRAPPED}|column\d+", component.lower()):
        return component.lower() == WRAPPED
    full = [row for row in table.rows if len(row.cells) == table.width]
    if len(full) >= _FEWEST_TO_JUDGE:
        values = _Cells(replace(table, rows=full)).in_reading_order()
        rough = np.abs(np.diff(values, append=values[-1])).reshape(-1, table.width).mean(axis=0)
        down = np.abs(np.diff(values.reshape(-1, table.width), axis=0)).mean()
        if rough.max() <= 0.8 * down:
            return True
        if down < 0.6 * rough.min():
            return False
    if len(table.rows[-1].cells) < table.width > 4:
        return True
    problem = f"{table.path} has {table.width} columns with no times or headings"
    mend = f"give '{WRAPPED}' if its values run on from line to line, or else one of column1 to column{table.width}"
    raise InputError(f"{problem}; {mend}", "component")


def _check_rows(table: Table, wrapped: bool) -> None:
    """Refuse rows whose cells may have moved into the wrong column."""
    for row in table.rows:
        if any(map(is_number, row.cells[table.width :])):
            raise table.error(row.line, f"has {len(row.cells)} values, but others have {table.width}; mend the line")
        if len(row.cells) < table.width and row is table.rows[-1] and not wrapped:
            raise truncated(table.path, f"its last line has {len(row.cells)} of the {table.width} columns")
        if len(row.cells) < table.width and row is not table.rows[-1]:
            mend = "fill it in, or start the line with # if it holds no samples"
            raise table.error(row.line, f"has {len(row.cells)} of the {table.width} values; {mend}")


def _step(table: Table, clocks: dict[int, Floats], headings: list[str], stated: float | None) -> float | None:
    """The step of the column of times, or else the one that the header states."""
    steps = []
    for column, times in clocks.items():
        heading = plain(headings[column])
        step = _even_step(table, table.rows, times)
        if step != 1 or not (_COUNTER.fullmatch(heading) or not _TIME.fullmatch(heading)):
            steps.append(step / (1e3 if _MILLISECONDS.search(heading) else 1))
    if steps and stated and abs(steps[0] / stated - 1) > 1e-3:
        problem = f"its times are {steps[0]:g} s apart, but its header gives a step of {stated:g} s"
        raise InputError(f"{table.path}: {problem}; mend one of them")
    return steps[0] if steps else stated


def _even_step(table: Table, rows: list[Row], times: Floats) -> float:
    if len(times) < 2:
        raise InputError(f"{table.path}: has fewer than two samples; give the whole record")
    gaps, step = np.diff(times), (times[-1] - times[0]) / (len(times) - 1)
    if (usual := float(np.median(gaps))) < 0:
        raise table.error(rows[1].line, "the times run backwards; sort the rows by rising time")
    drift = np.abs(times - times[0] - step * np.arange(len(times)))
    odd = np.abs(gaps - usual) >= _JITTER * usual
    if odd.any() or drift.max() > _JITTER * step:
        at = int(odd.argmax()) + 1 if odd.any() else int(drift.argmax())
        problem = f"the time step is not even: {times[at]:g} follows {times[at - 1]:g}, and most steps are {usual:.4g}"
        raise table.error(rows[at].line, f"{problem}; restore lost rows or digits, or resample at one step")
    # The shortest decimal that the rounded times allow.
    shortest = (float(f"{step:.{digits}g}") for digits in range(1, 18))
    return next(each for each in shortest if abs(each - step) * len(gaps) <= max(2 * drift.max(), 1e-9 * step))
