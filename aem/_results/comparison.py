"""A run against a test: which force to compare, and which points of the two curves belong together."""

from dataclasses import replace
from typing import Any

import numpy as np

from aem._base.arrays import Floats
from aem._base.constants import GRAVITY
from aem._base.errors import InputError

from .measures import MINOR_SIDE, SECANT_LEVEL, Comparison, Measure, compare_rows, secant
from .paths import NOISE, corners
from .records import Curve, Results
from .signs import in_the_runs_signs, notes_on_size

_SAME_ROW = 1e-5  # of the largest displacement
_SAME_TURN = 0.05  # of the reversal's own displacement


def compare(results: Results, measured: Curve | None = None) -> Comparison:
    """Compare a run with a test: the one given here, or else the one given to `run`.

    For a column or wall, both forces become effective ones, F + P d / L. Energy, drift capacity and loop error depend
    on the path, and are None unless the run followed the test's.
    """
    measured = results.measured if measured is None else measured
    if not isinstance(measured, Curve):
        raise InputError("must be a Curve; give one here, or to aem.run", "measured")
    doubts: tuple[str, ...] = ()
    if len(results.force) > 1 and np.isfinite([results.displacement, results.force]).all():
        run = Curve(results.displacement, results.force)
        measured, doubts = in_the_runs_signs(run, measured)
        doubts += notes_on_size(run, measured)
    slope = p_delta(results.input)
    test = Curve(measured.displacement, measured.force + (slope or 0.0) * measured.displacement)
    force = results.force + (slope or 0.0) * results.displacement
    if not measured.force.any() or not np.ptp(measured.displacement):
        comparison = Comparison(notes=("The measured curve has no force, or does not move.",))
    elif (predicted := _by_row(results, force, test.displacement)) is not None:
        comparison = compare_rows(test.displacement, predicted, test.force)
    elif (predicted := _along_path(results, force, test.displacement)) is not None:
        shared = len(predicted)
        comparison = replace(compare_rows(test.displacement[:shared], predicted, test.force[:shared]), pairing="path")
        if shared < len(test.force):
            comparison = _noted(comparison, "The test's last branch is compared only as far as the run went.")
    else:
        comparison = _unpaired(results, force, test)
    if comparison.pairing != "none" and _has_fallen(results):
        comparison = _noted(comparison, "After its collapse, the run counts as carrying nothing.")
    return replace(comparison, p_delta=slope, notes=(*doubts, *comparison.notes))


def p_delta(given: dict[str, Any]) -> float | None:
    """P / L of a column or wall that is pushed sideways under a constant axial load, and otherwise None."""
    member = given.get("column") or given.get("wall")
    for stage in given["stages"]:
        sideways = stage.get("control", {}).get("direction", "x").endswith("x")
        if not sideways or any(load["fy_kN"] for load in stage.get("loads", ())):
            return None
    return (axial_load(member) / member["height_mm"]) if member else None


def axial_load(member: dict[str, Any]) -> float:
    """What presses on the top of a column or wall, from its table in `Results.input`."""
    return float(1e3 * member.get("axial_load_kN", 0.0) + GRAVITY * member.get("top_mass_t", 0.0))


def _noted(comparison: Comparison, note: str) -> Comparison:
    return replace(comparison, notes=(*comparison.notes, note))


def _has_fallen(results: Results) -> bool:
    """Whether the run lost its dead load. One that ended under too large an added load may have had strength left."""
    remaining = results.input["stages"][results.history.stage[-1] :]
    imposed = remaining[0]["kind"] in ("pushover", "cyclic")
    return results.status == "collapsed" and (imposed or all(stage["kind"] != "load-control" for stage in remaining))


def _by_row(results: Results, force: Floats, path: Floats) -> Floats | None:
    """The run's force at each row of the test, if those rows were its targets."""
    stages = results.input["stages"][1:]
    targets = stages[0].get("history_mm", ()) if len(stages) == 1 else ()
    if len(targets) != len(path) or np.abs(targets - path).max() > _SAME_ROW * np.abs(path).max():
        return None
    reached = results.history.target >= 0
    if reached.sum() < len(path) and not _has_fallen(results):
        return None
    predicted = np.zeros(len(path))
    predicted[results.history.target[reached]] = force[reached]
    return predicted


def _along_path(results: Results, force: Floats, path: Floats) -> Floats | None:
    """The run's force at the test's rows, branch by branch, if both turn at the same displacements.

    The run may go on after the test ends, collapse before that, or stop within a last branch that breaks no new ground.
    """
    noise = NOISE * float(np.abs(path).max())
    run, test = results.displacement, np.concatenate([[0.0], path])
    run_turns, test_turns = corners(run, noise), corners(test, noise)
    predicted = np.zeros(len(test))
    for branch in range(1, min(len(run_turns), len(test_turns))):
        ours, theirs = (slice(turns[branch - 1], turns[branch] + 1) for turns in (run_turns, test_turns))
        sign = np.sign(test[theirs][-1] - test[theirs][0])
        ahead, wanted = np.maximum.accumulate(sign * run[ours]), sign * test[theirs]
        if (sign * run[ours]).min() < ahead[0] - noise:
            return None
        predicted[theirs][1:] = np.interp(wanted[1:], ahead, force[ours])
        run_ends, test_ends = branch == len(run_turns) - 1, branch == len(test_turns) - 1
        excess, slack = ahead[-1] - wanted[-1], max(_SAME_TURN * abs(wanted[-1]), noise / 2)
        if excess > slack and not test_ends:
            return None
        passed = np.flatnonzero(wanted > ahead[-1])
        stop = theirs.start + (max(passed[0], 1) if passed.size else len(wanted))
        if run_ends and _has_fallen(results):
            predicted[stop:] = 0.0
            return predicted[1:]
        if excess < -slack:
            unloading = (
                test_ends and run_ends and branch > 1 and abs(wanted[-1]) < np.abs(test[: theirs.start + 1]).max()
            )
            return predicted[1:stop] if unloading and results.status == "completed" and stop > 2 else None
    return predicted[1:] if len(run_turns) >= len(test_turns) else None


def _unpaired(results: Results, force: Floats, test: Curve) -> Comparison:
    """Peak and stiffness, which depend little on the path, in the directions that both curves were loaded."""
    run = results.displacement
    cause = "did not follow the test's path" if results.status in ("completed", "collapsed") else "did not finish"
    notes = [f"The run {cause}, so energy, drift capacity and loop error are not compared."]
    signs = [sign for sign in (1, -1) if _loaded(sign * run) and _loaded(sign * test.displacement)]
    peak, sign = max(((float((sign * test.force).max()), sign) for sign in signs), default=(0.0, 0))
    if peak <= 0:
        return Comparison(notes=(*notes, "The run and the test were not loaded in the same direction."))
    if len(signs) == 1:
        notes.append(f"Only the {'positive' if sign > 0 else 'negative'} direction is compared.")
    ours, theirs = (values if len(signs) == 2 else np.maximum(sign * values, 0.0) for values in (force, test.force))
    tested = np.abs(run - np.clip(run, test.displacement.min(), test.displacement.max())) <= _SAME_TURN * np.abs(run)
    predicted: float | None = float(np.abs(ours[tested]).max(initial=0.0)) or None
    at_peak = sign * test.displacement[np.argmax(sign * test.force)]
    if (sign * run).max() < (1 - _SAME_TURN) * at_peak and results.status != "collapsed":
        predicted = None
        notes.append(f"The run stops short of the test's peak, which is at {sign * at_peak:.4g} mm.")
    level = SECANT_LEVEL * peak
    stiffness = Measure(secant(run, ours, level), secant(test.displacement, theirs, level))
    if stiffness.predicted is None:
        notes.append("The run never carries 70% of the measured peak, where stiffness is taken.")
    return Comparison(peak=Measure(predicted, peak), stiffness=stiffness, notes=tuple(notes))


def _loaded(displacement: Floats) -> bool:
    return bool(displacement.max() > MINOR_SIDE * np.abs(displacement).max())
