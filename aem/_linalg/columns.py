"""The factors L D L' of a matrix of 3 x 3 terms, stored column by column in an order of least degree.

A frame is narrow everywhere, but a skyline has to cross all its columns at once. This order takes a member at a time.
"""

from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Floats, Integers, Ints
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.quads import lane, less, load, multiply_add, pack, spread, store

from .ordering import least_degree_factors
from .terms import columns_of, invert, places_of, store_three

_SHIFT = 1e-9  # makes a graph's Laplacian regular, and is too small for its factors to fade to nothing


class Columns(NamedTuple):
    """Column j has the terms from `starts[j]` to `starts[j + 1]`, its pivot first. Each takes nine `values`."""

    values: Floats
    starts: Integers
    rows: Integers
    row_starts: Integers
    row_terms: Integers
    """(terms off the diagonal, 2) row after row: the place of each, and its column."""
    unknowns: Integers
    """The unknown that each equation stands for."""
    pivots: Floats
    scratch: Floats


def make_columns(vertices: Ints, pairs: Ints) -> Columns:
    """An empty matrix of some vertices, with one value to spare at its end. `pairs` count among those vertices."""
    from scipy.sparse import coo_array, csc_array, diags_array, tril

    count = len(vertices)
    links = coo_array((np.ones(len(pairs)), pairs.T), shape=(count, count))
    laplacian = diags_array((links + links.T).sum(axis=1) + _SHIFT) - links - links.T
    factors = least_degree_factors(laplacian)
    lower = csc_array(tril(factors.L))
    lower.sort_indices()
    starts, rows = lower.indptr.astype(np.intp), lower.indices.astype(np.intp)
    columns = np.repeat(np.arange(count), np.diff(starts))
    below = np.flatnonzero(rows > columns)
    below = below[np.argsort(rows[below], kind="stable")]
    by_rows = np.searchsorted(rows[below], np.arange(count + 1)), np.column_stack([below, columns[below]])
    unknowns = (3 * vertices[np.argsort(factors.perm_c), None] + np.arange(3)).ravel()
    return Columns(np.zeros(9 * len(rows) + 1), starts, rows, *by_rows, unknowns, *np.zeros((2, 12 * count + 12)))


def place_in_columns(matrix: Columns, row: Integers, column: Integers) -> Integers:
    """(n, 3, 3) the places of some terms of the lower triangle among the values."""
    count = len(matrix.starts) - 1
    keys = np.repeat(np.arange(count), np.diff(matrix.starts)) * count + matrix.rows
    return places_of(np.searchsorted(keys, column * count + row))


@bare_kernel
def factorise_columns(matrix: Columns) -> bool:
    """Factorise in place, keeping the inverses of the pivots. False if the matrix is not positive definite."""
    v, starts, rows, row_starts, row_terms, _, pivots, work = matrix  # `work` holds the column under way, by its rows
    u, zero = np.uint64, pack(0.0, 0.0, 0.0)
    for j in range(starts.size - 1):
        first, end = starts[u(j)], starts[u(j + 1)]
        for n in range(first, end):
            _store_term(work, 12 * rows[u(n)], columns_of(v, 9 * n, 3))
        for entry in range(row_starts[u(j)], row_starts[u(j + 1)]):
            _subtract_column(matrix, row_terms[u(entry), 0], row_terms[u(entry), 1])
        x, y, z = columns_of(work, 12 * j, 4)
        if not invert(v, 9 * first, x, y, z):
            return False
        xy, xz, yz = lane(x, 1), lane(x, 2), lane(y, 2)  # only the lower triangle was assembled
        _store_term(pivots, 12 * j, (x, pack(xy, lane(y, 1), yz), pack(xz, yz, lane(z, 2))))
        for n in range(first + 1, end):
            term = columns_of(work, 12 * rows[u(n)], 4)
            store(v, 9 * n, less(zero, term, v, 9 * first, 1))
            store(v, 9 * n + 3, less(zero, term, v, 9 * first + 3, 1))
            store_three(v, 9 * n + 6, less(zero, term, v, 9 * first + 6, 1))
    return True


@inner_kernel
def _subtract_column(matrix: Columns, place: int, column: int) -> None:
    """Take from the column under way an earlier one's share, from its term in that row downwards."""
    v, work, u, zero = matrix.values, matrix.scratch, np.uint64, pack(0.0, 0.0, 0.0)
    own, pivot, spare = columns_of(v, 9 * place, 3), 12 * column, work.size - 12
    for c in range(3):
        store(work, spare + 4 * c, less(zero, own, matrix.pivots, pivot + 4 * c, 1))  # minus L D
    for n in range(place, matrix.starts[u(column + 1)]):
        at, term = 12 * matrix.rows[u(n)], columns_of(v, 9 * n, 3)
        for c in range(3):
            total = load(work, at + 4 * c)
            for k in range(3):
                total = multiply_add(term[k], spread(work[u(spare + 4 * k + c)]), total)
            store(work, at + 4 * c, total)


@inner_kernel
def _store_term(array: Floats, at: int, term: Any) -> None:
    for c in range(3):
        store(array, at + 4 * c, term[c])


@bare_kernel
def solve_columns(matrix: Columns, right: Floats, solution: Floats) -> None:
    """Set the unknowns for a right-hand side."""
    v, starts, rows, unknowns, x = matrix.values, matrix.starts, matrix.rows, matrix.unknowns, matrix.scratch
    u, zero, count = np.uint64, pack(0.0, 0.0, 0.0), starts.size - 1
    for j in range(count):
        at = u(unknowns[u(3 * j)])
        store(x, 4 * j, pack(right[at], right[at + u(1)], right[at + u(2)]))
    for j in range(count):
        for n in range(starts[u(j)] + 1, starts[u(j + 1)]):
            row = 4 * rows[u(n)]
            store(x, row, less(load(x, row), columns_of(v, 9 * n, 3), x, 4 * j, 1))
        store(x, 4 * j, less(zero, columns_of(v, 9 * starts[u(j)], 3), x, 4 * j, 1))
    for j in range(count - 1, -1, -1):
        a = b = c = zero
        for n in range(starts[u(j)] + 1, starts[u(j + 1)]):
            known, term = load(x, 4 * rows[u(n)]), columns_of(v, 9 * n, 3)
            a, b, c = multiply_add(term[0], known, a), multiply_add(term[1], known, b), multiply_add(term[2], known, c)
        own = load(x, 4 * j)
        found = pack(lane(own, 0) - _sum(a), lane(own, 1) - _sum(b), lane(own, 2) - _sum(c))
        store(x, 4 * j, found)
        store_three(solution, unknowns[u(3 * j)], found)


@inner_kernel
def _sum(lanes: Any) -> float:
    return lane(lanes, 0) + lane(lanes, 1) + lane(lanes, 2)
