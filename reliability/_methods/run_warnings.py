"""The warnings of many runs, counted."""

import re
from collections import Counter
from collections.abc import Iterable

_NUMBER = re.compile(r"(?<![\w'-])-?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?")


class RunWarnings:
    """Warnings that differ only in their figures are of one kind."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first: dict[str, str] = {}
        self._varied: set[str] = set()

    def add(self, warnings: Iterable[str]) -> None:
        """Those of one call."""
        kinds = []
        for text in warnings:
            kind = _NUMBER.sub("#", text)
            if self._first.setdefault(kind, text) != text:
                self._varied.add(kind)
            kinds.append(kind)
        self._counts.update(set(kinds))

    def counted(self, calls: int) -> list[str]:
        """Each kind once, in the order that they were met."""
        lines = []
        for kind, text in self._first.items():
            figures = ", with the figures of the first" if kind in self._varied else ""
            lines.append(f"In {self._counts[kind]} of {calls} runs{figures}: {text}")
        return lines
