"""Distributions by their mean and coefficient of variation, and a choice among things."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from aem._base.errors import InputError


def normal(mean: float, cov: float | None = None, *, sd: float | None = None) -> Any:
    """A normal variable. Give its coefficient of variation or its standard deviation, as for each of these helpers."""
    return stats.norm(mean, _deviation(mean, cov, sd))


def lognormal(mean: float, cov: float | None = None, *, sd: float | None = None) -> Any:
    """A lognormal variable, by the mean and scatter of the variable itself and not of its logarithm."""
    spread = 1 + (_deviation(mean, cov, sd, positive=True) / mean) ** 2
    return stats.lognorm(math.sqrt(math.log(spread)), scale=mean / math.sqrt(spread))


def gumbel(mean: float, cov: float | None = None, *, sd: float | None = None) -> Any:
    """A largest value of type I."""
    scale = _deviation(mean, cov, sd) * math.sqrt(6) / math.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def weibull(mean: float, cov: float | None = None, *, sd: float | None = None) -> Any:
    """A smallest value of type III, with a lower limit of zero."""
    ratio = _deviation(mean, cov, sd, positive=True) / mean
    if not 1e-4 <= ratio <= 100:
        raise InputError(f"gives a coefficient of variation of {ratio:g}; keep it from 0.0001 to 100", "cov")
    shape = optimize.brentq(
        lambda k: special.gammaln(1 + 2 / k) - 2 * special.gammaln(1 + 1 / k) - math.log1p(ratio**2), 0.05, 1e5
    )
    return stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))


def uniform(mean: float, cov: float | None = None, *, sd: float | None = None) -> Any:
    """A uniform variable. For one between two limits, use `scipy.stats.uniform(low, high - low)`."""
    half = math.sqrt(3) * _deviation(mean, cov, sd)
    return stats.uniform(mean - half, 2 * half)


@dataclass(frozen=True)
class Choice:
    """One of several things, such as records. `index` is the distribution of its place among them."""

    options: tuple[Any, ...]
    index: Any


def choice(options: Iterable[Any], weights: Iterable[float] | None = None) -> Choice:
    """A variable that is one of `options`, each as likely as the others unless there are `weights`."""
    things = tuple(options) if isinstance(options, Iterable) and not isinstance(options, str | Mapping) else ()
    if not things:
        raise InputError("should be a list of at least one thing", "options")
    shares = np.ones(len(things)) if weights is None else np.array(list(weights), dtype=float)
    if shares.shape != (len(things),) or not (np.isfinite(shares) & (shares > 0)).all():
        raise InputError(f"should be {len(things)} numbers above zero, one for each option", "weights")
    return Choice(things, stats.rv_discrete(values=(np.arange(len(things)), shares / shares.sum()))())


def _deviation(mean: Any, cov: Any, sd: Any, positive: bool = False) -> float:
    if (cov is None) == (sd is None):
        raise InputError("give exactly one of cov (the coefficient of variation) and sd (the standard deviation)")
    name, scatter = ("sd", sd) if cov is None else ("cov", cov)
    for field, value in (("mean", mean), (name, scatter)):
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"should be a finite number, but is {value!r:.60}", field)
    if scatter <= 0:
        raise InputError(f"should be above zero, but is {scatter:g}; a fixed value needs no variable", name)
    if positive and mean <= 0:
        raise InputError(f"should be above zero for this distribution, but is {mean:g}", "mean")
    if cov is not None and mean == 0:
        raise InputError("has no meaning when the mean is zero; give sd", "cov")
    return float(sd if cov is None else cov * abs(mean))
