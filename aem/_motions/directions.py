"""Which way a channel points, as far as its name tells."""

import re
from collections.abc import Sequence
from typing import Literal

from .units import UNIT_PATTERN, plain

Direction = Literal["horizontal", "vertical"]

# Three letters that end in Z, N, E, 1 or 2 are a channel code of the SEED convention, such as HNZ.
_VERTICAL = re.compile(r"(?:up|ud|du|dwn|down|updown|vert\w*|ver|vrt|z|[hbe][nglh]z|a(?:cc(?:el)?)?(?:z|ud))\d?")
_HORIZONTAL = re.compile(
    r"(?:ns|ew|sn|we|north|south|east|west|hor\w*|long\w*|tran\w*|[nexylth]|[hbe][nglh][ne12]|a(?:cc(?:el)?)?[xy])\d?"
    r"|[ns]\d\d?[ew]"
)
_BEARING = re.compile(r"[0-3]?\d\d|0")
_LONGEST_NAME = 5  # words: any more make a title
_VERTICAL_LETTERS = {"u", "v"}  # unless both are there, as in u, v, w
_JAPANESE = {"上下": " ud ", "鉛直": " ud ", "南北": " ns ", "東西": " ew ", "水平": " horizontal "}
_NUMBERED = re.compile(r"\W*(?:chan|comp|col)[a-z]*\W*\d+\s*:")
_COORDINATE = re.compile(r"\d\.\d+\W{0,2}[NSEW]\b")
_COMPONENT = re.compile(
    r"\b(?:comp(?:onent)?|direction|dir|orientation|channel)\b\.?\s*[:=,]?\s*(\w+)|(\w+)\s+(?:comp(?:onent)?|direction)\b"
    r"|\b(vertical|horizontal|ud|ns|ew|h[ngl][zne])\b"
)


def directions_of(channels: Sequence[Sequence[str]]) -> list[Direction | None]:
    """From the names of each channel in a file, or None where they do not tell."""
    words = [{word for name in names for word in _words_of_name(name)} for names in channels]
    if not set().union(*words) >= _VERTICAL_LETTERS:
        words = [each | {"up"} if each & _VERTICAL_LETTERS else each for each in words]
    return [_direction(each) for each in words]


def listed_names(lines: Sequence[str], count: int) -> list[str]:
    """The names of some columns, from a line such as "Components: UD, NS, EW", or from a line for each of them."""
    one_each = [line.partition(":")[2] for line in lines if _NUMBERED.match(plain(line))]
    for line in [" ".join(one_each), *reversed(lines)]:
        words = [] if _COORDINATE.search(line) else _words(line)
        names = [word for word in words if _is_name(word)]
        if len(names) < count and _direction(set(names)) == "vertical":
            names = [word for word in words if _is_name(word) or _BEARING.fullmatch(word)]
        if len(names) == len(set(names)) == count:
            return [name.upper() for name in names]
    return []


def lone_name(lines: Sequence[str], stem: str) -> tuple[str, ...]:
    """That of a file's only channel, from a line such as "Component: UP", or else from the end of the file's name."""
    spoken = (" ".join(_words(line)) for line in lines)
    names = {word for line in spoken for match in _COMPONENT.findall(line) for word in match if _is_name(word)}
    if len({_direction({name}) for name in names}) == 1:
        return (min(sorted(names), key=len).upper(),)
    ending = _words(stem)[-1:]
    return tuple(word.upper() for word in ending if not names and word in ("up", "ud", "dwn", "vert", "vertical"))


def _words(text: str) -> list[str]:
    text = re.sub(r"\b(n|s|e|w|u|up)[-/](s|n|w|e|d|down)(?![a-z])", r"\1\2", plain(text[:1000]))
    text = re.sub(rf"(?<![a-z]){UNIT_PATTERN}(?![a-z])", " ", text)
    for word, name in _JAPANESE.items():
        text = text.replace(word, name)
    return re.findall(r"[a-z\d]+", text)


def _words_of_name(name: str) -> list[str]:
    words = _words(name)
    if words and _BEARING.fullmatch(words[0]) and words[1:] in ([], ["deg"]):
        return ["horizontal"]
    return words if len(words) <= _LONGEST_NAME else []


def _is_name(word: str) -> bool:
    """Of a direction. A lone t is more often the time."""
    return word != "t" and (word in _VERTICAL_LETTERS or _direction({word}) is not None)


def _direction(words: set[str]) -> Direction | None:
    if any(map(_VERTICAL.fullmatch, words)):
        return "vertical"
    return "horizontal" if any(map(_HORIZONTAL.fullmatch, words)) else None
