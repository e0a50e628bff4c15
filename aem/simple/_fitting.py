"""A skeleton of two or three straight lines that does the same work as a pushover."""

from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._results.records import Curve, Results

_STRENGTH_KEPT = 0.8
_SECANT_LEVEL = 0.75  # of the peak, where no bar yields on the way to it (Park)
_UNCRACKED = 0.95  # of the first secant stiffness
_REVERSAL = 0.05  # of the furthest displacement


class Point(NamedTuple):
    displacement: float
    force: float


class Backbone(NamedTuple):
    """A pushover from the origin to its useful end, mirrored to be positive."""

    displacement: Floats
    force: Floats
    cracking: Point
    stiffness: float
    """Of the secant on which the yield point lies."""

    def yield_point(self, hardening: float, cracking: Point) -> Point:
        """Where a skeleton through `cracking` must yield for the areas under both to be equal."""
        from scipy.optimize import brentq

        end = self.displacement[-1]
        work = np.diff(self.displacement) @ (self.force[1:] + self.force[:-1]) / 2

        def excess(at: float) -> float:
            force = self.stiffness * at
            rising = cracking.force * cracking.displacement + (cracking.force + force) * (at - cracking.displacement)
            return rising / 2 + (force + hardening * self.stiffness * (end - at) / 2) * (end - at) - work

        low = cracking.force / self.stiffness
        if not (low < end and excess(low) < 0 < excess(end)):
            mend = "push it further, or give less hardening"
            raise InputError(f"has no yield point that gives a skeleton of equal area; {mend}", "pushover")
        at = brentq(excess, low, end, xtol=1e-12 * end)
        return Point(at, self.stiffness * at)


def backbone(pushover: Results | Curve, to: float | None) -> Backbone:
    """The curve as far as `to`, or else until it ends or has lost a fifth of its peak."""
    displacement, force = _monotonic(pushover)
    top = int(force.argmax())
    lost = force[top:].min() < _STRENGTH_KEPT * force[top]
    end = _reaches(displacement[top:], -force[top:], -_STRENGTH_KEPT * force[top]) if lost else displacement[-1]
    if to is not None and not (isinstance(to, int | float) and 0 < to <= displacement[-1]):
        raise InputError(f"should be above 0 and within the pushover's {displacement[-1]:g} mm, but is {to!r}", "to")

    # Steps before the first crack keep the first stiffness.
    secants = force[1:] / displacement[1:]
    uncracked = int(np.append(secants < _UNCRACKED * secants[0], True).argmax())
    cracking = Point(float(displacement[uncracked]), float(force[uncracked]))
    stiffness = _SECANT_LEVEL * force[top] / _reaches(displacement, force, _SECANT_LEVEL * force[top])
    if isinstance(pushover, Results):
        first = pushover.event("yield", "bar")
        if first is None and not lost and pushover.status != "collapsed":
            raise InputError("ends before a bar yields or any strength is lost; push it further", "pushover")
        if first and cracking.displacement < abs(first.displacement) <= displacement[top]:
            stiffness = abs(first.force / first.displacement)
    kept = np.append(displacement[displacement < (to or end)], to or end)
    return Backbone(kept, np.interp(kept, displacement, force), cracking, float(stiffness))


def _monotonic(pushover: Results | Curve) -> tuple[Floats, Floats]:
    if not isinstance(pushover, Results | Curve):
        raise InputError(f"should be the Results of a pushover, or a Curve, but is {pushover!r:.60}", "pushover")
    sign = np.sign(pushover.displacement[np.abs(pushover.displacement).argmax()])
    displacement, force = np.append(0.0, sign * pushover.displacement), np.append(0.0, sign * pushover.force)
    furthest = np.maximum.accumulate(displacement)
    if (furthest - displacement).max() > _REVERSAL * furthest[-1]:
        raise InputError("turns back on itself; give a push in one direction", "pushover")
    onward = np.append(True, np.diff(furthest) > 1e-9 * furthest[-1])
    displacement, force = displacement[onward], force[onward]
    if len(force) < 3 or force[1] <= 0:
        raise InputError("should have two or more steps, with a force that resists them; check its signs", "pushover")
    return displacement, force


def _reaches(displacement: Floats, values: Floats, level: float) -> float:
    """The displacement at which values that start below a level first come up to it."""
    after = int((values >= level).argmax())
    return float(np.interp(level, values[after - 1 : after + 1], displacement[after - 1 : after + 1]))
