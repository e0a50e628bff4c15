"""One trial of a displacement, and its acceptance: the two compiled calls that every integrator is built on."""

from typing import Any, NamedTuple

import numpy as np

from aem._contact.forces import Touching, accept_contacts, press
from aem.materials._batch import commit_batches, update_batches
from aem.materials._compile import fast_kernel

from .dashpots import accept_dashpots, add_dashpots
from .kinematics import gather_forces, move_faces, strain_springs, sum_springs
from .neighbours import add_work

Array = Any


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


@fast_kernel
def resist(body: Body, displacement: Array) -> Array:
    """The forces with which a body resists a displacement. Both are flat, three to a block."""
    forces = np.zeros(displacement.size)
    move_faces(displacement.reshape(-1, 3), body.faces)
    strain_springs(body.faces, body.links, body.springs)
    update_batches(body.laws)
    sum_springs(body.faces, body.links, body.springs)
    add_dashpots(body.dashpots, body.faces)
    gather_forces(body.faces, forces.reshape(-1, 3))
    press(body.touching, displacement, forces)
    return forces


@fast_kernel
def accept(body: Body, displacement: Array) -> None:
    """Make the last trial, which was at this displacement, the start of the next step."""
    commit_batches(body.laws)
    add_work(body.links, body.springs, body.roles, body.last, body.work)
    body.work[-1] += accept_dashpots(body.dashpots, body.faces, body.touching.settings[2])
    accept_contacts(body.touching, displacement)
