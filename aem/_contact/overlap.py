"""Where two convex polygons overlap. A pose is the x and y of a block's centre, and the cosine and sine of its turn."""

import math

from aem._base.arrays import Floats, Record, Records
from aem._compiled.kernels import bare_kernel, inner_kernel

Pose = tuple[float, float, float, float]
Shapes = tuple[Record, Record]
Poses = tuple[Pose, Pose]

SKIN = 1e-8
"""mm by which shapes that just touch are taken to overlap, so that they have a stiffness from the start."""


@inner_kernel
def pose_of(shape: Record, displacement: Floats) -> Pose:
    """Of a shape's block, from the flat displacements."""
    at = 3 * shape.block
    turn = displacement[at + 2]
    return shape.x + displacement[at], shape.y + displacement[at + 1], math.cos(turn), math.sin(turn)


@inner_kernel
def _seen_from(host: Pose, guest: Pose) -> Pose:
    dx, dy = guest[0] - host[0], guest[1] - host[1]
    cos, sin = host[2], host[3]
    return cos * dx + sin * dy, cos * dy - sin * dx, cos * guest[2] + sin * guest[3], cos * guest[3] - sin * guest[2]


@bare_kernel
def least_depth(sides: Records, shapes: Shapes, poses: Poses, enough: float) -> tuple[float, int]:
    """How far one must move to clear the other (negative for a gap), and across which side.

    The search ends at the first side that gives less than `enough`.
    """
    least, chosen = math.inf, 0
    for turn in range(2):
        host, guest = shapes[turn], shapes[1 - turn]
        x, y, cos, sin = _seen_from(poses[turn], poses[1 - turn])
        for k in range(host.first, host.last):
            side = sides[k]
            nx, ny = cos * side.normal_x + sin * side.normal_y, cos * side.normal_y - sin * side.normal_x
            nearest = math.inf
            for corner in range(guest.first, guest.last):
                nearest = min(nearest, sides[corner].x * nx + sides[corner].y * ny)
            depth = (side.x - x) * side.normal_x + (side.y - y) * side.normal_y - nearest + SKIN
            if depth < least:
                least, chosen = depth, k
                if least < enough:
                    return least, chosen
    return least, chosen


@bare_kernel
def overlap(sides: Records, shapes: Shapes, poses: Poses, chosen: int, allowance: float) -> tuple[float, ...]:
    """The part of one shape that lies more than `allowance` behind a chosen side of the other.

    Returns its area, the integral of depth over it, its width, its centroid, and the normal from the first shape.
    The centroid is moved half way across the allowance, so that friction has the same arms whichever side was chosen.
    """
    turn = 0 if shapes[0].first <= chosen < shapes[0].last else 1
    host, guest, side = poses[turn], shapes[1 - turn], sides[chosen]
    x, y, cos, sin = _seen_from(host, poses[1 - turn])
    # The guest in the side's own axes: s along it, measured from the guest's centre, and d into the host.
    reach = side.x * side.normal_x + side.y * side.normal_y + SKIN - allowance
    middle, depth = y * side.normal_x - x * side.normal_y, reach - x * side.normal_x - y * side.normal_y
    nx, ny = cos * side.normal_x + sin * side.normal_y, cos * side.normal_y - sin * side.normal_x
    area = moment = volume = width = 0.0
    corner = sides[guest.last - 1]
    s2, d2 = corner.y * nx - corner.x * ny, depth - corner.x * nx - corner.y * ny
    for k in range(guest.first, guest.last):
        s1, d1, corner = s2, d2, sides[k]
        s2, d2 = corner.y * nx - corner.x * ny, depth - corner.x * nx - corner.y * ny
        low, high = _submerged(s1, d1, s2, d2, side.low - middle, side.high - middle)
        if high > low:
            slope, run = (d2 - d1) / (s2 - s1), math.copysign(high - low, s1 - s2)
            first, last = max(d1 + slope * (low - s1), 0.0), max(d1 + slope * (high - s1), 0.0)
            area += run * (first + last) / 2
            moment += run * (first * (2 * low + high) + last * (low + 2 * high)) / 6
            volume += run * (first * first + first * last + last * last) / 6
            width += max(run, 0.0)
    if area <= 0.0:
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    along, out, sign = middle + moment / area, reach - volume / area + allowance / 2, 1.0 - 2.0 * turn
    nx, ny = host[2] * side.normal_x - host[3] * side.normal_y, host[3] * side.normal_x + host[2] * side.normal_y
    return area, volume, width, host[0] + out * nx - along * ny, host[1] + out * ny + along * nx, sign * nx, sign * ny


@inner_kernel
def _submerged(s1: float, d1: float, s2: float, d2: float, low: float, high: float) -> tuple[float, float]:
    """The stretch of s, within two limits, over which an edge has a positive depth."""
    if d1 <= 0.0 and d2 <= 0.0:
        return 0.0, 0.0
    if d1 < 0.0:
        s1 += (s2 - s1) * d1 / (d1 - d2)
    elif d2 < 0.0:
        s2 += (s1 - s2) * d2 / (d2 - d1)
    return max(min(s1, s2), low), min(max(s1, s2), high)
