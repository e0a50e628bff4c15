"""The stiffness matrix: its pattern, built once, and its factors. Banded for members, general sparse for wide meshes."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import coo_array, csc_array, diags_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from aem._mesh.blocks import Ints
from aem._mesh.mesh import Mesh
from aem._model.sections import Floats

from .kinematics import assemble

WIDEST_BAND = 400
HELD = 1e30
"""The stiffness that stands for a support or an imposed displacement."""


class Matrix:
    """Solves with the stiffness of all blocks that are not wholly fixed."""

    def __init__(self, mesh: Mesh) -> None:
        order = _narrowest_order(mesh)
        self._unknowns = (3 * order[:, None] + np.arange(3)).ravel()
        size = len(self._unknowns)
        equation = np.full(mesh.fixed.size, -1)
        equation[self._unknowns] = np.arange(size)
        ends = equation.reshape(-1, 3)[mesh.faces.blocks].reshape(-1, 6)
        one, other = (ends[:, index] for index in np.tril_indices(6))
        row, column = np.maximum(one, other), np.minimum(one, other)
        used = column >= 0
        band = int((row - column)[used].max(initial=0)) + 1
        self._band = band if band <= WIDEST_BAND else 0
        if self._band:
            slots, self._diagonal, count = column * band + row - column, np.arange(size) * band, size * band
        else:
            entries = np.unique((column * size + row)[used])
            slots, count = np.searchsorted(entries, column * size + row), len(entries)
            self._rows, self._starts = entries % size, np.searchsorted(entries, np.arange(size + 1) * size)
            self._diagonal = self._starts[:-1]
        self._slots = np.where(used, slots, count).astype(np.int32)
        self._values = np.zeros(count + 1)  # the last one takes the terms of fixed blocks
        self.factorisations = 0

    def factorise(self, faces: NDArray[np.void], stiffness: Floats, geometric: float, diagonal: Floats) -> bool:
        """Assemble, add to the diagonal, and factorise. False if the matrix is not positive definite."""
        assemble(faces, stiffness, geometric, self._slots, self._values)
        self._values[self._diagonal] += diagonal[self._unknowns]
        self.factorisations += 1
        if self._band:
            self._factor, failed = dpbtrf(self._values[:-1].reshape(-1, self._band).T, lower=1, overwrite_ab=1)
            return not failed
        lower = csc_array((self._values[:-1], self._rows, self._starts))
        whole = csc_array(lower + lower.T - diags_array(lower.diagonal()))
        try:
            self._factor = splu(whole, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        except RuntimeError:
            return False
        return bool((self._factor.U.diagonal() > 0).all())

    def solve(self, forces: Floats) -> Floats:
        """The displacements under some forces, by the last factors."""
        displacement, known = np.zeros_like(forces), forces[self._unknowns]
        solved = dpbtrs(self._factor, known, lower=1, overwrite_b=1)[0] if self._band else self._factor.solve(known)
        displacement[self._unknowns] = solved
        return displacement


def _narrowest_order(mesh: Mesh) -> Ints:
    free = ~mesh.fixed.all(axis=1)
    pairs = mesh.faces.blocks[free[mesh.faces.blocks].all(axis=1)]
    graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(free), len(free))).tocsr()
    x, y = mesh.blocks.centre.T
    orders = [order[free[order]] for order in (np.lexsort((x, y)), np.lexsort((y, x)), reverse_cuthill_mckee(graph))]

    def band(order: Ints) -> int:
        place = np.zeros(len(free), np.intp)
        place[order] = np.arange(len(order))
        return int(np.ptp(place[pairs], axis=1).max(initial=0))

    return min(orders, key=band).astype(np.intp)
