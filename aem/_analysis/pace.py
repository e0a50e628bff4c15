"""How finely the planned steps of a time history are divided. They lengthen as a shaken structure softens."""

import math

import numpy as np

from aem._base.arrays import Floats
from aem._stages.time_history import TimeHistory

_STEPS_A_PERIOD, _MOST_PIECES = 50, 10
_SECANT_SHARE = 0.5  # of its period: a structure that has yielded unloads far more stiffly than along the secant
_CALM = 0.3**2  # of the largest kinetic energy: a whole period under this is calm, and no longer needs that share
_REVIEW = 20  # planned steps, between two choices


class Pace:
    """Follows the undamaged period, or half that of the secant through the largest sway and base shear if longer."""

    KEPT = ("_pieces", "_most_shear", "_sways", "_most_kinetic", "_calm_for")

    def __init__(self, stage: TimeHistory, ends: Floats) -> None:
        self._stage, self._ends, self._interval = stage, ends[:, None], stage._interval
        self._times: dict[int, Floats] = {}
        self._pieces, self._most_shear = 1, 0.0
        self._most_kinetic = self._calm_for = 0.0
        self._sways: list[float] = []
        """The first, and the furthest from it."""

    def observe(self, shear: float, sway: float, kinetic: float, dt: float) -> None:
        """Of one step. The sway is the sum of each mass times its displacement."""
        first, furthest = self._sways or (sway, 0.0)
        self._sways, self._most_shear = [first, max(furthest, abs(sway - first))], max(self._most_shear, shear)
        self._most_kinetic = max(self._most_kinetic, kinetic)
        self._calm_for = self._calm_for + dt if kinetic < _CALM * self._most_kinetic else 0.0

    def ahead(self, done: int, undamaged_period: float, failing: bool) -> Floats:
        """(planned steps, pieces) when each ends, from the first that is not done up to the next choice.

        A structure that is `failing` snaps and crushes, which long steps would blur.
        """
        if done % _REVIEW == 0 and not self._stage.step:
            share = 1.0 if self._calm_for > self._secant_period else _SECANT_SHARE
            softened = 0.0 if failing else share * self._secant_period
            period = max(min(undamaged_period, self._stage.damping_period or math.inf), softened)
            self._pieces = min(max(math.ceil(self._interval * _STEPS_A_PERIOD / period), 1), _MOST_PIECES)
        if self._pieces not in self._times:
            early = np.arange(self._pieces)[::-1] * np.diff(self._ends, axis=0, prepend=0.0) / self._pieces
            self._times[self._pieces] = self._ends - early
        return self._times[self._pieces][done : done - done % _REVIEW + _REVIEW]

    @property
    def _secant_period(self) -> float:
        if not (self._stage.motion and self._most_shear):
            return 0.0
        return 2 * math.pi * math.sqrt(self._sways[1] / self._most_shear)
