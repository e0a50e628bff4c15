"""GeoNet's V2A: for each component, 16 lines of text and 10 of numbers, and then three blocks of samples."""

import math
import re
from functools import partial
from pathlib import Path

from .channel import Channel, truncated, unreadable
from .fields import read_block
from .header import NUMBER, number
from .peaks import found_peak
from .units import UNIT_PATTERN, unit_named

_TEXT_LINES, _HEADER_LINES = 16, 26
_ACROSS, _WIDTH = 10, 8
_COUNT = re.compile(r"\s*number of points\s+(\d{1,9})\s+duration")
_STEP_LINE, _STEP_PLACE = 22, 5


def read_geonet(path: Path, lines: list[str]) -> list[Channel]:
    """The acceleration of each component."""
    if not any(_COUNT.match(line.lower()) for line in lines[:_HEADER_LINES]):
        return []
    texts = [line.lower() for line in lines]
    starts = [index for index, text in enumerate(texts) if text.lstrip().startswith("corrected accelerogram")]
    stops = [*starts[1:], len(texts)] if starts else []
    return [_channel(path, texts, start, stop) for start, stop in zip(starts, stops, strict=True)]


def _channel(path: Path, texts: list[str], start: int, stop: int) -> Channel:
    if stop - start <= _HEADER_LINES:
        raise truncated(path, "it ends within a V2A header")
    text = texts[start : start + _TEXT_LINES]

    def field(name: str, pattern: str) -> str:
        if match := re.search(pattern, "\n".join(text), re.MULTILINE):
            return match[1]
        raise unreadable(path, name, "V2A")

    count = int(field("Number of points", _COUNT.pattern))
    first = start + _HEADER_LINES
    last = first + math.ceil(count / _ACROSS)
    if last > stop:
        raise truncated(path, f"its header gives {count} points, but it holds about {_ACROSS * (stop - first)}")
    step = number(field("sec intervals", rf"at\s+({NUMBER})\s*sec\w* intervals"))
    # The text has three decimals, and the numbers below it four.
    finer = read_block(path, texts, start + _STEP_LINE, start + _STEP_LINE + 1, _ACROSS, _WIDTH)[_STEP_PLACE]
    unit = re.search(rf"^\s*acceleration:.*?({UNIT_PATTERN})(?![\w/])", "\n".join(text), re.MULTILINE)
    return Channel(
        names=(field("Component", r"^\s*component\s+(\w+)").upper(),),
        read=partial(read_block, path, texts, first, last, count, _WIDTH),
        unit=unit_named(unit[1]) if unit else "mm/s2",
        dt=float(finer) if abs(finer - step) <= 5.01e-4 else step,
        peak=found_peak(r"^\s*acceleration:\s*peak", text),
    )
