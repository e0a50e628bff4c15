"""The search for a design point: the HL-RF step, with Zhang and Der Kiureghian's line search on a merit function.

Differences start one-sided, which is cheap. They become central once a step has had to be cut, and they widen whenever
the search stalls, since a response that cracks is rough at a small scale and has a trend only at a large one.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from aem._base.arrays import Floats

from .estimate import Progress, probability_of
from .marginals import FURTHEST
from .problem import Batch, Problem

FIRST_STEP = 0.1
_WIDER_STEPS = (0.25, 0.5, 1.0)
_LONGEST_MOVE = 5.0  # standard deviations; further than this a model's input is often impossible
_CUTS = 5
_STALLED_ACCURACY = 0.025  # in the index, where the roughness of g itself stops the search
_PATIENCE = 9  # iterations that do not halve the error


class Surface:
    """The margins in the standard space. No point is run twice, whichever limit state asks for it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._seen: dict[bytes, tuple[Batch, int]] = {}

    def at(self, points: Floats, mode: str | None) -> Floats:
        new = {point.tobytes(): point for point in points if point.tobytes() not in self._seen}
        if new:
            batch = self.problem.at(np.array(list(new.values())))
            self._seen |= {key: (batch, row) for row, key in enumerate(new)}
        return np.array([batch.of(mode)[row] for batch, row in (self._seen[point.tobytes()] for point in points)])

    def nearest_failure(self, mode: str | None) -> float:
        """The least distance from the origin at which a failure has been seen."""
        failed = (np.frombuffer(key) for key, (batch, row) in self._seen.items() if batch.of(mode)[row] <= 0)
        return min((math.hypot(*point) for point in failed), default=math.inf)


@dataclass
class Search:
    """The search on one limit state. After `run`, `trouble` is empty if `beta` and `direction` are the answer."""

    surface: Surface
    mode: str | None
    point: Floats
    step: float = FIRST_STEP
    tolerance: float | None = None
    beta: float = math.nan
    direction: Floats = field(default_factory=lambda: np.empty(0))
    trouble: str = ""
    history: list[Progress] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._start, self._central = self.point, self.step > FIRST_STEP
        self._tries, self._least_error = 0, math.inf

    @property
    def accuracy(self) -> float:
        """In the index. A wide step blurs the surface, so that no more can be asked of it."""
        return self.tolerance or (2e-4 if self.step <= FIRST_STEP else min(0.1 * self.step**2, 0.05))

    def run(self, iterations: int) -> "Search":
        margin = self._margin(self.point)
        if not math.isfinite(margin):
            return self._stop("g has no finite value at the starting point")
        for _ in range(iterations):
            slope = self._gradient(margin)
            length = float(np.linalg.norm(slope))
            if not 0 < length < math.inf:
                if self._widen():
                    continue
                return self._stop("g has no slope" if length == 0 else "g has no finite value around the point reached")
            self.direction = -slope / length
            along, gap = float(self.direction @ self.point), margin / length
            self.beta = along + gap
            self.history.append(Progress(self.surface.problem.calls, probability_of(self.beta)))
            # In the index: from lying off the surface, which beta mostly corrects, and from lying off its normal.
            error = max(abs(gap) / (10 if self.step <= FIRST_STEP else 2), math.hypot(*self.point) - abs(along))
            if error <= self.accuracy:
                return self._confirm()
            self._tries += 1
            if error < self._least_error / 2 or abs(gap) > _LONGEST_MOVE:
                self._tries, self._least_error = 0, error
            moved = self._advance(margin, length)
            if np.linalg.norm(self.point) > FURTHEST:
                return self._stop(f"g does not reach zero within {FURTHEST:g} standard deviations")
            margin = self._margin(self.point)
            if not moved and self.step > FIRST_STEP and error <= (self.tolerance or _STALLED_ACCURACY):
                return self._confirm()
            if not moved and not self._central:
                self._central = True
            elif (not moved or self._tries >= _PATIENCE) and not self._widen() and not moved:
                return self._stop("no step brings the search any nearer")
        return self._stop(f"the search had not settled after {iterations} iterations")

    def _confirm(self) -> "Search":
        means = self.surface.problem.space.mean_point()
        distance = self.beta - self.direction @ means
        if distance * self._margin(means) < 0 and abs(distance) > 0.1:
            return self._stop("the search ended on the far side of a region of failure")
        if np.array_equal(self._start, means) and self.surface.nearest_failure(self.mode) < self.beta - self.step:
            return self._stop("a point that failed on the way is likelier than the one found")
        return self

    def _margin(self, point: Floats) -> float:
        return float(self.surface.at(point[None], self.mode)[0])

    def _gradient(self, margin: float) -> Floats:
        every = np.ones(len(self.point), dtype=bool)
        slope = self._differences(margin, every, self.step, self._central)
        if self._central and not slope.any():  # on a ridge the two sides cancel, and either leads off it
            slope = self._differences(margin, every, self.step, False)
        if self.step < 0.5 and slope.any() and not slope.all():  # a variable may act in jumps, and so seem idle
            slope[slope == 0] = self._differences(margin, slope == 0, 0.5, True)
        return slope

    def _differences(self, margin: float, chosen: np.ndarray, step: float, central: bool) -> Floats:
        """Where one side has no finite value, the other serves alone."""
        moves = step * np.eye(len(self.point))[chosen]
        if central:
            ahead, behind = np.split(self.surface.at(self.point + np.concatenate([moves, -moves]), self.mode), 2)
        else:
            ahead, behind = self.surface.at(self.point + moves, self.mode), np.full(len(moves), np.nan)
            lost = ~np.isfinite(ahead)
            behind[lost] = self.surface.at(self.point - moves[lost], self.mode)
        sides = np.array([ahead - margin, margin - behind]) / step
        known = np.isfinite(sides)
        with np.errstate(invalid="ignore"):
            return np.where(known, sides, 0.0).sum(axis=0) / known.sum(axis=0)

    def _advance(self, margin: float, length: float) -> bool:
        """Move towards the design point of the linearised surface, as far as lowers the merit."""
        move = self.beta * self.direction - self.point
        penalty = 2 * max(float(np.linalg.norm(self.point)), abs(self.beta)) / length
        merit = self.point @ self.point / 2 + penalty * abs(margin)
        descent = self.point @ move - penalty * abs(margin)
        share = min(1.0, _LONGEST_MOVE / float(np.linalg.norm(move)))
        for _ in range(_CUTS + 1):
            trial = self.point + share * move
            gain = trial @ trial / 2 + penalty * abs(self._margin(trial)) - merit
            if gain <= 0.1 * share * descent:
                self.point = trial
                return True
            self._central |= abs(margin) < length  # further off, an overshoot says nothing of the slopes
            # The lowest point of a parabola through what is known, within limits.
            best = -descent * share / (2 * (gain - descent * share)) if math.isfinite(gain) else 0.5
            share *= min(max(float(best), 0.2), 0.5)
        return False

    def _widen(self) -> bool:
        wider = [step for step in _WIDER_STEPS if step > self.step]
        if wider:
            self.step, self._central, self._tries, self._least_error = wider[0], True, 0, math.inf
        return bool(wider)

    def _stop(self, trouble: str) -> "Search":
        self.trouble = trouble
        return self
