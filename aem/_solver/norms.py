"""Weighted sums over flat arrays that hold three values to a block."""

import math

from aem._base.arrays import Floats
from aem._compiled.kernels import bare_kernel, inner_kernel


@bare_kernel
def weighted_norm(values: Floats, weights: Floats) -> float:
    total = 0.0
    for b in range(values.size // 3):
        x, y, turn = _weighted(values, weights, b)
        total += x * x + y * y + turn * turn
    return math.sqrt(total)


@bare_kernel
def weighted_sum(values: Floats, weights: Floats) -> float:
    """Of the sizes."""
    total = 0.0
    for b in range(values.size // 3):
        x, y, turn = _weighted(values, weights, b)
        total += x + y + turn
    return total


@bare_kernel
def weighted_largest(values: Floats, weights: Floats) -> float:
    """Of the sizes."""
    largest = 0.0
    for b in range(values.size // 3):
        x, y, turn = _weighted(values, weights, b)
        largest = max(largest, max(x, y, turn))
    return largest


@inner_kernel
def _weighted(values: Floats, weights: Floats, b: int) -> tuple[float, float, float]:
    x, y, turn = 3 * b, 3 * b + 1, 3 * b + 2
    return abs(values[x] * weights[x]), abs(values[y] * weights[y]), abs(values[turn] * weights[turn])


@bare_kernel
def sum_excess(values: Floats, datum: Floats, weights: Floats) -> tuple[float, float, float]:
    """The weighted sums of `values - datum`, in x, in y and in rotation."""
    x = y = turn = 0.0
    for b in range(values.size // 3):
        x += weights[3 * b] * (values[3 * b] - datum[3 * b])
        y += weights[3 * b + 1] * (values[3 * b + 1] - datum[3 * b + 1])
        turn += weights[3 * b + 2] * (values[3 * b + 2] - datum[3 * b + 2])
    return x, y, turn
