"""Brings a patch of blocks into balance while all the others are held.

After an iteration of a large mesh, nearly all that is out of balance lies at a few cracks, bars and contacts that have
passed a corner. A descent of their own settles them for a small share of the cost of the whole mesh's iterations.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.calls import GLANCE
from aem._compiled.kernels import bare_kernel
from aem._contact.forces import assemble_contacts, gather_contacts, press
from aem._contact.mounts import gather_mounts, strain_mounts
from aem._linalg.store import factorise

from .assembly import Mixture, add_faces, add_mounts
from .body import SLIPPING, Body, clear_sums, gather_blocks, strain_range
from .descent import LEAST_DAMPING_IN_TIME, learn_move, move_downhill, next_damping, refresh_matrix
from .estimates import blend_tile, load_anchored, move_anchored, stiffen_slipping, sum_springs
from .kinematics import gather_forces, pose_blocks
from .matrix import Matrix
from .patches import Patch, pick_patch
from .problem import (
    ROUND,
    Problem,
    Scratch,
    add_diagonal,
    factorise_with,
    find_residual,
    make_scratch,
    renew_tangent,
    try_at,
)
from .slips import ease_bars, settle

FEWEST_BLOCKS = 5000
_BLOCKS_TO_ONE = 18  # in the mesh, for each in a patch
_CORE = 6  # a patch's blocks, for each of those that must hold most of the residual
_MOST_LEFT = 0.8  # of the residual, outside that core
_NEAR, _BESIDE_REST, _LEAST_LEFT = 0.3, 0.5, 0.02
"""A patch is done once its residual is under any of these shares: of the tolerance, of the residual outside it, and of
that with which it began."""
_ITERATIONS, _FRESH_MATRICES = 2 * ROUND, (0, 2, 4, 6, 9)
_SLACK = 0.02


@dataclass(frozen=True)
class _Local:
    """Stands for a `Problem` whose unknowns are a patch's."""

    whole: Problem
    patch: Patch
    matrix: Matrix
    displacement: Floats
    forces: Floats
    """Both of the whole mesh."""
    tangent: Records
    initial_stiffness: Records
    free: Floats
    springs_to_ground: Floats
    inertia: Floats
    lever: Floats
    gauge: Floats
    size: float
    scratch: Scratch
    pattern: Floats


class Relaxer:
    """For one descent of a time step, whose displacement, forces and residual it changes."""

    def __init__(self, problem: Problem, displacement: Floats, forces: Floats, load: Floats, tolerance: float) -> None:
        self._problem, self._displacement, self._forces = problem, displacement, forces
        self._load, self._tolerance = load, tolerance
        self._movable = problem.free[::3] * problem.free[1::3] * problem.free[2::3] > 0
        self._size, self._slots = len(self._movable) // _BLOCKS_TO_ONE, np.empty_like(problem.matrix.slots)

    def __call__(self, error: float) -> float:
        """From the norm of the residual to its new one."""
        problem = self._problem
        if not self._tolerance < error < math.inf:
            return error
        squares = np.square(problem.scratch.residual * problem.gauge)
        squares = squares[::3] + squares[1::3] + squares[2::3]
        core = self._size // _CORE
        if np.sort(np.partition(squares * self._movable, -core)[-core:]).sum() < (1 - _MOST_LEFT**2) * error**2:
            return error
        patch, matrix = pick_patch(problem.body, squares, self._movable, self._size, self._slots)
        outside = math.sqrt(max(error**2 - squares[patch.blocks].sum(), 0.0))
        self._descend(patch, matrix, error, max(_NEAR * self._tolerance, _BESIDE_REST * outside, _LEAST_LEFT * error))
        gather_blocks(problem.body, self._forces, 0, len(squares))
        return find_residual(problem, self._displacement, self._forces, self._load)

    def _descend(self, patch: Patch, matrix: Matrix, error: float, enough: float) -> None:
        whole, own = self._problem, (3 * patch.blocks[:, None] + np.arange(3)).ravel()
        shared = (self._displacement, self._forces, whole.tangent, whole.initial_stiffness)
        vectors = (each[own] for each in (whole.free, whole.springs_to_ground, whole.inertia, whole.lever, whole.gauge))
        local: Any = _Local(whole, patch, matrix, *shared, *vectors, whole.size, make_scratch(own.size), whole.pattern)
        displacement, forces, load = self._displacement[own], self._forces[own], self._load[own]
        error = least = find_residual(local, displacement, forces, load)
        damping, pairs = LEAST_DAMPING_IN_TIME, 0
        for iteration in range(_ITERATIONS):
            if not enough < error < math.inf:
                break
            if iteration % ROUND == 0:
                pairs = 0
            if fresh := iteration % ROUND in _FRESH_MATRICES:
                sound, damping = refresh_matrix(local, damping)
                if not sound:
                    break
            least = min(least, error)
            slack = _SLACK * max(least, self._tolerance)
            length, error = move_downhill(local, displacement, forces, load, slack, pairs)
            if fresh:
                damping = next_damping(damping, length, LEAST_DAMPING_IN_TIME)
            learn_move(local, displacement, load, pairs)
            pairs += int(local.scratch.curvatures[pairs] > 0.0)


@try_at.register
def _try_patch(local: _Local, displacement: Floats, forces: Floats, load: Floats, slack: float, afresh: Any) -> float:
    whole: Any = local.whole
    _estimate(whole.body, whole.anchors, local.patch, (local.displacement, local.forces), (displacement, forces), slack)
    return find_residual(local, displacement, forces, load)  # type: ignore[arg-type]


@renew_tangent.register
def _renew_patch(local: _Local, kept: float) -> None:
    _blend(local.whole.body, local.whole.anchors, local.patch, kept, local.tangent)


@factorise_with.register
def _factorise_patch(local: _Local, mixture: Mixture) -> bool:
    matrix = local.matrix
    _assemble(local.whole.body, local.patch, mixture, matrix.slots, matrix.store.values)
    add_diagonal(matrix.store.values, matrix.diagonal, local.springs_to_ground, local.inertia)
    return factorise(matrix.store)


@bare_kernel
def _estimate(
    body: Body, anchors: Records, patch: Patch, whole: tuple[Floats, Floats], own: tuple[Floats, Floats], slack: float
) -> None:
    """As `estimate`, from the patch's `own` displacement to its forces. The `whole` mesh's forces are spoilt."""
    (displacement, forces), touching = whole, body.touching
    for n, b in enumerate(patch.blocks):
        for axis in range(3):
            displacement[3 * b + axis] = own[0][3 * n + axis]
        pose_blocks(displacement, body.poses, b, b + 1)
    for k in patch.pairs:
        press(touching, displacement, k, k + 1)
    strain_mounts(touching.mounts, touching.present, displacement, touching.settings[2], np.int64(0), touching.mounts.size)
    for _, first, end in patch.tiles:
        move_anchored(body, anchors, slack, first, end)
    for batch, first, end in patch.springs:
        if body.kinds[batch] == SLIPPING:
            strain_range(body, np.bool_(True), first, end)
    if body.bars.points.size:
        settle(body.bars, slack, np.bool_(False))
    for batch, first, end in patch.springs:
        sum_springs(body, batch, np.int64(GLANCE), first, end)
    for _, first, end in patch.tiles:
        load_anchored(body, anchors, np.bool_(False), first, end)
    for b in patch.blocks:
        gather_forces(body.side_starts, body.sides, body.pushes, forces, b, b + 1)
    gather_contacts(touching.pairs, forces, np.int64(0), body.poses.size)
    gather_mounts(touching.mounts, forces, np.int64(0), body.poses.size)
    for n, b in enumerate(patch.blocks):
        for axis in range(3):
            own[1][3 * n + axis] = forces[3 * b + axis]


@bare_kernel
def _blend(body: Body, anchors: Records, patch: Patch, kept: float, tangent: Records) -> None:
    ease_bars(body.bars)
    for _, first, end in patch.tiles:
        for t in range(first, end):
            clear_sums(body, t)
    for batch, first, end in patch.springs:
        if body.kinds[batch] == SLIPPING:
            stiffen_slipping(body, first, end)
    for _, first, end in patch.tiles:
        for t in range(first, end):
            blend_tile(body, anchors, kept, tangent, t)


@bare_kernel
def _assemble(body: Body, patch: Patch, mixture: Mixture, slots: Any, values: Floats) -> None:
    values[:] = 0.0
    for part, first, end in patch.tiles:
        add_faces(body, mixture, slots, values, (part, first, end), (np.int64(0), body.poses.size))
    for k in patch.pairs:
        assemble_contacts(body.touching.pairs[k : k + 1], slots[body.faces.size + k :], values)
    add_mounts(body, mixture, slots, values)
