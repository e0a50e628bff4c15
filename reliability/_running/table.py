"""samples.csv: the stored samples, for a spreadsheet."""

import csv
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from aem._base.replacing import replace_patiently

from .sample import Sample

TABLE_NAME = "samples.csv"
_NEWER_NAME = "samples-newer.csv"
_PATIENCE = 2.0  # s


def write_table(folder: Path, samples: Callable[[], Iterator[Sample]]) -> None:
    """The samples are gone through twice, so that they need not fit in memory."""
    columns: dict[tuple[str, str], None] = {}
    for sample in samples():
        for part in ("inputs", "margins", "responses"):
            columns |= dict.fromkeys((part, name) for name in getattr(sample, part))
    heads = [f"margin_{name}" if part == "margins" else name for part, name in columns]
    newer, table = folder / _NEWER_NAME, folder / TABLE_NAME
    # Without the mark at its start, Excel reads the file in the machine's own code page.
    with newer.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_cell, ["sample", "case", "status", *heads, "message", "warnings"]))
        for sample in samples():
            values = [getattr(sample, part).get(name) for part, name in columns]
            row = [sample.number, sample.case, sample.status, *values, sample.message, " | ".join(sample.warnings)]
            writer.writerow(map(_as_cell, row))
    if not replace_patiently(newer, table, _PATIENCE):
        print(f"warning: {table} is open in another program, so the samples are listed in {newer}", file=sys.stderr)


def _as_cell(value: Any) -> Any:
    """Text that a spreadsheet would take for a formula is marked as text."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
