"""Numbers as people, spreadsheets and Fortran write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} '\u2019]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_OTHER = {".": ",", ",": "."}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


@dataclass(frozen=True)
class Notation:
    """How one file writes its numbers."""

    decimal: str | None
    """The decimal mark, or None if nothing in the file shows it."""
    grouped: bool
    """Whether the other mark is known to separate thousands."""

    @classmethod
    def of(cls, cells: Iterable[str], usual: str | None) -> "Notation":
        """The notation that some cells show. `usual` is the decimal mark to take if they show none."""
        decimal, grouped = None, False
        for cell in cells:
            if decimal is None and ("." in cell or "," in cell):
                fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
                decimal = fits[0] if len(fits) == 1 else None
            grouped = grouped or ("." in cell and "," in cell and is_number(cell))
        return cls(decimal or usual, grouped)

    def read(self, cell: str) -> float:
        """The value of a cell. A `ValueError` says why it has none, and how to mend it."""
        decimal = self.decimal or "."
        if not _PATTERNS[decimal].fullmatch(cell):
            if is_number(cell):
                raise ValueError(f"has the decimal mark '{_OTHER[decimal]}', but others have '{decimal}'; use one mark")
            raise ValueError("is not a number; mend it, or start the line with # to skip it")
        if (self.decimal is None or (_OTHER[decimal] in cell and not self.grouped)) and _EITHER_WAY.fullmatch(cell):
            raise ValueError(
                f"could be {cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}; "
                "give the decimal mark as decimal = ',' or '.', or write one more decimal place"
            )
        digits = re.sub(f"[{_OTHER[decimal]} '\u2019]", "", cell)
        value = float(digits.replace(",", ".").lower().replace("d", "e"))
        if abs(value) > 1e100:
            raise ValueError("is too large to be a measurement; mend it, or start the line with # to skip it")
        return value
