"""The iteration that finds equilibrium at the end of one step.

Every iteration goes downhill in the step's energy: along a quasi-Newton direction from a positive definite matrix, to
near the lowest point on that line. Where the path ahead has a snap-back or a snap-through, the same descent carries the
structure to its next stable equilibrium, as heavy damping would. Where there is none, the blocks run away.

The trials on the way only estimate the forces. The last is true, and so is the verdict.

Under a pattern, every move keeps the displacement on which the pattern does work. The pattern's size is the reaction.

These functions are compiled whole for a small mesh, and run as Python around the same kernels for a large one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._compiled.kernels import either
from aem._linalg.store import solve_into
from aem._linalg.vectors import combine, dot, scale

from .norms import weighted_largest
from .problem import (
    ROUND,
    Problem,
    factorise_tangent,
    find_pattern_shape,
    hold,
    renew_tangent,
    runaway_work,
    try_at,
)
from .slips import rewind_slips

CONVERGED, STALLED, RAN_AWAY = 0, 1, 2
_LEAST_DAMPING, _MOST_DAMPING = 1e-5, 1.0
LEAST_DAMPING_IN_TIME = 1e-3  # inertia holds the soft modes, which more damping would slow in statics
_FRESH_MATRICES = (0, 3, 8)  # the iterations of a round that factorise
_MEMORY = 0.5  # the share of the last tangent in the next, which stops cracks from opening and shutting by turns
_LINE_TRIALS = 6
SLACK = 0.02  # of the least residual so far, by which a face's estimated forces may be out
_FEW_FACES = 1000  # beyond which each has less slack, since the squares of their errors add up
_FIRST_SLACK = 0.3  # tolerances, within which the first trial balances the bars
_GOOD_GUESS = 0.1  # tolerances, within which a time step's guess may stand: a dying vibration coasts on such guesses
_LAST_ITERATION = 2.0  # tolerances: one that starts nearer is likely to converge, and so takes the true forces


class Aim(NamedTuple):
    """What some iterations are to reach, and how carefully. The first four are norms of the residual."""

    enough: float
    good_guess: float
    """That which is enough before any iteration."""
    true_within: float
    """Under which trials take the true forces. With zero, none does."""
    tolerance: float
    """Under which the slack shrinks no further."""
    slack_share: float
    least_damping: float
    most_work: float
    """Of the load, beyond which the blocks have run away. With zero, they never have."""


@either
def descend(
    problem: Problem,
    displacement: Floats,
    forces: Floats,
    load: Floats,
    tolerance: float,
    iterations: Any,
    damping: float,
    relax: Any = None,
) -> tuple[int, float, float]:
    """Move `displacement`, and set its `forces`. Return the outcome, the residual's norm, and the next damping."""
    rewind_slips(problem.body.bars)
    error = try_at(problem, displacement, forces, load, _FIRST_SLACK * tolerance, np.bool_(True))
    moving = dot(problem.inertia, problem.inertia) > 0.0
    aim = Aim(
        enough=tolerance,
        good_guess=_GOOD_GUESS * tolerance if moving else tolerance,
        true_within=_LAST_ITERATION * tolerance,
        tolerance=tolerance,
        slack_share=SLACK * math.sqrt(_FEW_FACES / max(problem.body.faces.size, _FEW_FACES)),
        least_damping=LEAST_DAMPING_IN_TIME if moving else _LEAST_DAMPING,
        most_work=0.0 if moving else runaway_work(problem, load),
    )
    return iterate(problem, displacement, forces, load, aim, error, iterations, damping, relax)


@either
def iterate(
    problem: Problem,
    displacement: Floats,
    forces: Floats,
    load: Floats,
    aim: Aim,
    error: float,
    iterations: Any,
    damping: float,
    relax: Any = None,
) -> tuple[int, float, float]:
    """Go on from a trial that has estimated the residual, and its norm. Return the same as `descend`.

    From Python, `relax(error)` may move some blocks further after each search. It returns the norm then.
    """
    least, estimated, verified = error, True, aim.true_within > 0.0
    pairs, work = np.int64(0), 0.0
    for iteration in range(iterations):
        enough = aim.enough if iteration else aim.good_guess
        if error <= enough and estimated and verified:
            error, estimated = try_at(problem, displacement, forces, load, 0.0, np.bool_(False)), False
        if not enough < error < np.inf:
            break
        if iteration % ROUND == 0:
            pairs = np.int64(0)
        fresh = iteration % ROUND in _FRESH_MATRICES
        if fresh:
            sound, damping = _refresh_matrix(problem, damping)
            if not sound:
                break
        least = min(least, error)
        slack = aim.slack_share * max(least, aim.tolerance) if error > aim.true_within else 0.0
        length, error = _move_downhill(problem, displacement, forces, load, slack, pairs)
        estimated = slack > 0.0
        if fresh:
            damping = _next_damping(damping, length, aim.least_damping)
        if relax is not None and error > aim.enough:
            error, estimated = relax(error), True
        work += _learn_move(problem, displacement, load, pairs)
        pairs += problem.scratch.curvatures[pairs] > 0.0
        if work > aim.most_work > 0.0:
            break
    if estimated and verified:
        error = try_at(problem, displacement, forces, load, 0.0, np.bool_(False))
    if work > aim.most_work > 0.0:
        return RAN_AWAY, error, damping
    return (CONVERGED if error <= aim.enough else STALLED), error, damping


@either
def _refresh_matrix(problem: Problem, damping: float) -> tuple[bool, float]:
    """Factorise the latest tangent, made safer until it is positive definite. Return whether it is, and its damping."""
    renew_tangent(problem, _MEMORY)
    if not factorise_tangent(problem, damping, 1.0) and not factorise_tangent(problem, damping, 0.0):
        damping = _MOST_DAMPING
        if not factorise_tangent(problem, damping, 0.0):
            return False, damping
    if problem.pattern.size:
        find_pattern_shape(problem)
    return True, damping


@either
def _next_damping(damping: float, length: float, least: float) -> float:
    """From the length of the move that a fresh matrix has given."""
    factor = 4.0 if length < 0.5 else 1 / 3 if length >= 1.0 else 1.0
    return min(max(factor * damping, least), _MOST_DAMPING)


@either
def _move_downhill(
    problem: Problem, displacement: Floats, forces: Floats, load: Floats, slack: float, pairs: Any
) -> tuple[float, float]:
    """With the help of some earlier moves. Return the share of the direction that was gone, and the residual's norm."""
    _find_direction(problem, pairs)
    scale(problem.scratch.changes[pairs], 1.0, problem.scratch.residual)
    return _search(problem, displacement, forces, load, slack)


@either
def _learn_move(problem: Problem, displacement: Floats, load: Floats, pair: Any) -> float:
    """Note the move since the last search began, and what it did to the residual. Return the load's work on it."""
    scratch = problem.scratch
    move, change = scratch.moves[pair], scratch.changes[pair]
    combine(move, displacement, -1.0, scratch.origin)
    combine(change, change, -1.0, scratch.residual)
    scratch.curvatures[pair] = dot(move, change)
    return dot(move, load)


@either
def _find_direction(problem: Problem, pairs: Any) -> None:
    """The factorised matrix's answer to the residual, corrected by the moves made since (Nocedal's two loops)."""
    residual, direction, rest, moves, changes, weights, curvatures = problem.scratch
    scale(rest, 1.0, residual)
    for k in range(pairs - 1, -1, -1):
        weights[k] = dot(moves[k], rest) / curvatures[k]
        combine(rest, rest, -weights[k], changes[k])
    solve_into(problem.matrix.store, rest, direction)
    hold(direction, problem.free)
    if problem.pattern.size:
        combine(direction, direction, -dot(problem.pattern, direction), problem.pattern_shape)
    for k in range(pairs):
        combine(direction, direction, weights[k] - dot(changes[k], direction) / curvatures[k], moves[k])


@either
def _search(problem: Problem, displacement: Floats, forces: Floats, load: Floats, slack: float) -> tuple[float, float]:
    """Go along the direction until the energy's slope has mostly gone. Return how far, and the residual's norm."""
    residual, direction, origin = problem.scratch.residual, problem.scratch.direction, problem.scratch.origin
    scale(origin, 1.0, displacement)
    slope = dot(direction, residual)
    longest = 0.02 * problem.size / max(weighted_largest(direction, problem.lever), 1e-300)
    short, short_slope, far, far_slope = 0.0, slope, np.inf, 0.0
    length, trials = min(1.0, longest), 0
    while True:
        combine(displacement, origin, length, direction)
        error = try_at(problem, displacement, forces, load, slack, np.bool_(False))
        now, trials = dot(direction, residual), trials + 1
        if abs(now) <= 0.6 * slope or (now > 0.0 and length >= longest) or trials == _LINE_TRIALS:
            return length, error
        if now > 0.0:
            short, short_slope = length, now
        else:
            far, far_slope = length, now if math.isfinite(now) else -np.inf
        if far == np.inf:
            length = min(3.0 * length, longest)
        else:
            share = short_slope / (short_slope - far_slope) if short_slope != far_slope else 0.5
            length = short + (far - short) * min(max(share, 0.15), 0.85)
