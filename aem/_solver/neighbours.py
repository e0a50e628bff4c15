"""Compiled loops that tell each spring about its neighbours, once at the end of a step."""

from typing import Any, NamedTuple

import numpy as np

from aem._contact.parting import part_faces
from aem._mesh.gauges import Gauges
from aem._mesh.springs import Role
from aem.materials._compile import bare_kernel, inner_kernel

from .quads import stay_scalar
from .smoothing import Smoother, smooth

Array = Any

_COVER = int(Role.COVER)
_ON_FACE = ("stress", "strain", "stress_rate", "strain_rate", "opening", "lateral_opening")

BESIDE = np.dtype(
    [("axis", "u8"), ("other", "u8"), *((name, "f8", 2) for name in ("share", "start", "rate", "side"))]
    + [(name, "f8") for name in _ON_FACE]
)
"""For each face and each of its two blocks: the block's share in the face's lateral values, where the middle of the
face lies between the block's two adjoining sides (0 to 1), how that changes with a spring's offset, and the face's
share of the block's side. The rest is scratch space for the values at the middle of the face, and their rates."""


class Neighbours(NamedTuple):
    """What the springs need to learn of each other."""

    faces: Array
    links: Array
    springs: Array
    roles: Array
    is_bar: Array
    joints: Array
    beside: Array
    gauges: Gauges
    smoother: Smoother
    body_share: Array
    sound_area: Array
    left: Array
    spalled: Array
    sides: Array
    """(blocks, 2, 2, 2) scratch space for the stress and strain on each block's low and high side in x and y."""
    openings: Array
    """(blocks, 2) scratch space for the tensile strains in x and y."""
    bar_strains: Array
    """(springs,) scratch space."""


@bare_kernel
def share(near: Neighbours) -> None:
    """Let faces part, and pass on what neighbouring springs need to know for the next step."""
    if part_faces(near.faces, near.joints, near.links, near.springs, near.is_bar):
        fade(near)
    _load_sides(near)
    for b in range(len(near.sides)):
        for axis in range(2):
            near.openings[b, axis] = (max(near.sides[b, axis, 0, 1], 0.0) + max(near.sides[b, axis, 1, 1], 0.0)) / 2
    smooth(near.smoother, near.openings)
    _share_lateral(near)
    _share_along_bars(near)


@bare_kernel
def fade(near: Neighbours) -> None:
    """Give each spring the share of its area that its joint has left."""
    for k in range(near.links.size):
        joint = near.joints[near.links[k].face]
        near.left[k] = joint.steel if near.is_bar[k] else joint.body
        near.links[k].area = near.sound_area[k] * near.left[k] * (1.0 - near.spalled[k] * (near.roles[k] == _COVER))


@inner_kernel
def _load_sides(near: Neighbours) -> None:
    """Find the mean stress and strain on each side of each block; a free side has none."""
    beside, sides = near.beside, near.sides
    near.sides.reshape(-1)[:] = 0.0
    for f in range(beside.size):
        beside[f].stress = beside[f].strain = 0.0
    for k in range(near.links.size):
        at, weight = beside[near.links[k].face], near.body_share[k] * near.left[k]
        at.stress += weight * near.springs[k].stress
        at.strain += weight * near.springs[k].strain
    for f in range(beside.size):
        at, face = beside[f], near.faces[f]
        sides[face.first, at.axis, 1, 0] += at.side[0] * at.stress
        sides[face.first, at.axis, 1, 1] += at.side[0] * at.strain
        sides[face.second, at.axis, 0, 0] += at.side[1] * at.stress
        sides[face.second, at.axis, 0, 1] += at.side[1] * at.strain


@inner_kernel
def _share_lateral(near: Neighbours) -> None:
    """Give each spring the lateral stress and strain of the adjoining faces, and its blocks' smoothed openings."""
    beside, sides = near.beside, near.sides
    for f in range(beside.size):
        at, face = beside[f], near.faces[f]
        stress = strain = stress_rate = strain_rate = opening = lateral_opening = 0.0
        for n in range(2):
            block, part = face.second if n else face.first, at.share[n]
            low, high = sides[block, at.other, 0], sides[block, at.other, 1]
            stress += part * (low[0] + at.start[n] * (high[0] - low[0]))
            strain += part * (low[1] + at.start[n] * (high[1] - low[1]))
            stress_rate += part * at.rate[n] * (high[0] - low[0])
            strain_rate += part * at.rate[n] * (high[1] - low[1])
            opening += part * near.openings[block, at.axis]
            lateral_opening += part * near.openings[block, at.other]
        at.stress, at.strain, at.stress_rate, at.strain_rate = stress, strain, stress_rate, strain_rate
        at.opening, at.lateral_opening = opening, lateral_opening
    for k in range(near.links.size):
        at, offset, spring = beside[near.links[k].face], near.links[k].offset, near.springs[k]
        spring.lateral_stress = at.stress + at.stress_rate * offset
        spring.lateral_strain = at.strain + at.strain_rate * offset
        spring.mean_strain = spring.strain
        spring.mean_opening, spring.mean_lateral_opening = at.opening, at.lateral_opening


@inner_kernel
def _share_along_bars(near: Neighbours) -> None:
    """Average each bar's strain over its gauge, and strip the cover over the gauges of bars that have thrown it off."""
    gauges, springs, spalled, left, u = near.gauges, near.springs, near.spalled, near.left, np.uint64
    strains = near.bar_strains
    for own in gauges.bars:
        strains[u(own)] = springs[u(own)].strain if left[u(own)] > 0.0 else 0.0
    for k in range(gauges.bars.size):
        own, mean, entries = u(gauges.bars[k]), 0.0, range(u(gauges.starts[k]), u(gauges.starts[k + 1]))
        bar = springs[own]
        if left[own] == 0.0:  # removed, or torn off
            bar.mean_strain = 0.0
            continue
        for entry in entries:
            stay_scalar()
            mean += gauges.weights[entry] * strains[u(gauges.members[entry])]
        bar.mean_strain = mean
        if bar.spalling > 0.0:
            for entry in entries:
                member = u(gauges.members[entry])
                if bar.spalling > spalled[member] and left[member] > 0.0:
                    spalled[member] = min(bar.spalling, 1.0)
                    springs[member].exposed = bar.spalling >= 1.0
    for k in range(gauges.covers.size):
        cover = u(gauges.covers[k])
        spalled[cover] = max(spalled[u(gauges.owners[k, 0])], spalled[u(gauges.owners[k, 1])])
        near.links[cover].area = near.sound_area[cover] * near.left[cover] * (1.0 - spalled[cover])
