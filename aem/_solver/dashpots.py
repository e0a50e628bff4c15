"""Viscous damping, as a dashpot on each face in proportion to the stiffness that the face has left.

It acts on deformation alone, so it does not brake what falls, and an open crack has none.
"""

from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Record, Records
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.quads import stay_scalar
from aem._compiled.spring_table import SpringTable

from .kinematics import ONE

DASHPOT = np.dtype(
    [("stiffness", "f8", (3, 3)), ("keep", "f8"), ("lag", "f8")]
    + [(name, "f8", 3) for name in ("carry", "force", "trial", "last", "rate", "held")]
)
"""The force is `carry`, plus `stiffness` times the opening, slip and turn since the `last`. A spring in series has
`held` a force, or would have if there were one."""


class Viscous(NamedTuple):
    """The constants of all dashpots through some steps."""

    scale: float
    """Their stiffness over their faces' tangent."""
    keep: float
    """The share of its force that a spring in series carries into the next step."""
    recall: float
    """s: times the last step's rate, it corrects the lag of a backward difference."""
    lag: float
    """Without such a spring, the share of its force that one would carry on."""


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
def trial_work(dashpots: Records, faces: Records) -> float:
    """That which the last trial would do on them."""
    work = 0.0
    for f in range(dashpots.size):
        work += _work_on(dashpots[f], faces[f])
    return work


@inner_kernel
def _work_on(pot: Record, face: Record) -> float:
    """By the mean of its forces at the step's two ends, which is what the masses feel."""
    now, work = (face.opening, face.slip, face.turn), 0.0
    for a in range(3):
        work += 0.5 * (pot.force[a] + pot.trial[a]) * (now[a] - pot.last[a])
    return work


@bare_kernel
def accept_dashpots(dashpots: Records, faces: Records, per_step: float) -> float:
    """Remember the last trial, and return the work that it did."""
    work = 0.0
    for f in range(dashpots.size):
        pot, now = dashpots[f], (faces[f].opening, faces[f].slip, faces[f].turn)
        work += _work_on(pot, faces[f])
        for a in range(3):
            moved = now[a] - pot.last[a]
            pot.force[a], pot.carry[a] = pot.trial[a], pot.keep * pot.trial[a]
            pot.last[a], pot.rate[a] = now[a], moved * per_step
            pot.held[a] = pot.lag * pot.held[a] + (1.0 - pot.lag) * pot.trial[a]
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
def charge_dashpots(dashpots: Records, viscous: Viscous) -> None:
    """Set the force that each carries into the coming step.

    A spring in series gives back the square of its force over its stiffness, which must be no more than it took in. So
    it starts from the force that it would have built up, and not from the bare dashpot's.
    """
    for f in range(dashpots.size):
        stay_scalar()
        pot = dashpots[f]
        pot.keep, pot.lag, k = viscous.keep, viscous.lag, pot.stiffness
        for a in range(3):
            pot.held[a] *= k[a, a] > 0.0
            resisted = k[a, 0] * pot.rate[0] + k[a, 1] * pot.rate[1] + k[a, 2] * pot.rate[2]
            pot.carry[a] = viscous.keep * pot.held[a] - viscous.recall * resisted
