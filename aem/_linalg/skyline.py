"""The factors L D L' of a matrix of 3 x 3 terms, stored row by row from each row's first term to the diagonal.

For the narrow bands of members this is several times faster than LAPACK, whose loops are too short to pay there.
"""

from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats, Integers
from aem._compiled.kernels import bare_kernel
from aem._compiled.quads import lane, less, less_across, load, pack, store

from .terms import columns_of, invert, store_three


class Skyline(NamedTuple):
    """Term (i, j) of the lower triangle takes nine `values`, column by column, from `9 * (starts[i] + j)`."""

    values: Floats
    first: Integers
    """The least j of each row."""
    starts: Integers
    unknowns: Integers
    """The unknown that each equation stands for."""
    scratch: Floats


def make_skyline(first: Integers, unknowns: Integers) -> Skyline:
    """An empty matrix, with one value to spare at its end."""
    lengths = np.arange(len(first)) - first + 1
    starts = np.cumsum(lengths) - lengths - first
    scratch = np.zeros(max(4 * len(first), 12 * lengths.max(initial=0)))
    return Skyline(np.zeros(9 * lengths.sum() + 1), first, starts, unknowns, scratch)


def place_in_skyline(matrix: Skyline, row: Integers, column: Integers) -> Integers:
    """Where some terms of the lower triangle begin among the values."""
    return 9 * (matrix.starts[row] + column)


@bare_kernel
def factorise_skyline(matrix: Skyline) -> bool:
    """Factorise in place, keeping the inverses of the pivots. False if the matrix is not positive definite."""
    v, first, starts, _, row = matrix  # `row` holds the row of L D that is under way
    for i in range(first.size):
        for j in range(first[i], i + 1):
            at = 9 * (starts[i] + j)
            x, y, z = columns_of(v, at, 3)
            for k in range(max(first[i], first[j]), j):
                known, by = columns_of(row, 12 * (k - first[i]), 4), 9 * (starts[j] + k)
                x, y, z = less(x, known, v, by, 3), less(y, known, v, by + 1, 3), less(z, known, v, by + 2, 3)
            if j == i:
                if not invert(v, at, x, y, z):
                    return False
                break
            kept, pivot, zero = 12 * (j - first[i]), 9 * (starts[j] + j), pack(0.0, 0.0, 0.0)
            store(row, kept, x)
            store(row, kept + 4, y)
            store(row, kept + 8, z)
            store(v, at, less(zero, (x, y, z), v, pivot, 1))
            store(v, at + 3, less(zero, (x, y, z), v, pivot + 3, 1))
            store_three(v, at + 6, less(zero, (x, y, z), v, pivot + 6, 1))
    return True


@bare_kernel
def solve_skyline(matrix: Skyline, right: Floats, solution: Floats) -> None:
    """Set the unknowns for a right-hand side."""
    v, first, starts, unknowns, x = matrix
    u = np.uint64  # spares numba its test for negative indices
    for i in range(first.size):
        at = u(unknowns[u(3 * i)])
        rest = pack(right[at], right[at + u(1)], right[at + u(2)])
        for k in range(first[i], i):
            rest = less(rest, columns_of(v, 9 * (starts[i] + k), 3), x, 4 * k, 1)
        store(x, 4 * i, rest)
    for i in range(first.size):
        store(x, 4 * i, less(pack(0.0, 0.0, 0.0), columns_of(v, 9 * (starts[i] + i), 3), x, 4 * i, 1))
    for i in range(first.size - 1, -1, -1):
        at = u(unknowns[u(3 * i)])
        known = load(x, 4 * i)
        solution[at], solution[at + u(1)], solution[at + u(2)] = (
            lane(known, 0),
            lane(known, 1),
            lane(known, 2),
        )
        for k in range(i - 1, first[i] - 1, -1):
            store(x, 4 * k, less_across(load(x, 4 * k), v, 9 * (starts[i] + k), known))
