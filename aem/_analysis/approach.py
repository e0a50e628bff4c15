"""Chooses the moves of a pattern that bring a control to a goal."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._solver.equilibrium import Equilibrium, Trial

from .leg import Leg

_LEAST_GEARING = 1e-3  # the control's move over the pattern's
_GEARINGS = 0.5, 4.0  # between which a step is aimed, over that of the undamaged structure
_LONGEST = 4.0  # times the control's longest step
_NEAR_GOAL, _NEAR_TARGET, _EXACT = 0.25, 1e-3, 1e-9  # of the way to it
_CORRECTIONS, _SHORTENING, _LENGTHENING = 5, -0.9, 0.5  # how many, and by what share of the step
_ASTRAY = 0.05  # of the model's size, or in radians


def elastic_gearing(leg: Leg, equilibrium: Equilibrium) -> float:
    """The control's move for a unit of the held pattern's, in the undamaged structure."""
    gearing = leg.moved(equilibrium.elastic_shape_under(equilibrium.pattern))
    if not abs(gearing) > _LEAST_GEARING:
        raise InputError("does not move the control; put the control on a part that the pattern moves", "pattern")
    return gearing


class Approach:
    """The steps towards one of a leg's goals."""

    def __init__(self, leg: Leg, number: int, way: float, reach: float, gearing: float, longest: float) -> None:
        """`way` is from the last goal, `reach` the furthest yet in its direction, and `longest` the longest way."""
        self.leg, self._gearing, self._longest = leg, gearing, longest
        self.goal, self.target = leg.goals.item(number), leg.targets.item(number)
        self.heading = float(np.sign(way))
        self.forwards = self.heading * math.copysign(1.0, gearing)
        """The sign of the pattern's move."""
        self.breaks_new_ground = self.heading * self.goal > reach
        self._near = abs(way) * (_NEAR_GOAL if self.target < 0 else _NEAR_TARGET)
        self._tries = 0

    @classmethod
    def each(cls, leg: Leg, done: int, origin: float, gearing: float) -> Iterator["Approach"]:
        """For the goals after the first `done`, of a leg that began at `origin`."""
        path = np.append(origin, leg.goals)
        ways = np.diff(path)
        reaches = np.where(ways > 0, np.maximum.accumulate(path)[:-1], -np.minimum.accumulate(path)[:-1]).clip(0.0)
        longest = float(np.abs(ways).max())
        for number in range(done, len(ways)):
            yield cls(leg, number, ways.item(number), reaches.item(number), gearing, longest)

    def has_arrived(self, position: float) -> bool:
        """A structure that jumps past the goal is not pulled back to it."""
        return self._left(position) <= self._near

    def next_change(self, position: float, rate: Floats, last_change: float) -> float:
        """Of the pattern's displacement. `rate` is how the blocks followed it in the last step."""
        left, gearing = max(self._left(position), 0.0), abs(self._gearing)
        if self.forwards * last_change > 0:
            gearing *= float(np.clip(self.leg.moved(rate) / self._gearing, *_GEARINGS))
        haste = 2.0 ** min(max(self._tries - 1, 0), 60)
        change = min(min(haste * left, self._longest) / gearing, _LONGEST * self._longest)
        self._tries += 1
        return self.forwards * change

    def is_astray(self, pushed: float, moved: float, size: float) -> bool:
        """Whether the pattern has gone far beyond what the control's move explains, both since the stage began."""
        explained = max(moved * math.copysign(1.0, pushed) / (_GEARINGS[0] * self._gearing), 0.0)
        return abs(pushed) - explained > _ASTRAY * (1.0 if self.leg.axis == 2 else size)

    def land(
        self, equilibrium: Equilibrium, start: Floats, position: float, trial: Trial, find: Callable[[Floats], Trial]
    ) -> Trial:
        """Stretch or shorten a step from `start`, where the control had a position, until it ends on the goal."""
        way = self.goal - position
        for _ in range(_CORRECTIONS):
            move = trial.displacement - start
            moved = self.leg.moved(move)
            if moved * self.heading <= 0 or abs(way - moved) <= _EXACT * abs(way):
                break
            share = way / moved - 1
            if not _SHORTENING < share < _LENGTHENING:
                break
            nearer = find(trial.displacement + share * move)
            if not nearer.converged:
                equilibrium.system.resist(trial.displacement)
                break
            trial = nearer
        return trial

    def _left(self, position: float) -> float:
        return self.heading * (self.goal - position)
