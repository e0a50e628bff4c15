"""COSMOS v1.20, in which each block of numbers follows a line with its length and its Fortran format."""

import re
from functools import partial
from pathlib import Path

from aem._base.arrays import Floats
from aem._base.errors import InputError

from .channel import Channel, Peak, not_acceleration, truncated, unreadable
from .fields import read_block
from .header import NUMBER, number
from .units import plain, unit_named

_OPENING = re.compile(r".*\(format v0?1\.\d+ with\s+\d+ text lines\)")
_INTEGERS = re.compile(r"\s*(\d{1,4})\s+integer.header values")
_REALS = re.compile(r"\s*(\d{1,4})\s+real.header values")
_COMMENTS = re.compile(r"\s*\d{1,4}\s+comment line")
_SAMPLES = re.compile(r"\s*(\d{1,9})\s+([a-z. ]*?)\s*(?:pts|points)\b.*format")
_FORMAT = re.compile(r"format\s*=\s*\(\s*\d*[ifeg]([1-9]\d*)")
_UNKNOWN = -999
# Places in the two headers, counted from zero.
_AZIMUTH = 53
_RAW_STEP_S, _STEP_MS, _PEAK = 33, 61, 63
_UPRIGHT = {400: "Up", 401: "Down", 402: "Vertical"}


def read_cosmos(path: Path, lines: list[str]) -> list[Channel]:
    """The acceleration of each channel. Channels, and their velocities and displacements, may follow each other."""
    first = next(line for line in lines if line.strip())
    if not _OPENING.match(plain(first)):
        return []
    texts = [line.lower() for line in lines]
    starts = [index for index, text in enumerate(texts) if "text lines" in text and _OPENING.match(text)]
    channels, quantity = list[Channel](), ""
    for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True):
        marks = [_line_of(pattern, path, texts, start, stop) for pattern in (_INTEGERS, _REALS, _COMMENTS, _SAMPLES)]
        quantity = texts[marks[-1]].split()[1]
        if not quantity.startswith(("vel", "dis")):
            channels.append(_channel(path, texts, [start, *marks, stop], len(channels) + 1))
    if not channels:
        raise not_acceleration(path, quantity)
    return channels


def _line_of(pattern: re.Pattern[str], path: Path, texts: list[str], start: int, stop: int) -> int:
    for index in range(start, stop):
        if pattern.match(texts[index]):
            return index
    raise truncated(path, "it ends within a COSMOS header")


def _channel(path: Path, texts: list[str], marks: list[int], place: int) -> Channel:
    """`marks` are the channel's first line, the line above each of its four blocks, and its end."""
    start, at_integers, at_reals, at_comments, at_samples, stop = marks
    integers, reals = _block(path, texts, at_integers, at_reals), _block(path, texts, at_reals, at_comments)
    if len(integers) <= _AZIMUTH or len(reals) <= _PEAK:
        raise unreadable(path, "header values follow", "COSMOS")
    heading = texts[at_samples]
    written = re.search(r"units\s*=\s*([^(,]*)", heading)
    if written and written[1].startswith("count"):
        raise InputError(f"{path}: holds a recorder's raw counts; give the record's COSMOS V1 or V2 file")
    unit = unit_named(written[1]) if written else None
    peak = Peak(abs(reals[_PEAK]), 1e-6) if reals[_PEAK] not in (_UNKNOWN, 0) else None
    names = (*_direction(texts[start:at_integers], int(integers[_AZIMUTH])), f"chan{place}")
    return Channel(names, partial(_block, path, texts, at_samples, stop), unit, _step(path, heading, reals), peak)


def _block(path: Path, texts: list[str], heading: int, stop: int) -> Floats:
    width = _FORMAT.search(texts[heading])
    return read_block(path, texts, heading + 1, stop, int(texts[heading].split()[0]), int(width[1]) if width else 0)


def _direction(text: list[str], azimuth: int) -> tuple[str, ...]:
    if azimuth in _UPRIGHT:
        return (_UPRIGHT[azimuth],)
    if 0 <= azimuth <= 360:
        return (f"{azimuth:03d}", str(azimuth))
    labels = (re.match(r"\s*sta\s+chan?\W*\d+:\s*(\w+)", line) for line in text)
    return tuple(label[1].capitalize() for label in labels if label)


def _step(path: Path, heading: str, reals: Floats) -> float | None:
    """The step after processing, which need not be the recorder's. The duration tells which of them a file gives."""
    steps = [float(step) for step in (reals[_STEP_MS] / 1e3, reals[_STEP_MS], reals[_RAW_STEP_S]) if step > 0]
    stated = re.search(rf"approx\.?\s*({NUMBER})\s*sec", heading)
    if not steps or not stated:
        return steps[0] if steps else None
    count, duration = int(heading.split()[0]), number(stated[1])
    for step in steps:
        if abs(count * step - duration) <= 1 + 0.05 * duration:
            return step
    problem = f"its header gives {count} points {steps[0]:g} s apart, but a length of {duration:g} s"
    raise InputError(f"{path}: {problem}; mend one of them")
