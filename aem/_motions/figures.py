"""Bare numbers above a table's samples, which give their count or their step and are no samples themselves."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

_LONGEST_STEP = 0.2
_FEWEST_SAMPLES = 10
_MOST_FIGURES = 3
_NEIGHBOURS = 3
_ROWS_TO_COMPARE, _SAMPLE_LINES = 50, 2000
_PLAIN_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][+-]?\d+)?")
_DECIMAL_COMMA = re.compile(r",\d+[ \t;]+-?\d|^\s*-?0,\d|^\s*-?\d+,0\d", re.MULTILINE)
_REMARK = re.compile(r"\s[!#(a-zA-Z]")


class Figures(NamedTuple):
    lines: list[int]
    """Those that hold the figures, counted from zero."""
    points: int | None = None
    step: float | None = None


def find_figures(lines: Sequence[str], step: float | None) -> Figures:
    """Lines such as "600 0.01" above the samples. `step` is one that the header's words or the user have given."""
    divider = _divider(lines)
    numbered = ((index, cells) for index, line in enumerate(lines) if (cells := _cells(line, divider)))
    rows = list(islice(numbered, 2))
    if not any(_could_count(cell) or _value(cell) == step for _, cells in rows for cell in cells):
        return Figures([])
    rows += numbered
    if sum(len(cells) for _, cells in rows[2:]) < _FEWEST_SAMPLES:
        return Figures([])
    for taken, most in ((2, 2), (1, _MOST_FIGURES)):
        figures, body = [cell for _, cells in rows[:taken] for cell in cells], [cells for _, cells in rows[taken:]]
        if len(figures) <= most and (found := _count_and_step(figures, body, taken, step)):
            return Figures([index for index, _ in rows[:taken]], *found)
    (index, first), body = rows[0], [cells for _, cells in rows[1:]]
    is_short = len(first) < len(body[0])
    if _value(first[0]) == step and (is_short or (len(first) == 1 and _is_written_otherwise(first[0], body))):
        return Figures([index], None, step)
    return Figures([])


def _count_and_step(
    figures: list[str], body: list[list[str]], taken: int, step: float | None
) -> tuple[int, float | None] | None:
    """From the cells of the first one or two rows, if they are such figures."""
    counts = sorted(
        (cell for cell in figures if _is_count(cell, figures, body)), key=lambda cell: not _fits(cell, body)
    )
    steps = [cell for cell in figures if 0 < _value(cell) <= _LONGEST_STEP]
    if not counts:
        return None
    fits = _fits(counts[0], body)
    if taken == 2 and not (steps and (fits or _stands_out(steps[0], body, step))):
        return None
    if not (steps or len(figures) == 1 or (fits and len(figures) != len(body[0]))):
        return None
    # Of two small figures one is the peak, and only the order "count, step, peak" tells which.
    is_plain = len(steps) == 1 or (steps and figures[0] == counts[0])
    return int(_value(counts[0])), _value(steps[0]) if is_plain else None


def _divider(lines: Sequence[str]) -> re.Pattern[str]:
    """What parts the cells: commas too, unless the last lines show them to be decimal marks."""
    last = "\n".join([line for line in lines[-_SAMPLE_LINES:] if not re.search(r"[^\W\deEdD]", line)])
    decimal_commas = "." not in last and len(_DECIMAL_COMMA.findall(last)) > 1
    return re.compile(r"[\s;|]+" if decimal_commas else r"[\s,;|]+")


def _cells(line: str, divider: re.Pattern[str]) -> list[str]:
    """Those of a line of numbers. Words may follow them, as in "600 0.01 ! points and step"."""
    numbers = _REMARK.split(line, maxsplit=1)[0].replace('"', "")
    cells = list(filter(None, divider.split(numbers)))
    return cells if all(map(_PLAIN_NUMBER.fullmatch, cells)) else []


def _value(cell: str) -> float:
    return float(cell.replace(",", ".").lower().replace("d", "e"))


def _is_count(cell: str, figures: list[str], body: list[list[str]]) -> bool:
    """Whether it counts the samples below, or else is so unlike them that it must have been meant to."""
    if not _could_count(cell):
        return False
    value = _value(cell)
    like_a_row = len(figures) == len(body[0])
    column = slice(figures.index(cell), figures.index(cell) + 1) if like_a_row else slice(None)
    below = [_value(each) for row in body[:_ROWS_TO_COMPARE] for each in row[column]]
    if like_a_row and abs(below[0] - value) <= 2 * abs(below[-1] - below[0]) / len(below):
        return False  # it starts a column of times or row numbers
    alone_whole = cell.isdigit() and not all(each.is_integer() for each in below)
    if _fits(cell, body):
        return alone_whole or not like_a_row or value > 2 * max(map(abs, below[:_NEIGHBOURS]))
    return alone_whole and (not like_a_row or value > 20 * max(map(abs, below)))


def _could_count(cell: str) -> bool:
    return _value(cell) >= _FEWEST_SAMPLES and _value(cell).is_integer()


def _fits(cell: str, body: list[list[str]]) -> bool:
    """Whether it is the number of rows, of values, or of pairs of values."""
    total = sum(map(len, body))
    return _value(cell) in (len(body), total, total / 2)


def _stands_out(cell: str, body: list[list[str]], step: float | None) -> bool:
    """Whether a lone number beside the count is the step, and not the first sample."""
    return len(body[0]) > 1 or _value(cell) == step or _is_written_otherwise(cell, body)


def _is_written_otherwise(cell: str, body: list[list[str]]) -> bool:
    """Whether a cell lacks the number of decimals that all those below it have."""
    decimals = {len(row[0].replace(",", ".").partition(".")[2]) for row in body[:_ROWS_TO_COMPARE]}
    return len(decimals) == 1 and len(cell.replace(",", ".").partition(".")[2]) not in decimals
