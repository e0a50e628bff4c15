"""The acceleration of the supports at any time."""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from aem._compiled.kernels import either
from aem._stages.time_history import TimeHistory


class Ground:
    """The acceleration of the supports."""

    def __init__(self, stage: TimeHistory) -> None:
        motions = (stage.motion, stage.vertical_motion)
        self.tables = tuple((float(m.dt), np.array(m.acceleration)) if m else (1.0, np.empty(0)) for m in motions)
        lists = [(dt, values.tolist()) for dt, values in self.tables]  # which Python reads faster
        self.at = lru_cache(2)(partial(acceleration_at, lists))
        """A step asks for its two ends several times."""


@either
def acceleration_at(tables: Any, time: float) -> tuple[float, float, float]:
    """In x, y and rotation, from the step and the samples of each motion."""
    return _between_samples(tables[0][0], tables[0][1], time), _between_samples(tables[1][0], tables[1][1], time), 0.0


@either
def _between_samples(dt: float, values: Any, time: float) -> float:
    place = time * (1 - 1e-14) / dt
    index, share = int(place), place % 1.0
    return float(values[index] + share * (values[index + 1] - values[index])) if index + 1 < len(values) else 0.0
