"""Compiled loops that tell each spring about its neighbours, once at the end of a step."""

from typing import Any

import numpy as np

from aem.materials import kernel

Array = Any

BESIDE = np.dtype([("axis", "i8"), ("share", "f8", 2), ("start", "f8", 2), ("rate", "f8", 2), ("side", "f8", 2)])
"""For each face and each of its two blocks: the block's share in the face's lateral values, where the middle of the
face lies between the block's two adjoining sides (0 to 1), how that changes with a spring's offset, and the face's
share of the block's side."""


@kernel
def share_lateral(faces: Array, beside: Array, links: Array, body: Array, springs: Array, sides: Array) -> None:
    """Set each spring's lateral stress and strain from the adjoining faces of its two blocks; a free face gives zero.

    `body` is each spring's share of its face's built area, or zero for a bar. `sides` (blocks, 2, 2, 2) is scratch
    space for the stress and strain on the low and high side of each block in each direction.
    """
    sides[:] = 0.0
    for k in range(links.size):
        f = links[k].face
        axis, stress, strain = beside[f].axis, body[k] * springs[k].stress, body[k] * springs[k].strain
        sides[faces[f].first, axis, 1, 0] += beside[f].side[0] * stress
        sides[faces[f].first, axis, 1, 1] += beside[f].side[0] * strain
        sides[faces[f].second, axis, 0, 0] += beside[f].side[1] * stress
        sides[faces[f].second, axis, 0, 1] += beside[f].side[1] * strain
    for k in range(links.size):
        near, face = beside[links[k].face], faces[links[k].face]
        other, stress, strain = 1 - near.axis, 0.0, 0.0
        for n in range(2):
            block = face.second if n else face.first
            high = near.share[n] * (near.start[n] + near.rate[n] * links[k].offset)
            low = near.share[n] - high
            stress += low * sides[block, other, 0, 0] + high * sides[block, other, 1, 0]
            strain += low * sides[block, other, 0, 1] + high * sides[block, other, 1, 1]
        springs[k].lateral_stress, springs[k].lateral_strain = stress, strain


@kernel
def share_openings(faces: Array, beside: Array, links: Array, openings: Array, springs: Array) -> None:
    """Give each spring the smoothed (blocks, 2) tensile strains in x and y of its two blocks."""
    for k in range(links.size):
        near, face = beside[links[k].face], faces[links[k].face]
        first, second, own, other = near.share[0], near.share[1], near.axis, 1 - near.axis
        springs[k].mean_opening = first * openings[face.first, own] + second * openings[face.second, own]
        springs[k].mean_lateral_opening = first * openings[face.first, other] + second * openings[face.second, other]


@kernel
def share_along_bars(gauges: Any, built_area: Array, spalled: Array, links: Array, springs: Array) -> None:
    """Average each bar's strain over its gauge, and strip the cover over the gauges of bars that have thrown it off."""
    for k in range(springs.size):
        springs[k].mean_strain = springs[k].strain
    for k in range(gauges.bars.size):
        bar, mean = springs[gauges.bars[k]], 0.0
        for entry in range(gauges.starts[k], gauges.starts[k + 1]):
            if built_area[gauges.members[entry]] == 0.0 or built_area[gauges.bars[k]] == 0.0:
                continue  # removed, or torn off
            member = gauges.members[entry]
            mean += gauges.weights[entry] * springs[member].strain
            if bar.spalling > spalled[member]:
                spalled[member] = min(bar.spalling, 1.0)
                springs[member].exposed = bar.spalling >= 1.0
        bar.mean_strain = mean
    for k in range(gauges.covers.size):
        cover = gauges.covers[k]
        spalled[cover] = max(spalled[gauges.owners[k, 0]], spalled[gauges.owners[k, 1]])
        links[cover].area = built_area[cover] * (1.0 - spalled[cover])


@kernel
def add_work(links: Array, springs: Array, roles: Array, last: Array, work: Array) -> None:
    """Add the step's work on the springs of each role. `last` (springs, 4) keeps their forces and extensions."""
    for k in range(links.size):
        link, spring = links[k], springs[k]
        force, shear = spring.stress * link.area, spring.shear_stress * link.area
        opening, slip = spring.strain / link.inverse_length, spring.shear_strain / link.inverse_length
        work[roles[k]] += 0.5 * (
            (force + last[k, 0]) * (opening - last[k, 1]) + (shear + last[k, 2]) * (slip - last[k, 3])
        )
        last[k, 0], last[k, 1], last[k, 2], last[k, 3] = force, opening, shear, slip
