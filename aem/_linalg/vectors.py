"""Sums over flat arrays, which make no new array and do not depend on a linear-algebra library's threads."""

from aem._base.arrays import Floats
from aem._compiled.kernels import bare_kernel
from aem._compiled.quads import lane, load, multiply_add, pack


@bare_kernel
def dot(one: Floats, other: Floats) -> float:
    """Of two contiguous arrays, in eight sums side by side."""
    low = high = pack(0.0, 0.0, 0.0)
    total, whole = 0.0, one.size - one.size % 8
    for k in range(0, whole, 8):
        low = multiply_add(load(one, k), load(other, k), low)
        high = multiply_add(load(one, k + 4), load(other, k + 4), high)
    for k in range(whole, one.size):
        total += one[k] * other[k]
    for n in range(4):
        total += lane(low, n) + lane(high, n)
    return total


@bare_kernel
def combine(into: Floats, one: Floats, factor: float, other: Floats) -> None:
    """Set `into` to `one + factor * other`. It may be either of them."""
    for k in range(into.size):
        into[k] = one[k] + factor * other[k]


@bare_kernel
def scale(into: Floats, factor: float, values: Floats) -> None:
    for k in range(into.size):
        into[k] = factor * values[k]
