"""A series system of linearised limit states."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, stats

from aem._base.arrays import Floats
from aem._base.errors import InputError

from .estimate import Estimate, probability_of as tail
from .settings import checked
from .space import correlation_matrix

SystemMethod = Literal["exact", "ditlevsen", "yamazaki"]

_MOST_YAMAZAKI_MODES = 5


@checked
def series_system(betas: ArrayLike, correlation: ArrayLike, *, method: SystemMethod = "exact") -> Estimate:
    """The probability that any mode fails, from the modes' indices and their correlation: a matrix, or one number.

    `method` is multinormal integration, Ditlevsen's upper bound, or the approximation of Yamazaki, Suzuki and Akiyama.
    Ditlevsen's two bounds are the `interval` of each.
    """
    try:
        beta = np.array(betas, dtype=float)
    except (TypeError, ValueError):
        beta = np.empty(0)
    if beta.ndim != 1 or not beta.size or not np.isfinite(beta).all():
        raise InputError("should be a list of finite indices, each from a method that converged", "betas")
    if isinstance(correlation, int | float):
        correlation = np.where(np.eye(len(beta)), 1.0, correlation)
    order = np.argsort(beta, kind="stable")
    beta, rho = beta[order], correlation_matrix(correlation, len(beta))[np.ix_(order, order)]
    low, high = _ditlevsen(beta, rho)
    warnings = []
    if method == "exact":
        pf = min(max(_multinormal(beta, rho), low), high) if high - low > 1e-9 * high else high
    elif method == "ditlevsen":
        pf = high
    else:
        pf = _yamazaki(beta, rho)
        if len(beta) > _MOST_YAMAZAKI_MODES:
            warnings.append("Beyond five modes this approximation can be out by tens of percent; use the exact method.")
        elif not 0.99 * low <= pf <= 1.01 * high:
            warnings.append("The approximation lies outside Ditlevsen's bounds here; use the exact method.")
    name = f"series system ({method})"
    return Estimate(method=name, pf=pf, calls=0, converged=True, interval=(low, high), warnings=tuple(warnings))


def combine(modes: Mapping[str, Estimate], directions: Mapping[str, Floats], method: SystemMethod) -> Estimate:
    """The system of first-order estimates, given the unit normal of each in one standard space."""
    first = next(iter(modes.values()))
    warnings = tuple(f"{name}: {warning}" for name, mode in modes.items() for warning in mode.warnings)
    if len(modes) == 1:
        return replace(first, modes=dict(modes))
    if not all(mode.converged for mode in modes.values()):
        return Estimate(
            method=first.method, pf=math.nan, calls=0, converged=False, modes=dict(modes), warnings=warnings
        )
    normals = np.array([directions[name] for name in modes])
    system = series_system([mode.beta for mode in modes.values()], normals @ normals.T, method=method)
    return replace(system, method=first.method, modes=dict(modes), warnings=warnings + system.warnings)


def exact_pair(one: float, other: float, rho: float) -> float:
    """The probability that two modes both fail, by Plackett's integral over the angle whose sine is rho."""
    if abs(rho) > 1 - 1e-12:
        return _dependent_pair(one, other, rho)

    def density(angle: float) -> float:
        return math.exp(-(((one - other * math.sin(angle)) / math.cos(angle)) ** 2 + other**2) / 2) / (2 * math.pi)

    # Each starts where all terms are positive, so that nothing cancels in the tail.
    start, known = (0.0, tail(one) * tail(other)) if rho >= 0 else (-math.pi / 2, _dependent_pair(one, other, -1))
    return known + integrate.quad(density, start, math.asin(rho), epsabs=0, epsrel=1e-9, full_output=True)[0]


def yamazaki_pair(one: float, other: float, rho: float) -> float:
    """Equation 2 of Yamazaki, Suzuki and Akiyama, capped at the lesser of the two modes."""
    if abs(rho) > 1 - 1e-12:
        return _dependent_pair(one, other, rho)
    root = math.sqrt(1 - rho**2)
    both = tail(one) * tail((other - rho * one) / root) + tail(other) * tail((one - rho * other) / root)
    return min((1 - math.acos(rho) / math.pi) * both, tail(one), tail(other))


def _dependent_pair(one: float, other: float, rho: float) -> float:
    return tail(max(one, other)) if rho > 0 else max(0.0, tail(one) - tail(-other))


def _ditlevsen(beta: Floats, rho: Floats) -> tuple[float, float]:
    low = high = 0.0
    for k in range(len(beta)):
        pairs = [exact_pair(beta[k], beta[i], rho[k, i]) for i in range(k)]
        low += max(0.0, tail(beta[k]) - sum(pairs))
        high += tail(beta[k]) - max(pairs, default=0.0)
    return min(low, high, 1.0), min(high, 1.0)


def _multinormal(beta: Floats, rho: Floats) -> float:
    """The sum of "mode k fails and none before it does", which keeps its digits where 1 - Phi_n would not."""
    total = tail(beta[0])
    for k in range(1, len(beta)):
        sign = np.append(np.ones(k), -1.0)
        matrix = rho[: k + 1, : k + 1] * np.outer(sign, sign)
        joint = stats.multivariate_normal(cov=matrix, allow_singular=True, seed=0, abseps=1e-6 * total, maxpts=200_000)
        total += float(joint.cdf(sign * beta[: k + 1]))
    return total


def _yamazaki(beta: Floats, rho: Floats) -> float:
    """Their equations 1 and 3, with each mode's share kept within Ditlevsen's bounds."""
    total = 0.0
    for k in range(len(beta)):
        pairs = [yamazaki_pair(beta[k], beta[i], rho[k, i]) for i in range(k)]
        share = least = tail(beta[k]) - sum(pairs)
        for m, n in combinations(range(k), 2):
            smallest, *others = sorted((rho[k, m], rho[k, n], rho[m, n]))
            if smallest > 0:  # printed as a product, which can exceed 1; the text describes a proportion
                share += smallest / sum(others) * min(pairs[m], pairs[n])
        total += min(max(share, least, 0.0), tail(beta[k]) - max(pairs, default=0.0))
    return float(min(total, 1.0))
