"""What the five tests share: their data, their options, and the form of their scores."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

import aem
from aem._base.arrays import Floats

from ..specimens import read_rows

MEASURED: dict[str, Any] = {"color": "0.35", "linewidth": 0.9, "label": "Measured"}
PREDICTED: dict[str, Any] = {"color": "tab:red", "linewidth": 0.9, "label": "Predicted"}


@dataclass(frozen=True)
class Choices:
    """What a command line may change."""

    blocks: int | None = None
    """Across the shallowest member, in place of the test's own number."""
    earthquakes: int | None = None
    impacts: tuple[str, ...] = ()


class Line(NamedTuple):
    """One finding. Those with an aim say whether it is met."""

    text: str
    met: bool | None = None


class Outcome(NamedTuple):
    runs: list[aem.Results]
    lines: list[Line]


def read_specimen(folder: Path) -> dict[str, float]:
    return {row["quantity"]: float(row["value"]) for row in read_rows(folder / "specimen.csv")}


def read_columns(path: Path, *names: str) -> Floats:
    """(names, rows)"""
    rows = read_rows(path)
    return np.array([[float(row[name]) for row in rows] for name in names])


def diameter_of(area: float) -> float:
    return 2 * math.sqrt(area / math.pi)


def compared(what: str, predicted: float, measured: float, unit: str, within: float | None = None) -> Line:
    """A value beside the test's. `within` is the aim, as a share of the measured value."""
    error = predicted / measured - 1
    text = f"{what}: {predicted:.4g} {unit}, measured {measured:.4g} ({error:+.1%})"
    return Line(text) if within is None else Line(f"{text}; aim {within:.0%}", bool(abs(error) <= within))


def mean_error(what: str, predicted: Floats, measured: Floats, within: float) -> Line:
    error = float(np.abs(predicted / measured - 1).mean())
    return Line(f"{what}: mean error {error:.1%} over {len(measured)}; aim {within:.0%}", error <= within)


def draw_curves(ax: Axes, measured: Floats, predicted: Floats, xlabel: str, ylabel: str) -> None:
    """Each curve is (2, points), in mm and N."""
    for (displacement, force), style in ((measured, MEASURED), (predicted, PREDICTED)):
        ax.plot(displacement, force / 1e3, **style)
    ax.set(xlabel=f"{xlabel}, mm", ylabel=f"{ylabel}, kN")
    ax.legend()


def run_to_the_end(structure: Any, *stages: Any) -> aem.Results:
    """A failed solve gives what it has, with its status."""
    try:
        return aem.run(structure, *stages, progress=False)
    except aem.SolveError as error:
        return error.results
