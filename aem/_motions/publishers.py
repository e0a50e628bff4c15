"""The layouts of strong-motion databases. Each reader returns no channels for a file that is not its own."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._text.numerals import Notation

from .channel import Channel, counted, not_acceleration, truncated
from .header import NUMBER, number, other_quantity, stated_unit
from .units import plain, unit_named

_HEADER_LINES = 100
_PEER_NEW = re.compile(rf"\W*npts\s*=\s*(\d{{1,9}})[\s,;]*dt\s*=\s*({NUMBER})")
_PEER_OLD = re.compile(rf"\s*(\d{{1,9}})[\s,]+({NUMBER})[\s,]+npts[\s,]*dt")
_KIK_NET = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}
_KNET_LINES = 17
_CSMIP_BLOCK = re.compile(rf"\s*(\d{{1,9}}) points of (acc|vel|dis)\w* data equally spaced at\s+({NUMBER})\s*sec(.*)")
_CSMIP_CHANNEL = re.compile(r"\s*chan\s+(\d+):\s*(\w*)", re.IGNORECASE)
_POINTS = Notation(".", grouped=False)


def read_peer(path: Path, lines: list[str]) -> list[Channel]:
    """PEER's AT2: free text, a line with the count and the step, and then the values."""
    for index, line in enumerate(map(plain, lines[:_HEADER_LINES])):
        if match := _PEER_NEW.match(line) or _PEER_OLD.match(line):
            start = index + 1
            break
    else:
        return []
    if quantity := other_quantity(lines[:start]):
        raise not_acceleration(path, quantity)
    # Users keep these lines above a table of their own, which has times or headings.
    first = next((line for line in lines[start:] if line.strip()), "0")
    if not re.fullmatch(r"[\s\d.eEdD+-]+", first) or (len(first.split()) == 2 and int(match[1]) > 2):
        return []
    read = partial(_values, path, lines, start, len(lines), int(match[1]))
    return [Channel((), read, stated_unit(lines[:start]), number(match[2]))]


def read_knet(path: Path, lines: list[str]) -> list[Channel]:
    """NIED's K-NET and KiK-net: counts, with a scale and an offset."""
    start = next((index for index, line in enumerate(lines[:_HEADER_LINES]) if line.strip()), 0)
    if not plain(lines[start]).lstrip().startswith("origin time"):
        return []
    head = [plain(line) for line in lines[start : start + _KNET_LINES]]
    if len(head) < _KNET_LINES:
        raise truncated(path, "it ends within its header")

    def field(name: str, pattern: str) -> re.Match[str]:
        if match := re.search(rf"^\s*{re.escape(name.lower())}\s*{pattern}", "\n".join(head), re.MULTILINE):
            return match
        raise InputError(f"{path}: has no readable '{name}' in its K-NET header; restore that line")

    positive = rf"(?=[\d.]*[1-9])({NUMBER})"
    rate, duration = number(field("Sampling Freq(Hz)", positive)[1]), number(field("Duration Time(s)", positive)[1])
    scale = field("Scale Factor", rf"{positive}\s*\(gal\)\s*/\s*{positive}")
    direction = field("Dir.", r"(\S+)")[1].upper().replace("-", "")

    def read() -> Floats:
        counts = _values(path, lines, start + _KNET_LINES, len(lines), round(rate * duration))
        return (counts - counts.mean()) * number(scale[1]) / number(scale[2])

    return [Channel((_KIK_NET.get(direction, direction),), read, "gal", 1 / rate)]


def read_esm(path: Path, lines: list[str]) -> list[Channel]:
    """The Engineering Strong Motion database and ITACA: KEY: value lines, and then a value on each line."""
    pairs = [re.match(r"\s*([A-Z][\w/^]*):(.*)", line) for line in lines[:_HEADER_LINES]]
    keys = {pair[1]: pair[2].strip() for pair in pairs if pair}
    if not {"EVENT_NAME", "EVENT_ID"} <= keys.keys() and not {"SAMPLING_INTERVAL_S", "NDATA"} <= keys.keys():
        return []
    start = max(index for index, pair in enumerate(pairs) if pair) + 1
    if not any(line.strip() for line in lines[start + 1 :]):
        raise truncated(path, "it ends within its header")
    kind, unit, step = keys.get("DATA_TYPE", "").lower(), keys.get("UNITS", ""), keys.get("SAMPLING_INTERVAL_S", "")
    if kind and (not kind.startswith("acc") or "spectr" in kind):
        raise not_acceleration(path, kind[:40])
    if unit and not unit_named(unit):
        raise not_acceleration(path, other_quantity([f"({unit})"]) or f"values in '{unit:.40}'")
    if not re.fullmatch(r"\d{1,9}", keys.get("NDATA", "")):
        raise InputError(f"{path}: has no readable 'NDATA' in its ESM header; restore that line")
    read = partial(_values, path, lines, start, len(lines), int(keys["NDATA"]))
    dt = number(step.lower()) if re.fullmatch(NUMBER, step.lower()) else None
    return [Channel((keys["STREAM"],) if keys.get("STREAM") else (), read, unit_named(unit), dt)]


def read_csmip(path: Path, lines: list[str]) -> list[Channel]:
    """The California Geological Survey's V2: for each channel, blocks of acceleration, velocity and displacement."""
    if not any(re.match(r"\s*corrected accelerogram", line, re.IGNORECASE) for line in lines[:5]) and not any(
        _CSMIP_BLOCK.match(line.lower()) for line in lines[:_HEADER_LINES]
    ):
        return []
    if not next(line for line in reversed(lines) if line.strip()).lstrip().startswith("/&"):
        raise truncated(path, "its last channel has no 'End of data' line")
    blocks = {index: block for index, line in enumerate(lines) if (block := _CSMIP_BLOCK.match(line.lower()))}
    ends = sorted([*blocks, *(index for index, line in enumerate(lines) if line.lstrip().startswith("/&"))])
    channels = []
    for index, block in blocks.items():
        if block[2] == "acc":
            label = next(filter(None, map(_CSMIP_CHANNEL.match, reversed(lines[:index]))), None)
            names = (f"chan{int(label[1])}", *filter(None, [label[2]])) if label else ()
            layout = re.search(r"\(\d+[fe]([1-9]\d*)\.\d+\)", block[4])
            stop = next(end for end in ends if end > index)
            read = partial(_values, path, lines, index + 1, stop, int(block[1]), int(layout[1]) if layout else 10)
            channels.append(Channel(names, read, stated_unit([block[4]]), number(block[3])))
    if not channels:
        raise not_acceleration(path, "velocity or displacement")
    return channels


def _values(path: Path, lines: list[str], start: int, stop: int, count: int, width: int = 0) -> Floats:
    """The numbers on some lines: in fields of one width, or else between spaces."""

    def cells(line: str) -> Iterable[str]:
        if width:
            return (line[at : at + width].strip() for at in range(0, len(line.rstrip()), width))
        return re.sub(r"(?<=\d)-", " -", line.replace("\u2212", "-")).split()  # a minus sign can fill the gap

    rows = [list(cells(line)) for line in lines[start:stop]]
    if (found := sum(map(len, rows))) < count:
        raise truncated(path, f"its header gives {count} points, but it holds {found}")
    with suppress(ValueError):
        values = np.array([cell for row in rows for cell in row], float)
        if np.isfinite(values).all():
            return counted(path, values, count)
    numbers = [_number(path, line, cell) for line, row in enumerate(rows, start + 1) for cell in row]
    return counted(path, np.array(numbers), count)


def _number(path: Path, line: int, cell: str) -> float:
    try:
        return _POINTS.read(cell)
    except ValueError:
        raise InputError(f"{path}, line {line}: '{cell:.40}' is not a number; restore the sample's value") from None
