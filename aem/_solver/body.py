"""One trial of a displacement, and its acceptance: the two compiled calls that every integrator is built on."""

from typing import Any, NamedTuple

import numpy as np

from aem._contact.forces import Touching, accept_contacts, press
from aem.materials._batch import commit_batches, update_range
from aem.materials._compile import bare_kernel, fast_kernel, inner_kernel

from .dashpots import accept_dashpots, add_dashpots
from .kinematics import gather_forces, move_faces, strain_springs, sum_springs, turn_blocks

Array = Any

_TILE = 64  # springs, which stay in the nearest cache between their strains, their law and their sum


class Body(NamedTuple):
    """The arrays of a mesh that change as it moves."""

    faces: Array
    links: Array
    springs: Array
    laws: Array
    """One row for each batch of springs."""
    dashpots: Array
    """One for each face, or none at all."""
    touching: Touching
    roles: Array
    last: Array
    """(springs, 4) the forces and extensions at the end of the last step."""
    work: Array
    """Done so far on the springs of each role, and then on the dashpots."""
    half_turns: Array
    """(blocks, 2) scratch space."""


@fast_kernel
def resist(body: Body, displacement: Array) -> Array:
    """The forces with which a body resists a displacement. Both are flat, three to a block."""
    forces = np.empty(displacement.size)
    resist_into(body, displacement, forces)
    return forces


@bare_kernel
def resist_into(body: Body, displacement: Array, forces: Array) -> None:
    """The same, into a given array."""
    turn_blocks(displacement.reshape(-1, 3), body.half_turns)
    move_faces(displacement.reshape(-1, 3), body.half_turns, body.faces)
    start = 0
    for law in body.laws:
        for first in range(0, law[7], _TILE):
            last = min(first + _TILE, law[7])
            links, springs = body.links[start + first : start + last], body.springs[start + first : start + last]
            strain_springs(body.faces, links, springs)
            update_range(law, first, last)
            sum_springs(body.faces, links, springs)
        start += law[7]
    add_dashpots(body.dashpots, body.faces)
    forces[:] = 0.0
    gather_forces(body.faces, forces.reshape(-1, 3))
    if body.touching.pairs.size:
        press(body.touching, displacement, forces)


@bare_kernel
def accept(body: Body, displacement: Array) -> None:
    """Make the last trial, which was at this displacement, the start of the next step."""
    commit_batches(body.laws)
    _add_work(body.links, body.springs, body.roles, body.last, body.work)
    body.work[-1] += accept_dashpots(body.dashpots, body.faces, body.touching.settings[2])
    accept_contacts(body.touching, displacement)


@inner_kernel
def _add_work(links: Array, springs: Array, roles: Array, last: Array, work: Array) -> None:
    """Add the step's work on the springs of each role."""
    for k in range(links.size):
        link, spring, before = links[k], springs[k], last[k]
        force, shear, length = spring.stress * link.area, spring.shear_stress * link.area, 1.0 / link.inverse_length
        opening, slip = spring.strain * length, spring.shear_strain * length
        done = (force + before[0]) * (opening - before[1]) + (shear + before[2]) * (slip - before[3])
        before[0], before[1], before[2], before[3] = force, opening, shear, slip
        work[np.uint64(roles[k])] += 0.5 * done
