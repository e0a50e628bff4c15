"""Bare numbers above a table's samples, which give their count or their step and are no samples themselves."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_LONGEST_STEP = 0.2
_FEWEST_SAMPLES = 10
_MOST_FIGURES = 3
_ROWS_TO_COMPARE, _SAMPLE_LINES = 50, 2000
_PLAIN_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][+-]?\d+)?")
_DECIMAL_COMMA = re.compile(r",\d+[ \t;]+-?\d|^\s*-?0,\d|^\s*-?\d+,0\d", re.MULTILINE)
_REMARK = re.compile(r"\s[!#a-zA-Z]")


class Figures(NamedTuple):
    lines: list[int]
    """Those that hold the figures, counted from zero."""
    points: int | None = None
    step: float | None = None


def find_figures(lines: Sequence[str], step: float | None) -> Figures:
    """Lines such as "600 0.01" above the samples. `step` is one that the header's words or the user have given."""
    divider = _divider(lines)
    rows = [(index, cells) for index, line in enumerate(lines) if (cells := _cells(line, divider))]
    if len(rows) < _FEWEST_SAMPLES and sum(len(cells) for _, cells in rows) < 2 * _FEWEST_SAMPLES:
        return Figures([])
    for taken in (2, 1):
        above, body = rows[:taken], [cells for _, cells in rows[taken:]]
        figures = [cell for _, cells in above for cell in cells]
        if not body or len(figures) > (_MOST_FIGURES if taken == 1 else 2):
            continue
        counts = [cell for cell in figures if _is_count(cell, figures, body)]
        steps = [cell for cell in figures if 0 < _value(cell) <= _LONGEST_STEP]
        is_short = len(figures) < len(body[0])
        if len(counts) == 1 and (steps or len(figures) == 1) and (taken == 1 or _stands_out(steps[0], body, step)):
            stated = _value(steps[0]) if len(steps) == 1 or (steps and figures[0] == counts[0]) else None
            return Figures([index for index, _ in above], int(_value(counts[0])), stated)
        if taken == 1 and _value(figures[0]) == step and (is_short or _is_written_otherwise(figures[0], body)):
            return Figures([above[0][0]], None, step)
    return Figures([])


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
    value = _value(cell)
    if value < _FEWEST_SAMPLES or not value.is_integer():
        return False
    like_a_row = len(figures) == len(body[0])
    column = slice(figures.index(cell), figures.index(cell) + 1) if like_a_row else slice(None)
    below = [_value(each) for row in body[:_ROWS_TO_COMPARE] for each in row[column]]
    if like_a_row and abs(below[0] - value) <= 2 * abs(below[-1] - below[0]) / len(below):
        return False  # it starts a column of times or row numbers
    largest, total = max(map(abs, below)), sum(map(len, body))
    alone_whole = cell.isdigit() and not all(each.is_integer() for each in below)
    if value in (len(body), total, total / 2):
        return alone_whole or value > 2 * largest
    return alone_whole and (not like_a_row or value > 20 * largest)


def _stands_out(cell: str, body: list[list[str]], step: float | None) -> bool:
    """Whether a lone number beside the count is the step, and not the first sample."""
    return len(body[0]) > 1 or _value(cell) == step or _is_written_otherwise(cell, body)


def _is_written_otherwise(cell: str, body: list[list[str]]) -> bool:
    """Whether a cell lacks the number of decimals that all those below it have."""
    decimals = {len(row[0].replace(",", ".").partition(".")[2]) for row in body[:_ROWS_TO_COMPARE]}
    return len(decimals) == 1 and len(cell.replace(",", ".").partition(".")[2]) not in decimals
