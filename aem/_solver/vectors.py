"""Sums over flat arrays, which make no new array and do not depend on a linear-algebra library's threads."""

import math
from typing import Any

from aem.materials._compile import bare_kernel, summing_kernel

Array = Any


@summing_kernel
def dot(one: Array, other: Array) -> float:
    total = 0.0
    for k in range(one.size):
        total += one[k] * other[k]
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


@summing_kernel
def weighted_norm(values: Array, weights: Array) -> float:
    total = 0.0
    for k in range(values.size):
        total += (values[k] * weights[k]) ** 2
    return math.sqrt(total)


@summing_kernel
def weighted_sum(values: Array, weights: Array) -> float:
    """Of the sizes."""
    total = 0.0
    for k in range(values.size):
        total += abs(values[k] * weights[k])
    return total


@bare_kernel
def weighted_largest(values: Array, weights: Array) -> float:
    """Of the sizes. The arrays hold three values to a block."""
    x = y = turn = 0.0
    for b in range(values.size // 3):
        x = max(x, abs(values[3 * b] * weights[3 * b]))
        y = max(y, abs(values[3 * b + 1] * weights[3 * b + 1]))
        turn = max(turn, abs(values[3 * b + 2] * weights[3 * b + 2]))
    return max(x, y, turn)
