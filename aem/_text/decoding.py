"""The one place where the bytes of a user's file become text."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from aem._base.errors import InputError

MOST_BYTES = 100_000_000

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JAPANESE_WORD = re.compile("[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]{2}")
_JAPANESE_BYTES = re.compile(rb"[\x81-\x9f][\x80-\xfc]")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|\xc3[\x80-\xbf]")  # a word of other letters, or UTF-8 mixed in


class NotText(InputError):
    """A file in some binary format."""


def locate(folder: Path, name: str) -> Path:
    """The file that a model file names. One written on Windows should find its data elsewhere too."""
    path = folder / name
    return folder / name.replace("\\", "/") if "\\" in name and not path.exists() else path


def read_text(path: Path, words_matter: bool = False) -> str:
    """The text of a file in any usual encoding, with no byte-order mark and with "\\n" ending its lines.

    With `words_matter`, as for a title or a path, a code page that cannot be told is refused.
    """
    data = _read_bytes(path)
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path}: is a workbook or an archive, not text; save it as CSV or plain text")
    try:
        text = _decode(data)
    except UnicodeError:
        raise InputError(f"{path}: is cut short, or is not in the encoding that it marks; save it as UTF-8") from None
    if text is None:
        text = _decode_western(data, path, words_matter)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # DOS programs and data loggers pad the end
    if "\x00" in text:
        raise NotText(f"{path}: is not a text file; save it as plain text, in UTF-8")
    return re.sub(r"\r+\n|\r", "\n", text)


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder; give a file")
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; check its name and folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check its name and permissions") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path}: is larger than {MOST_BYTES // 10**6} MB; thin it out, or split it")
    return data


def _decode(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    with suppress(UnicodeError):
        return data.decode("utf-8")
    # Code pages agree on digits, keys and units, so this choice can change the letters of a label but never a value.
    with suppress(UnicodeError):
        text = data.decode("cp932")
        if _JAPANESE_WORD.search(text) or _JAPANESE_BYTES.search(data):
            return text
    return None


def _decode_western(data: bytes, path: Path, words_matter: bool) -> str:
    for number, line in enumerate(data.splitlines(), 1) if words_matter else ():
        if _NOT_WESTERN.search(line.partition(b"#")[0]):
            raise InputError(f"{path}, line {number}: has letters in an encoding that cannot be told; save it as UTF-8")
    return data.decode("cp1252", errors="replace")
