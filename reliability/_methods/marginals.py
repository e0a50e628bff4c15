"""One variable's distribution, in whichever of its two forms scipy gives it."""

from typing import Any

import numpy as np
from scipy import special, stats

from aem._base.arrays import Floats
from aem._base.errors import InputError

from .variables import Choice

FURTHEST = 37.0
"""Standard deviations beyond which a probability underflows."""
_LEAST_DISCRETE_TAIL = 1e-15  # scipy finds their upper tail from 1 - p


class Marginal:
    """A frozen distribution, such as `scipy.stats.norm(30, 3)`."""

    def __init__(self, distribution: Any) -> None:
        self.distribution = distribution

    @property
    def discrete(self) -> bool:
        return isinstance(self.distribution.dist, stats.rv_discrete)

    @property
    def whole(self) -> bool:
        """Whether every value is an integer. Listed or shifted values are discrete, and yet need not be."""
        if not self.discrete:
            return False
        listed = getattr(self.distribution.dist, "xk", [0])
        steps = np.append(np.diff(listed), self.quantile(np.zeros(1)))
        return bool((steps == steps.round()).all())

    def mean(self) -> float:
        return float(self.distribution.mean())

    def std(self) -> float:
        return float(self.distribution.std())

    def normal_at(self, value: float) -> float:
        """The standard normal that is as often exceeded as a value."""
        return float(special.ndtri(self.distribution.cdf(value)))

    def quantile(self, normals: Floats) -> Floats:
        """Each tail from its own side, where the probability keeps its digits."""
        tail, upper = special.ndtr(-np.minimum(np.abs(normals), FURTHEST)), normals > 0
        if self.discrete:
            tail = np.maximum(tail, _LEAST_DISCRETE_TAIL)
        values = np.empty(np.shape(normals))
        values[upper] = self._above(tail[upper])
        values[~upper] = self._below(tail[~upper])
        return values

    def _below(self, tail: Floats) -> Floats:
        return self.distribution.ppf(tail)

    def _above(self, tail: Floats) -> Floats:
        return self.distribution.isf(tail)


class _RandomVariable(Marginal):
    """One of the newer objects, such as `scipy.stats.Normal(mu=30, sigma=3)`. scipy does not export their classes."""

    @property
    def discrete(self) -> bool:
        return any(kind.__name__ == "DiscreteDistribution" for kind in type(self.distribution).__mro__)

    @property
    def whole(self) -> bool:
        return self.discrete

    def std(self) -> float:
        return float(self.distribution.standard_deviation())

    def _below(self, tail: Floats) -> Floats:
        return self._inverse(self.distribution.icdf, tail)

    def _above(self, tail: Floats) -> Floats:
        return self._inverse(self.distribution.iccdf, tail)

    @staticmethod
    def _inverse(function: Any, tail: Floats) -> Floats:
        try:
            return function(tail)
        except TypeError:  # scipy 1.17 fails so in a far tail that has no formula, unless it is told how to go about it
            return function(tail, method="inversion")


def marginal_of(name: Any, variable: Any) -> Marginal:
    """Check a variable."""
    if not isinstance(name, str):
        raise InputError(f"the name {name!r} should be text, since g takes it as a keyword", "variables")
    given = variable.index if isinstance(variable, Choice) else variable
    families = stats.rv_continuous | stats.rv_discrete
    if isinstance(given, stats.rv_histogram) or (isinstance(given, families) and hasattr(given, "xk")):
        given = given()  # made from data, so there are no parameters to give
    if isinstance(getattr(given, "dist", None), families):
        marginal = Marginal(given)
    elif hasattr(given, "iccdf") and not isinstance(given, type):
        marginal = _RandomVariable(given)
    else:
        mend = "give a frozen scipy.stats distribution, as in scipy.stats.norm(30, 3) or normal(30, 0.1)"
        raise InputError(f"'{name}' is {variable!r:.60}; {mend}", "variables")
    with np.errstate(invalid="ignore"):
        median = given.median()
    if np.ndim(median) or not np.isfinite(median):
        raise InputError(f"'{name}' has parameters that are impossible, or are arrays; mend them", "variables")
    return marginal
