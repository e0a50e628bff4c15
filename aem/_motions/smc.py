"""The SMC layout of the United States Geological Survey: 11 lines of text, 48 integers, 50 reals, comments, samples."""

import re
from functools import partial
from pathlib import Path

from aem._base.errors import InputError

from .channel import Channel, Peak, not_acceleration, truncated
from .fields import read_block

_OPENING = re.compile(r"\s*\d\s+(unknown|(?:un)?corrected accelerogram|velocity|displacement|response spectra|fourier)")
_AT_INTEGERS, _AT_REALS, _AT_COMMENTS = 11, 17, 27
_NO_REAL = 1e38
# Places in the two headers, counted from zero.
_FROM_UPRIGHT, _AZIMUTH, _COUNT = 12, 13, 16
_RATE, _LARGEST, _SMALLEST = 1, 29, 31


def read_smc(path: Path, lines: list[str]) -> list[Channel]:
    """The file's one channel, which is in cm/s^2."""
    lines_above = next(index for index, line in enumerate(lines) if line.strip())
    opening = _OPENING.match(lines[lines_above].lower())
    if not opening:
        return []
    at_integers, at_reals, at_comments = (lines_above + at for at in (_AT_INTEGERS, _AT_REALS, _AT_COMMENTS))
    if len(lines) <= at_comments:
        raise truncated(path, "it ends within its SMC header")
    if not re.fullmatch(r"[\s\d-]+", lines[at_integers]):
        return []
    if not opening[1].endswith(("accelerogram", "unknown")):
        raise not_acceleration(path, opening[1].replace("fourier", "a Fourier spectrum"))
    integers = read_block(path, lines, at_integers, at_reals, 48, 10).astype(int)
    reals = read_block(path, lines, at_reals, at_comments, 50, 15)
    if not 0 < reals[_RATE] < _NO_REAL:
        raise InputError(f"{path}: is an SMC file with uneven times; give the record's corrected accelerogram")
    start = at_comments
    while start < len(lines) and lines[start].startswith("|"):
        start += 1
    text = lines[lines_above:at_integers]
    extremes = [abs(value) for value in reals[[_LARGEST, _SMALLEST]] if 0 < abs(value) < _NO_REAL]
    peak = Peak(max(extremes), 1e-6) if extremes else None
    read = partial(read_block, path, lines, start, len(lines), max(int(integers[_COUNT]), 0), 10)
    names = _names(text, integers[_FROM_UPRIGHT], integers[_AZIMUTH])
    return [Channel(names, read, "cm/s2", 1 / float(reals[_RATE]), peak)]


def _names(text: list[str], from_upright: int, azimuth: int) -> tuple[str, ...]:
    labels = [label[1] for line in text if (label := re.search(r"component\s*=\s*(\w+)", line, re.IGNORECASE))]
    if from_upright in (0, 180):
        return (*labels, "Down" if from_upright else "Up")
    return (*labels, f"{azimuth:03d}") if 0 <= azimuth <= 360 else tuple(labels)
