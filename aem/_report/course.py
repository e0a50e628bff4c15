"""The course of a run: which rows are in time, where it collapsed, and what it stood on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from aem._results.paths import corners
from aem._results.records import Results


def structure_table(results: Results) -> dict[str, Any]:
    """The structure's table in the input, whatever its kind."""
    return next(value for value in results.input.values() if isinstance(value, dict))


def time_histories(results: Results) -> list[dict[str, Any]]:
    """The tables of the stages in which time passes."""
    return [stage for stage in results.input["stages"] if stage["kind"] == "time-history"]


def in_time(results: Results) -> NDArray[np.bool_]:
    """(rows,) true for each step of a time history."""
    return np.array([stage["kind"] == "time-history" for stage in results.input["stages"]])[results.history.stage]


def only_in_time(results: Results) -> bool:
    """Whether all that followed gravity was a time history."""
    timed = in_time(results)
    return bool(timed.any() and not results.history.stage[~timed].any())


def reverses(results: Results) -> bool:
    """Whether the control turned back, without which a curve is its own envelope."""
    return len(corners(results.displacement[results._standing])) > 2


def timed_rows(results: Results) -> NDArray[np.intp]:
    """The steps of the time histories, each with the state from which it started."""
    timed = in_time(results)
    return np.flatnonzero(timed | np.append(timed[1:], False))


def watches_vertically(results: Results) -> bool:
    """Whether the control of the first time history is in y, so that its force is no base shear."""
    tables = (*time_histories(results)[:1], structure_table(results), *results.input["stages"])
    directions = (table["control"]["direction"] for table in tables if "control" in table)
    return next(directions, "y" if "beam" in results.input else "x").endswith("y")


def ground_level(results: Results) -> float | None:
    """The level on which debris lands, if there is one and anything may have reached it."""
    level, geometry = structure_table(results)["contact"].get("ground_mm"), results.geometry
    feet = geometry.block_box[:, 1, 0]
    held = geometry.block_rigid & geometry.block_fixed.all(axis=1)
    if level is None and time_histories(results) and (feet[held] == feet.min()).any():
        return float(feet.min())
    return None if level is None else float(level)
