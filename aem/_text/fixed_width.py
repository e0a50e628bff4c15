"""Numbers in fields of fixed width, which touch when one fills its field."""

import re
from collections.abc import Sequence
from itertools import pairwise

from .numerals import is_number

_ONLY_NUMBERS = re.compile(r"[ \d.eEdD+-]+")
_TOUCHING = re.compile(r"\.[\deEdD+-]*\.")
_SIGN_AFTER_A_DIGIT = re.compile(r"(?<=[\d.])(?=[+-])")


def part_touching(lines: Sequence[str]) -> list[str]:
    """The lines, with a space between numbers that touch. One that cannot be parted for certain is left as it is."""
    crowded = [index for index, line in enumerate(lines) if _TOUCHING.search(line) and _ONLY_NUMBERS.fullmatch(line)]
    parted = list(lines)
    if not crowded:
        return parted
    model = _clearest(lines)
    for index in crowded:
        line = lines[index].rstrip()
        readings = (_SIGN_AFTER_A_DIGIT.sub(" ", line).split(), _under(model, line), _in_equal_fields(line))
        cells = next((cells for cells in readings if cells and all(map(_is_one_number, cells))), None)
        if cells:
            parted[index] = " ".join(cells)
    return parted


def _is_one_number(cell: str) -> bool:
    return " " not in cell and is_number(cell)


def _points(line: str) -> list[int]:
    return [match.start() for match in re.finditer(r"\.", line)]


def _clearest(lines: Sequence[str]) -> str:
    """The line with the most numbers among those on which none touch. It shows where the fields end."""
    clear = (line for line in reversed(lines) if _ONLY_NUMBERS.fullmatch(line) and not _TOUCHING.search(line))
    return max(clear, key=lambda line: line.count("."), default="")


def _under(model: str, line: str) -> list[str]:
    """The cells of a line whose decimal points lie under those of the model."""
    points = _points(line)
    ends = [match.end() for match in re.finditer(r"\S+", model) if match.end() <= len(line)]
    if points != _points(model)[: len(points)] or ends[-1:] != [len(line)]:
        return []
    return [line[start:end].strip() for start, end in pairwise([0, *ends])]


def _in_equal_fields(line: str) -> list[str]:
    points = _points(line)
    width = points[1] - points[0]
    if len(line) != width * len(points) or any(after - before != width for before, after in pairwise(points)):
        return []
    return [line[start : start + width].strip() for start in range(0, len(line), width)]
