"""What a spring cannot see across its own face: the stress and strain along it, and the cracks around it.

The tractions on a block's faces give its mean stress, whatever its shape, and the gaps there give its mean strain.
"""

from dataclasses import dataclass

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import inner_kernel
from aem._compiled.lanes import WIDTH
from aem._compiled.rows import add_rows, read_rows
from aem._compiled.space import Space
from aem._compiled.tables import numbers

from .body import CONCRETE, Body, batches_of, faces_of, springs_of
from .chords import windows_on
from .smoothing import Smoother, smooth

BESIDE = np.dtype(numbers("normal_x", "normal_y") + [(name, "f8", 2) for name in ("share", "arm_x", "arm_y", "reach")])
"""A face's normal as built. Then, for each of its blocks: the block's share in the face's lateral values; and its arm
to the face and its reach, both times the face's width over the block's area. The second block's arm is reversed, as its
traction is."""
_MEAN = np.dtype(numbers("stress", "shear", "strain", "slip"))
_LATERAL = np.dtype(numbers("stress", "strain", "opening", "lateral_opening"))


@dataclass(frozen=True, eq=False)
class Fields(Bundle):
    """All but the first two are scratch space."""

    beside: Records
    smoother: Smoother
    means: Records
    laterals: Records
    """One of each for each face."""
    stress: Floats
    strain: Floats
    cracks: Floats
    """(blocks, 3) xx, yy and xy in the block's own axes. The last is the part of the strain from open faces."""


def make_fields(beside: Records, smoother: Smoother) -> Fields:
    on_faces = (Space().zeros((len(beside),), record) for record in (_MEAN, _LATERAL))
    return Fields(beside, smoother, *on_faces, *np.zeros((3, len(smoother.area), 3)))


@inner_kernel
def average_faces(body: Body, fields: Fields, part: int) -> None:
    """Find the mean stresses and strains on each face. A spring's own strain is its mean, unless it is a bar's."""
    fields.means[faces_of(body, part)].view(np.float64)[:] = 0.0
    for batch in batches_of(body, part):
        start, end = springs_of(body, batch)
        for first in range(start, end, WIDTH):
            link, _, spring = windows_on(body, first, end)
            spring.mean_strain = spring.strain
            if body.kinds[batch] == CONCRETE:
                weight = link.body_share * link.left
                stresses = weight * spring.stress, weight * spring.shear_stress
                add_rows(fields.means, link.face, (*stresses, weight * spring.strain, weight * spring.shear_strain))


@inner_kernel
def load_blocks(body: Body, fields: Fields) -> None:
    """Sum each block's tensors over its faces, and smooth the cracks."""
    for tensors in (fields.stress, fields.strain, fields.cracks):
        tensors.reshape(-1)[:] = 0.0
    for f in range(fields.beside.size):
        at, mean = fields.beside[f], fields.means[f]
        nx, ny = at.normal_x, at.normal_y
        traction = mean.stress * nx - mean.shear * ny, mean.stress * ny + mean.shear * nx
        gap = mean.strain * nx - mean.slip * ny, mean.strain * ny + mean.slip * nx
        for side in range(2):
            block, reach = body.ends[f, side], at.reach[side]
            _add_dyad(fields.stress[block], at.arm_x[side], at.arm_y[side], traction)
            _add_dyad(fields.strain[block], reach * nx, reach * ny, gap)
            if mean.strain > 0.0:
                _add_dyad(fields.cracks[block], reach * nx, reach * ny, gap)
    smooth(fields.smoother, fields.cracks)


@inner_kernel
def share_lateral(body: Body, fields: Fields, part: int) -> None:
    """Give each spring its two blocks' stress and strain along its face, and their cracks across and along it."""
    own = faces_of(body, part)
    for f in range(np.uint64(own.start), np.uint64(own.stop)):
        at = fields.beside[f]
        nx, ny = at.normal_x, at.normal_y
        stress = strain = opening = lateral_opening = 0.0
        for side in range(2):
            block, weight = body.ends[f, side], at.share[side]
            stress += weight * _towards(fields.stress[block], -ny, nx)
            strain += weight * _towards(fields.strain[block], -ny, nx)
            opening += weight * _towards(fields.cracks[block], nx, ny)
            lateral_opening += weight * _towards(fields.cracks[block], -ny, nx)
        lateral = fields.laterals[f]
        lateral.stress, lateral.strain = stress, strain
        lateral.opening, lateral.lateral_opening = max(opening, 0.0), max(lateral_opening, 0.0)
    for batch in batches_of(body, part):
        start, end = springs_of(body, batch)
        for first in range(start, end, WIDTH):
            link, _, spring = windows_on(body, first, end)
            found = read_rows(fields.laterals, link.face)
            spring.lateral_stress, spring.lateral_strain, spring.mean_opening, spring.mean_lateral_opening = found


@inner_kernel
def _add_dyad(tensor: Floats, x: float, y: float, vector: tuple[float, float]) -> None:
    """The symmetric part of the product of two vectors."""
    tensor[0] += x * vector[0]
    tensor[1] += y * vector[1]
    tensor[2] += 0.5 * (x * vector[1] + y * vector[0])


@inner_kernel
def _towards(tensor: Floats, x: float, y: float) -> float:
    """The normal component in the direction of a unit vector."""
    return tensor[0] * x * x + tensor[1] * y * y + 2.0 * tensor[2] * x * y
