"""Sums over flat arrays, which make no new array and do not depend on a linear-algebra library's threads."""

import math
from typing import Any

from aem.materials._compile import bare_kernel, inner_kernel

from .quads import lane, load, multiply_add, pack

Array = Any


@bare_kernel
def dot(one: Array, other: Array) -> float:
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
def combine(into: Array, one: Array, factor: float, other: Array) -> None:
    """Set `into` to `one + factor * other`. It may be either of them."""
    for k in range(into.size):
        into[k] = one[k] + factor * other[k]


@bare_kernel
def scale(into: Array, factor: float, values: Array) -> None:
    for k in range(into.size):
        into[k] = factor * values[k]


@bare_kernel
def weighted_norm(values: Array, weights: Array) -> float:
    """The arrays hold three values to a block, here and below."""
    total = 0.0
    for b in range(values.size // 3):
        x, y, turn = _weighted(values, weights, b)
        total += x * x + y * y + turn * turn
    return math.sqrt(total)


@bare_kernel
def weighted_sum(values: Array, weights: Array) -> float:
    """Of the sizes."""
    total = 0.0
    for b in range(values.size // 3):
        x, y, turn = _weighted(values, weights, b)
        total += x + y + turn
    return total


@bare_kernel
def weighted_largest(values: Array, weights: Array) -> float:
    """Of the sizes."""
    largest = 0.0
    for b in range(values.size // 3):
        x, y, turn = _weighted(values, weights, b)
        largest = max(largest, max(x, y, turn))
    return largest


@inner_kernel
def _weighted(values: Array, weights: Array, b: int) -> tuple[float, float, float]:
    x, y, turn = 3 * b, 3 * b + 1, 3 * b + 2
    return abs(values[x] * weights[x]), abs(values[y] * weights[y]), abs(values[turn] * weights[turn])


@bare_kernel
def sum_excess(values: Array, datum: Array, weights: Array) -> tuple[float, float]:
    """The weighted sums of `values - datum`, in x and in y."""
    x = y = 0.0
    for b in range(values.size // 3):
        x += weights[3 * b] * (values[3 * b] - datum[3 * b])
        y += weights[3 * b + 1] * (values[3 * b + 1] - datum[3 * b + 1])
    return x, y
