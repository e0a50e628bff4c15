"""Viscous damping, as a dashpot on each face in proportion to the stiffness that the face has left.

It acts on deformation alone, so it does not brake what falls, and an open crack has none.
"""

from typing import Any

import numpy as np

from aem._base.arrays import Records
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.quads import stay_scalar
from aem._compiled.spring_table import SpringTable

from .kinematics import ONE

DASHPOT = np.dtype(
    [("stiffness", "f8", (3, 3)), ("keep", "f8")]
    + [(name, "f8", 3) for name in ("carry", "force", "trial", "last", "rate")]
)
"""The force is `carry`, plus `stiffness` times the opening, slip and turn since the `last`. A step that is accepted
carries the share `keep` of its force into the next."""


@bare_kernel
def add_dashpots(dashpots: Records, faces: Records) -> None:
    """Add the dashpots' forces to the faces' resultants."""
    for f in range(dashpots.size):
        stay_scalar()
        pot, face = dashpots[f], faces[f]
        opening, slip, turn = face.opening - pot.last[0], face.slip - pot.last[1], face.turn - pot.last[2]
        k, carry = pot.stiffness, pot.carry
        axial = carry[0] + (k[0, 0] * opening + k[0, 1] * slip + k[0, 2] * turn)
        shear = carry[1] + (k[1, 0] * opening + k[1, 1] * slip + k[1, 2] * turn)
        moment = carry[2] + (k[2, 0] * opening + k[2, 1] * slip + k[2, 2] * turn)
        face.axial, face.shear, face.moment = face.axial + axial, face.shear + shear, face.moment + moment
        pot.trial[0], pot.trial[1], pot.trial[2] = axial, shear, moment


@bare_kernel
def accept_dashpots(dashpots: Records, faces: Records, per_step: float) -> float:
    """Remember the last trial, and return the work that it did."""
    work = 0.0
    for f in range(dashpots.size):
        pot, now = dashpots[f], (faces[f].opening, faces[f].slip, faces[f].turn)
        for a in range(3):
            moved = now[a] - pot.last[a]
            work += 0.5 * (pot.force[a] + pot.trial[a]) * moved
            pot.force[a], pot.carry[a] = pot.trial[a], pot.keep * pot.trial[a]
            pot.last[a], pot.rate[a] = now[a], moved * per_step
    return work


@inner_kernel
def slacken_dashpots(dashpots: Records) -> None:
    for f in range(dashpots.size):
        for a in range(3):
            for b in range(3):
                dashpots[f].stiffness[a, b] = 0.0


@inner_kernel
def stiffen_dashpots(
    dashpots: Records, links: Records, springs: SpringTable, scale: float, first: Any, last: Any
) -> None:
    """Add a multiple of some springs' tangents."""
    k = first
    while k < last:
        face = links[k].face
        own = dashpots[face].stiffness
        k00, k02, k11, k22 = own[0, 0], own[0, 2], own[1, 1], own[2, 2]
        while k < last and links[k].face == face:
            is_open = springs.cracked[k] & (springs.stress[k] >= 0.0)
            size, offset = scale * links[k].area * links[k].inverse_length * (not is_open), links[k].offset
            normal, shear = max(springs.tangent[k], 0.0) * size, max(springs.shear_tangent[k], 0.0) * size
            k00, k02, k11, k22 = k00 + normal, k02 - normal * offset, k11 + shear, k22 + normal * offset * offset
            k += ONE
        own[0, 0], own[0, 2], own[2, 0], own[1, 1], own[2, 2] = k00, k02, k02, k11, k22


@inner_kernel
def charge_dashpots(dashpots: Records, keep: float, recall: float) -> None:
    """Set the force that each carries into the coming step."""
    for f in range(dashpots.size):
        stay_scalar()
        pot = dashpots[f]
        pot.keep = keep
        for a in range(3):
            lag = (
                pot.stiffness[a, 0] * pot.rate[0]
                + pot.stiffness[a, 1] * pot.rate[1]
                + pot.stiffness[a, 2] * pot.rate[2]
            )
            pot.carry[a] = keep * pot.force[a] * (pot.stiffness[a, a] > 0.0) - recall * lag
