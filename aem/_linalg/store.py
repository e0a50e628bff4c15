"""One interface to the stores: a skyline for a narrow graph, columns for a branched one, and fronts for a wide one."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from aem._base.arrays import Flags, Floats, Integers, Ints
from aem._compiled.kernels import in_place_of

from .columns import Columns, factorise_columns, make_columns, place_in_columns, solve_columns
from .fronts import Fronts, factorise_fronts, make_fronts, place_in_fronts, solve_fronts
from .skyline import Skyline, factorise_skyline, make_skyline, place_in_skyline, solve_skyline

Store = Skyline | Columns | Fronts

WIDEST_BAND = 40
"""In vertices: the root mean square length of a row, beyond which a skyline costs more than fronts."""
FEWEST_BRANCHED = 1500
"""Vertices. A smaller model gains more from the skyline, whose whole steps are compiled."""
_MOST_BRANCHED = 50_000
_DEARER = 1.5  # an operation on columns, over one on a skyline

_PLACE: dict[type, Any] = {Skyline: place_in_skyline, Columns: place_in_columns, Fronts: place_in_fronts}
_FACTORISE: dict[type, Any] = {Skyline: factorise_skyline, Columns: factorise_columns, Fronts: factorise_fronts}
_SOLVE: dict[type, Any] = {Skyline: solve_skyline, Columns: solve_columns, Fronts: solve_fronts}


def make_store(points: Floats, free: Flags, pairs: Ints) -> Store:
    """An empty matrix of the free vertices. The last of its values takes the terms of all the others."""
    joined = pairs[free[pairs].all(axis=1)]
    order, first = _narrowest_order(points, free, joined)
    lengths = np.arange(len(order)) - first + 1
    work, most_work = lengths @ lengths, WIDEST_BAND**2 * len(order)
    vertices, links = np.flatnonzero(free), (np.cumsum(free) - 1)[joined]
    if FEWEST_BRANCHED <= len(order) <= _MOST_BRANCHED:
        columns = make_columns(vertices, links)
        heights = np.diff(columns.starts)
        if _DEARER * (heights @ heights) < min(work, most_work):
            return columns
    if work <= most_work:
        return make_skyline(first, (3 * order[:, None] + np.arange(3)).ravel())
    return make_fronts(vertices, points[free], links)


def slots_of(store: Store, rows: Ints, columns: Ints) -> Integers:
    """(n, 3, 3) the places among the values of the terms between vertices of these ranks, where -1 is not free."""
    low, high = np.minimum(rows, columns), np.maximum(rows, columns)
    lower = _PLACE[type(store)](store, high, low).astype(np.uint32)
    slots = np.where((rows >= columns)[:, None, None], lower, lower.transpose(0, 2, 1))
    slots[low < 0] = len(store.values) - 1
    return slots


def factorise(store: Store) -> bool:
    """Factorise the assembled values. False if the matrix is not positive definite."""
    return bool(_FACTORISE[type(store)](store))


def solve(store: Store, known: Floats) -> Floats:
    """The unknowns for a right-hand side, by the last factors."""
    unknown = np.zeros_like(known)
    solve_into(store, known, unknown)
    return unknown


def solve_into(store: Store, known: Floats, unknown: Floats) -> None:
    """The same into a given array, in which the vertices that are not free are left alone."""
    _SOLVE[type(store)](store, known, unknown)


# Compiled code only ever meets a skyline.
in_place_of(factorise, lambda store: factorise_skyline(store))
in_place_of(solve_into, lambda store, known, unknown: solve_skyline(store, known, unknown))


def _narrowest_order(points: Floats, free: Flags, pairs: Ints) -> tuple[Ints, Ints]:
    """The best of a few orders of the free vertices, and the first vertex that each is then joined to."""
    graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(free), len(free))).tocsr()
    x, y = points.T
    candidates = []
    for order in (np.lexsort((x, y)), np.lexsort((y, x)), reverse_cuthill_mckee(graph)):
        order = order[free[order]].astype(np.intp)
        place, first = np.zeros(len(free), np.intp), np.arange(len(order))
        place[order] = first
        np.minimum.at(first, place[pairs].max(axis=1), place[pairs].min(axis=1))
        candidates.append((order, first))
    return min(candidates, key=lambda pair: np.square(np.arange(len(pair[1])) - pair[1]).sum())
