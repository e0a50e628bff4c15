"""Which layout a record's file has, and the refusal of one that is not read."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from aem._base.errors import InputError
from aem._text.closing import end_of_numbers
from aem._text.fixed_width import part_touching
from aem._text.numerals import is_number

from .channel import Channel
from .cosmos import read_cosmos
from .cwb import read_cwb
from .geonet import read_geonet
from .publishers import read_csmip, read_esm, read_knet, read_peer
from .smc import read_smc

TEXT, PEER, JMA = "text", "PEER AT2", "JMA CSV"

# Those with the surest marks come first: GeoNet, COSMOS and CSMIP files open with much the same words.
_READERS = {
    "K-NET": read_knet,
    "ESM": read_esm,
    "COSMOS": read_cosmos,
    "USGS SMC": read_smc,
    "GeoNet V2A": read_geonet,
    "CSMIP V2": read_csmip,
    "Taiwan CWB": read_cwb,
    PEER: read_peer,
}
LAYOUTS_READ = f"The layouts that are read are {', '.join(_READERS)}, {JMA} and plain tables"
_MEND = "get the record in one of them, or save its accelerations as one column and give their unit and step"

_OTHERS = {
    "the standard layout of Mexico's UNAM (ASA)": r"archivo estandar de aceleracion",
    "the layout of an uncorrected accelerogram (Volume 1)": r"^\s*uncorrected accelerogram",
    "the layout of SAC": r"(?:-12345(?:\.0*)?\s+){3}",
    "the layout of Iran's BHRC": r"^\W*vol1ds",
}
_MISCOUNT = re.compile(r"is truncated: ([^;]*)|(holds \d+ points[^;]*)")
_OPENING_LINES = 12
_SHORT_HEADER, _LONG_HEADER = 2, 8  # lines of text: what people write above a table of their own, and what they do not
_SAMPLE_LINES = 400
_HEADER_INTEGERS = 3  # that differ from each other and from zero


def read_published(path: Path, lines: list[str]) -> tuple[str, list[Channel]]:
    """The layout and channels of a publisher's file. Any other has no channels yet."""
    for layout, read in _READERS.items():
        if channels := read(path, lines):
            return layout, channels
    opening = "\n".join(lines[:_OPENING_LINES]).lower()
    for layout, words in _OTHERS.items():
        if re.search(words, opening, re.MULTILINE):
            raise InputError(f"{path}: has {layout}, which is not read. {LAYOUTS_READ}; {_MEND}")
    return JMA if "SITE CODE" in lines[0] else TEXT, []


@contextmanager
def as_table(path: Path, lines: list[str], layout: str) -> Iterator[None]:
    """While a file is read as a table, a fault is blamed on its layout if it has the look of an agency's."""
    if layout != TEXT:
        yield
        return
    if _has_integer_header(_header_and_rows(lines[:_SAMPLE_LINES])[1]):
        raise _unknown(path, "its numbers begin with a block of integers that are no samples")
    try:
        yield
    except InputError as error:
        above, rows = _header_and_rows(lines)
        if error.field and len(above) >= _LONG_HEADER:
            raise InputError(f"{error.problem}. It is read as a plain table. {LAYOUTS_READ}", error.field) from None
        if not error.field and above and _has_several_blocks(rows, len(above)):
            raise _unknown(path, "its numbers do not make one table") from None
        if len(above) >= _LONG_HEADER and (evidence := _MISCOUNT.search(error.problem)):
            raise _unknown(path, f"as a plain table, {evidence[1] or 'it ' + evidence[2]}") from None
        raise


def _unknown(path: Path, evidence: str) -> InputError:
    return InputError(f"{path}: is in a layout that is not known: {evidence}. {LAYOUTS_READ}; {_MEND}")


def _header_and_rows(lines: list[str]) -> tuple[list[str], list[list[str]]]:
    """The lines of text above the first line of numbers, and the cells of the rest. Comments are left out."""
    kept = [line for line in lines[: end_of_numbers(lines)] if line.strip(' \t,;|"') and line.lstrip()[0] not in "#!%"]
    rows = [re.split(r"\s*[,;|]\s*|\s+", line.replace('"', "").strip()) for line in part_touching(kept)]
    start = next((index for index, row in enumerate(rows) if _are_numbers(row)), 0)
    return kept[:start], rows[start:]


def _are_numbers(cells: list[str]) -> bool:
    return all(map(is_number, filter(None, cells)))


def _has_integer_header(rows: list[list[str]]) -> bool:
    """Whether whole lines of various integers come before lines on which every number has decimals."""
    start = next((index for index, row in enumerate(rows) if any("." in cell for cell in row)), 0)
    integers = [cell for row in rows[:start] for cell in row]
    decimals = all("." in cell for row in rows[-_OPENING_LINES:] for cell in row)
    return decimals and all(map(is_number, integers)) and len(set(integers) - {"0"}) >= _HEADER_INTEGERS


def _has_several_blocks(rows: list[list[str]], header_lines: int) -> bool:
    """Whether text, or rows of another width, lie among the rows. One odd row under a short header is a slip."""
    width = Counter(map(len, rows)).most_common(1)[0][0]
    uneven = [index for index, row in enumerate(rows[:-1]) if len(row) != width]
    texts = sum(
        len(re.findall(r"[^\W\d_]{3,}", " ".join(row))) > 1 or (len(row) != width and not is_number(row[0]))
        for row in rows
    )
    if texts > len(rows) / 2:
        return False  # a column of remarks
    if header_lines >= _LONG_HEADER:
        return bool(texts or uneven)
    return texts > (header_lines <= _SHORT_HEADER) or (len(uneven) > 1 and uneven[0] == 0)
