"""The stiffness matrix: its pattern and its factors. A skyline for members, and fronts for wide meshes."""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from aem._mesh.blocks import Ints
from aem._mesh.mesh import Mesh
from aem._model.sections import Floats

from .fronts import factorise_fronts, make_fronts, place_in_fronts, solve_fronts
from .skyline import Skyline, factorise_skyline, make_skyline, place_in_skyline, solve_skyline

WIDEST_BAND = 40
"""In blocks: the root mean square length of a row, beyond which a skyline costs more than fronts."""


class Matrix(NamedTuple):
    """The stiffness of all blocks that are not wholly fixed. The last of the values takes the terms of the rest."""

    store: Any
    """A `Skyline` or `Fronts`."""
    slots: Any
    """(faces and contacts, 21) where each term of one's lower triangle goes among the values."""
    diagonal: Any
    """(3 blocks,) the same for each displacement's own term."""


def build_matrix(mesh: Mesh, touching: Ints) -> Matrix:
    """Order the blocks, and choose the store. `touching` (pairs, 2) are blocks in contact."""
    pairs, free = np.concatenate([mesh.faces.blocks, touching]), ~np.all(mesh.fixed, axis=1)
    joined = pairs[free[pairs].all(axis=1)]
    order, first = _narrowest_order(mesh.blocks.centre, free, joined)
    lengths = np.arange(len(order)) - first + 1
    store: Any
    if lengths @ lengths <= WIDEST_BAND**2 * len(order):
        store = make_skyline(first, (3 * order[:, None] + np.arange(3)).ravel())
    else:
        store = make_fronts(np.flatnonzero(free), mesh.blocks.centre[free], (np.cumsum(free) - 1)[joined])
    rank = np.full(len(free), -1)
    rank[store.unknowns[::3] // 3] = np.arange(len(order))
    own, (one, other) = _slots(store, rank, rank).reshape(-1, 9), pairs.T
    terms = np.concatenate([own[one], own[other], _slots(store, rank[other], rank[one]).reshape(-1, 9)], axis=1)
    row, column = np.tril_indices(6)
    chosen = np.where(row < 3, 0, np.where(column < 3, 18, 9)) + 3 * (row % 3) + column % 3
    return Matrix(store, np.ascontiguousarray(terms[:, chosen]), own[:, ::4].ravel())


def _slots(store: Any, rows: Ints, columns: Ints) -> Any:
    """(n, 3, 3) the places among the values of the terms between blocks of these ranks, where -1 is a fixed one."""
    low, place = np.minimum(rows, columns), place_in_skyline if isinstance(store, Skyline) else place_in_fronts
    starts = place(store, np.maximum(rows, columns), low).astype(np.uint32)
    within = np.arange(9, dtype=np.uint32).reshape(3, 3)
    slots = starts[:, None, None] + np.where((rows >= columns)[:, None, None], within.T, within)
    slots[low < 0] = len(store.values) - 1
    return slots


def factorise(store: Any) -> bool:
    """Factorise the assembled values. False if the matrix is not positive definite."""
    return factorise_skyline(store) if isinstance(store, Skyline) else factorise_fronts(store)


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
        solve_fronts(store, forces, displacement)


# Compiled code only ever meets a skyline.
overload(factorise, inline="always")(lambda store: lambda store: factorise_skyline(store))
overload(solve_into, inline="always")(
    lambda store, forces, into: lambda store, forces, into: solve_skyline(store, forces, into)
)


def _narrowest_order(centres: Floats, free: Any, pairs: Ints) -> tuple[Ints, Ints]:
    """The best of a few orders of the free blocks, and the first block that each is then joined to."""
    graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(free), len(free))).tocsr()
    x, y = centres.T
    candidates = []
    for order in (np.lexsort((x, y)), np.lexsort((y, x)), reverse_cuthill_mckee(graph)):
        order = order[free[order]].astype(np.intp)
        place, first = np.zeros(len(free), np.intp), np.arange(len(order))
        place[order] = first
        np.minimum.at(first, place[pairs].max(axis=1), place[pairs].min(axis=1))
        candidates.append((order, first))
    return min(candidates, key=lambda pair: np.square(np.arange(len(pair[1])) - pair[1]).sum())
