"""A mesh as results store it and plots draw it."""

import numpy as np

from aem._results.records import Geometry

from .mesh import Mesh
from .springs import Role


def geometry_of(mesh: Mesh) -> Geometry:
    """What plots need of a mesh."""
    faces, steel = mesh.faces, mesh.springs.take(np.flatnonzero(mesh.springs.line >= 0))
    crossing = faces.points(steel.face, steel.offset)
    cos, sin = np.cos(steel.angle)[:, None], np.sin(steel.angle)[:, None]
    direction = cos * faces.normal[steel.face] + sin * faces.tangent[steel.face]
    reach = np.column_stack([-steel.behind, steel.ahead])
    backwards = faces.tangent.sum(axis=1) < 0
    return Geometry(
        block_box=mesh.blocks.box,
        block_corners=mesh.blocks.corners,
        block_centre=mesh.blocks.centre,
        block_rigid=mesh.blocks.rigid,
        block_fixed=mesh.fixed,
        face_blocks=faces.blocks,
        face_ends=np.where(backwards[:, None, None], faces.ends[:, ::-1], faces.ends),
        bar_face=steel.face,
        bar_ends=crossing[:, None] + reach[..., None] * direction[:, None],
        bar_crossing=crossing,
        bar_is_tie=steel.role == Role.TIE,
    )
