"""Where two rectangles overlap. A pose is the centre's x and y, the cosine and sine of the turn, and the half sides."""

import math
from typing import Any

from aem._compiled.kernels import fast_kernel

Pose = tuple[float, float, float, float, float, float]

SKIN = 1e-8
"""mm by which shapes that just touch are taken to overlap, so that they have a stiffness from the start."""


@fast_kernel
def pose_of(shape: Any, displacement: Any) -> Pose:
    """A shape moved by its block's part of the flat displacements."""
    at = 3 * shape.block
    cos, sin = math.cos(displacement[at + 2]), math.sin(displacement[at + 2])
    x = shape.x + displacement[at] + cos * shape.offset_x - sin * shape.offset_y
    y = shape.y + displacement[at + 1] + sin * shape.offset_x + cos * shape.offset_y
    return x, y, cos, sin, shape.half_x, shape.half_y


@fast_kernel
def least_depth(one: Pose, other: Pose) -> tuple[float, int]:
    """How far one must move to clear the other (negative for a gap), and by which of their four axes."""
    dx, dy = other[0] - one[0], other[1] - one[1]
    along, across = abs(one[2] * other[2] + one[3] * other[3]), abs(one[2] * other[3] - one[3] * other[2])
    depths = (
        one[4] - abs(dx * one[2] + dy * one[3]) + along * other[4] + across * other[5],
        one[5] - abs(dy * one[2] - dx * one[3]) + across * other[4] + along * other[5],
        other[4] - abs(dx * other[2] + dy * other[3]) + along * one[4] + across * one[5],
        other[5] - abs(dy * other[2] - dx * other[3]) + across * one[4] + along * one[5],
    )
    axis = 0
    for k in range(1, 4):
        if depths[k] < depths[axis]:
            axis = k
    return depths[axis] + SKIN, axis


@fast_kernel
def overlap(one: Pose, other: Pose, axis: int, allowance: float) -> tuple[float, ...]:
    """The part of one shape that lies more than `allowance` behind the other's side on this axis.

    Returns its area, the integral of depth over it, its width, its centroid, and the normal from `one` to `other`.
    """
    host, guest = (one, other) if axis < 2 else (other, one)
    nx, ny, reach, half = (-host[3], host[2], host[5], host[4]) if axis % 2 else (host[2], host[3], host[4], host[5])
    dx, dy = guest[0] - host[0], guest[1] - host[1]
    if dx * nx + dy * ny < 0.0:
        nx, ny = -nx, -ny
    reach += SKIN - allowance
    # The guest in the side's own axes: s along it, measured from the guest's centre, and d into the host.
    middle, depth = dy * nx - dx * ny, reach - dx * nx - dy * ny
    cos, sin = guest[2] * nx + guest[3] * ny, guest[3] * nx - guest[2] * ny
    s1, d1 = sin * guest[4] + cos * guest[5], sin * guest[5] - cos * guest[4]
    s2, d2 = cos * guest[5] - sin * guest[4], sin * guest[5] + cos * guest[4]
    s, d = (s1, s2, -s1, -s2, s1), (depth + d1, depth + d2, depth - d1, depth - d2, depth + d1)
    area = moment = volume = width = 0.0
    for k in range(4):
        low, high = _submerged(s[k], d[k], s[k + 1], d[k + 1], -half - middle, half - middle)
        if high > low:
            slope, run = (d[k + 1] - d[k]) / (s[k + 1] - s[k]), math.copysign(high - low, s[k] - s[k + 1])
            first, last = max(d[k] + slope * (low - s[k]), 0.0), max(d[k] + slope * (high - s[k]), 0.0)
            area += run * (first + last) / 2
            moment += run * (first * (2 * low + high) + last * (low + 2 * high)) / 6
            volume += run * (first * first + first * last + last * last) / 6
            width += max(run, 0.0)
    if area <= 0.0:
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    along, out, sign = middle + moment / area, reach - volume / area, 1.0 if axis < 2 else -1.0
    return area, volume, width, host[0] + out * nx - along * ny, host[1] + out * ny + along * nx, sign * nx, sign * ny


@fast_kernel
def _submerged(s1: float, d1: float, s2: float, d2: float, low: float, high: float) -> tuple[float, float]:
    """The stretch of s, within two limits, over which an edge has a positive depth."""
    if d1 <= 0.0 and d2 <= 0.0:
        return 0.0, 0.0
    if d1 < 0.0:
        s1 += (s2 - s1) * d1 / (d1 - d2)
    elif d2 < 0.0:
        s2 += (s1 - s2) * d2 / (d2 - d1)
    return max(min(s1, s2), low), min(max(s1, s2), high)
