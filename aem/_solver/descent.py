"""The iteration that finds equilibrium at the end of one step.

Every iteration goes downhill in the step's energy: along a quasi-Newton direction from a positive definite matrix, to
near the lowest point on that line. Where the path ahead has a snap-back or a snap-through, the same descent carries the
structure to its next stable equilibrium, as heavy damping would. Where there is none, the blocks run away.

These functions are compiled whole for a skyline matrix, and run as Python around the same kernels for a sparse one.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from aem._contact.forces import assemble_contacts

from .body import Body, resist
from .dashpots import add_dashpot_stiffness
from .kinematics import assemble, gather_stiffness
from .matrix import Matrix, factorise, solve

Array = Any

CONVERGED, STALLED, RAN_AWAY = 0, 1, 2
_LEAST_DAMPING, _MOST_DAMPING = 1e-6, 1.0
_ITERATIONS_A_MATRIX = 4
_MEMORY = 0.35  # the share of the last tangent in the next, which stops cracks from opening and shutting by turns
_LINE_TRIALS = 6

either = register_jitable(error_model="numpy")


class Problem(NamedTuple):
    """What stays the same through a stage. Arrays of displacements are flat, three to a block."""

    body: Body
    matrix: Matrix
    initial_stiffness: Array
    tangent: Array
    """(faces, 3, 3), and the one array here that the descent changes."""
    free: Array
    """One where the displacement is unknown, and zero where it is given."""
    springs_to_ground: Array
    """Added to the diagonal: huge where the displacement is given, and tiny under what may come loose."""
    inertia: Array
    """The stiffness with which the masses resist a displacement within one time step, or zeros."""
    lever: Array
    """Turns a rotation into a length, and a moment into a force."""
    size: float


@either
def norm(problem: Problem, forces: Array) -> float:
    """The size of the forces and moments on the free displacements."""
    scaled = forces * problem.free / problem.lever
    return math.sqrt(scaled @ scaled)


@either
def runaway_work(problem: Problem, load: Array) -> float:
    """The work that the loads do within one step if they fall, rather than snap to an equilibrium nearby."""
    return 0.3 * problem.size * np.abs(load * problem.free / problem.lever).sum()


@either
def factorise_with(problem: Problem, stiffness: Array, geometric: float) -> bool:
    """Assemble some (faces, 3, 3) stiffness on the faces as they lie, and factorise it."""
    matrix = problem.matrix
    assemble(problem.body.faces, stiffness, geometric, matrix.slots, matrix.store.values)
    assemble_contacts(problem.body.touching.pairs, matrix.slots[problem.body.faces.size :], matrix.store.values)
    matrix.store.values[matrix.diagonal] += problem.springs_to_ground + problem.inertia
    return factorise(matrix.store)


@either
def factorise_tangent(problem: Problem, damping: float, geometric: float) -> bool:
    """Factorise the tangent plus a share of the initial stiffness."""
    stiffness = problem.tangent + damping * problem.initial_stiffness
    add_dashpot_stiffness(problem.body.dashpots, stiffness)
    return factorise_with(problem, stiffness, geometric)


def descend(
    problem: Problem, start: Array, load: Array, tolerance: float, iterations: int, damping: float
) -> tuple[int, Array, Array, float, float]:
    """Return the outcome, the displacement, its forces, the norm of the residual, and the damping to go on with."""
    displacement, forces = start, resist(problem.body, start)
    residual = (load - forces - problem.inertia * start) * problem.free
    limit = 0.0 if problem.inertia.any() else runaway_work(problem, load)
    moves, changes = np.empty((_ITERATIONS_A_MATRIX, start.size)), np.empty((_ITERATIONS_A_MATRIX, start.size))
    pairs, error = 0, norm(problem, residual)
    for iteration in range(iterations):
        if not tolerance < error < np.inf:
            break
        if iteration % _ITERATIONS_A_MATRIX == 0:
            pairs = 0
            gather_stiffness(problem.body.links, problem.body.springs, _MEMORY, problem.tangent)
            if not factorise_tangent(problem, damping, 1.0) and not factorise_tangent(problem, damping, 0.0):
                damping = _MOST_DAMPING
                if not factorise_tangent(problem, damping, 0.0):
                    break
        direction = _direction(problem, residual, moves[:pairs], changes[:pairs])
        length, forces, remaining = _search(problem, displacement, direction, load, residual)
        if not pairs:
            damping *= 4.0 if length < 0.5 else 1 / 3 if length >= 1.0 else 1.0
            damping = min(max(damping, _LEAST_DAMPING), _MOST_DAMPING)
        moves[pairs], changes[pairs] = length * direction, residual - remaining
        displacement, residual, error = displacement + moves[pairs], remaining, norm(problem, remaining)
        pairs += moves[pairs] @ changes[pairs] > 0.0
        if (displacement - start) @ load > limit > 0.0:
            return RAN_AWAY, displacement, forces, error, damping
    return (CONVERGED if error <= tolerance else STALLED), displacement, forces, error, damping


@either
def _direction(problem: Problem, residual: Array, moves: Array, changes: Array) -> Array:
    """The factorised matrix's answer, corrected by the moves made since (Nocedal's two loops)."""
    weights, curvatures = np.empty(len(moves)), np.empty(len(moves))
    for k in range(len(moves) - 1, -1, -1):
        curvatures[k] = moves[k] @ changes[k]
        weights[k] = moves[k] @ residual / curvatures[k]
        residual = residual - weights[k] * changes[k]
    direction = solve(problem.matrix.store, residual) * problem.free
    for k in range(len(moves)):
        direction = direction + (weights[k] - changes[k] @ direction / curvatures[k]) * moves[k]
    return direction


@either
def _search(
    problem: Problem, origin: Array, direction: Array, load: Array, residual: Array
) -> tuple[float, Array, Array]:
    """Go along a direction until the energy's slope has mostly gone. Return the length, forces and residual there."""
    slope = direction @ residual
    longest = 0.02 * problem.size / max(np.abs(direction * problem.lever).max(), 1e-300)
    short, short_slope, far, far_slope = 0.0, slope, np.inf, 0.0
    length, trials = min(1.0, longest), 0
    while True:
        there = origin + length * direction
        forces = resist(problem.body, there)
        residual = (load - forces - problem.inertia * there) * problem.free
        now, trials = direction @ residual, trials + 1
        if abs(now) <= 0.6 * slope or (now > 0.0 and length >= longest) or trials == _LINE_TRIALS:
            return length, forces, residual
        if now > 0.0:
            short, short_slope = length, now
        else:
            far, far_slope = length, now if math.isfinite(now) else -np.inf
        if far == np.inf:
            length = min(3.0 * length, longest)
        else:
            length = short + (far - short) * min(max(short_slope / (short_slope - far_slope), 0.15), 0.85)
