"""Compiled loops that tell each spring about its neighbours, once at the end of a step."""

from dataclasses import dataclass

import numpy as np

from aem._base.arrays import Flags, Floats, Integers, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.quads import stay_scalar
from aem._compiled.spring_table import SpringTable
from aem._compiled.threads import threaded
from aem._compiled.turns import pieces
from aem._contact.parting import part_faces
from aem._mesh.gauges import Gauges
from aem._mesh.springs import Role

from .body import Body, accept, batches_of, faces_of, springs_of
from .kinematics import ONE
from .smoothing import Smoother, smooth

_COVER = int(Role.COVER)
_ON_FACE = ("stress", "strain", "stress_rate", "strain_rate", "opening", "lateral_opening")

BESIDE = np.dtype(
    [("axis", "u8"), ("other", "u8"), *((name, "f8", 2) for name in ("share", "start", "rate", "side"))]
    + [(name, "f8") for name in _ON_FACE]
)
"""For each face and each of its two blocks: the block's share in the face's lateral values, where the middle of the
face lies between the block's two adjoining sides (0 to 1), how that changes with a spring's offset, and the face's
share of the block's side. The rest is scratch space for the values at the middle of the face, and their rates."""


@dataclass(frozen=True, eq=False)
class Neighbours(Bundle):
    """What the springs need to learn of each other."""

    faces: Records
    links: Records
    springs: SpringTable
    roles: Integers
    is_bar: Flags
    joints: Records
    beside: Records
    gauges: Gauges
    smoother: Smoother
    body_share: Floats
    sound_area: Floats
    left: Floats
    spalled: Floats
    sides: Floats
    """(blocks, 2, 2, 2) scratch space for the stress and strain on each block's low and high side in x and y."""
    openings: Floats
    """(blocks, 2) scratch space for the tensile strains in x and y."""
    bar_strains: Floats
    """(springs,) scratch space."""


@threaded
def commit(body: Body, near: Neighbours, displacement: Floats, turn: int) -> None:
    """Accept the last trial, which was at this displacement, and share what it found."""
    accept(body, displacement, turn)
    share(body, near, turn)


@threaded
def share(body: Body, near: Neighbours, turn: int) -> None:
    """Let faces part, and pass on what neighbouring springs need to know for the next step."""
    for _ in pieces(turn, 1):
        if part_faces(near.faces, near.joints, near.links, near.springs, near.is_bar):
            fade(near)
    for part in pieces(turn, len(body.part_work)):
        _average_faces(body, near, part)
    for piece in pieces(turn, 2):
        if piece:
            _share_along_bars(near)
        else:
            _load_sides(body, near)
            smooth(near.smoother, near.openings)
    for part in pieces(turn, len(body.part_work)):
        _share_lateral(body, near, part)


@bare_kernel
def fade(near: Neighbours) -> None:
    """Give each spring the share of its area that its joint has left."""
    for k in range(near.links.size):
        joint = near.joints[near.links[k].face]
        near.left[k] = joint.steel if near.is_bar[k] else joint.body
        near.links[k].area = near.sound_area[k] * near.left[k] * (1.0 - near.spalled[k] * (near.roles[k] == _COVER))


@inner_kernel
def _average_faces(body: Body, near: Neighbours, part: int) -> None:
    """Find the mean stress and strain on each face. A spring's own strain is its mean, unless it is a bar's."""
    beside, springs = near.beside, near.springs
    for at in beside[faces_of(body, part)]:
        at.stress = at.strain = 0.0
    for batch in batches_of(body, part):
        k, last = springs_of(body, batch)
        for own in range(k, last):
            springs.mean_strain[own] = springs.strain[own]
        while k < last:
            face = near.links[k].face
            stress, strain = beside[face].stress, beside[face].strain
            while k < last and near.links[k].face == face:
                weight = near.body_share[k] * near.left[k]
                stress, strain = stress + weight * springs.stress[k], strain + weight * springs.strain[k]
                k += ONE
            beside[face].stress, beside[face].strain = stress, strain


@inner_kernel
def _load_sides(body: Body, near: Neighbours) -> None:
    """Find the mean stress and strain on each side of each block, and its openings. A free side has none."""
    beside, sides = near.beside, near.sides
    sides.reshape(-1)[:] = 0.0
    for f in range(beside.size):
        at, first, second = beside[f], body.ends[f, 0], body.ends[f, 1]
        sides[first, at.axis, 1, 0] += at.side[0] * at.stress
        sides[first, at.axis, 1, 1] += at.side[0] * at.strain
        sides[second, at.axis, 0, 0] += at.side[1] * at.stress
        sides[second, at.axis, 0, 1] += at.side[1] * at.strain
    for b in range(len(sides)):
        for axis in range(2):
            near.openings[b, axis] = (max(sides[b, axis, 0, 1], 0.0) + max(sides[b, axis, 1, 1], 0.0)) / 2


@inner_kernel
def _share_lateral(body: Body, near: Neighbours, part: int) -> None:
    """Give each spring the lateral stress and strain of the adjoining faces, and its blocks' smoothed openings."""
    beside, sides, springs, own = near.beside, near.sides, near.springs, faces_of(body, part)
    for f in range(np.uint64(own.start), np.uint64(own.stop)):
        at = beside[f]
        stress = strain = stress_rate = strain_rate = opening = lateral_opening = 0.0
        for n in range(2):
            block, weight = body.ends[f, n], at.share[n]
            low, high = sides[block, at.other, 0], sides[block, at.other, 1]
            stress += weight * (low[0] + at.start[n] * (high[0] - low[0]))
            strain += weight * (low[1] + at.start[n] * (high[1] - low[1]))
            stress_rate += weight * at.rate[n] * (high[0] - low[0])
            strain_rate += weight * at.rate[n] * (high[1] - low[1])
            opening += weight * near.openings[block, at.axis]
            lateral_opening += weight * near.openings[block, at.other]
        at.stress, at.strain, at.stress_rate, at.strain_rate = stress, strain, stress_rate, strain_rate
        at.opening, at.lateral_opening = opening, lateral_opening
    for batch in batches_of(body, part):
        for k in range(*springs_of(body, batch)):
            stay_scalar()
            at, offset = beside[near.links[k].face], near.links[k].offset
            springs.lateral_stress[k] = at.stress + at.stress_rate * offset
            springs.lateral_strain[k] = at.strain + at.strain_rate * offset
            springs.mean_opening[k], springs.mean_lateral_opening[k] = at.opening, at.lateral_opening


@inner_kernel
def _share_along_bars(near: Neighbours) -> None:
    """Average each bar's strain over its gauge, and strip the cover over the gauges of bars that have thrown it off."""
    gauges, springs, spalled, left, u = near.gauges, near.springs, near.spalled, near.left, np.uint64
    strains = near.bar_strains
    for own in gauges.bars:
        strains[u(own)] = springs.strain[u(own)] if left[u(own)] > 0.0 else 0.0
    mean = 0.0
    for k in range(gauges.bars.size):
        own, entries = u(gauges.bars[k]), range(u(gauges.starts[k]), u(gauges.starts[k + 1]))
        if not gauges.repeats[k]:
            mean = 0.0
            for entry in entries:
                stay_scalar()
                mean += gauges.weights[entry] * strains[u(gauges.members[entry])]
        gone, spalling = left[own] == 0.0, springs.spalling[own]  # removed, or torn off
        springs.mean_strain[own] = 0.0 if gone else mean
        if spalling > 0.0 and not gone:
            for entry in entries:
                member = u(gauges.members[entry])
                if spalling > spalled[member] and left[member] > 0.0:
                    spalled[member] = min(spalling, 1.0)
                    springs.exposed[member] = spalling >= 1.0
    for k in range(gauges.covers.size):
        cover = u(gauges.covers[k])
        spalled[cover] = max(spalled[u(gauges.owners[k, 0])], spalled[u(gauges.owners[k, 1])])
        near.links[cover].area = near.sound_area[cover] * near.left[cover] * (1.0 - spalled[cover])
