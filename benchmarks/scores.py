"""Errors of predicted against measured column tests, in percent."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

import aem
from aem._results.measures import compare_rows

from .specimens import cantilevers

RATIOS = {"peak": "peak", "energy": "energy", "stiffness": "stiffness", "drift": "drift_capacity"}
MEASURES = (*RATIOS, "loop")
Score = dict[str, float]


def score(column: aem.Column, history: NDArray[np.float64], forces: NDArray[np.float64]) -> Score:
    """Predicted over measured, and the loop error. Both forces are in N; a failed solve counts as no force."""
    displacement, measured = history.T
    p_delta = column.axial_load * displacement / column.height * cantilevers(column)
    comparison = compare_rows(displacement, np.nan_to_num(forces + p_delta), measured + p_delta)
    ratios = {name: getattr(comparison, field).ratio for name, field in RATIOS.items()}
    found = ratios | {"loop": comparison.loop_error}
    return {name: np.nan if value is None else value for name, value in found.items()}


def residuals(scores: Iterable[Score]) -> NDArray[np.float64]:
    """(columns, 5) the logarithm of each ratio, capped at that of 3, and the loop error. NaN where there is none."""
    table = np.array([[one[name] for name in MEASURES] for one in scores])
    return np.column_stack([np.log(np.clip(table[:, :-1], 1 / 3, 3)), table[:, -1]])


def errors(scores: Sequence[Score]) -> NDArray[np.float64]:
    """The mean size of each residual."""
    return 100 * np.ma.masked_invalid(np.abs(residuals(scores))).mean(axis=0).filled(0.0)


def line(name: str, scores: Sequence[Score]) -> str:
    """A row of a table: each error, with the median ratio beside it."""
    medians = np.exp(np.ma.median(np.ma.masked_invalid(residuals(scores)), axis=0).filled(0.0))
    cells = [
        f"{what} {error:4.1f} ({median:.2f})"
        for what, error, median in zip(RATIOS, errors(scores), medians, strict=False)
    ]
    return f"{name:16}{len(scores):4}  " + "  ".join(cells) + f"  loop {errors(scores)[-1]:4.1f}"
