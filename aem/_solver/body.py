"""One trial of a displacement, and its acceptance: the two calls that every integrator is built on.

They are compiled into their callers for a small mesh. A large one is cut into parts, and Python gives those to threads.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from aem._contact.forces import Touching, accept_contacts, gather_contacts, press
from aem.materials._batch import commit_batches, update_range
from aem.materials._compile import bare_kernel, either, inner_kernel

from .dashpots import accept_dashpots, add_dashpots
from .kinematics import gather_forces, move_faces, push_blocks, strain_springs, sum_springs, turn_blocks
from .threads import spread

Array = Any

_TILE = 64  # springs, which stay in the nearest cache between their strains, their law and their sum
_TRY, _KEEP = 1, 2


class Body(NamedTuple):
    """The arrays of a mesh that change as it moves."""

    faces: Array
    links: Array
    springs: Array
    laws: Array
    """One row for each batch of springs."""
    law_starts: Array
    """The first spring of each batch."""
    parts: Array
    """(parts + 1, 2) the first face and the first batch of each part."""
    dashpots: Array
    """One for each face, or none at all."""
    touching: Touching
    roles: Array
    last: Array
    """(springs, 4) the forces and extensions at the end of the last step."""
    work: Array
    """Done so far on the springs of each role, and then on the dashpots."""
    part_work: Array
    """Scratch space, like the rest: each part's work in one step."""
    half_turns: Array
    pushes: Array


@either
def resist(body: Body, displacement: Array, forces: Array) -> None:
    """Set the forces with which a body resists a displacement. Both are flat, three to a block."""
    turn_blocks(displacement.reshape(-1, 3), body.half_turns)
    _visit(body, displacement, _TRY)
    _sum_forces(body.pushes, body.touching.pairs, forces)


@either
def accept(body: Body, displacement: Array) -> None:
    """Make the last trial, which was at this displacement, the start of the next step."""
    _visit(body, displacement, _KEEP)
    _end_step(body.part_work, body.work, body.touching, displacement)


@either
def resist_and_accept(body: Body, displacement: Array, forces: Array) -> None:
    """Both, in one pass through memory."""
    turn_blocks(displacement.reshape(-1, 3), body.half_turns)
    _visit(body, displacement, _TRY | _KEEP)
    _sum_forces(body.pushes, body.touching.pairs, forces)
    _end_step(body.part_work, body.work, body.touching, displacement)


def _visit(body: Body, displacement: Array, jobs: int) -> None:
    spread(_visit_parts, len(body.part_work), body, displacement, jobs)


@overload(_visit, inline="always", strict=False)
def _visit_in_compiled_code(body: Any, displacement: Any, jobs: Any) -> Any:
    return lambda body, displacement, jobs: _visit_parts(body, displacement, np.int64(jobs), np.int64(0), np.int64(1))


@bare_kernel
def _visit_parts(body: Body, displacement: Array, jobs: Any, first: Any, stride: Any) -> None:
    for part in range(first, len(body.part_work), stride):
        if jobs & _TRY:
            _try_part(body, displacement, part)
        if jobs & _KEEP:
            _keep_part(body, part)


@inner_kernel
def _try_part(body: Body, displacement: Array, part: int) -> None:
    """Move the faces, strain the springs, ask the laws and sum the forces; and press a share of the contacts."""
    own = slice(body.parts[part, 0], body.parts[part + 1, 0])
    move_faces(displacement.reshape(-1, 3), body.half_turns, body.faces[own])
    for batch in range(body.parts[part, 1], body.parts[part + 1, 1]):
        law, start = body.laws[batch], body.law_starts[batch]
        for first in range(0, law[7], _TILE):
            last = min(first + _TILE, law[7])
            links, springs = body.links[start + first : start + last], body.springs[start + first : start + last]
            strain_springs(body.faces, links, springs)
            update_range(law, first, last)
            sum_springs(body.faces, links, springs)
    add_dashpots(body.dashpots[own], body.faces[own])
    push_blocks(body.faces[own], body.pushes[own])
    pairs, parts = body.touching.pairs.size, len(body.part_work)
    if pairs:
        press(body.touching, displacement, pairs * part // parts, pairs * (part + 1) // parts)


@inner_kernel
def _keep_part(body: Body, part: int) -> None:
    """Commit the laws and dashpots, and find the step's work on them."""
    own, work = slice(body.parts[part, 0], body.parts[part + 1, 0]), body.part_work[part]
    work[:] = 0.0
    commit_batches(body.laws[body.parts[part, 1] : body.parts[part + 1, 1]])
    for batch in range(body.parts[part, 1], body.parts[part + 1, 1]):
        for k in range(np.uint64(body.law_starts[batch]), np.uint64(body.law_starts[batch] + body.laws[batch, 7])):
            link, spring, before = body.links[k], body.springs[k], body.last[k]
            force, shear, length = spring.stress * link.area, spring.shear_stress * link.area, 1.0 / link.inverse_length
            opening, slip = spring.strain * length, spring.shear_strain * length
            done = (force + before[0]) * (opening - before[1]) + (shear + before[2]) * (slip - before[3])
            before[0], before[1], before[2], before[3] = force, opening, shear, slip
            work[np.uint64(body.roles[k])] += 0.5 * done
    work[-1] = accept_dashpots(body.dashpots[own], body.faces[own], body.touching.settings[2])


@bare_kernel
def _sum_forces(pushes: Array, pairs: Array, forces: Array) -> None:
    gather_forces(pushes, forces.reshape(-1, 3))
    gather_contacts(pairs, forces)


@bare_kernel
def _end_step(part_work: Array, work: Array, touching: Touching, displacement: Array) -> None:
    for done in part_work:
        for role in range(work.size):
            work[role] += done[role]
    accept_contacts(touching, displacement)
