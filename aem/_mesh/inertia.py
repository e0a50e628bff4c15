"""The mass and rotary inertia of each block."""

import numpy as np

from aem._base.arrays import Floats
from aem._base.polygons import gyrations_of

from .mesh import Mesh

_LENT = 1 / 3


def inertia_of(mesh: Mesh) -> Floats:
    """(blocks, 3) for x, y and rotation.

    An explicit step needs a mass on all that moves, so a free plate with none takes some from the blocks on it.
    """
    blocks, mass = mesh.blocks, mesh.mass.copy()
    for plate in np.flatnonzero(blocks.rigid & ~mesh.fixed.all(axis=1)):
        joined = np.setdiff1d(mesh.faces.blocks[(mesh.faces.blocks == plate).any(axis=1)], [plate])
        if mass[plate] < _LENT * mass[joined].sum():
            mass[plate] += _LENT * mass[joined].sum()
            mass[joined] *= 1 - _LENT
    gyration = np.square(np.ptp(blocks.box, axis=2)).sum(axis=1) / 12  # of a plate, which may be a line
    gyration[~blocks.rigid] = gyrations_of(blocks.corners[~blocks.rigid], blocks.centre[~blocks.rigid])
    return np.column_stack([mass, mass, mass * gyration])
