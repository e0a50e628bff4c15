"""One 3 x 3 term of a matrix, as three columns in vector registers."""

from typing import Any

import numpy as np

from aem._base.arrays import Floats, Integers
from aem._compiled.kernels import inner_kernel
from aem._compiled.quads import lane, load, pack


def places_of(terms: Integers) -> Integers:
    """(n, 3, 3) among values that hold one term after another, each column by column."""
    return 9 * terms[:, None, None] + np.arange(9).reshape(3, 3).T


@inner_kernel
def columns_of(array: Floats, at: int, stride: int) -> Any:
    """The fourth lane of each is whatever follows it, and is never used."""
    return load(array, at), load(array, at + stride), load(array, at + 2 * stride)


@inner_kernel
def store_three(array: Floats, at: int, lanes: Any) -> None:
    for n in range(3):
        array[np.uint64(at + n)] = lane(lanes, n)


@inner_kernel
def invert(v: Floats, at: int, x: Any, y: Any, z: Any) -> bool:
    """Store minus the inverse of the symmetric term with these columns, if it is positive definite."""
    first = 1.0 / lane(x, 0)
    a, b = lane(x, 1) * first, lane(x, 2) * first
    second, coupling = 1.0 / (lane(y, 1) - a * lane(x, 1)), lane(y, 2) - b * lane(x, 1)
    c = coupling * second
    third, d = 1.0 / (lane(z, 2) - b * lane(x, 2) - c * coupling), a * c - b
    xy = a * second + d * c * third
    store_three(v, at, pack(-first - a * a * second - d * d * third, xy, -d * third))
    store_three(v, at + 3, pack(xy, -second - c * c * third, c * third))
    store_three(v, at + 6, pack(-d * third, c * third, -third))
    return 0.0 < first < np.inf and 0.0 < second < np.inf and 0.0 < third < np.inf
