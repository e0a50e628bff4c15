"""Taiwan's Central Weather Administration: lines that start with #, then times and three channels."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from aem._base.arrays import Floats

from .channel import Channel, Peak, truncated, unreadable
from .header import NUMBER, number
from .peaks import written_peak
from .tables import read_columns
from .units import UNIT_PATTERN, unit_named

_HEADER_LINES = 100


def read_cwb(path: Path, lines: list[str]) -> list[Channel]:
    """The channels, under the names that the line DataSequence gives them."""
    pairs = (re.match(r"\s*#\s*([^:]*):(.*)", line.lower()) for line in lines[:_HEADER_LINES])
    keys = {re.sub(r"\s", "", pair[1]): pair[2].strip() for pair in pairs if pair}
    if "datasequence" not in keys:
        return []
    names = re.findall(r"(\w+)\s*\([+-]\)", keys["datasequence"])
    kept = [line if not line.lstrip().startswith("#") or "samplerate" in line.lower() else "" for line in lines]
    columns = read_columns(path, kept, component="column2")
    if len(names) != len(columns):
        raise unreadable(path, "DataSequence", "CWB")
    unit = re.match(UNIT_PATTERN, keys.get("amplitudeunit", ""))
    length = re.match(NUMBER, keys.get("recordlength(sec)", ""))
    return [
        replace(
            column,
            names=(name.upper(), *{"u": ["UD"], "n": ["NS"], "e": ["EW"]}.get(name, []), *column.names),
            read=partial(_whole, path, column, number(length[0]) if length else 0.0),
            unit=unit_named(unit[0]) if unit else None,
            peak=_peak(keys.get(f"amplitudemax.{name}", "")),
        )
        for name, column in zip(names, columns, strict=True)
    ]


def _whole(path: Path, column: Channel, length: float) -> Floats:
    values = column.read()
    if column.dt and len(values) * column.dt < length - 1:  # the length is given in whole seconds
        raise truncated(path, f"its header gives {length:g} s, but it holds {len(values) * column.dt:g} s")
    return values


def _peak(extremes: str) -> Peak | None:
    """From the largest and the smallest value, as in "1.196~ -1.017"."""
    return max((written_peak(text) for text in re.findall(NUMBER, extremes) if number(text)), default=None)
