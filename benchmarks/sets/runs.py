"""One specimen, taken through its test and set beside what was measured."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import aem
from aem._results.measures import drift_capacity

from .. import scores
from ..columns import predict, read_history, run_to_the_end
from ..specimens import Row, number

# In percent. The histories of these tests are not given, so they are assumed.
_COLUMN_DRIFTS = (0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15)
_WALL_DRIFTS = (0.25, 0.5, 1, 1.5, 2)
_HASTY_STEP = 0.003  # of a column's height
_UNIT_WEIGHT = 24e-6  # N/mm3


@dataclass(frozen=True)
class Choices:
    """What may differ from a user's defaults."""

    options: dict[str, Any] = field(default_factory=dict)
    """Of the structure."""
    constants: dict[str, float] = field(default_factory=dict)
    """In place of the fitted ones."""
    hasty: bool = False
    """Whether columns take long steps, for calibration."""

    def step(self, column: aem.Column) -> float | None:
        return _HASTY_STEP * column.height if self.hasty else None


Found = tuple[aem.Results, dict[str, float]]
"""The results, and for each measure the predicted over the measured value; or for "loop" the error itself."""
Test = Callable[[Any, Row, Path, Choices], Found]
"""It takes the structure, its row with the measured values added, and the set's folder."""


def _ratios(row: Row, **predicted: float) -> dict[str, float]:
    keys = {"peak": "peak_kN", "shear": "shear_kN", "drift-80": "drift_80_pct", "drift-axial": "drift_axial_pct"}
    names = {name.replace("_", "-"): value for name, value in predicted.items()}
    return {name: value / (number(row, keys[name]) or math.nan) for name, value in names.items()}


def loops(column: aem.Column, row: Row, folder: Path, choices: Choices) -> Found:
    """Along the measured history."""
    history = read_history(folder / "histories" / f"{row['id']}.csv")
    forces, results = predict(column, history[:, 0], choices.step(column))
    return results, scores.score(column, history * (1, 1e3), forces)


def to_collapse(column: aem.Column, row: Row, folder: Path, choices: Choices) -> Found:
    """Two cycles at each drift, until the column falls."""
    percent = column.height / 100
    drifts = np.array(_COLUMN_DRIFTS)
    if choices.hasty and not number(row, "drift_axial_pct"):  # the error is capped at three times the test's drift
        drifts = drifts[: np.searchsorted(drifts, 3 * number(row, "drift_80_pct")) + 1]
    cycles = aem.Cyclic(amplitudes=drifts * percent, cycles=2, step=choices.step(column))
    results = run_to_the_end(column, cycles)
    sway, furthest = results.displacement, float(np.abs(results.displacement).max())
    effective = results.force + column.axial_load * sway / column.height
    weakened = drift_capacity(sway, effective)
    return results, _ratios(
        row,
        peak=np.abs(effective).max() / 1e3,
        drift_80=(furthest if weakened is None else weakened) / percent,
        drift_axial=math.inf if results.status == "failed" else furthest / percent,
    )


def beam_strength(beam: aem.Beam, row: Row, folder: Path, choices: Choices) -> Found:
    """The shear at the peak of a pushover, with the beam's own weight."""
    span = number(row, "shear_span_mm")
    deflection = 0.004 * span * (3 + span / number(row, "effective_depth_mm"))
    results = run_to_the_end(beam, aem.Pushover(to=deflection, step=deflection / 120))
    weight = _UNIT_WEIGHT * beam.section.width * beam.section.depth * span
    return results, _ratios(row, shear=(results.peak_force + weight) / 2e3)


def wall_strength(wall: aem.Model, row: Row, folder: Path, choices: Choices) -> Found:
    """The peak of cycles or of a pushover, as the test was loaded."""
    percent = number(row, "shear_span_mm") / 100
    cycles = aem.Cyclic(amplitudes=np.multiply(_WALL_DRIFTS, percent))
    results = run_to_the_end(wall, cycles if row["loading"] == "cyclic" else aem.Pushover(to=2.5 * percent))
    return results, _ratios(row, peak=results.peak_force / 1e3)
