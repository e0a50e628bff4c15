"""Reactions, storeys, members and probes as the report's tables. Extremes run from gravity to any collapse."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._results.probes import UNITS, values_of
from aem._results.records import Results

from .words import number

_UNIT_NAMES = {"kNm": "kN m", "m_s": "m/s", "m_s2": "m/s\N{SUPERSCRIPT TWO}"}
_NOISE = 1e-6  # of a row's largest value


class Table(NamedTuple):
    heads: tuple[str, ...]
    rows: list[tuple[str, ...]]


def reading_tables(results: Results) -> dict[str, Table]:
    """Those that this run has."""
    if results._readings is None:
        return {}
    tables = {"reactions": _extremes("Support", list(_reactions(results)))}
    if results.probes:
        series = [
            (name, quantity_label(quantity), values_of(results.probes[name], quantity, results._loaded))
            for name, quantity, _ in probe_series(results)
        ]
        tables["probes"] = _extremes("Probe", series)
    if results._has_storeys:
        tables |= {"storeys": _storeys(results), "members": _members(results)}
    return tables


def quantity_label(quantity: str) -> str:
    suffix = UNITS[quantity].suffix
    return f"{quantity}, {_UNIT_NAMES.get(suffix, suffix)}".removesuffix(", ")


def probe_series(results: Results) -> Iterator[tuple[str, str, Floats]]:
    """Each probe's quantities in the units of tables. A run in which no time passes has no velocity or acceleration."""
    for name, reading in results.probes.items():
        for quantity, values in vars(reading).items():
            if results.time.any() or quantity not in ("vx", "vy", "ax", "ay"):
                yield name, quantity, values / UNITS[quantity].size


def _reactions(results: Results) -> Iterator[tuple[str, str, Floats]]:
    for name, reaction in results.reactions.items():
        for label, values in zip(("x, kN", "y, kN", "moment, kN m"), (reaction / (1e3, 1e3, 1e6)).T, strict=True):
            if values.any():
                yield name, label, values[results._loaded]


def _extremes(head: str, series: list[tuple[str, str, Floats]]) -> Table:
    rows = []
    for name, label, values in series:
        found = np.array([values[0], values.min(), values.max(), values[-1]])
        found[np.abs(found) < _NOISE * np.abs(found).max()] = 0.0
        rows.append((name, label, *map(number, found)))
    return Table((head, "Reading", "After gravity", "Least", "Greatest", "Last"), rows)


def _peaks(values: Floats) -> Floats:
    return np.fmax.reduce(np.abs(values), axis=0)


def _storeys(results: Results) -> Table:
    rows = results._standing
    columns = {
        "Largest drift, %": 100 * _peaks(results.storey_drifts[rows]),
        "Last drift, %": 100 * results.storey_drifts[rows][-1],
        "Largest shear, kN": _peaks(results.storey_shears[rows]) / 1e3,
    }
    if results.time.any():
        columns["Largest floor acceleration, m/s\N{SUPERSCRIPT TWO}"] = _peaks(results.floor_accelerations[rows]) / 1e3
    storeys = [(str(n), *map(number, row)) for n, row in enumerate(np.transpose(list(columns.values())), 1)]
    return Table(("Storey", *columns), storeys[::-1])


def _members(results: Results) -> Table:
    standing, rows = np.isin(results.frames.step, np.arange(len(results.time))[results._loaded]), []
    for name, diagram in results.diagrams.items():
        axial, moment = diagram.axial[standing] / 1e3, diagram.moment[standing] / 1e6
        shear = np.abs(diagram.shear[standing]).max(initial=0.0) / 1e3
        found = (
            -axial.min(initial=0.0),
            axial.max(initial=0.0),
            shear,
            moment.min(initial=0.0),
            moment.max(initial=0.0),
        )
        rows.append((name, *(f"{round(value, 1) + 0.0:,.1f}" for value in found)))
    heads = ("Compression, kN", "Tension, kN", "Shear, kN", "Least M, kN m", "Greatest M, kN m")
    return Table(("Member", *heads), rows)
