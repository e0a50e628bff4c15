"""What a spring cannot see across its own face: the stress and strain along it, and the cracks around it.

The tractions on a block's faces give its mean stress, whatever its shape, and the gaps there give its mean strain.
"""

from dataclasses import dataclass

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import inner_kernel
from aem._compiled.quads import stay_scalar

from .body import Body, batches_of, faces_of, springs_of
from .kinematics import ONE
from .smoothing import Smoother, smooth

_ON_FACE = ("stress", "shear", "strain", "slip", "lateral_stress", "lateral_strain", "opening", "lateral_opening")
BESIDE = np.dtype(
    [(name, "f8") for name in ("normal_x", "normal_y", *_ON_FACE)]
    + [(name, "f8", 2) for name in ("share", "arm_x", "arm_y", "reach")]
)
"""A face's normal as built, and scratch space for its means. Then, for each of its blocks: the block's share in the
face's lateral values; and its arm to the face and its reach, both times the face's width over the block's area. The
second block's arm is reversed, as its traction is."""


@dataclass(frozen=True, eq=False)
class Fields(Bundle):
    """The last three are scratch space, with xx, yy and xy in each block's own axes."""

    beside: Records
    body_share: Floats
    """Each spring's share of its face's built area, or zero for a bar."""
    smoother: Smoother
    stress: Floats
    strain: Floats
    cracks: Floats
    """The part of the strain that comes from open faces."""


@inner_kernel
def average_faces(body: Body, fields: Fields, left: Floats, part: int) -> None:
    """Find the mean stresses and strains on each face. A spring's own strain is its mean, unless it is a bar's."""
    springs = body.springs
    for at in fields.beside[faces_of(body, part)]:
        at.stress = at.shear = at.strain = at.slip = 0.0
    for batch in batches_of(body, part):
        k, last = springs_of(body, batch)
        for own in range(k, last):
            springs.mean_strain[own] = springs.strain[own]
        while k < last:
            face = body.links[k].face
            at = fields.beside[face]
            stress, shear, strain, slip = at.stress, at.shear, at.strain, at.slip
            while k < last and body.links[k].face == face:
                weight = fields.body_share[k] * left[k]
                stress += weight * springs.stress[k]
                shear += weight * springs.shear_stress[k]
                strain += weight * springs.strain[k]
                slip += weight * springs.shear_strain[k]
                k += ONE
            at.stress, at.shear, at.strain, at.slip = stress, shear, strain, slip


@inner_kernel
def load_blocks(body: Body, fields: Fields) -> None:
    """Sum each block's tensors over its faces, and smooth the cracks."""
    for tensors in (fields.stress, fields.strain, fields.cracks):
        tensors.reshape(-1)[:] = 0.0
    for f in range(fields.beside.size):
        at = fields.beside[f]
        nx, ny = at.normal_x, at.normal_y
        traction = at.stress * nx - at.shear * ny, at.stress * ny + at.shear * nx
        gap = at.strain * nx - at.slip * ny, at.strain * ny + at.slip * nx
        for side in range(2):
            block, reach = body.ends[f, side], at.reach[side]
            _add_dyad(fields.stress[block], at.arm_x[side], at.arm_y[side], traction)
            _add_dyad(fields.strain[block], reach * nx, reach * ny, gap)
            if at.strain > 0.0:
                _add_dyad(fields.cracks[block], reach * nx, reach * ny, gap)
    smooth(fields.smoother, fields.cracks)


@inner_kernel
def share_lateral(body: Body, fields: Fields, part: int) -> None:
    """Give each spring its two blocks' stress and strain along its face, and their cracks across and along it."""
    springs, own = body.springs, faces_of(body, part)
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
        at.lateral_stress, at.lateral_strain = stress, strain
        at.opening, at.lateral_opening = max(opening, 0.0), max(lateral_opening, 0.0)
    for batch in batches_of(body, part):
        for k in range(*springs_of(body, batch)):
            stay_scalar()
            at = fields.beside[body.links[k].face]
            springs.lateral_stress[k], springs.lateral_strain[k] = at.lateral_stress, at.lateral_strain
            springs.mean_opening[k], springs.mean_lateral_opening[k] = at.opening, at.lateral_opening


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
