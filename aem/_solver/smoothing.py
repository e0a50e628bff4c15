"""Averages a field of the blocks over a physical length, so that the block size does not set how fast damage grows."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array, csc_array, diags_array
from scipy.sparse.linalg import splu

from aem._mesh.mesh import Mesh
from aem._model.sections import Floats

_REACH = 0.25  # of the region's shorter side


def smoother(mesh: Mesh) -> Callable[[Floats], Floats]:
    """The function from (blocks, n) values f to the solution of s - l^2 (s_xx + s_yy) = f, with footings cut off."""
    blocks, faces = mesh.blocks, mesh.faces
    sides = [min(np.ptp(region.x), np.ptp(region.y)) for region in mesh.model.regions] + [0.0] * len(mesh.model.plates)
    reach = _REACH * np.where(blocks.anchorage, 0.0, np.array(sides)[blocks.part])
    flow = reach[faces.blocks].min(axis=1) ** 2 * np.ptp(faces.span, axis=1) / faces.reach.sum(axis=1)
    area = np.where(blocks.rigid, 1.0, np.ptp(blocks.box, axis=2).prod(axis=1))
    links = coo_array((flow, faces.blocks.T), shape=(len(area), len(area)))
    matrix = diags_array(area + (links + links.T).sum(axis=1)) - links - links.T
    factors = splu(csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return lambda values: np.ascontiguousarray(factors.solve(area[:, None] * values))
