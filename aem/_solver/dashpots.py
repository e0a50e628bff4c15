"""Viscous damping, as a dashpot on each face in proportion to the stiffness that the face has left.

It acts on deformation alone, so it does not brake what falls, and an open crack has none. Its force has a ceiling
(Hall, 2006), or it would bear an impact that should crush the face.

A dashpot is far stiffer than its face in a short implicit step, so that stopping at the ceiling would be a sharp corner
on every face. There it is thinned instead, by as much as its recent rates have been too fast.

Each function takes a tile of eight, or a window on eight springs.
"""

import math
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Records
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import Value, sum_of, where
from aem._compiled.tables import Tile, numbers, tile

from .kinematics import Triple, deformation_of
from .stiffness import STIFFNESS, difference, resultants_of

DASHPOT = np.dtype(
    STIFFNESS.descr
    + numbers("keep", "lag", "per_force", "per_moment", "per_leeway", "share", "thinned", "last_thinned")
    + [(name, "f8", 3) for name in ("carry", "force", "trial", "last", "rate", "held")]
)
"""The force is `carry`, plus the stiffness times the opening, slip and turn since the `last`. A spring in series has
`held` a force, or would have if there were one. `per_force` and `per_moment` are the inverses of the ceilings. The
stiffness is `thinned` so many times, and a `share` of the last trial's force was within the leeway."""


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
    span: float
    """s: without such a spring, their viscosity over their stiffness. With one, zero, and none is thinned."""
    leeway: float
    """The multiple of its ceiling that no force passes."""


@inner_kernel
def try_dashpot(pot: Tile, face: Tile) -> Triple:
    """Its resultants."""
    viscous = resultants_of(pot.terms, pot.carry, difference(deformation_of(face), pot.last))
    pot.share = 1.0 / math.sqrt(max(_squared_demand(pot, _times(pot.per_leeway, viscous)), 1.0))
    pot.trial = _times(pot.share, viscous)
    return pot.trial


@inner_kernel
def _squared_demand(pot: Tile, resultants: Triple) -> Value:
    """One at the ceiling, which is an ellipsoid."""
    axial, shear, moment = resultants[0] * pot.per_force, resultants[1] * pot.per_force, resultants[2] * pot.per_moment
    return axial * axial + shear * shear + moment * moment


@bare_kernel
def trial_work(dashpots: Records, faces: Records) -> float:
    """That which the last trial would do on all of them."""
    work = 0.0
    for t in range(dashpots.size):
        work += _work_on(tile(dashpots, t), tile(faces, t))
    return sum_of(work)


@inner_kernel
def _work_on(pot: Tile, face: Tile) -> Value:
    """By the mean of its forces at the step's two ends, which is what the masses feel."""
    force, move = _weighted(0.5, pot.force, 0.5, pot.trial), difference(deformation_of(face), pot.last)
    return force[0] * move[0] + force[1] * move[1] + force[2] * move[2]


@inner_kernel
def accept_dashpot(pot: Tile, face: Tile, per_step: float) -> Value:
    """Remember the last trial, and return the work that it did."""
    work, now = _work_on(pot, face), deformation_of(face)
    pot.force, pot.carry = pot.trial, _times(pot.keep, pot.trial)
    pot.rate, pot.last = _times(per_step, difference(now, pot.last)), now
    pot.held = _weighted(pot.lag, pot.held, 1.0 - pot.lag, pot.trial)
    pot.last_thinned = pot.thinned
    return work


@inner_kernel
def damped_stiffness(link: Tile, spring: Tile) -> tuple[Value, Value, Value, Value]:
    """What a spring adds to its face: in opening, between opening and turn, in slip, and in turn."""
    is_open = spring.cracked & (spring.stress >= 0.0)
    size = where(is_open, 0.0, link.area * link.inverse_length)
    normal = max(spring.tangent, 0.0) * size
    return normal, -normal * link.offset, max(spring.shear_tangent, 0.0) * size, normal * link.offset * link.offset


@inner_kernel
def charge_dashpot(pot: Tile, damped: tuple[Value, Value, Value, Value], viscous: Viscous) -> None:
    """Set its stiffness from the sums of its face's springs, and the force that it carries into the coming step.

    A spring in series gives back the square of its force over its stiffness, which must be no more than it took in. So
    it starts from the force that it would have built up, and not from the bare dashpot's.
    """
    (normal, coupling, shear, bending), held = damped, pot.held
    at_last_rate = resultants_of((normal, 0.0, coupling, shear, 0.0, bending), (0.0, 0.0, 0.0), pot.rate)
    demand = viscous.scale * viscous.span * math.sqrt(_squared_demand(pot, at_last_rate))
    pot.thinned = max(max(demand, viscous.lag * pot.last_thinned), 1.0)
    scale = viscous.scale / pot.thinned
    pot.terms = scale * normal, 0.0, scale * coupling, scale * shear, 0.0, scale * bending
    pot.keep, pot.lag, pot.per_leeway = viscous.keep, viscous.lag, 1.0 / viscous.leeway
    pot.held = where(normal > 0.0, held[0], 0.0), where(shear > 0.0, held[1], 0.0), where(bending > 0.0, held[2], 0.0)
    pot.carry = _weighted(viscous.keep, pot.held, -viscous.recall * scale, at_last_rate)


@inner_kernel
def _times(factor: Value, values: Triple) -> Triple:
    return factor * values[0], factor * values[1], factor * values[2]


@inner_kernel
def _weighted(a: Value, one: Triple, b: Value, other: Triple) -> Triple:
    return a * one[0] + b * other[0], a * one[1] + b * other[1], a * one[2] + b * other[2]
