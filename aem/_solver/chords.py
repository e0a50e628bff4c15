"""The springs of bars and ties, which act along their own turned direction and not along their face's normal.

A piece of bar runs between two hinges, one in each block. Slip across it tilts that chord and stretches it, so a bar
in tension hangs as a cable, and one in compression pushes its blocks further apart sideways.
"""

import math
from typing import Any

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.kernels import bare_kernel
from aem._compiled.quads import stay_scalar
from aem._compiled.spring_table import SpringTable

from .kinematics import ONE

CHORD = np.dtype(
    [(name, "f8") for name in ("cos", "sin", "length", "by_opening", "by_slip")]
    + [(name, "f8") for name in ("extra_strain", "prestrain", "modulus", "dowel", "ease")]
    + [(name, "f8") for name in ("tried_strain", "tried_stress", "slope", "tried_slip", "tried_shear")]
    + [("point", "i8"), ("kept", "f8", 4)]
)
"""The direction of a piece as built, from its face's normal; its length; the rates at which it stretches now; the
strain that prestress and slip add, and that of prestress alone; its moduli as built; and the share of its stiffness
that slip leaves. For a bar that slips: where its law was last asked, and the slope by which its stress is carried on
from there; its point; and the extra strain, tried strain, tried stress and slope as the last step left them."""

_SHORTEST = 0.5  # of its length: a chord that is crushed further does not turn any more easily


@bare_kernel
def strain_chords(faces: Records, links: Records, chords: Records, springs: SpringTable, first: Any, last: Any) -> None:
    """Give some pieces the strain of their chord, and the slip across the line on which they were laid."""
    for k in range(first, last):
        stay_scalar()
        link, chord = links[k], chords[k]
        face = faces[link.face]
        opening = face.opening - link.offset * face.turn
        along = opening * chord.cos + face.slip * chord.sin
        across = face.slip * chord.cos - opening * chord.sin
        run = max(chord.length + along, _SHORTEST * chord.length)
        span = math.sqrt(run * run + across * across)
        per_span = 1.0 / span
        by_along = run * per_span if run > _SHORTEST * chord.length else 1.0
        by_across = across * per_span
        chord.by_opening = by_along * chord.cos - by_across * chord.sin
        chord.by_slip = by_along * chord.sin + by_across * chord.cos
        springs.strain[k] = (along + (span - run)) * link.inverse_length + chord.extra_strain
        springs.shear_strain[k] = across * link.inverse_length


@bare_kernel
def sum_chords(faces: Records, links: Records, chords: Records, springs: SpringTable, first: Any, last: Any) -> None:
    """Add some pieces to their faces' resultants."""
    k = first
    while k < last:
        number = links[k].face
        face = faces[number]
        axial, shear, moment = face.axial, face.shear, face.moment
        while k < last and links[k].face == number:
            link, chord = links[k], chords[k]
            force, dowel = springs.stress[k] * link.area, springs.shear_stress[k] * link.area
            normal = force * chord.by_opening - dowel * chord.sin
            axial += normal
            shear += force * chord.by_slip + dowel * chord.cos
            moment -= normal * link.offset
            k += ONE
        face.axial, face.shear, face.moment = axial, shear, moment


@bare_kernel
def stiffen_chords(
    links: Records,
    chords: Records,
    springs: SpringTable,
    share: float,
    stiffness: Floats,
    eased: Any,
    first: Any,
    last: Any,
) -> None:
    """Add a share of some pieces' tangents, none below zero, to the (faces, 3, 3) stiffness. `eased` lets them slip."""
    for k in range(first, last):
        stay_scalar()
        link, chord = links[k], chords[k]
        scale = share * link.area * link.inverse_length
        axial = scale * max(springs.tangent[k], 0.0) * (chord.ease if eased else 1.0)
        dowel = scale * max(springs.shear_tangent[k], 0.0)
        cable = scale * max(springs.stress[k], 0.0) / max(1.0 + springs.strain[k], _SHORTEST)
        n, s = chord.by_opening, chord.by_slip
        k00 = axial * n * n + cable * s * s + dowel * chord.sin * chord.sin
        k01 = (axial - cable) * n * s - dowel * chord.sin * chord.cos
        k11 = axial * s * s + cable * n * n + dowel * chord.cos * chord.cos
        own = stiffness[link.face]
        own[0, 0] += k00
        own[1, 1] += k11
        own[2, 2] += k00 * link.offset * link.offset
        own[0, 1] = own[1, 0] = own[0, 1] + k01
        own[0, 2] = own[2, 0] = own[0, 2] - k00 * link.offset
        own[1, 2] = own[2, 1] = own[1, 2] - k01 * link.offset
