"""The peak that a header states, and whether the samples bear it out."""

import re
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError

from .channel import Peak
from .header import NUMBER, number
from .units import SIZES, UNIT_PATTERN, plain, unit_named

_SLACK = 0.02
_DAMAGE = 1.25  # publishers take some peaks before the last filter or before resampling, which changes them by less
_SLIP = 5.0  # people scale and trim their own files, but seldom by as much as a wrong unit does
_USUAL_UNITS = ("g", "gal", "m/s2", "mm/s2", "in/s2", "ft/s2")
_OF_ACCELERATION = r"(?:[ _]+(?:ground|abs\w*\.?|acc[a-z]*\.?|value|amplitude))*"
_STATED = re.compile(
    rf"(?<![a-z] )(?:\bpga|\bpeak{_OF_ACCELERATION}|\ba?max(?:imum)?\.?{_OF_ACCELERATION}|最大(?:加速度|値)?)"
    rf"[\s_(\[]*({UNIT_PATTERN})?[\s)\]:=,;\"]*(?:of |is )?[+-]?({NUMBER})(?![\d.])"
    rf"(?:[\s(\[]*({UNIT_PATTERN})(?![\w/])|(?=\s*(?:$|[,;\"]|at\b)))"
)
_OF_ANOTHER_RECORD = re.compile(r"origin|unscaled|uncor|target|before|\braw\b")


def written_peak(text: str, unit: str | None = None) -> Peak:
    """From a match of `NUMBER`."""
    exponent = Decimal(text.replace(",", ".").replace("d", "e")).as_tuple().exponent
    return Peak(number(text), 0.5 * 10.0 ** min(int(exponent), 0), unit)


def found_peak(pattern: str, lines: Iterable[str], unit: str | None = None) -> Peak | None:
    """The number after some words, in lower case, in a publisher's header."""
    matches = (re.search(rf"{pattern}\s*[+-]?({NUMBER})", plain(line)) for line in lines)
    return next((written_peak(match[1], unit) for match in matches if match and number(match[1])), None)


def stated_peak(lines: Iterable[str]) -> Peak | None:
    """The peak acceleration in free text, such as "PGA = 0.32 g", unless it gives none or more than one."""
    clauses = (plain(line[:1000]) for line in lines)
    matches = (match for text in clauses if not _OF_ANOTHER_RECORD.search(text) for match in _STATED.findall(text))
    peaks = {written_peak(value, unit_named(before or after)) for before, value, after in matches if number(value)}
    return peaks.pop() if len(peaks) == 1 else None


def agrees(peak: Peak, values: Floats, unit: str) -> bool:
    """Whether the values, in some unit, have the peak: with or without their mean, or else as their plain maximum."""
    extremes = np.array([np.abs(values).max(), np.abs(values - values.mean()).max(), values.max()])
    in_its_unit = extremes * SIZES[unit] / SIZES[peak.unit or unit]
    return bool((np.abs(in_its_unit - peak.value) <= _SLACK * peak.value + 1.001 * peak.rounding).any())


def check_peak(path: Path, peak: Peak, values: Floats, unit: str, published: bool) -> tuple[str, ...]:
    """Refuse values that belie the header, and give a doubt about those that only stray from it."""
    units = [peak.unit] if peak.unit or published else [unit, *_USUAL_UNITS]
    if any(agrees(peak._replace(unit=each), values, unit) for each in units):
        return ()
    stated_unit = peak.unit or unit
    found = float(np.abs(values).max()) * SIZES[unit] / SIZES[stated_unit]
    ratio = max(found / peak.value, peak.value / found)
    problem = f"gives a peak of {peak.value:g} {stated_unit} in its header, but its samples reach {found:.4g}"
    if published and ratio > _DAMAGE:
        raise InputError(f"{path}: {problem}; download it again, or mend the header of a file that you have scaled")
    if peak.unit and ratio > _SLIP:
        fitting = next((f", which fits {each}" for each in _USUAL_UNITS if agrees(peak, values, each)), "")
        raise InputError(f"{path} {problem} if they are in {unit}; check the unit{fitting}, or mend the header", "unit")
    return (f"{path.name} {problem}; check its unit, and whether it has been scaled or cut.",)
