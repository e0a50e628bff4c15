"""The springs of bars and ties, which act along their own turned direction and not along their face's normal.

A piece of bar runs between two hinges, one in each block. Slip across it tilts that chord and stretches it, so a bar
in tension hangs as a cable, and one in compression pushes its blocks further apart sideways.
Each function takes windows on eight pieces.
"""

import math
from dataclasses import dataclass
from typing import Any

from aem._base.arrays import Floats, Integers
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import inner_kernel
from aem._compiled.lanes import Value, where
from aem._compiled.tables import Tile, window

from .kinematics import Triple
from .stiffness import Terms, about_middle

_SHORTEST = 0.5  # of its length: a chord that is crushed further does not turn any more easily


@dataclass(frozen=True, eq=False)
class Chords(Bundle):
    """Each array is (springs,), and padded. Only the bars' and ties' are used."""

    cos: Floats
    sin: Floats
    """The direction as built, from the face's normal."""
    by_opening: Floats
    by_slip: Floats
    """The rates at which it stretches now."""
    prestrain: Floats
    extra_strain: Floats
    """That which prestress and slip add."""
    point: Integers
    """From here on, of a bar that slips: the slot of the point behind the piece."""
    modulus: Floats
    dowel: Floats
    """The tangents as built."""
    tried_strain: Floats
    tried_stress: Floats
    tried_slip: Floats
    tried_shear: Floats
    """Where its law was last asked."""
    slope: Floats
    """By which its stress is carried on from there."""
    kept_extra_strain: Floats
    kept_strain: Floats
    kept_stress: Floats
    kept_slope: Floats
    """As the last step left them."""


@inner_kernel
def windows_on(holder: Any, first: int, end: int) -> tuple[Tile, Tile, Tile]:
    """The links, chords and springs of a bundle that has them."""
    return window(holder.links, first, end), window(holder.chords, first, end), window(holder.springs, first, end)


@inner_kernel
def strain_chord(link: Tile, chord: Tile, spring: Tile, face_opening: Value, slip: Value, turn: Value) -> None:
    """Give it the strain of its chord, and the slip across the line on which it was laid."""
    opening = face_opening - link.offset * turn
    along = opening * chord.cos + slip * chord.sin
    across = slip * chord.cos - opening * chord.sin
    run = max(link.length + along, _SHORTEST * link.length)
    span = math.sqrt(run * run + across * across)
    per_span = 1.0 / span
    by_along = where(run > _SHORTEST * link.length, run * per_span, 1.0)
    by_across = across * per_span
    chord.by_opening = by_along * chord.cos - by_across * chord.sin
    chord.by_slip = by_along * chord.sin + by_across * chord.cos
    spring.strain = (along + (span - run)) * link.inverse_length + chord.extra_strain
    spring.shear_strain = across * link.inverse_length


@inner_kernel
def chord_resultants(link: Tile, chord: Tile, stress: Value, shear_stress: Value) -> Triple:
    force, dowel = stress * link.area, shear_stress * link.area
    normal = force * chord.by_opening - dowel * chord.sin
    return normal, force * chord.by_slip + dowel * chord.cos, -normal * link.offset


@inner_kernel
def chord_stiffness(link: Tile, chord: Tile, spring: Tile, ease: Value) -> Terms:
    """No tangent counts below zero. `ease` is the share of that along the bar which its slip leaves."""
    size = link.area * link.inverse_length
    axial = size * max(spring.tangent, 0.0) * ease
    dowel = size * max(spring.shear_tangent, 0.0)
    cable = size * max(spring.stress, 0.0) / max(1.0 + spring.strain, _SHORTEST)
    n, s = chord.by_opening, chord.by_slip
    normal = axial * n * n + cable * s * s + dowel * chord.sin * chord.sin
    cross = (axial - cable) * n * s - dowel * chord.sin * chord.cos
    shear = axial * s * s + cable * n * n + dowel * chord.cos * chord.cos
    return about_middle(normal, cross, shear, link.offset)
