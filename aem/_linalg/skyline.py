"""The factors L D L' of a matrix cut into squares of 8 x 8, stored row by row from each row's first to the diagonal.

For the narrow bands of members this is several times faster than LAPACK, whose loops are too short to pay there.
The squares take no notice of where one vertex's three equations end and the next one's begin.
"""

from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats, Integers
from aem._compiled.kernels import bare_kernel, fast_kernel, inner_kernel
from aem._compiled.lanes import WIDTH, any_of
from aem._compiled.space import Space
from aem._compiled.squares import (
    AREA,
    eliminate,
    less_product,
    read_lanes,
    read_square,
    scale_columns,
    square_times,
    times_upper,
    transpose_times,
    write_lanes,
    write_square,
)


class Skyline(NamedTuple):
    """Square (i, j) of the lower triangle lies among the `values` from `AREA * (starts[i] + j)`."""

    values: Floats
    """Once factorised, a square on the diagonal holds the inverse of its part of L'."""
    first: Integers
    """The least j of each row."""
    starts: Integers
    unknowns: Integers
    """The unknown that each equation stands for. Those that fill up the last square have none."""
    inverse_pivots: Floats
    scratch: Floats


def make_skyline(first_vertices: Integers, unknowns: Integers) -> Skyline:
    """An empty matrix, with one value to spare at its end, from the first vertex that each is joined to."""
    first = np.minimum.reduceat(np.repeat(3 * first_vertices, 3), np.arange(0, len(unknowns), WIDTH)) // WIDTH
    lengths = np.arange(len(first)) - first + 1
    starts = np.cumsum(lengths) - lengths - first
    sizes = AREA * lengths.sum() + 1, WIDTH * len(first), max(WIDTH * len(first), AREA * lengths.max(initial=0))
    values, inverse_pivots, scratch = (Space().zeros((size,), float) for size in sizes)
    return Skyline(values, first, starts, unknowns, inverse_pivots, scratch)


@fast_kernel
def place_in_skyline(matrix: Skyline, row: Integers, column: Integers) -> Integers:
    """(n, 3, 3) the places among the values of the terms between some vertices."""
    places = np.empty((row.size, 3, 3), np.intp)
    for n, r, c in np.ndindex(places.shape):
        places[n, r, c] = place_of(matrix, 3 * row[n] + r, 3 * column[n] + c)
    return places


@inner_kernel
def place_of(matrix: Skyline, row: int, column: int) -> int:
    """Of the value between two equations. That of any above the diagonal is the spare."""
    if row < column:
        return matrix.values.size - 1
    return AREA * (matrix.starts[row // WIDTH] + column // WIDTH) + WIDTH * (column % WIDTH) + row % WIDTH


@bare_kernel
def factorise_skyline(matrix: Skyline) -> bool:
    """Factorise in place. False if the matrix is not positive definite."""
    v, first, starts, unknowns, inverse_pivots, row = matrix  # `row` holds the row of L D that is under way
    for spare in range(unknowns.size, inverse_pivots.size):
        v[v.size - 1 - AREA + (WIDTH + 1) * (spare % WIDTH)] = 1.0
    for i in range(first.size):
        for j in range(first[i], i + 1):
            at = AREA * (starts[i] + j)
            square = read_square(v, at)
            for k in range(max(first[i], first[j]), j):
                square = less_product(square, row, AREA * (k - first[i]), v, AREA * (starts[j] + k))
            if j < i:
                square = times_upper(square, v, AREA * (starts[j] + j))
                write_square(row, AREA * (j - first[i]), square)
                write_square(v, at, scale_columns(square, inverse_pivots, WIDTH * j))
                continue
            square, inverses = eliminate(square)
            if any_of(~((inverses > 0.0) & (inverses < np.inf))):
                return False
            write_square(v, at, square)
            write_lanes(inverse_pivots, WIDTH * i, inverses)
    return True


@bare_kernel
def solve_skyline(matrix: Skyline, right: Floats, solution: Floats) -> None:
    """Set the unknowns for a right-hand side."""
    v, first, starts, unknowns, inverse_pivots, x = matrix
    u = np.uint64  # spares numba its test for negative indices
    for n in range(unknowns.size):
        x[n] = right[u(unknowns[n])]
    x[unknowns.size : inverse_pivots.size] = 0.0
    for i in range(first.size):
        rest = read_lanes(x, WIDTH * i)
        for k in range(first[i], i):
            rest -= square_times(v, AREA * (starts[i] + k), x, WIDTH * k)
        write_lanes(x, WIDTH * i, transpose_times(v, AREA * (starts[i] + i), rest))
    for n in range(inverse_pivots.size):
        x[n] *= inverse_pivots[n]
    for i in range(first.size - 1, -1, -1):
        known = square_times(v, AREA * (starts[i] + i), x, WIDTH * i)
        write_lanes(x, WIDTH * i, known)
        for k in range(i - 1, first[i] - 1, -1):
            write_lanes(x, WIDTH * k, read_lanes(x, WIDTH * k) - transpose_times(v, AREA * (starts[i] + k), known))
    for n in range(unknowns.size):
        solution[u(unknowns[n])] = x[n]
