"""A seeded motion that fits a design spectrum."""

import math
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from threadpoolctl import threadpool_limits

from aem._base.arrays import Floats
from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._base.lists import Listed
from aem._base.spec import Spec

from .level2 import damping_factor, level_2_spectrum
from .matching import boosted, matched_motion
from .response import checked_periods
from .units import SECONDS, Intensity, Period

DT = 0.01
SHORTEST, LONGEST = 0.1, 5.0
"""The periods between which a spectrum is matched."""

_PERIODS_IN_A_DECADE = 60
_WORST_MISFIT = 0.2


class Synthetic(Spec):
    """A motion made to fit a 5%-damped spectrum: a Japanese Level 2 one, or `periods` and `accelerations`."""

    spectrum: Literal["type-1", "type-2", "type-1-2017"] | None = None
    """Type 1 is an earthquake between plates, and type 2 one inland, close by."""
    ground: Annotated[int, Field(ge=1, le=3)] | None = None
    """The class of ground: 1 is stiff and 3 is soft."""
    periods: tuple[Annotated[float, Field(ge=0, le=100), SECONDS], ...] | None = None
    accelerations: Listed[Intensity] | None = None
    """A spectrum of your own, straight between its points on logarithmic axes."""
    seed: Annotated[int, Field(ge=0)] = 0
    duration: Annotated[float, Field(ge=5, le=300), SECONDS] = 20.0
    boost: Annotated[float, Field(ge=0, le=10)] = 1.0
    """Multiplies the matched motion's Fourier amplitudes over `boost_periods`."""
    boost_periods: tuple[Period, Period] = (0.8, 1.25)

    def _check(self) -> None:
        if self.spectrum is None:
            self._check_own_spectrum()
        elif self.periods is not None or self.accelerations is not None:
            raise InputError("is given as well as a spectrum of your own; keep one of them", "spectrum")
        elif self.ground is None:
            raise InputError("is missing; give 1 (stiff), 2 or 3 (soft)", "ground")
        low, high = self.boost_periods
        if low > high:
            raise InputError("should be the shorter period and then the longer", "boost_periods")
        shortest, longest = self._band()
        if self.boost != 1 and (high < shortest or low > longest):
            raise InputError(
                f"lie outside the {shortest:g} to {longest:g} s that are matched; move them", "boost_periods"
            )

    def _check_own_spectrum(self) -> None:
        if self.periods is None and self.accelerations is None:
            mend = "give type-1, type-2 or type-1-2017, or periods and accelerations of your own"
            raise InputError(f"is missing; {mend}", "spectrum")
        if self.ground is not None:
            raise InputError("belongs to the Level 2 spectra; leave it out with one of your own", "ground")
        if not self.periods or len(self.periods) < 2 or (np.diff(self.periods) <= 0).any():
            raise InputError("should be two or more, each longer than the last", "periods")
        if not self.accelerations or len(self.accelerations) != len(self.periods):
            raise InputError(f"should be {len(self.periods)} values, one for each period", "accelerations")
        if not 0.002 * GRAVITY < max(self.accelerations) < 20 * GRAVITY:
            problem = f"reach {max(self.accelerations) / GRAVITY:.3g} g, which is no design spectrum"
            raise InputError(f"{problem}; give them in mm/s^2 in Python, and in m/s^2 in a file", "accelerations")
        shortest, longest = self._band()
        if longest < 2 * shortest:
            raise InputError(f"should span a factor of two or more within {SHORTEST:g} to {LONGEST:g} s", "periods")

    def target(self, periods: ArrayLike, damping: float = 0.05) -> Floats:
        """The design spectrum in mm/s^2, with no boost. Other damping scales it by 1.5 / (40 damping + 1) + 0.5."""
        at = checked_periods(periods, damping)
        return (self._standard(at) * damping_factor(damping))[()]

    def _standard(self, at: Floats) -> Floats:
        if self.spectrum and self.ground:
            return level_2_spectrum(self.spectrum, self.ground, at)
        periods, values = np.array(self.periods), np.array(self.accelerations)
        if ((at < periods[0]) | (at > periods[-1])).any():
            raise InputError(f"should lie within this spectrum's {periods[0]:g} to {periods[-1]:g} s", "periods")
        # Zero has no logarithm, and codes draw a straight line from there.
        first = int(periods[0] == 0)
        curved = np.interp(np.log(np.maximum(at, periods[first])), np.log(periods[first:]), np.log(values[first:]))
        return np.where(at < periods[first], np.interp(at, periods, values), np.exp(curved))

    def _band(self) -> tuple[float, float]:
        """The periods between which this motion is matched: a short one has no room for long waves."""
        first, *_, last = self.periods or (SHORTEST, LONGEST)
        return max(first, SHORTEST), min(last, LONGEST, self.duration / 4)


@lru_cache(maxsize=32)
def synthesise(recipe: Synthetic) -> Floats:
    """The acceleration at steps of `DT`."""
    shortest, longest = recipe._band()
    periods = np.geomspace(shortest, longest, math.ceil(_PERIODS_IN_A_DECADE * math.log10(longest / shortest)))
    with threadpool_limits(1):  # so that the last digits do not depend on the number of cores
        motion, ratio = matched_motion(
            periods, recipe.target(periods), round(recipe.duration / DT) + 1, DT, recipe.seed
        )
        if recipe.boost != 1:
            motion = boosted(motion, DT, recipe.boost, recipe.boost_periods)
    worst = np.abs(ratio - 1).argmax()
    if not abs(ratio[worst] - 1) <= _WORST_MISFIT:
        problem = f"the nearest motion found has {ratio[worst]:.2f} times the spectrum at {periods[worst]:.2g} s"
        raise InputError(f"{problem}; smooth the spectrum, or lengthen the duration", "synthetic")
    motion.flags.writeable = False
    return motion
