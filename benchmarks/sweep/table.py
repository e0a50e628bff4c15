"""The rows of a sweep: their file, and their summary."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from .cases import Row, describe

BAD = ("failed", "crashed", "hung", "refused")
ENERGY_GAP, ENERGY_SHARE = 0.02, 0.99


def read_kept(path: Path) -> dict[int, Row]:
    """By seed. A line that was cut short by a stop is passed over, and its seed runs again."""
    rows = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else ():
        with suppress(ValueError, TypeError):
            row = Row(**json.loads(line))
            rows[row.seed] = row
    return rows


def keep(path: Path, row: Row) -> None:
    """Each row starts its own line, whatever came before it."""
    with path.open("a", encoding="utf-8") as file:
        file.write("\n" + json.dumps(row._asdict()))


def _closed(row: Row) -> bool:
    return row.energy_error <= ENERGY_GAP


def passes(rows: Sequence[Row]) -> bool:
    return not any(row.status in BAD for row in rows) and sum(map(_closed, rows)) >= ENERGY_SHARE * len(rows)


def line(row: Row) -> str:
    figures = f"energy error {row.energy_error:.2%}, {row.unconverged} of {row.steps} steps unconverged"
    return f"{row.seed:5} {describe(row.seed)}: {row.status}, {figures}, {row.seconds:.1f} s. {row.reason}"


def summary(rows: Sequence[Row]) -> Iterator[str]:
    statuses, shaken = Counter(row.status for row in rows), sum("shaken" in describe(row.seed) for row in rows)
    seconds = sum(row.seconds for row in rows)
    yield f"{len(rows)} structures, {shaken} of them shaken, in {seconds:.0f} s of processor time"
    yield ", ".join(f"{statuses[status]} {status}" for status in ("completed", "collapsed", *BAD))
    yield f"{sum(row.broke for row in rows)} reached failure"
    yield f"{sum(map(_closed, rows))} closed their energy within {ENERGY_GAP:.0%}"
    yield f"{sum(row.unconverged for row in rows)} of {sum(row.steps for row in rows)} steps did not converge"
    if whole := [str(row.seed) for row in rows if row.status == "completed" and not row.broke]:
        yield f"Did not reach failure: {' '.join(whole)}"
    yield from (line(row) for row in rows if row.status in BAD or not _closed(row))
