"""What a descent works on, and the three things that it asks of that: a residual, a tangent and its factors.

Those are compiled for a small mesh. From Python they also serve a patch, which registers its own.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Floats, Integers, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel, either, either_by_class
from aem._contact.forces import assemble_contacts
from aem._linalg.store import factorise, solve_into
from aem._linalg.vectors import combine, dot, scale

from .assembly import Mixture, assemble
from .body import Body
from .estimates import blend_tangent, estimate
from .matrix import Matrix
from .norms import weighted_norm, weighted_sum

ROUND = 12  # iterations, whose moves all go to correct the matrix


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
    return Scratch(*np.zeros((3, unknowns)), *np.zeros((2, ROUND, unknowns)), *np.zeros((2, ROUND)))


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


@either_by_class
def try_at(problem: Problem, displacement: Floats, forces: Floats, load: Floats, slack: float, afresh: Any) -> float:
    """Set the forces and the residual, and return its norm."""
    estimate(problem.body, problem.anchors, displacement, forces, slack, np.bool_(afresh))
    return find_residual(problem, displacement, forces, load)


@either
def find_residual(problem: Problem, displacement: Floats, forces: Floats, load: Floats) -> float:
    """Set it, and return its norm."""
    residual = problem.scratch.residual
    _balance(residual, load, forces, problem.inertia, displacement, problem.free)
    if problem.pattern.size:
        combine(residual, residual, -dot(problem.pattern_reader, residual), problem.pattern)
    return weighted_norm(residual, problem.gauge)


@either_by_class
def renew_tangent(problem: Problem, kept: float) -> None:
    """Keep a share of it, and take the rest from the last trial."""
    blend_tangent(problem.body, problem.anchors, kept, problem.tangent)


@either_by_class
def factorise_with(problem: Problem, mixture: Mixture) -> bool:
    """Assemble some stiffness on the faces as they lie, and factorise it."""
    body, matrix = problem.body, problem.matrix
    assemble(body, mixture, matrix.slots, matrix.store.values)
    assemble_contacts(body.touching.pairs, matrix.slots[body.faces.size :], matrix.store.values)
    add_diagonal(matrix.store.values, matrix.diagonal, problem.springs_to_ground, problem.inertia)
    return factorise(matrix.store)


@either
def factorise_tangent(problem: Problem, damping: float, geometric: float) -> bool:
    """Factorise the tangent and the dashpots, plus a share of the initial stiffness."""
    return factorise_with(problem, (problem.tangent, damping, problem.initial_stiffness, 1.0, geometric))


@either
def find_pattern_shape(problem: Problem) -> None:
    """Set it from the matrix that was factorised last."""
    shape = problem.pattern_shape
    solve_into(problem.matrix.store, problem.pattern, shape)
    hold(shape, problem.free)
    scale(shape, 1 / dot(problem.pattern, shape), shape)


@bare_kernel
def _balance(
    residual: Floats, load: Floats, forces: Floats, inertia: Floats, displacement: Floats, free: Floats
) -> None:
    for k in range(residual.size):
        residual[k] = (load[k] - forces[k] - inertia[k] * displacement[k]) * free[k]


@bare_kernel
def hold(direction: Floats, free: Floats) -> None:
    for k in range(direction.size):
        direction[k] *= free[k]


@bare_kernel
def add_diagonal(values: Floats, diagonal: Integers, springs: Floats, inertia: Floats) -> None:
    for k in range(diagonal.size):
        values[diagonal[k]] += springs[k] + inertia[k]
