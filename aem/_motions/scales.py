"""Headers by which the numbers in a table must be multiplied."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError

from .channel import Peak
from .header import NUMBER, number
from .peaks import agrees
from .units import UNIT_PATTERN, plain, unit_named

_TIMES = r"[*x\u00d7]"
_FIGURE = rf"(?:10\s*(?:\^|\*\*|(?=-))\(?[+-]?\d\d?\)?|{NUMBER}(?:\s*/\s*{NUMBER})?)"
_LEAD = r"(\bunits?(?: of| are| is)?|単位|(?:acc[a-z]*\.?|加速度|\b(?:ns|ew|ud))\s*(?:in\b|[(\[]))[\s:=(\[]*"
_MULTIPLE = re.compile(
    rf"{_LEAD}(?:{_TIMES}?\s*({_FIGURE})[\s*]*({UNIT_PATTERN})(?![\w^])|({UNIT_PATTERN})\s*/\s*(10+)\b)"
)
_EITHER_WAY = re.compile(rf"{_LEAD}({UNIT_PATTERN})\s*{_TIMES}\s*({_FIGURE})")
_PER_COUNT = re.compile(rf"(?<![\d.])({_FIGURE})[\s(\[]*({UNIT_PATTERN})\s*(?:/|per )\s*(?:count|digit|lsb|bit)")
_COUNTS_PER = re.compile(
    rf"(?<![\d.])({_FIGURE})[\s(\[]*(?:count|digit|lsb)s?\s*(?:/|per )[\s(]*({UNIT_PATTERN})(?![a-z])"
)
_IN_COUNTS = re.compile(r"(?:\bunits?[\s:=]*(?:of |are |is )?|\bin |[(\[])(?:raw |digital )?counts?\b(?!\s*/)")
_FACTOR = re.compile(
    r"(?:\b(?:scal(?:e|ing)|conversion|calibration)(?:[ _]?factor)?|\bmultipl(?:ier|y by)|^\W*factor"
    r"|倍率|スケールファクタ)"
    rf"[\s:=,;\"]*({_FIGURE})(?![\d:.])"
)
_ASIDE = re.compile(r"\b(?:peak|pga|max|full.scale|time.scale)|最大")


def stated_multiple(path: Path, lines: Sequence[str]) -> tuple[float, str] | None:
    """A unit with a number in it, such as 0.1 gal, g/10 or 0.002 gal per count."""
    for text in _texts(lines):
        if match := _EITHER_WAY.search(text):
            unit, figure = unit_named(match[2]), _value(match[3])
            readings = f"'units: {figure:g} {unit}' or 'units: {1 / figure:g} {unit}'"
            raise InputError(f"{path}: '{match[0]:.40}' could be read two ways; write it as {readings}")
        if (match := _PER_COUNT.search(text)) and (unit := unit_named(match[2])):
            return _value(match[1]), unit
        if (match := _COUNTS_PER.search(text)) and (unit := unit_named(match[2])):
            return 1 / _value(match[1]), unit
        if (match := _MULTIPLE.search(text)) and (unit := unit_named(match[3] or match[4])):
            multiple = _value(match[2]) if match[2] else 1 / int(match[5])
            # In a title, "acceleration (0.35 g)" is the peak.
            if match[1].startswith(("unit", "単位")) or math.isclose(multiple, 10.0 ** round(math.log10(multiple))):
                return multiple, unit
    return None


def scaled(path: Path, lines: Sequence[str], values: Floats, unit: str | None, peak: Peak | None) -> Floats:
    """The values after any scale factor in the header, which may be one to apply or one that has been applied."""
    factor = next((_value(match[1]) for text in _texts(lines) if (match := _FACTOR.search(text))), 1.0)
    if factor == 1:
        return values
    for reading in (values, values * factor):
        if peak and agrees(peak, reading, unit or peak.unit or "gal"):
            return reading
    if np.array_equal(values, values.round()):  # counts
        return values * factor
    problem = f"its header gives a scale factor of {factor:g}, which the values may or may not include"
    mend = f"if they do, delete that line; if not, replace it with one such as 'units: {factor:g} {unit or 'gal'}'"
    raise InputError(f"{path}: {problem}; {mend}")


def doubts_on_counts(path: Path, lines: Sequence[str]) -> tuple[str, ...]:
    """For a header that speaks of a recorder's counts, and gives no scale for them."""
    texts = _texts(lines)
    if not any(map(_IN_COUNTS.search, texts)) or any(map(_FACTOR.search, texts)) or stated_multiple(path, lines):
        return ()
    return (f"{path.name} holds counts, and gives no scale for them; check the motion's unit and factor.",)


def _texts(lines: Sequence[str]) -> list[str]:
    return [text for line in lines if not _ASIDE.search(text := plain(line[:1000]))]


def _value(figure: str) -> float:
    """Of a match of `_FIGURE`. One that cannot be a scale counts as 1."""
    if power := re.fullmatch(r"10\s*(?:\^|\*\*|(?=-))\(?([+-]?\d+)\)?", figure):
        return 10.0 ** int(power[1])
    top, _, bottom = figure.partition("/")
    value = number(top) / (number(bottom or "1") or math.inf)
    return value if 1e-30 < value < 1e30 else 1.0
