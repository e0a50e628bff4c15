"""A mesh as results store it and plots draw it."""

import numpy as np

from aem._results.records import Geometry

from .mesh import Mesh
from .springs import Role


def geometry_of(mesh: Mesh) -> Geometry:
    """What plots need of a mesh."""
    faces, steel = mesh.faces, mesh.springs.take(np.flatnonzero(mesh.springs.line >= 0))
    every = np.arange(len(faces.axis))
    along = np.eye(2)[faces.axis[steel.face], None] * (faces.reach[steel.face] * (-1, 1))[:, :, None]
    return Geometry(
        block_box=mesh.blocks.box,
        block_rigid=mesh.blocks.rigid,
        block_fixed=mesh.fixed,
        face_blocks=faces.blocks,
        face_ends=np.stack([faces.points(every, end) for end in faces.span.T], axis=1),
        bar_face=steel.face,
        bar_ends=faces.points(steel.face, steel.position)[:, None] + along,
        bar_is_tie=steel.role == Role.TIE,
    )
