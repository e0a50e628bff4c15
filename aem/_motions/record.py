"""From a record's file to one checked component."""

import math
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._text.closing import end_of_numbers
from aem._text.decoding import NotText, read_text
from aem._text.fixed_width import part_touching

from .channel import Channel, truncated
from .directions import Direction, directions_of
from .header import other_quantity
from .layouts import LAYOUTS_READ, PEER, as_table, read_published
from .peaks import check_peak
from .tables import read_columns
from .units import SIZES, STRONGEST, plain, unit_named

MOST_BYTES = 20_000_000

_STEPS = (1e-5, 0.2)
_TITLE_LINES, _LAST_LINES = 4, 20


class Source(NamedTuple):
    """Which of a file's channels was read."""

    name: int | str | None
    """What chooses it, as a motion's `component`. None if it is the only one, and has no name."""
    direction: Direction | None
    vertical: int | str | None
    """What chooses the file's first vertical channel, if it has one."""
    doubts: tuple[str, ...]


class Record(NamedTuple):
    """One component, and what else its file holds."""

    acceleration: Floats
    dt: float
    layout: str
    unit: str
    component: str | None
    components: tuple[str, ...]
    source: Source


def read_record(
    path: Path,
    unit: str | None = None,
    step: float | None = None,
    component: int | str | None = None,
    decimal: str | None = None,
) -> Record:
    """Read a file of any known layout. Errors that an option would mend carry the option's name as their field."""
    given = None if unit is None else _known_unit(unit)
    lines = _read_lines(path)
    layout, published = read_published(path, lines)
    with as_table(path, lines, layout):
        channels = published or read_columns(path, lines, component, decimal, step)
        directions = directions_of([each.names for each in channels])
        if component is None:
            place = _first_horizontal(channels, directions)
        else:
            place = _choose(path, channels, component, lines)
        channel = channels[place]
        values = channel.read() * channel.multiple
        _check_values(path, values, lines)
        unit, dt = _unit(path, channel, given, step), _step(path, channel, step)
    as_published = bool(published) and layout != PEER  # people write that one too
    doubts = check_peak(path, channel.peak, values, unit, as_published) if channel.peak else ()
    if (peak := float(np.abs(values).max()) * SIZES[unit]) > STRONGEST:
        problem = f"{path} reaches {peak / GRAVITY:.3g} g if it is in {unit}, which no ground does"
        raise InputError(f"{problem}; check the unit and the component", "unit")
    vertical = _chooser(channels, directions.index("vertical")) if "vertical" in directions else None
    source = Source(_chooser(channels, place), directions[place], vertical, channel.doubts + doubts)
    names = tuple(each.names[0] for each in channels if each.names)
    return Record(values * SIZES[unit], dt, layout, unit, channel.names[0] if channel.names else None, names, source)


def _read_lines(path: Path) -> list[str]:
    with suppress(OSError):  # read_text says what is wrong
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path}: is larger than {MOST_BYTES // 10**6} MB; keep one component, or the strong part")
    try:
        text = read_text(path)
    except NotText as error:
        raise InputError(f"{error}. {LAYOUTS_READ}") from None
    if not text.strip():
        raise InputError(f"{path}: is empty; copy or download the record again")
    return text.replace("\N{NO-BREAK SPACE}", " ").split("\n")


def _known_unit(word: str) -> str:
    if unit := unit_named(word):
        return unit
    quantity = other_quantity([f"({word})"])
    problem = f"is a unit of {quantity}, and the record must be an acceleration" if quantity else "is not known"
    raise InputError(f"'{word:.40}' {problem}; choose from {', '.join(SIZES)}", "unit")


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", plain(name))


def _first_horizontal(channels: list[Channel], directions: list[Direction | None]) -> int:
    """After a vertical channel, one with no direction in its name will do only if it is in the same unit."""
    if directions[0] != "vertical":
        return 0
    if "horizontal" in directions:
        return directions.index("horizontal")
    alike = (place for place, each in enumerate(channels) if not directions[place] and each.unit == channels[0].unit)
    return next(alike, 0)


def _matches(channels: list[Channel], word: str) -> list[int]:
    """A small number counts the channels, but one such as 002 is a bearing if a channel has that name."""
    named = [place for place, channel in enumerate(channels) if word in map(_key, channel.names)]
    counts = re.fullmatch("[0-9]{1,9}", word) and 1 <= int(word) <= len(channels)
    return [int(word) - 1] if counts and not (named and word.startswith("0")) else named


def _chooser(channels: list[Channel], place: int) -> int | str | None:
    """The first name that only this channel has, or else its number."""
    if len(channels) == 1 and not any(directions_of([channels[0].names])):
        return None
    return next((name for name in channels[place].names if _matches(channels, _key(name)) == [place]), place + 1)


def _choose(path: Path, channels: list[Channel], component: int | str, lines: list[str]) -> int:
    word = _key(component) if isinstance(component, str) else str(component)
    named = _matches(channels, word)
    if len(named) == 1:
        return named[0]
    titles = " ".join(line for line in lines[:_TITLE_LINES] if re.search(r"[^\W\d_]{3}", line))
    if len(channels) == 1 and word in map(_key, re.findall(r"[\w-]+", titles)):  # named only in free text
        return 0
    listed = ", ".join(
        f"{place} ({'/'.join(each.names)})" if each.names else "1" for place, each in enumerate(channels, 1)
    )
    raise InputError(
        f"{path} has {len(named) or 'no'} components named '{component}'; choose from {listed}", "component"
    )


def _check_values(path: Path, values: Floats, lines: list[str]) -> None:
    if len(values) < 2:
        raise InputError(f"{path}: has fewer than two samples; give the whole record")
    if not np.ptp(values):
        problem = f"every acceleration is {f'{values[0]:g}' if values[0] else 'zero'}"
        raise InputError(f"{path}: {problem}; check the component, and that the file was saved with enough digits")
    # A file that stops within its last number can lose the exponent, which leaves a false peak.
    if lines[-1][-1:].strip() and end_of_numbers(lines) == len(lines) > 2 * _LAST_LINES:
        *others, last = (re.split(r"[\s;,]", line.strip())[-1] for line in part_touching(lines[-_LAST_LINES:]))
        digits = {len(cell.partition(".")[2]) for cell in others}
        shorter = len(digits) == 1 and len(last.partition(".")[2]) < min(digits)
        if shorter or abs(values[-1]) > 20 * np.abs(values[-_LAST_LINES:-1]).max() > 0:
            raise truncated(path, f"it stops within its last number, '{last:.40}' (if not, end it with a line break)")


def _unit(path: Path, channel: Channel, given: str | None, step: float | None) -> str:
    if channel.unit and given and not math.isclose(channel.multiple * SIZES[channel.unit], SIZES[given]):
        stated = channel.unit if channel.multiple == 1 else f"{channel.multiple:g} {channel.unit}"
        problem = f"{path} states the unit {stated}, but {given} is given"
        raise InputError(f"{problem}; leave it out, or mend the file's header", "unit")
    if unit := channel.unit or given:
        return unit
    also = ". It states no time step (dt) either, so give that too" if channel.dt is None and step is None else ""
    raise InputError(f"{path} does not state its unit; give one of {', '.join(SIZES)}{also}", "unit")


def _step(path: Path, channel: Channel, given: float | None) -> float:
    dt = given if channel.dt is None else channel.dt
    if dt is None:
        raise InputError(f"{path} has no column of times, and states no time step (dt); give it in seconds", "step")
    if not _STEPS[0] <= dt <= _STEPS[1]:
        wanted = f"a record's is from {_STEPS[0]:g} to {_STEPS[1]:g} s"
        if channel.dt is None:
            raise InputError(f"is {dt:g} s, but {wanted}; give the time between samples, in seconds", "step")
        mend = "give times in seconds, or head their column time_ms"
        raise InputError(f"{path}: has a time step of {dt:g} s, but {wanted}; {mend}")
    if given is not None and not abs(given / dt - 1) <= 1e-3:
        raise InputError(f"{path} has a time step of {dt:g} s, but {given:g} s is given; leave it out", "step")
    return dt
