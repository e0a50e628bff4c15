"""Sums over flat arrays, which make no new array and do not depend on a linear-algebra library's threads."""

from aem._base.arrays import Floats, Integers
from aem._compiled.kernels import bare_kernel
from aem._compiled.quads import lane, load, multiply_add, pack, plus, spread, store


@bare_kernel
def dot(one: Floats, other: Floats) -> float:
    """Of two contiguous arrays, in sixteen sums side by side."""
    a = b = c = d = pack(0.0, 0.0, 0.0)
    total, whole = 0.0, one.size - one.size % 16
    for k in range(0, whole, 16):
        a = multiply_add(load(one, k), load(other, k), a)
        b = multiply_add(load(one, k + 4), load(other, k + 4), b)
        c = multiply_add(load(one, k + 8), load(other, k + 8), c)
        d = multiply_add(load(one, k + 12), load(other, k + 12), d)
    for k in range(whole, one.size):
        total += one[k] * other[k]
    sums = plus(plus(a, b), plus(c, d))
    return total + (lane(sums, 0) + lane(sums, 1)) + (lane(sums, 2) + lane(sums, 3))


@bare_kernel
def combine(into: Floats, one: Floats, factor: float, other: Floats) -> None:
    """Set `into` to `one + factor * other`. It may be either of them, which would keep numba's own loop scalar."""
    whole = into.size - into.size % 4
    for k in range(0, whole, 4):
        store(into, k, multiply_add(spread(factor), load(other, k), load(one, k)))
    for k in range(whole, into.size):
        into[k] = one[k] + factor * other[k]


@bare_kernel
def scale(into: Floats, factor: float, values: Floats) -> None:
    for k in range(into.size):
        into[k] = factor * values[k]


@bare_kernel
def copy_bytes(into: Integers, values: Integers) -> None:
    for k in range(into.size):
        into[k] = values[k]
