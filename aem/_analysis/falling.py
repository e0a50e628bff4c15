"""Whether the motion that is left at the end of a time history could still bring the structure down.

A sound structure that is joined to its supports only vibrates, however strongly.
"""

import numpy as np

from aem._base.arrays import Flags, Floats
from aem._base.constants import GRAVITY
from aem._contact.mounts import holding_down
from aem._mesh.mesh import groups_of
from aem._solver.system import System
from aem.materials import Elastic

from .integrators import Integrator

_STILL_MOVING = 0.25  # of the largest kinetic energy
_SLOWEST_SWAY, _SLOWEST_DROP = 10.0, 50.0  # mm/s
_NOTED_SHARE = 0.01  # of the dead load
# A mass that is let go onto a spring keeps over 0.4 of the drop of a free fall all through its first descent, and has
# under 0.05 of it in any later one.
_FIRST_DESCENT = 0.08


def is_unsettled(integrator: Integrator, weights: Floats, most_kinetic: float) -> bool:
    """`weights` are those of the blocks that are present."""
    state, system = integrator.state, integrator.system
    springs, loose = system.springs, _loose(system)
    noted = _NOTED_SHARE * weights.sum()
    damaged = bool((springs.yielded | springs.crushed | springs.buckled | springs.fractured).any())

    shaken = bool(integrator.stage._motions or integrator.stage.remove)
    slowest = 0.5 * _SLOWEST_SWAY**2 * weights.sum() / GRAVITY
    swaying = shaken and state.kinetic_energy > max(_STILL_MOVING * most_kinetic, slowest)
    if swaying and weights.any() and (damaged or weights @ loose > noted):
        return True

    speed, drop = -integrator.velocity[1::3], (state.datum - state.displacement)[1::3]
    unsound = loose | damaged | springs.cracked.any()
    at_risk = unsound & (speed > _SLOWEST_DROP)
    if not all(isinstance(law, Elastic) for law, _ in system.mesh.uses):
        # What has not yet reached the bottom of its first descent has not met its largest forces.
        at_risk |= (speed > 0) & (drop > _FIRST_DESCENT * GRAVITY * integrator.time**2 / 2)
    return bool(weights @ at_risk > noted)


def _loose(system: System) -> Flags:
    """(blocks,) true for those that no face, bearing or link joins to a support. What can lift off is loose."""
    mesh, contacts = system.mesh, system.contacts
    holding = contacts.faces_present & (contacts.joints["body"] > 0)
    bearings = np.column_stack([mesh.seats["lower"], mesh.seats["upper"]])
    linked, grounded = holding_down(contacts.mounts)
    group = groups_of(len(mesh.mass), np.concatenate([mesh.faces.blocks[holding], bearings, linked]))
    return ~np.isin(group, np.r_[group[mesh.fixed[:, 1]], group[grounded]])
