"""The bond stress at one point of a bar, under cycles (after Eligehausen, Popov and Bertero, 1983).

Ribs crush the concrete ahead of them. A bar that comes back slides on friction until they bear again.
What weakens the bond is brought up to date between steps, so within a step the stress never falls as the slip grows.
Each function takes a tile, which holds one point of each of eight bars.
"""

import numpy as np

from aem._compiled.kernels import inner_kernel
from aem._compiled.lanes import Value, any_of, where
from aem._compiled.tables import Tile, numbers
from aem.materials._bond import Bond

_KEPT = ("last_slip", "last_stress", "last_slope", "forward", "backward", "kept", "bearing", "back_bearing", "drag")
_TRIED = ("slip", "stress", "slope")
_OF_PIECE = ("tangent", "stiffness", "carried")
_SCRATCH = ("unbalanced", "ratio", "aim", "move", "fall")
POINT = np.dtype(
    numbers(*Bond._fields, *_KEPT, "rigidity", "free", "tip", "surface", "area", *_TRIED, *_OF_PIECE, *_SCRATCH)
)
"""`rigidity` is the first slope of the curve. `forward` and `backward` are the furthest slips, both positive; `bearing`
and `back_bearing` the stresses there; `drag` the friction between them; and `kept` the share of the curve left.

The piece after a point has a stiffness as it is, and one that is never nil. Slips have `carried` its force on."""

STEEPEST = 11.5
_LINES = ((0.08, 2.4), (0.4375, 0.5625))
"""After the steepest, these give the power of 0.4 within 0.04 of the peak, from a seventh of its slip on. Smaller
slips occur beside cracks, where cones break out and the Model Code halves the bond, so the first line is lower."""
_YIELDED, _THINNING = 0.25, 0.005  # the share of the bond that is left, once the bar is stretched this far past yield


@inner_kernel
def _envelope(point: Tile, slip: Value) -> tuple[Value, Value]:
    """The stress and slope at a positive slip that is the furthest yet."""
    stress, slope, rate = point.rigidity * slip, point.rigidity, point.rigidity * (1.0 / STEEPEST)
    for start, rise in _LINES:
        line = start * point.peak + rise * rate * slip
        stress, slope = min(stress, line), where(line < stress, rise * rate, slope)
    return point.kept * min(stress, point.strength), where(stress > point.strength, 0.0, point.kept * slope)


@inner_kernel
def _bound(point: Tile, slip: Value, furthest: Value, bearing: Value) -> tuple[Value, Value]:
    """The most that resists slip in one direction, which counts as positive, and its slope."""
    stress, slope, beyond = bearing - point.rigidity * (furthest - slip), point.rigidity, slip > furthest
    if any_of(beyond):
        on_envelope, rise = _envelope(point, slip)
        stress, slope = where(beyond, on_envelope, stress), where(beyond, rise, slope)
    return max(stress, point.drag), where(stress > point.drag, slope, 0.0)


@inner_kernel
def grip_at(point: Tile, slip: Value) -> tuple[Value, Value]:
    """The stress and its slope."""
    stress = point.last_stress + point.rigidity * (slip - point.last_slip)
    most, rise = _bound(point, slip, point.forward, point.bearing)
    most_back, rise_back = _bound(point, -slip, point.backward, point.back_bearing)
    slope = where(stress > most, rise, where(stress < -most_back, rise_back, point.rigidity))
    return min(max(stress, -most_back), most), slope


@inner_kernel
def keep_grip(point: Tile, stretch: Value, bare: Value) -> Value:
    """Accept the slip of a bar at some strain, with a share of its cover gone. Return the work done on the bond."""
    work = 0.5 * (point.stress + point.last_stress) * (point.slip - point.last_slip) * point.surface
    point.last_slip, point.last_stress, point.last_slope = point.slip, point.stress, point.slope
    point.forward, point.backward = max(point.forward, point.slip), max(point.backward, -point.slip)
    worn = (point.forward + point.backward - point.weakens) / (point.weakened - point.weakens)
    by_slip = 1.0 - (1.0 - point.residual) * min(max(worn, bare), 1.0)
    by_yield = 1.0 - (1.0 - _YIELDED) * min(max((stretch - point.yield_strain) * (1.0 / _THINNING), 0.0), 1.0)
    point.kept = min(point.kept, by_slip * by_yield)
    point.bearing, point.back_bearing = _envelope(point, point.forward)[0], _envelope(point, point.backward)[0]
    point.drag = point.friction * max(point.bearing, point.back_bearing)
    return work
