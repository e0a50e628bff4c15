"""Sums over flat arrays of three values to a block. They make no new array, and add their terms in a fixed order."""

import math
from typing import Any

from aem.materials._compile import bare_kernel

Array = Any


@bare_kernel
def dot(one: Array, other: Array) -> float:
    x = y = turn = 0.0
    for b in range(one.size // 3):
        x += one[3 * b] * other[3 * b]
        y += one[3 * b + 1] * other[3 * b + 1]
        turn += one[3 * b + 2] * other[3 * b + 2]
    return x + y + turn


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
    x = y = turn = 0.0
    for b in range(values.size // 3):
        x += (values[3 * b] * weights[3 * b]) ** 2
        y += (values[3 * b + 1] * weights[3 * b + 1]) ** 2
        turn += (values[3 * b + 2] * weights[3 * b + 2]) ** 2
    return math.sqrt(x + y + turn)


@bare_kernel
def weighted_sum(values: Array, weights: Array) -> float:
    """Of the sizes."""
    x = y = turn = 0.0
    for b in range(values.size // 3):
        x += abs(values[3 * b] * weights[3 * b])
        y += abs(values[3 * b + 1] * weights[3 * b + 1])
        turn += abs(values[3 * b + 2] * weights[3 * b + 2])
    return x + y + turn


@bare_kernel
def weighted_largest(values: Array, weights: Array) -> float:
    """Of the sizes."""
    x = y = turn = 0.0
    for b in range(values.size // 3):
        x = max(x, abs(values[3 * b] * weights[3 * b]))
        y = max(y, abs(values[3 * b + 1] * weights[3 * b + 1]))
        turn = max(turn, abs(values[3 * b + 2] * weights[3 * b + 2]))
    return max(x, y, turn)


@bare_kernel
def sum_by_axis(values: Array) -> tuple[float, float]:
    """In x and in y, of an array that holds three values to a block."""
    x = y = 0.0
    for b in range(values.size // 3):
        x, y = x + values[3 * b], y + values[3 * b + 1]
    return x, y
