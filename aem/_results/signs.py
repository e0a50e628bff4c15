"""A measured curve whose force has the sign of a reaction, or whose gauge was mounted the other way round."""

import numpy as np

from aem._base.arrays import Floats

from .measures import MINOR_SIDE, SECANT_LEVEL
from .records import Curve

_UNIT_SLIP = 100.0  # a run this many times as strong as its test


def in_the_runs_signs(run: Curve, test: Curve) -> tuple[Curve, tuple[str, ...]]:
    """The test with its force leading its displacement as the run's does, and a note if that took a change."""
    if _slope(run) * _slope(test) >= 0:
        return test, ()
    if _way(run) == _way(test):
        name, mended = "force", Curve(test.displacement, -test.force)
    else:
        name, mended = "displacement", Curve(-test.displacement, test.force)
    finding = "The measured force and displacement have opposite signs, as when a reaction is recorded"
    return mended, (f"{finding}. The {name} is reversed for this comparison, but not in the plots.",)


def notes_on_size(run: Curve, test: Curve) -> tuple[str, ...]:
    """Forces so unlike that one of them must be in the wrong unit."""
    ours, theirs = (float(np.abs(curve.force).max()) for curve in (run, test))
    if theirs and ours > _UNIT_SLIP * theirs:
        return (f"The run's force is {ours / theirs:.0f} times the test's; check its unit, which in a Curve is N.",)
    return ()


def _slope(curve: Curve) -> float:
    """Its sign, on the way up to the peak force."""
    moved, force = curve.displacement - curve.displacement[0], curve.force - curve.force[0]
    rising = slice(_first_to_reach(force, SECANT_LEVEL) + 1)
    return float(np.sign(force[rising] @ moved[rising]))


def _way(curve: Curve) -> float:
    """The sign of the first displacement that is more than noise."""
    return float(np.sign(curve.displacement[_first_to_reach(curve.displacement, MINOR_SIDE)]))


def _first_to_reach(values: Floats, share: float) -> int:
    return int(np.argmax(np.abs(values) >= share * np.abs(values).max()))
