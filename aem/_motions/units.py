"""Units of acceleration and time."""

import re
import unicodedata
from typing import Annotated

from pydantic import Field

from aem._base.constants import GRAVITY
from aem._base.spec import Unit

GAL = 10.0
STRONGEST = 10 * GRAVITY  # the strongest yet recorded is about 4 g
SECONDS = Unit("s")
M_S2 = Unit("m_s2", 1e3)

Period = Annotated[float, Field(gt=0, le=100), SECONDS]
Intensity = Annotated[float, Field(gt=0), M_S2]

SIZES = {"g": GRAVITY, "gal": GAL, "m/s2": 1e3, "cm/s2": GAL, "mm/s2": 1.0, "in/s2": 25.4, "ft/s2": 304.8}
SIZES |= {"mg": GRAVITY / 1e3, "%g": GRAVITY / 100, "mgal": GAL / 1e3}

_SECOND = r"s(?:ec(?:ond)?s?)?"
_SQUARED = rf"(?:\s*[/_]\s*{_SECOND}(?:\s*(?:\^|\*\*)?2|\s*[/_]\s*{_SECOND}|s)|[\s.*_]?s\^?-2|ps2|ps\^2)"
UNIT_PATTERN = rf"(?:(?:mm|cm|m|in|inch|ft){_SQUARED}|m?gals?|mg|%\s?g|g(?:'?s)?)"
"""Any spelling of a unit of acceleration, in lower case."""


def plain(text: str) -> str:
    """Text in lower case, with full-width letters, superscripts and typographic marks made plain."""
    marks = str.maketrans("\u2212\u2215\u2019\u00b7\u22c5", "-/'..")
    return unicodedata.normalize("NFKC", text).translate(marks).lower()


def unit_named(word: str) -> str | None:
    """The usual spelling of a unit of acceleration, or None if the word is not one."""
    word = plain(word).strip(" .")
    if not re.fullmatch(UNIT_PATTERN, word):
        return None
    if word.startswith("%"):
        return "%g"
    stem = next(stem for stem in ("mgal", "gal", "mg", "g", "mm", "cm", "m", "in", "ft") if word.startswith(stem))
    return stem if stem in SIZES else f"{stem}/s2"
