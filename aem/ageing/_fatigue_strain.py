"""The growth of strain over a fatigue life: fast at first, then steady, then fast again."""

from itertools import product
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import Spec, suggestion

from ._numbers import Numbers, within

# a1, b1, a2, a3 and b3 as tabulated by Yoshikawa, Oi and Marumoto, and the unit of strain that they give.
_PUBLISHED = {
    "yoshikawa": (0.001, 0.0, 720.246, 50.567, 9.962, 1e-6),
    "holmen": (0.703, 0.001, 0.852, 0.817, 8.432, 1e-3),
}
_STEADY = (0.2, 0.8)
_FEWEST_POINTS = 6

Coefficient = Annotated[float, Field(ge=0)]


class FatigueStrain(Spec):
    """The peak strain x / (a1 x + b1) + a2 x + a3 x^b3, where x is the share of the life that has passed."""

    a1: Annotated[float, Field(gt=0)]
    b1: Coefficient
    a2: Coefficient
    a3: Coefficient
    b3: Annotated[float, Field(ge=1)]

    def __call__(self, life_ratio: ArrayLike) -> Numbers:
        """The strain at some cycles over the life, from 0 to 1."""
        x = within(life_ratio, "life_ratio", high=1)
        return x / np.where(x > 0, self.a1 * x + self.b1, 1.0) + self.a2 * x + self.a3 * x**self.b3

    @classmethod
    def published(cls, name: Literal["yoshikawa", "holmen"]) -> Self:
        """The curve of Yoshikawa's tests at 0.70 of the strength, or of Holmen's at 0.75, in plain strain."""
        if name not in _PUBLISHED:
            raise InputError(f"'{name}' is not known; {suggestion(str(name), _PUBLISHED)}", "name")
        a1, b1, a2, a3, b3, unit = _PUBLISHED[name]
        return cls(a1=a1 / unit, b1=b1 / unit, a2=a2 * unit, a3=a3 * unit, b3=b3)

    @classmethod
    def fit(cls, cycles: ArrayLike, strains: ArrayLike, life: float | None = None, *, hold_slope: bool = False) -> Self:
        """The least-squares curve through measured strains, in their unit. `life` is the last cycle if not given.

        With `hold_slope`, a2 is the slope of the data from 0.2 to 0.8 of the life, as in the paper. That slope also
        holds some of the other two terms, so the fit is then less close.
        """
        from scipy.optimize import least_squares, nnls

        counts, measured = within(cycles, "cycles"), within(strains, "strains")
        if counts.ndim != 1 or counts.shape != measured.shape or len(np.unique(counts)) < _FEWEST_POINTS:
            raise InputError(f"and strains must be lists of one length, with {_FEWEST_POINTS} or more cycles", "cycles")
        x = counts / (counts.max() if life is None else within(life, "life", counts.max()))
        scale = within(measured.max(), "strains", above=True)
        held = _steady_slope(x, measured / scale) if hold_slope else 0.0
        rest = measured / scale - held * x

        def solve(shape: Floats) -> tuple[Floats, Floats]:
            """Given the knee of the first term and the power of the last, the three sizes are linear."""
            terms = np.column_stack([x / (x + np.exp(shape[0])), x * (not hold_slope), x ** shape[1]])
            sizes = nnls(terms, rest)[0]
            return sizes, terms @ sizes - rest

        starts = np.array(list(product(np.linspace(-12, -1, 12), (2.0, 5.0, 10.0, 20.0, 50.0))))
        start = min(starts, key=lambda shape: np.linalg.norm(solve(shape)[1]))
        shape = least_squares(lambda shape: solve(shape)[1], start, bounds=([-30, 1], [0, 500]), gtol=1e-14).x
        first, steady, last = solve(shape)[0] * scale
        if first <= 0:
            raise InputError("show no early rise; give total peak strains, with the first loading in them", "strains")
        return cls(a1=1 / first, b1=np.exp(shape[0]) / first, a2=steady + held * scale, a3=last, b3=shape[1])


def _steady_slope(x: Floats, strains: Floats) -> float:
    steady = (x >= _STEADY[0]) & (x <= _STEADY[1])
    if len(np.unique(x[steady])) < 2:
        raise InputError("needs two points between 0.2 and 0.8 of the life; add some, or leave it out", "hold_slope")
    return max(float(np.polyfit(x[steady], strains[steady], 1)[0]), 0.0)
