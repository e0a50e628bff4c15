"""The sets, and which of their series are kept out of every choice of mechanism or constant."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from aem.materials._fitted import FITTED

from ..specimens import HELD_OUT, Row, build_column, read_rows, series_of
from . import models, runs


@dataclass(frozen=True)
class TestSet:
    build: Callable[[Row], Any]
    test: runs.Test
    held_out: tuple[str, ...]
    from_a_series: int
    """The most specimens that one series gives to the quick subset, so that no laboratory outweighs the rest."""


_HELD_OUT_SPIRALS = ("hose1997", "kowalsky2001", "mcdaniel1997", "potangaroa1979", "sritharan1995", "watson1989")

SETS = {
    "old-columns": TestSet(
        models.old_column, runs.to_collapse, ("esaki1996", "ikeda1968", "melek2004", "yarandi2007"), 6
    ),
    "slender-beams": TestSet(models.beam, runs.beam_strength, tuple(f"g{n:02}" for n in range(3, 35, 3)), 1),
    "deep-beams": TestSet(models.beam, runs.beam_strength, ("moody", "quintero", "yang"), 3),
    "walls": TestSet(models.wall, runs.wall_strength, ("greifenhagen2005", "thomsen1995", "tran2012"), 3),
    "columns": TestSet(build_column, runs.loops, HELD_OUT, 2),
    "circular-columns": TestSet(models.circular_column, runs.loops, _HELD_OUT_SPIRALS, 3),
}
"""By the name of its folder."""


@dataclass(frozen=True)
class Outcome:
    """Of one specimen."""

    set_name: str
    row: Row
    status: str
    failure_mode: str
    elapsed: float
    found: dict[str, float]

    @property
    def held_out(self) -> bool:
        return series_of(self.row) in SETS[self.set_name].held_out


def rows_of(data: Path, name: str, quick: bool) -> list[Row]:
    """The specimens of a set with their measured values; or a few from each series that is not held out."""
    rows: list[Row] = list(read_rows(data / name / "specimens.csv"))
    if (file := data / name / "measured.csv").is_file():
        measured = {row["id"]: row for row in read_rows(file)}
        rows = [{**row, **measured[row["id"]]} for row in rows]
    if not quick:
        return rows
    chosen = []
    for series in dict.fromkeys(series_of(row) for row in rows if series_of(row) not in SETS[name].held_out):
        members = [row for row in rows if series_of(row) == series]
        places = np.linspace(0, len(members) - 1, SETS[name].from_a_series).round().astype(int)
        chosen += [members[place] for place in np.unique(places)]
    return chosen


def run_one(data: Path, choices: runs.Choices, specimen: tuple[str, Row]) -> Outcome:
    name, row = specimen
    vars(FITTED).update(choices.constants)
    structure = SETS[name].build(row).replace(**choices.options)
    results, found = SETS[name].test(structure, row, data / name, choices)
    return Outcome(name, row, results.status, results.failure_mode, results.elapsed, found)


def run_sets(pool: Executor, data: Path, names: Sequence[str], quick: bool, choices: runs.Choices) -> list[Outcome]:
    specimens = [(name, row) for name in names for row in rows_of(data, name, quick)]
    return list(pool.map(partial(run_one, data, choices), specimens))
