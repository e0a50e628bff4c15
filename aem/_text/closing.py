"""The words that some programs write below the last number."""

import re
from collections.abc import Sequence

_MOST_LINES = 10
_STARTS_WITH_A_NUMBER = re.compile(r'[\s"]*[+-]?[.,]?\d')
_CLOSING_WORD = re.compile(
    r"\W*(?:end|eof|fin|ende|max|min|peak|pga|mean|total)(?:imum)?(?![a-z])|\s*/&", re.IGNORECASE
)
_RULE = re.compile(r"\s*[-=*_~`]{3}[-=*_~`\s]*")
_WORD = re.compile(r"[^\W\d_]{3}|[\u3040-\u9fff]")
_LOST_VALUE = re.compile(r"(?<![a-z])(?:nan|inf|infinity|null|none)(?![a-z])|#[A-Z/0]+[!?]|#N/A", re.IGNORECASE)
_LONE_NUMBER = re.compile(r"(?:^|[\s,;|\"])[+-]?[.,]?\d[\d.eE+-]*(?:$|[\s,;|\"])")


def end_of_numbers(lines: Sequence[str]) -> int:
    """How many lines there are above any closing text. A row with a spoilt value is not such text."""
    filled = [index for index, line in enumerate(lines) if line.strip(' \t,;|"')]
    for index in reversed(filled[-_MOST_LINES - 1 :]):
        if _STARTS_WITH_A_NUMBER.match(lines[index]):
            return index + 1
        if not _is_closing(lines[index]):
            break
    return len(lines)


def _is_closing(line: str) -> bool:
    if _CLOSING_WORD.match(line) or _RULE.fullmatch(line):
        return True
    if _LOST_VALUE.search(line):
        return False
    return len(_WORD.findall(line)) > 2 * len(_LONE_NUMBER.findall(line))
