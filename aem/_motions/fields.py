"""The blocks of numbers in a publisher's file."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._text.closing import end_of_numbers
from aem._text.fixed_width import part_touching
from aem._text.numerals import Notation, is_number

from .channel import counted, truncated

_POINTS = Notation(".", grouped=False)


def read_block(path: Path, lines: list[str], start: int, stop: int, count: int, width: int = 0) -> Floats:
    """The numbers on some lines, above any closing text: in fields of one width, or else between spaces."""
    block = [line.replace("\u2212", "-") for line in lines[start:stop]]
    block = block[: end_of_numbers(block)]
    if width:
        rows = [_in_fields(line, width) for line in block]
    else:
        rows = [re.sub(r"(?<=\d)-", " -", line).split() for line in part_touching(block)]
    if (found := sum(map(len, rows))) < count and not any(cell.count(".") > 1 for row in rows for cell in row):
        raise truncated(path, f"its header gives {count} points, but it holds {found}")
    with suppress(ValueError):
        values = np.array([cell for row in rows for cell in row], float)
        if np.isfinite(values).all():
            return counted(path, values, count)
    numbers = [_number(path, line, cell) for line, row in enumerate(rows, start + 1) for cell in row]
    return counted(path, np.array(numbers), count)


def _in_fields(line: str, width: int) -> list[str]:
    """A line that an editor has spaced afresh is read between its spaces."""
    fields = [line[at : at + width].strip() for at in range(0, len(line.rstrip()), width)]
    if len(line.rstrip()) % width:
        words = re.sub(r"(?<=\d)-", " -", line).split()
        return words if all(map(is_number, words)) else fields
    return line.split() if any(len(field.split()) > 1 for field in fields) else fields


def _number(path: Path, line: int, cell: str) -> float:
    try:
        return _POINTS.read(cell)
    except ValueError:
        raise InputError(f"{path}, line {line}: '{cell:.40}' is not a number; restore the sample's value") from None
