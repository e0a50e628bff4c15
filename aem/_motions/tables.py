"""Records as tables: JMA's CSV, and whatever users save. Columns may be times, components or one run of values."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise, takewhile, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._text.numerals import is_number
from aem._text.table import Row, Table, parse_table, table_lines

from .cells import Cells
from .channel import Channel, counted, not_acceleration, truncated
from .clocks import FEWEST_TO_JUDGE, SAMPLE_ROWS, TIME, clock_in, step_of
from .directions import directions_of, listed_names, lone_name
from .figures import find_figures
from .header import other_quantity, stated_count, stated_step, stated_unit
from .peaks import stated_peak
from .scales import doubts_on_counts, scaled, stated_multiple
from .units import plain

WRAPPED = "all"
"""The component of a table whose values run on from line to line."""


_SPECTRAL = re.compile(r"\W*(?:periods?|freq(?:uency)?|周期|振動数|周波数)\W*(?:s|sec|hz|_s|_hz)?\W*")
_NEW_CHANNEL = re.compile(r"\b(?:chan(?:nel)?|comp(?:onent)?)\W*\d")
_FEWEST_TO_DOUBT = 60  # rows, for them to overrule the usual reading
_MOST_COMPONENTS = 3  # of one instrument


class _Body(NamedTuple):
    """A table, and what the lines above it say of its length."""

    table: Table
    above: list[str]
    points: int | None
    step: float | None


def read_columns(
    path: Path, lines: list[str], component: int | str | None, decimal: str | None = None, step: float | None = None
) -> list[Channel]:
    """The components of a table. `component` settles whether columns with no headings are one component or many."""
    table, above, count, step = _body(path, table_lines("\n".join(lines)), decimal, step)
    cells, headings = Cells(table), _headings(table)
    if table.width > 1 and any(_SPECTRAL.fullmatch(plain(heading)) for heading in headings):
        raise not_acceleration(path, "a spectrum")
    numeric = [column for column in range(table.width) if _is_numeric(table, column) or stated_unit([headings[column]])]
    clocks = {
        column: values for column in numeric if (values := clock_in(cells, column, headings, numeric)) is not None
    }
    columns = [column for column in numeric if column not in clocks]
    if not columns:
        raise InputError(f"{path}: has only times or row numbers; add the accelerations, written as in -0.012")
    paired = _is_paired(clocks, columns)
    bare = not any(headings) and len(columns) > 1
    wrapped = paired or (bare and _is_wrapped(cells, columns, component, count))
    _check_rows(table, wrapped)
    if paired:
        rows = [row for row in table.rows for _ in row.cells[::2]]
        step = step_of(table, rows, {0: cells.in_reading_order(list(clocks))}, headings, step)
    else:
        step = step_of(table, table.rows, clocks, headings, step, len(columns) if wrapped else 1)

    notes = [line for line in above if not any(headings) or line != above[-1] or table.width == 1]
    others = {column: _other_quantity(headings[column], headings) for column in columns}
    if quantity := (others[columns[0]] if all(others.values()) else other_quantity(above)):
        raise not_acceleration(path, quantity)

    def channel(names: tuple[str, ...], heading: str, values: Callable[[], Floats], alone: bool) -> Channel:
        multiple, unit = _unit(path, heading, notes)
        peak = stated_peak(notes if alone else [line for line in notes if _mentions(line, names[0])])

        def read() -> Floats:
            samples = values() if count is None else counted(path, values(), count)
            return samples if multiple != 1 else scaled(path, notes, samples, unit, peak)

        return Channel(names, read, unit, step, peak, multiple, doubts_on_counts(path, [heading, *notes]))

    if wrapped:
        names = (*lone_name(above, path.stem), WRAPPED)
        return [channel(names, headings[columns[0]], partial(cells.in_reading_order, columns), alone=True)]
    columns = [column for column in columns if not others[column]]
    names_of = _column_names(path, above, headings, columns)
    # Where some headings speak of acceleration, the other columns are something else.
    named = [column for column in columns if stated_unit([headings[column]]) or "acc" in plain(headings[column])]
    return [
        channel(names_of[at], headings[at], partial(cells.column, at), alone=len(columns) == 1)
        for at in sorted(columns, key=lambda column: column not in named)
    ]


def _body(path: Path, lines: list[str], decimal: str | None, given_step: float | None) -> _Body:
    words = list(takewhile(lambda line: not re.fullmatch(r"[\s\d.,;eEdD+-]*\d[\s.,;]*", line), lines[:SAMPLE_ROWS]))
    figures = find_figures(lines, stated_step(words) or given_step)
    lines = ["" if index in figures.lines else line for index, line in enumerate(lines)]
    table = parse_table(path, lines, decimal)
    if decimal is None and _has_decimal_commas(table):
        table = parse_table(path, lines, ",")
    if figures.lines:  # the words above the figures name those, and not the columns
        table = replace(table, headings=[row for row in table.headings if row.line > figures.lines[-1]])
    above = [line for line in lines[: table.rows[0].line - 1] if line.strip()]
    _check_one_block(table, lines)
    table = _without_last_card_number(table)
    return _Body(table, above, figures.points or stated_count(above), figures.step or stated_step(above))


def _check_one_block(table: Table, lines: list[str]) -> None:
    """Components one below another, with only a comment between them, would be read as one long record."""
    for before, after in pairwise(table.rows):
        for number in range(before.line + 1, after.line):
            if _NEW_CHANNEL.search(plain(lines[number - 1])) or lone_name([lines[number - 1]], ""):
                mend = "give each component a column or a file of its own"
                raise table.error(number, f"another component seems to begin here; {mend}")


def _without_last_card_number(table: Table) -> Table:
    """Some programs end each line with its number. On a short last line, that would be taken for a sample."""
    ends = [row.cells[-1] for row in table.rows[-3:]]
    last = table.rows[-1]
    if len(ends) < 3 or not 1 < len(last.cells) < table.width or not all(end.isdecimal() for end in ends):
        return table
    if [int(end) - int(ends[0]) for end in ends] != [0, 1, 2]:
        return table
    return replace(table, rows=[*table.rows[:-1], Row(last.line, last.cells[:-1])])


def _other_quantity(heading: str, headings: list[str]) -> str | None:
    """Beside a column headed a, one headed v is the velocity and not the vertical component."""
    by_letter = {"v": "velocity", "d": "displacement", "u": "displacement"} if "a" in map(plain, headings) else {}
    return by_letter.get(plain(heading)) or other_quantity([heading])


def _unit(path: Path, heading: str, notes: list[str]) -> tuple[float, str | None]:
    """A column's own unit or else the file's, with the multiple of it in which the values are given."""
    for lines in ([heading], notes):
        if found := stated_multiple(path, lines):
            return found
        if unit := stated_unit(lines):
            return 1.0, unit
    return 1.0, None


def _mentions(line: str, name: str) -> bool:
    return name.lower() in re.findall(r"[^\W_]+", line.lower())


def _column_names(path: Path, above: list[str], headings: list[str], columns: list[int]) -> dict[int, tuple[str, ...]]:
    """By the headings, and by any directions that the lines above them give."""
    names = {column: _names(headings[column], column) for column in columns}
    if all(directions_of(list(names.values()))):
        return names
    listed = lone_name(above, path.stem) if len(columns) == 1 else listed_names(above, len(columns))
    return names | {column: (name, *names[column]) for column, name in zip(columns, listed, strict=False)}


def _has_decimal_commas(table: Table) -> bool:
    """Whether lines such as 0,0063 are single numbers, and not a row number and a whole number."""
    lines = [",".join(row.cells) for row in table.rows]
    if table.separator != "," or table.width != 2 or any("." in line for line in lines):
        return False
    return all(map(is_number, lines)) and len({row.cells[0] for row in table.rows}) < len(lines)


def _headings(table: Table) -> list[str]:
    """One for each column, with any line of units joined on. All are empty if the line above is only a title."""
    rows = [row.cells for row in table.headings]
    if len(rows) == 2 and any(stated_unit([cell]) and len(cell) < 12 and not _names(cell, 0)[1:] for cell in rows[1]):
        rows = [[f"{name} ({unit.strip('()[]')})" for name, unit in zip_longest(*rows, fillvalue="")]]
    cells = rows[-1] if rows else []
    if table.width > 1 and (len(cells) < table.width or any("=" in cell or is_number(cell) for cell in cells)):
        cells = []
    # Any sentence can be split at its spaces into as many words as there are columns.
    if table.separator == " " and table.width > 4 and not any(TIME.fullmatch(plain(cell)) for cell in cells):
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
    rows = table.rows[:: max(len(table.rows) // SAMPLE_ROWS, 1)]
    cells = [row.cells[column] for row in rows if column < len(row.cells)]
    return any(is_number(cell) or cell.lower() == "nan" for cell in cells)


def _is_paired(clocks: dict[int, Floats], columns: list[int]) -> bool:
    """Whether each line has several pairs of a time and a value. Components with a clock each start together."""
    if len(clocks) < 2 or list(clocks) != [column - 1 for column in columns]:
        return False
    first, *_, last = clocks.values()
    return len(first) > 1 and bool(first[0] < last[0] < first[1])


def _is_wrapped(cells: Cells, columns: list[int], component: int | str | None, count: int | None) -> bool:
    """Neighbouring samples are alike, so a record is smoother in the order in which it was written."""
    table = cells.table
    if isinstance(component, str) and re.fullmatch(rf"{WRAPPED}|column\d+", component.lower()):
        return component.lower() == WRAPPED
    filled = len(table.rows) * len(columns)
    if count and len(table.rows) > 1 and filled - len(columns) < count <= filled:
        return True
    if count == len(table.rows):
        return False
    full = [row for row in table.rows if len(row.cells) == table.width]
    like_components = len(columns) < table.width and len(columns) <= _MOST_COMPONENTS  # after a column of times
    if len(full) >= (_FEWEST_TO_DOUBT if like_components else FEWEST_TO_JUDGE):
        values = Cells(replace(table, rows=full)).in_reading_order(columns)
        rough = np.abs(np.diff(values, append=values[-1])).reshape(-1, len(columns)).mean(axis=0)
        down = np.abs(np.diff(values.reshape(-1, len(columns)), axis=0)).mean()
        if rough.max() <= 0.8 * down:
            return True
        if down < 0.6 * rough.min():
            return False
    if len(table.rows[-1].cells) < table.width > 4:
        return True
    if like_components or (len(columns) < table.width and component is not None):
        return False
    problem = f"{table.path} has {len(columns)} columns of values with no headings"
    choices = f"column{columns[0] + 1} to column{columns[-1] + 1}"
    mend = f"give '{WRAPPED}' if its values run on from line to line, or else one of {choices}"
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
