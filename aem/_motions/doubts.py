"""Doubts about a motion: a size that suggests a slip of unit, or a channel that points the wrong way."""

from collections.abc import Iterator
from pathlib import PurePath

import numpy as np

from aem._base.constants import GRAVITY

from .directions import Direction
from .motion import FAINTEST, Motion

_VIOLENT = 3 * GRAVITY  # only a handful of records pass it


def doubts_about(motion: Motion, used_as: Direction, strongest: float = _VIOLENT) -> Iterator[str]:
    """The motion is judged as it finally stands, after its unit, window, target and factor."""
    peak = float(np.abs(motion.acceleration).max())
    size = f"The {used_as} ground motion has a peak of {peak / 1e3:.3g} m/s2 ({peak / GRAVITY:.3g} g)"
    if 0 < peak < FAINTEST:
        yield f"{size}, too faint to matter; check the unit of the motion. {_likely_cause(motion, faint=True)}"
    elif peak > strongest:
        yield f"{size}, beyond nearly any recorded; check the unit of the motion. {_likely_cause(motion, faint=False)}"
    if source := motion._source:
        yield from source.doubts
        if source.direction not in (None, used_as):
            channel = f"The channel {source.name} of {PurePath(motion.file or '').name} is {source.direction}"
            yield f"{channel}, but is used as the {used_as} motion; check its file and its component."


def _likely_cause(motion: Motion, faint: bool) -> str:
    if motion.factor != 1 and (abs(motion.factor) < 1) == faint:
        return (
            f"Its factor of {motion.factor:g} multiplies accelerations that are already in mm/s2, and converts no unit."
        )
    if motion.file and not (motion.peak or motion.spectral_acceleration):
        return f"Its file may be in {'g' if faint else 'a smaller unit'}, and not in the unit in which it was read."
    likely = "may be in g or m/s2" if faint else "may have been converted twice"
    return f"Its accelerations {likely}: Python takes mm/s2, where g is {GRAVITY:g}, and a model file m/s2."
