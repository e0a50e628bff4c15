"""Cholesky factors of a matrix of 3 x 3 blocks, stored row by row from each row's first block to the diagonal.

For the narrow bands of members this is several times faster than LAPACK, whose loops are too short to pay there.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from aem.materials._compile import fast_kernel

Array = Any


class Skyline(NamedTuple):
    """Block (i, j) of the lower triangle takes the nine `values` from `9 * (starts[i] + j)`, for `j >= first[i]`."""

    values: Array
    first: Array
    starts: Array
    unknowns: Array
    """The displacement that each equation stands for."""


@fast_kernel
def factorise_skyline(matrix: Skyline) -> bool:
    """Factorise in place, keeping the inverses of the pivots. False if the matrix is not positive definite."""
    v, first, starts = matrix.values, matrix.first, matrix.starts
    u = np.uint64  # spares numba its test for negative indices
    for i in range(first.size):
        for j in range(first[i], i + 1):
            at = 9 * (starts[i] + j)
            s0, s1, s2, s3, s4, s5, s6, s7, s8 = _block(v, at)
            for k in range(max(first[i], first[j]), j):
                a0, a1, a2, a3, a4, a5, a6, a7, a8 = _block(v, 9 * (starts[i] + k))
                b0, b1, b2, b3, b4, b5, b6, b7, b8 = _block(v, 9 * (starts[j] + k))
                s0, s1, s2 = (
                    s0 - a0 * b0 - a1 * b1 - a2 * b2,
                    s1 - a0 * b3 - a1 * b4 - a2 * b5,
                    s2 - a0 * b6 - a1 * b7 - a2 * b8,
                )
                s3, s4, s5 = (
                    s3 - a3 * b0 - a4 * b1 - a5 * b2,
                    s4 - a3 * b3 - a4 * b4 - a5 * b5,
                    s5 - a3 * b6 - a4 * b7 - a5 * b8,
                )
                s6, s7, s8 = (
                    s6 - a6 * b0 - a7 * b1 - a8 * b2,
                    s7 - a6 * b3 - a7 * b4 - a8 * b5,
                    s8 - a6 * b6 - a7 * b7 - a8 * b8,
                )
            if j < i:
                pivot = _block(v, 9 * (starts[j] + j))
                v[u(at)], v[u(at + 1)], v[u(at + 2)] = _forward(pivot, s0, s1, s2)
                v[u(at + 3)], v[u(at + 4)], v[u(at + 5)] = _forward(pivot, s3, s4, s5)
                v[u(at + 6)], v[u(at + 7)], v[u(at + 8)] = _forward(pivot, s6, s7, s8)
                continue
            if not s0 > 0.0:
                return False
            v[at] = 1.0 / math.sqrt(s0)
            v[at + 3], v[at + 6] = s3 * v[at], s6 * v[at]
            s4 -= v[at + 3] ** 2
            if not s4 > 0.0:
                return False
            v[at + 4] = 1.0 / math.sqrt(s4)
            v[at + 7] = (s7 - v[at + 6] * v[at + 3]) * v[at + 4]
            s8 -= v[at + 6] ** 2 + v[at + 7] ** 2
            if not s8 > 0.0:
                return False
            v[at + 8] = 1.0 / math.sqrt(s8)
    return True


@fast_kernel
def solve_skyline(matrix: Skyline, forces: Array) -> Array:
    """The displacements under some forces."""
    v, first, starts = matrix.values, matrix.first, matrix.starts
    u = np.uint64
    x = forces[matrix.unknowns]
    for i in range(first.size):
        s0, s1, s2 = x[3 * i], x[3 * i + 1], x[3 * i + 2]
        for k in range(first[i], i):
            a0, a1, a2, a3, a4, a5, a6, a7, a8 = _block(v, 9 * (starts[i] + k))
            x0, x1, x2 = x[u(3 * k)], x[u(3 * k + 1)], x[u(3 * k + 2)]
            s0 -= a0 * x0 + a1 * x1 + a2 * x2
            s1 -= a3 * x0 + a4 * x1 + a5 * x2
            s2 -= a6 * x0 + a7 * x1 + a8 * x2
        x[3 * i], x[3 * i + 1], x[3 * i + 2] = _forward(_block(v, 9 * (starts[i] + i)), s0, s1, s2)
    for i in range(first.size - 1, -1, -1):
        pivot = _block(v, 9 * (starts[i] + i))
        s2 = x[3 * i + 2] * pivot[8]
        s1 = (x[3 * i + 1] - pivot[7] * s2) * pivot[4]
        s0 = (x[3 * i] - pivot[3] * s1 - pivot[6] * s2) * pivot[0]
        x[3 * i], x[3 * i + 1], x[3 * i + 2] = s0, s1, s2
        for k in range(i - 1, first[i] - 1, -1):
            a0, a1, a2, a3, a4, a5, a6, a7, a8 = _block(v, 9 * (starts[i] + k))
            x[u(3 * k)] -= a0 * s0 + a3 * s1 + a6 * s2
            x[u(3 * k + 1)] -= a1 * s0 + a4 * s1 + a7 * s2
            x[u(3 * k + 2)] -= a2 * s0 + a5 * s1 + a8 * s2
    displacement = np.zeros(forces.size)
    for k in range(x.size):
        displacement[matrix.unknowns[k]] = x[k]
    return displacement


@fast_kernel
def _block(v: Array, at: int) -> Any:
    u = np.uint64
    return (
        v[u(at)], v[u(at + 1)], v[u(at + 2)],
        v[u(at + 3)], v[u(at + 4)], v[u(at + 5)],
        v[u(at + 6)], v[u(at + 7)], v[u(at + 8)],
    )  # fmt: skip


@fast_kernel
def _forward(pivot: Any, s0: float, s1: float, s2: float) -> tuple[float, float, float]:
    x0 = s0 * pivot[0]
    x1 = (s1 - pivot[3] * x0) * pivot[4]
    return x0, x1, (s2 - pivot[6] * x0 - pivot[7] * x1) * pivot[8]
