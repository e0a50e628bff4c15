"""The iteration that finds equilibrium at the end of one step.

Every iteration goes downhill in the step's energy: along a quasi-Newton direction from a positive definite matrix, to
near the lowest point on that line. Where the path ahead has a snap-back or a snap-through, the same descent carries the
structure to its next stable equilibrium, as heavy damping would. Where there is none, the blocks run away.

The trials on the way only estimate the forces. The last is true, and so is the verdict.

Under a pattern, every move keeps the displacement on which the pattern does work. The pattern's size is the reaction.

These functions are compiled whole for a small mesh, and run as Python around the same kernels for a large one.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Floats, Integers, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel, either
from aem._contact.forces import assemble_contacts
from aem._linalg.store import factorise, solve_into
from aem._linalg.vectors import combine, dot, scale

from .assembly import Mixture, assemble
from .body import Body
from .estimates import blend_tangent, estimate
from .matrix import Matrix
from .norms import weighted_largest, weighted_norm, weighted_sum
from .slips import rewind_slips

CONVERGED, STALLED, RAN_AWAY = 0, 1, 2
_LEAST_DAMPING, _MOST_DAMPING = 1e-5, 1.0
_LEAST_DAMPING_IN_TIME = 1e-3  # inertia holds the soft modes, which more damping would slow in statics
_ROUND = 12  # iterations, whose moves all go to correct the matrix
_FRESH_MATRICES = (0, 3, 8)  # the iterations of a round that factorise
_MEMORY = 0.5  # the share of the last tangent in the next, which stops cracks from opening and shutting by turns
_LINE_TRIALS = 6
_SLACK = 0.02  # of the least residual so far, by which a face's estimated forces may be out
_FEW_FACES = 1000  # beyond which each has less slack, since the squares of their errors add up
_FIRST_SLACK = 0.3  # tolerances, within which the first trial balances the bars
_GOOD_GUESS = 0.1  # tolerances, within which a time step's guess may stand: a dying vibration coasts on such guesses
_LAST_ITERATION = 2.0  # tolerances: one that starts nearer is likely to converge, and so takes the true forces


class Scratch(NamedTuple):
    """Space for the descent to work in. Nothing in it outlasts a call."""

    residual: Floats
    direction: Floats
    origin: Floats
    moves: Floats
    changes: Floats
    """Of the residual, with each of the moves."""
    weights: Floats
    curvatures: Floats


def make_scratch(unknowns: int) -> Scratch:
    pairs = _ROUND
    return Scratch(*np.zeros((3, unknowns)), *np.zeros((2, pairs, unknowns)), *np.zeros((2, pairs)))


@dataclass(frozen=True, eq=False)
class Problem(Bundle):
    """What stays the same through a stage. Arrays of displacements are flat, three to a block."""

    body: Body
    anchors: Records
    matrix: Matrix
    initial_stiffness: Records
    tangent: Records
    """Tiles, like the last two, and the one array here whose changes outlast a descent."""
    free: Floats
    """One where the displacement is unknown, and zero where it is given."""
    springs_to_ground: Floats
    """Added to the diagonal: huge where the displacement is given, and tiny under what may come loose."""
    inertia: Floats
    """The stiffness with which the masses resist a displacement within one time step, or zeros."""
    lever: Floats
    """Turns a rotation into a length, and a moment into a force."""
    gauge: Floats
    """`free` over `lever`."""
    size: float
    scratch: Scratch
    pattern: Floats
    """Forces that act in whatever multiple holds their displacement, or an empty array."""
    pattern_reader: Floats
    """Its product with any forces is the multiple of the pattern that is nearest to them."""
    pattern_shape: Floats
    """Scratch space: the factorised matrix's answer to the pattern, for a unit of the pattern's displacement."""


@either
def runaway_work(problem: Problem, load: Floats) -> float:
    """The work that the loads do within one step if they fall, rather than snap to an equilibrium nearby."""
    return 0.3 * problem.size * weighted_sum(load, problem.gauge)


@either
def factorise_with(problem: Problem, mixture: Mixture) -> bool:
    """Assemble some stiffness on the faces as they lie, and factorise it."""
    body, matrix = problem.body, problem.matrix
    assemble(body, mixture, matrix.slots, matrix.store.values)
    assemble_contacts(body.touching.pairs, matrix.slots[body.faces.size :], matrix.store.values)
    _add_diagonal(matrix.store.values, matrix.diagonal, problem.springs_to_ground, problem.inertia)
    return factorise(matrix.store)


@either
def factorise_tangent(problem: Problem, damping: float, geometric: float) -> bool:
    """Factorise the tangent and the dashpots, plus a share of the initial stiffness."""
    return factorise_with(problem, (problem.tangent, damping, problem.initial_stiffness, 1.0, geometric))


@either
def descend(
    problem: Problem,
    displacement: Floats,
    forces: Floats,
    load: Floats,
    tolerance: float,
    iterations: Any,
    damping: float,
) -> tuple[int, float, float]:
    """Move `displacement`, and set its `forces`. Return the outcome, the residual's norm, and the next damping."""
    scratch = problem.scratch
    residual, moves, changes = scratch.residual, scratch.moves, scratch.changes
    rewind_slips(problem.body.bars)
    slack = _FIRST_SLACK * tolerance
    error = least = _try(problem, displacement, forces, load, slack, afresh=np.bool_(True))
    moving = dot(problem.inertia, problem.inertia) > 0.0
    limit = 0.0 if moving else runaway_work(problem, load)
    least_damping = _LEAST_DAMPING_IN_TIME if moving else _LEAST_DAMPING
    slack_share = _SLACK * math.sqrt(_FEW_FACES / max(problem.body.faces.size, _FEW_FACES))
    pairs, work = np.int64(0), 0.0
    for iteration in range(iterations):
        enough = _GOOD_GUESS * tolerance if moving and not iteration else tolerance
        if error <= enough and slack:
            error, slack = _try(problem, displacement, forces, load, 0.0), 0.0
        if not enough < error < np.inf:
            break
        if iteration % _ROUND == 0:
            pairs = np.int64(0)
        fresh = iteration % _ROUND in _FRESH_MATRICES
        if fresh:
            blend_tangent(problem.body, problem.anchors, _MEMORY, problem.tangent)
            if not factorise_tangent(problem, damping, 1.0) and not factorise_tangent(problem, damping, 0.0):
                damping = _MOST_DAMPING
                if not factorise_tangent(problem, damping, 0.0):
                    break
            if problem.pattern.size:
                find_pattern_shape(problem)
        _find_direction(problem, pairs)
        scale(changes[pairs], 1.0, residual)
        least = min(least, error)
        slack = slack_share * max(least, tolerance) if error > _LAST_ITERATION * tolerance else 0.0
        length, error = _search(problem, displacement, forces, load, slack)
        if fresh:
            damping *= 4.0 if length < 0.5 else 1 / 3 if length >= 1.0 else 1.0
            damping = min(max(damping, least_damping), _MOST_DAMPING)
        scale(moves[pairs], length, scratch.direction)
        combine(changes[pairs], changes[pairs], -1.0, residual)
        work += dot(moves[pairs], load)
        scratch.curvatures[pairs] = dot(moves[pairs], changes[pairs])
        pairs += scratch.curvatures[pairs] > 0.0
        if work > limit > 0.0:
            break
    if slack:
        error = _try(problem, displacement, forces, load, 0.0)
    if work > limit > 0.0:
        return RAN_AWAY, error, damping
    return (CONVERGED if error <= tolerance else STALLED), error, damping


@either
def find_pattern_shape(problem: Problem) -> None:
    """Set it from the matrix that was factorised last."""
    shape = problem.pattern_shape
    solve_into(problem.matrix.store, problem.pattern, shape)
    _hold(shape, problem.free)
    scale(shape, 1 / dot(problem.pattern, shape), shape)


@either
def _try(
    problem: Problem, displacement: Floats, forces: Floats, load: Floats, slack: float, afresh: Any = False
) -> float:
    """Set the forces and the residual, and return its norm."""
    estimate(problem.body, problem.anchors, displacement, forces, slack, np.bool_(afresh))
    residual = problem.scratch.residual
    _balance(residual, load, forces, problem.inertia, displacement, problem.free)
    if problem.pattern.size:
        combine(residual, residual, -dot(problem.pattern_reader, residual), problem.pattern)
    return weighted_norm(residual, problem.gauge)


@either
def _find_direction(problem: Problem, pairs: Any) -> None:
    """The factorised matrix's answer to the residual, corrected by the moves made since (Nocedal's two loops)."""
    residual, direction, rest, moves, changes, weights, curvatures = problem.scratch
    scale(rest, 1.0, residual)
    for k in range(pairs - 1, -1, -1):
        weights[k] = dot(moves[k], rest) / curvatures[k]
        combine(rest, rest, -weights[k], changes[k])
    solve_into(problem.matrix.store, rest, direction)
    _hold(direction, problem.free)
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
        error = _try(problem, displacement, forces, load, slack)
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


@bare_kernel
def _balance(
    residual: Floats, load: Floats, forces: Floats, inertia: Floats, displacement: Floats, free: Floats
) -> None:
    for k in range(residual.size):
        residual[k] = (load[k] - forces[k] - inertia[k] * displacement[k]) * free[k]


@bare_kernel
def _hold(direction: Floats, free: Floats) -> None:
    for k in range(direction.size):
        direction[k] *= free[k]


@bare_kernel
def _add_diagonal(values: Floats, diagonal: Integers, springs: Floats, inertia: Floats) -> None:
    for k in range(diagonal.size):
        values[diagonal[k]] += springs[k] + inertia[k]
