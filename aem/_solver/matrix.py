"""The stiffness matrix: its pattern and its factors. A skyline for members, sparse LU for wide meshes."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload
from scipy.sparse import coo_array, csc_array, diags_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from aem._mesh.blocks import Ints
from aem._mesh.mesh import Mesh
from aem._model.sections import Floats

from .skyline import Skyline, factorise_skyline, make_skyline, place_in_skyline, solve_skyline

WIDEST_BAND = 80
"""In blocks: the root mean square length of a row, beyond which a skyline costs more than a general solver."""


@dataclass
class Sparse:
    """The lower triangle by columns, and SuperLU's factors."""

    values: Floats
    rows: Ints
    starts: Ints
    unknowns: Ints
    factors: Any = None


class Matrix(NamedTuple):
    """The stiffness of all blocks that are not wholly fixed. The last of the values takes the terms of the rest."""

    store: Any
    """A `Skyline` or a `Sparse`."""
    slots: Any
    """(faces and contacts, 21) where each term of one's lower triangle goes among the values."""
    diagonal: Any
    """(3 blocks,) the same for each displacement's own term."""


def build_matrix(mesh: Mesh, touching: Ints) -> Matrix:
    """Order the blocks, and choose the store. `touching` (pairs, 2) are blocks in contact."""
    pairs = np.concatenate([mesh.faces.blocks, touching])
    order, first = _narrowest_order(mesh, pairs)
    unknowns = (3 * order[:, None] + np.arange(3)).ravel()
    size, lengths = len(unknowns), np.arange(len(order)) - first + 1
    equation = np.full(mesh.fixed.size, -1)
    equation[unknowns] = np.arange(size)
    ends = equation.reshape(-1, 3)[pairs].reshape(-1, 6)
    one, other = (np.r_[ends[:, index].ravel(), equation] for index in np.tril_indices(6))
    row, column = np.maximum(one, other), np.minimum(one, other)
    used = column >= 0
    row, column = row[used], column[used]
    store: Skyline | Sparse
    if lengths @ lengths <= WIDEST_BAND**2 * len(order):
        store = make_skyline(first, unknowns)
        places = place_in_skyline(store, row, column)
    else:
        entries, places = np.unique(column * size + row, return_inverse=True)
        starts = np.searchsorted(entries, np.arange(size + 1) * size)
        store = Sparse(np.zeros(len(entries) + 1), entries % size, starts, unknowns)
    slots = np.full(len(used), len(store.values) - 1, np.uint32)
    slots[used] = places
    return Matrix(store, slots[: -len(equation)].reshape(-1, 21), slots[-len(equation) :])


def factorise(store: Any) -> bool:
    """Factorise the assembled values. False if the matrix is not positive definite."""
    if isinstance(store, Skyline):
        return factorise_skyline(store)
    lower = csc_array((store.values[:-1], store.rows, store.starts))
    whole = csc_array(lower + lower.T - diags_array(lower.diagonal()))
    try:
        store.factors = splu(whole, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return False
    return bool((store.factors.U.diagonal() > 0).all())


def solve(store: Any, forces: Floats) -> Floats:
    """The displacements under some forces, by the last factors."""
    displacement = np.zeros_like(forces)
    solve_into(store, forces, displacement)
    return displacement


def solve_into(store: Any, forces: Floats, displacement: Floats) -> None:
    """The same into a given array, of which the wholly fixed blocks' share is left alone."""
    if isinstance(store, Skyline):
        solve_skyline(store, forces, displacement)
    else:
        displacement[store.unknowns] = store.factors.solve(forces[store.unknowns])


# Compiled code only ever meets a skyline.
overload(factorise)(lambda store: lambda store: factorise_skyline(store))
overload(solve_into)(lambda store, forces, into: lambda store, forces, into: solve_skyline(store, forces, into))


def _narrowest_order(mesh: Mesh, pairs: Ints) -> tuple[Ints, Ints]:
    """The best of a few orders of the free blocks, and the first block that each is then joined to."""
    free = ~np.all(mesh.fixed, axis=1)
    pairs = pairs[free[pairs].all(axis=1)]
    graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(free), len(free))).tocsr()
    x, y = mesh.blocks.centre.T
    candidates = []
    for order in (np.lexsort((x, y)), np.lexsort((y, x)), reverse_cuthill_mckee(graph)):
        order = order[free[order]].astype(np.intp)
        place, first = np.zeros(len(free), np.intp), np.arange(len(order))
        place[order] = first
        np.minimum.at(first, place[pairs].max(axis=1), place[pairs].min(axis=1))
        candidates.append((order, first))
    return min(candidates, key=lambda pair: np.square(np.arange(len(pair[1])) - pair[1]).sum())
