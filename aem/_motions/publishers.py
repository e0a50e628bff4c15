"""The layouts of strong-motion databases. Each reader returns no channels for a file that is not its own."""

import math
import re
from functools import partial
from itertools import pairwise
from pathlib import Path

from aem._base.arrays import Floats
from aem._text.fixed_width import part_touching

from .channel import Channel, not_acceleration, truncated, unreadable
from .directions import lone_name
from .fields import read_block
from .header import NUMBER, number, other_quantity, stated_unit
from .peaks import found_peak, stated_peak
from .scales import scaled, stated_multiple
from .units import plain, unit_named

_HEADER_LINES = 100
_PEER_NEW = re.compile(rf"\W*npts\s*=\s*(\d{{1,9}})[\s,;]*dt\s*=\s*({NUMBER})")
_PEER_OLD = re.compile(rf"\s*(\d{{1,9}})[\s,]+({NUMBER})[\s,]+npts[\s,]*dt")
_PEER_COMPONENT = re.compile(r".*\d/\d.*,\s*(\w+)\s*(?:\(.*)?")  # ends the line with the date and the station
_KIK_NET = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}
_KNET_LINES, _CSMIP_LINES = 17, 47
_CSMIP_BLOCK = re.compile(rf"\s*(\d{{1,9}}) points of (acc|vel|dis)\w* data equally spaced at\s+({NUMBER})\s*sec(.*)")
_CSMIP_CHANNEL = re.compile(r"\s*chan\s+(\d+):\s*(\w*)", re.IGNORECASE)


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
    if not re.fullmatch(r"[\s\d.eEdD+-]+", first) or (int(match[1]) > 2 and _has_times(first, number(match[2]))):
        return []
    head = lines[:start]
    names = tuple(label[1] for line in head[:2] if (label := _PEER_COMPONENT.fullmatch(line[:200])))
    multiple, unit = stated_multiple(path, head) or (1.0, stated_unit(head))
    peak = stated_peak(head)

    def read() -> Floats:
        values = read_block(path, lines, start, len(lines), int(match[1]))
        return values if multiple != 1 else scaled(path, head, values, unit, peak)

    return [Channel(names or lone_name(head, path.stem), read, unit, number(match[2]), peak, multiple)]


def _has_times(line: str, step: float) -> bool:
    """Whether a line holds one pair of a time and a value, or several."""
    cells = part_touching([line])[0].split()
    times = [number(cell.lower()) for cell in cells[::2] if re.fullmatch(NUMBER, cell.lower())]
    gaps = [after - before for before, after in pairwise(times)]
    return len(cells) == 2 or (len(cells) == 2 * len(times) and all(math.isclose(gap, step) for gap in gaps))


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
        raise unreadable(path, name, "K-NET")

    positive = rf"(?=[\d.]*[1-9])({NUMBER})"
    rate, duration = number(field("Sampling Freq(Hz)", positive)[1]), number(field("Duration Time(s)", positive)[1])
    scale = field("Scale Factor", rf"{positive}\s*\(gal\)\s*/\s*{positive}")
    direction = field("Dir.", r"(\S+)")[1].upper().replace("-", "")

    def read() -> Floats:
        counts = read_block(path, lines, start + _KNET_LINES, len(lines), round(rate * duration))
        return (counts - counts.mean()) * number(scale[1]) / number(scale[2])

    peak = found_peak(r"max\. acc\. \(gal\)", head)
    return [Channel((_KIK_NET.get(direction, direction),), read, "gal", 1 / rate, peak)]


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
        raise unreadable(path, "NDATA", "ESM")
    read = partial(read_block, path, lines, start, len(lines), int(keys["NDATA"]))
    dt = number(step.lower()) if re.fullmatch(NUMBER, step.lower()) else None
    peak = found_peak(r"^\s*pga_cm/s\^2:", lines[:start], "cm/s2")
    return [Channel((keys["STREAM"],) if keys.get("STREAM") else (), read, unit_named(unit), dt, peak)]


def read_csmip(path: Path, lines: list[str]) -> list[Channel]:
    """The California Geological Survey's V2: for each channel, blocks of acceleration, velocity and displacement."""
    if not any(_CSMIP_BLOCK.match(line.lower()) for line in lines[:_HEADER_LINES]):
        if len(lines) < _CSMIP_LINES and re.match(r"\s*corrected accelerogram.*chan\s+\d+:", lines[0].lower()):
            raise truncated(path, "it ends within its header")
        return []
    blocks = {index: block for index, line in enumerate(lines) if (block := _CSMIP_BLOCK.match(line.lower()))}
    if not any(line.lstrip().startswith("/&") for line in lines[max(blocks) :]):
        raise truncated(path, "its last channel has no 'End of data' line")
    ends = sorted([*blocks, *(index for index, line in enumerate(lines) if line.lstrip().startswith("/&"))])
    channels = []
    for index, block in blocks.items():
        if block[2] == "acc":
            label = next(filter(None, map(_CSMIP_CHANNEL.match, reversed(lines[:index]))), None)
            names = (f"chan{int(label[1])}", *filter(None, [label[2]])) if label else ()
            layout = re.search(r"\(\d+[fe]([1-9]\d*)\.\d+\)", block[4])
            stop = next(end for end in ends if end > index)
            read = partial(read_block, path, lines, index + 1, stop, int(block[1]), int(layout[1]) if layout else 10)
            head = lines[max((end for end in ends if end < index), default=0) : index]
            peak = found_peak(r"^\s*peak acceleration\s*=", head, "cm/s2")
            channels.append(Channel(names, read, stated_unit([block[4]]), number(block[3]), peak))
    if not channels:
        raise not_acceleration(path, "velocity or displacement")
    return channels
