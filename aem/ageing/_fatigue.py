"""The life and residual strength of concrete under repeated compression (Yoshikawa, Oi and Marumoto)."""

import numpy as np
from numpy.typing import ArrayLike

from aem._base.arrays import Floats
from aem._base.errors import InputError

from ._numbers import Numbers, within

_ROUNDING = 1e-12


def fatigue_life(upper: ArrayLike, lower: ArrayLike = 0.0, *, slope: float = 17.0) -> Numbers:
    """The cycles to failure between two stresses, each given over the static strength.

    log10 N = slope (1 - upper) / (1 - lower). An `upper` of 1 or more fails in the first cycle.
    """
    high, low = within(upper, "upper"), within(lower, "lower")
    if (low > high).any():
        raise InputError("is above upper; give both as compression over strength, the larger first", "lower")
    within(slope, "slope", high=100, above=True)
    return 10 ** (slope * np.maximum(1 - high, 0.0) / np.where(high < 1, 1 - low, 1.0))


def residual_strength(
    fc: ArrayLike,
    cycles: ArrayLike,
    upper: ArrayLike,
    life: ArrayLike,
    *,
    exponent: float = 10.0,
    extrapolate: bool = False,
) -> Numbers:
    """The static strength left after some cycles: fc [1 - (1 - upper) (log cycles / log life)^exponent].

    It falls to the applied stress at `life`. After that the concrete has failed, and zero is returned. With
    `extrapolate` the curve runs on instead, which gives a reliability method a smooth function.
    """
    spent = _spent(cycles, life)
    left = 1 - np.maximum(1 - within(upper, "upper"), 0.0) * spent ** within(exponent, "exponent", above=True)
    return (within(fc, "fc", above=True) * (left if extrapolate else np.where(spent > 1 + _ROUNDING, 0.0, left)))[()]


def residual_scatter(
    fc: ArrayLike,
    cycles: ArrayLike,
    upper: ArrayLike,
    life: ArrayLike,
    *,
    strength_cov: float,
    life_cov: float,
    correlation: float = 0.0,
    exponent: float = 10.0,
) -> tuple[Numbers, Numbers]:
    """The mean and standard deviation of the residual strength, to first order.

    fc and log(life) are normal, with these coefficients of variation and this correlation.
    """
    if (_spent(cycles, life) > 1 + _ROUNDING).any():
        raise InputError("are more than the life, so the concrete has failed in fatigue; give fewer", "cycles")
    mean = residual_strength(fc, cycles, upper, life, exponent=exponent)
    by_strength = mean * within(strength_cov, "strength_cov", high=1)
    by_life = exponent * (np.asarray(fc) - mean) * within(life_cov, "life_cov", high=1)
    shared = 2 * within(correlation, "correlation", -1, 1) * by_strength * by_life
    return mean, np.sqrt(np.maximum(by_strength**2 + by_life**2 + shared, 0.0))


def _spent(cycles: ArrayLike, life: ArrayLike) -> Floats:
    """log cycles / log life. Up to one cycle spends nothing."""
    done = np.log(np.maximum(within(cycles, "cycles"), 1.0))
    return np.asarray(done / np.maximum(np.log(within(life, "life", 1.0)), _ROUNDING))
