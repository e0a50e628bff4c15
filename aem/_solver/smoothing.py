"""Averages a field of the blocks over a physical length, so that the block size does not set how fast damage grows."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csc_array, diags_array, tril

from aem._base.arrays import Floats, Integers
from aem._compiled.kernels import bare_kernel
from aem._linalg.ordering import least_degree_factors
from aem._mesh.mesh import Mesh

_REACH = 0.25  # of the region's shorter side


class Smoother(NamedTuple):
    """The factors L D L' of the equation s - l^2 (s_xx + s_yy) = f. L is held by columns, without its unit diagonal."""

    area: Floats
    place: Integers
    """Each block's equation."""
    starts: Integers
    rows: Integers
    values: Floats
    pivots: Floats
    scratch: Floats


def smoother(mesh: Mesh) -> Smoother:
    """The equation of a mesh, with footings cut off."""
    blocks, faces = mesh.blocks, mesh.faces
    sides = [min(np.ptp(region.x), np.ptp(region.y)) for region in mesh.model.regions] + [0.0] * len(mesh.model.plates)
    reach = _REACH * np.where(blocks.anchorage, 0.0, np.array(sides)[blocks.part])
    flow = reach[faces.blocks].min(axis=1) ** 2 * faces.width / faces.reach.sum(axis=1)
    area = np.where(blocks.rigid, 1.0, blocks.area)
    links = coo_array((flow, faces.blocks.T), shape=(len(area), len(area)))
    matrix = diags_array(area + (links + links.T).sum(axis=1)) - links - links.T
    factors = least_degree_factors(matrix)
    lower = csc_array(tril(factors.L, -1))
    place, starts, rows = (array.astype(np.uint32) for array in (factors.perm_c, lower.indptr, lower.indices))
    return Smoother(area, place, starts, rows, lower.data, factors.U.diagonal(), np.zeros((len(area), 3)))


@bare_kernel
def smooth(equation: Smoother, field: Floats) -> None:
    """Replace the (blocks, 3) values f by the solution s."""
    area, place, starts, rows, values, pivots, x = equation
    for b in range(area.size):
        for c in range(3):
            x[place[b], c] = area[b] * field[b, c]
    for j in range(area.size):
        xx, yy, xy = x[j, 0], x[j, 1], x[j, 2]
        for n in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
            x[rows[n], 0] -= values[n] * xx
            x[rows[n], 1] -= values[n] * yy
            x[rows[n], 2] -= values[n] * xy
    for j in range(area.size - 1, -1, -1):
        xx, yy, xy = x[j, 0] / pivots[j], x[j, 1] / pivots[j], x[j, 2] / pivots[j]
        for n in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
            xx -= values[n] * x[rows[n], 0]
            yy -= values[n] * x[rows[n], 1]
            xy -= values[n] * x[rows[n], 2]
        x[j, 0], x[j, 1], x[j, 2] = xx, yy, xy
    for b in range(area.size):
        for c in range(3):
            field[b, c] = x[place[b], c]
