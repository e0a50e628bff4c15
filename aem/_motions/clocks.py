"""Which columns of a table are times or row numbers, and the step that they give."""

import re
from dataclasses import replace

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._text.numerals import is_number
from aem._text.table import Row, Table

from .cells import Cells
from .units import plain

TIME = re.compile(r"\W*(?:t|time|times|elapsed time|s|sec|seconds|時間|時刻|経過時間)(?![a-z]).*")
_COUNTER = re.compile(r"\W*(?:|no|n|i|index|step|sample|point|row|番号)\W*")
_MILLISECONDS = re.compile(r"(?<![a-z])(?:ms|msec|millis\w*)(?![a-z])")
_JITTER = 0.3  # of a step: more than rounding does to a time, and less than a lost row does
FEWEST_TO_JUDGE = 8  # rows, for a column's values to show what it is
SAMPLE_ROWS = 200


def clock_in(cells: Cells, column: int, headings: list[str], numeric: list[int]) -> Floats | None:
    """The values of a column of times or of row numbers, and None for any other."""
    if re.match(r"\W*(?:time|時間)", plain(headings[column])):  # a lone T may be the transverse component
        return cells.column(column)
    rows = [row for row in cells.table.rows if column < len(row.cells)]
    thinned = [row for row in rows[:: max(len(rows) // SAMPLE_ROWS, 1)] if is_number(row.cells[column])]
    changes = np.sign(np.diff(Cells(replace(cells.table, rows=thinned, decimal=cells.notation.decimal)).column(column)))
    if not len(changes) or abs(changes.mean()) < 0.9:
        return None
    # A few values can rise by chance, but not evenly and in the first of several columns.
    if len(rows) < FEWEST_TO_JUDGE and (column != numeric[0] or len(numeric) == 1):
        return None
    return Cells(replace(cells.table, rows=rows, decimal=cells.notation.decimal)).column(column)


def step_of(
    table: Table, rows: list[Row], clocks: dict[int, Floats], headings: list[str], stated: float | None, across: int = 1
) -> float | None:
    """The step of the column of times, or else the one that the header states. Each time leads `across` samples."""
    steps = []
    for column, times in clocks.items():
        heading = plain(headings[column])
        step = _even_step(table, rows, times)
        if step not in (1, across) or not (_COUNTER.fullmatch(heading) or not TIME.fullmatch(heading)):
            steps.append(step / across / (1e3 if _MILLISECONDS.search(heading) else 1))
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
