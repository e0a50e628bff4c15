"""A structure that may yet fall is no survivor, so its run is made longer until it stands or has collapsed."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from aem._analysis.shaking_notes import MAY_YET_FALL
from aem._motions.motion import Motion
from aem._results.records import Results
from aem._stages.time_history import TimeHistory

_WAITS = (0.1, 0.3, 1.0)  # shares of a stage's longest_wait


def run_until_decided(run: Callable[[Sequence[Any]], Results], stages: Sequence[Any]) -> Results:
    """The first run that is decided, or else the longest."""
    results = run(stages)
    for share in _WAITS:
        if not is_undecided(results):
            break
        results = run([_prolonged(stage, share) if isinstance(stage, TimeHistory) else stage for stage in stages])
    return results


def is_undecided(results: Results) -> bool:
    return results.status == "completed" and any(MAY_YET_FALL in warning for warning in results.warnings)


def _prolonged(stage: TimeHistory, share: float) -> TimeHistory:
    """With the same shaking, and then still ground."""
    end = stage._end
    return stage.replace(
        duration=end + share * stage.longest_wait,
        motion=_until(stage.motion, end),
        vertical_motion=_until(stage.vertical_motion, end),
    )


def _until(motion: Motion | None, end: float) -> Motion | None:
    """A stage that is shorter than its record must not meet the rest of it."""
    if motion is None or motion.duration <= end:
        return motion
    samples = math.ceil(end / motion.dt - 1e-9) + 1
    return Motion(values=motion.acceleration[:samples], step=motion.dt)
