"""The problem of a patch while all other blocks are held. Its trials visit only what acts on the patch."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._compiled.calls import GLANCE
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.threads import ALONE
from aem._contact.forces import assemble_contacts, gather_contacts, press
from aem._contact.mounts import gather_mounts, strain_mounts
from aem._linalg.store import factorise

from .assembly import Mixture, add_faces, add_mounts
from .body import SLIPPING, blocks_of, clear_sums, strain_range
from .estimates import blend_tile, load_anchored, move_anchored, stiffen_slipping, sum_springs
from .kinematics import gather_forces, pose_blocks
from .matrix import Matrix
from .patches import Patch
from .problem import Problem, add_diagonal, factorise_with, find_residual, make_scratch, renew_tangent, try_at
from .slips import ease_bars, settle

_BY_UNKNOWN = ("free", "springs_to_ground", "inertia", "lever", "gauge")


@dataclass(frozen=True, eq=False)
class Patched(Problem):
    """It shares the whole mesh's body, anchors and tangent, and has the patch's unknowns."""

    patch: Patch
    unknowns: Ints
    """Their places in the whole mesh's."""
    whole_displacement: Floats
    """It follows the trials."""
    whole_forces: Floats
    """Scratch space."""


def confine(whole: Problem, patch: Patch, matrix: Matrix, displacement: Floats, forces: Floats) -> Patched:
    """From a problem that has no pattern. The patch's trials move its displacement, and spoil its forces."""
    unknowns = (3 * patch.blocks[:, None] + np.arange(3)).ravel()
    given = {field.name: getattr(whole, field.name) for field in fields(Problem)}
    given |= {name: given[name][unknowns] for name in _BY_UNKNOWN}
    given |= {"matrix": matrix, "scratch": make_scratch(unknowns.size)}
    return Patched(**given, patch=patch, unknowns=unknowns, whole_displacement=displacement, whole_forces=forces)


@try_at.register
def _try_at(problem: Patched, displacement: Floats, forces: Floats, load: Floats, slack: float, afresh: Any) -> float:
    _estimate(problem, displacement, forces, slack)
    return find_residual(problem, displacement, forces, load)


@renew_tangent.register
def _renew_tangent(problem: Patched, kept: float) -> None:
    _blend(problem, kept)


@factorise_with.register
def _factorise_with(problem: Patched, mixture: Mixture) -> bool:
    _assemble(problem, mixture)
    return factorise(problem.matrix.store)


@bare_kernel
def _estimate(problem: Patched, displacement: Floats, forces: Floats, slack: float) -> None:
    """The steps of `estimate`. Bars slip a little way beyond the patch, but the faces there feel that only later."""
    body, anchors, patch = problem.body, problem.anchors, problem.patch
    _place_blocks(problem, displacement)
    for _, first, end in patch.tiles:
        move_anchored(body, anchors, slack, first, end)
    for batch, first, end in patch.springs:
        if body.kinds[batch] == SLIPPING:
            strain_range(body, np.bool_(True), first, end)
    settle(patch.bars, slack, np.bool_(False))
    for batch, first, end in patch.springs:
        sum_springs(body, batch, np.int64(GLANCE), first, end)
    for _, first, end in patch.tiles:
        load_anchored(body, anchors, np.bool_(False), first, end)
    _gather_blocks(problem, forces)


@inner_kernel
def _place_blocks(problem: Patched, displacement: Floats) -> None:
    whole, touching = problem.whole_displacement, problem.body.touching
    for n, unknown in enumerate(problem.unknowns):
        whole[unknown] = displacement[n]
    for b in problem.patch.blocks:
        pose_blocks(whole, problem.body.poses, b, b + 1)
    for k in problem.patch.pairs:
        press(touching, whole, k, k + 1)
    strain_mounts(touching.mounts, touching.present, whole, touching.settings[2], np.int64(0), touching.mounts.size)


@inner_kernel
def _gather_blocks(problem: Patched, forces: Floats) -> None:
    body, whole = problem.body, problem.whole_forces
    for b in problem.patch.blocks:
        gather_forces(body.side_starts, body.sides, body.pushes, whole, b, b + 1)
    for k in problem.patch.pairs:
        gather_contacts(body.touching.pairs[k : k + 1], whole, *blocks_of(body, 0, ALONE))
    gather_mounts(body.touching.mounts, whole, *blocks_of(body, 0, ALONE))
    for n, unknown in enumerate(problem.unknowns):
        forces[n] = whole[unknown]


@bare_kernel
def _blend(problem: Patched, kept: float) -> None:
    body, patch = problem.body, problem.patch
    ease_bars(patch.bars)
    for _, first, end in patch.tiles:
        for t in range(first, end):
            clear_sums(body, t)
    for batch, first, end in patch.springs:
        if body.kinds[batch] == SLIPPING:
            stiffen_slipping(body, first, end)
    for _, first, end in patch.tiles:
        for t in range(first, end):
            blend_tile(body, problem.anchors, kept, problem.tangent, t)


@bare_kernel
def _assemble(problem: Patched, mixture: Mixture) -> None:
    body, slots, values = problem.body, problem.matrix.slots, problem.matrix.store.values
    values[:] = 0.0
    for part, first, end in problem.patch.tiles:
        add_faces(body, mixture, slots, values, (part, first, end), blocks_of(body, 0, ALONE))
    for k in problem.patch.pairs:
        assemble_contacts(body.touching.pairs[k : k + 1], slots[body.faces.size + k :], values)
    add_mounts(body, mixture, slots, values)
    add_diagonal(values, problem.matrix.diagonal, problem.springs_to_ground, problem.inertia)
