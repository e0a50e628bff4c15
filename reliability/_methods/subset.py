"""Subset simulation (Au and Beck), with the adaptive conditional sampling of Papaioannou and others."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy import stats

from aem._base.arrays import Floats

from .._running.runner import Running
from .cross_check import cross_checked
from .estimate import Estimate, Progress
from .problem import Batch, LimitStateFunction, Problem, posed
from .settings import Seed, checked
from .space import Correlation, Variables
from .tally import binomial_limits, lognormal_limits, sensitivities, unknown_doubt, with_modes

_METHOD = "subset-simulation"
_BEST_ACCEPTANCE = 0.44


@dataclass(frozen=True)
class _Level:
    points: Floats
    margins: Floats
    """(samples, limit states), each over its own scatter so that they can be compared."""
    roots: NDArray[np.intp]
    """The sample of the first level from which each descends."""
    chains: NDArray[np.intp]

    @property
    def least(self) -> Floats:
        """A sample of unknown outcome is followed as a failure, and told apart at the end."""
        return _least(self.margins)


@checked
def subset_simulation(
    g: LimitStateFunction,
    variables: Variables,
    *,
    correlation: Correlation = None,
    samples: Annotated[int, Field(ge=100, le=10**7)] = 1500,
    level_probability: Annotated[float, Field(ge=0.05, le=0.5)] = 0.1,
    max_levels: Annotated[int, Field(ge=1, le=100)] = 15,
    seed: Seed = 0,
    vectorized: bool = False,
    **running: Unpack[Running],
) -> Estimate:
    """A small probability as a product of larger ones, each found from `samples` states of Markov chains.

    g must fall steadily towards failure: one that is only safe or failed gives the chains nothing to follow. Since
    it can also lead them astray, the answer is held against the design points.
    """
    with posed(g, variables, correlation, vectorized, running) as problem:
        generator = np.random.default_rng(seed)
        points = generator.standard_normal((samples, problem.space.size))
        batch = problem.at(points)
        scales = {mode: _scatter(batch.of(mode)) for mode in problem.modes or (None,)}
        level = _Level(points, _scaled(batch, scales), np.arange(samples), np.arange(samples))
        reach, variance, spread, history = 1.0, 0.0, 0.6, []
        for _ in range(max_levels - 1):
            least = level.least
            threshold = np.sort(least)[round(level_probability * samples) - 1]
            if threshold == least.max():  # a plateau: go on from what lies below it, if anything does
                threshold = least[least < threshold].max(initial=-np.inf)
            if threshold <= 0:
                break
            inside = least <= threshold
            reach *= float(inside.mean())
            variance += _relative_variance(inside, level.chains)
            history.append(Progress(problem.calls, reach))
            level, spread = _descend(problem, generator, level, inside, threshold, scales, spread)
        system = _estimate(problem, level, level.margins.min(axis=1), reach, variance)
        if system.interval and not math.isnan(system.pf):
            history.append(Progress(problem.calls, system.pf, *system.interval))
        modes = {
            mode: _estimate(problem, level, level.margins[:, column], reach, variance)
            for column, mode in enumerate(problem.modes)
        }
        found = with_modes(replace(system, history=tuple(history)), modes)
        if math.isnan(found.pf):
            found = _bound(found, samples, reach)
        if reach < 1:
            found = cross_checked(problem, found, reach, generator, samples)
        return problem.finish(found)


def _scatter(margins: Floats) -> float:
    finite = margins[np.isfinite(margins)]
    return float(finite.std() or np.abs(finite).max() or 1.0) if finite.size else 1.0


def _scaled(batch: Batch, scales: dict[str | None, float]) -> Floats:
    return np.column_stack([batch.of(mode) / scale for mode, scale in scales.items()])


def _least(margins: Floats) -> Floats:
    least = margins.min(axis=1)
    return np.where(np.isnan(least), -np.inf, least)


def _descend(
    problem: Problem,
    generator: np.random.Generator,
    level: _Level,
    inside: NDArray[np.bool_],
    threshold: float,
    scales: dict[str | None, float],
    spread: float,
) -> tuple[_Level, float]:
    """Grow a chain from each sample inside the threshold. All step together, so that workers can share each step."""
    seeds = generator.permutation(np.flatnonzero(inside))
    points, margins, roots = level.points[seeds], level.margins[seeds], level.roots[seeds]
    states = [(points, margins, roots, np.arange(len(seeds)))]
    left = len(inside) - len(seeds)
    while left:
        count = min(left, len(seeds))
        points, margins = points[:count], margins[:count]
        # This proposal leaves the standard normal unchanged, so only the threshold can refuse it.
        trials = math.sqrt(1 - spread**2) * points + spread * generator.standard_normal(points.shape)
        found = _scaled(problem.at(trials), scales)
        taken = (_least(found) <= threshold)[:, None]
        points, margins = np.where(taken, trials, points), np.where(taken, found, margins)
        spread = min(1.0, spread * math.exp((taken.mean() - _BEST_ACCEPTANCE) / math.sqrt(len(states))))
        states.append((points, margins, roots[:count], np.arange(count)))
        left -= count
    return _Level(*(np.concatenate(part) for part in zip(*states, strict=True))), spread


def _relative_variance(hits: NDArray[np.bool_], groups: NDArray[np.intp]) -> float:
    """Of the share of hits, when samples of one group depend on each other and the groups do not."""
    return float((np.bincount(groups, hits - hits.mean()) ** 2).sum() / hits.sum() ** 2)


def _limits(level: _Level, hits: NDArray[np.bool_], reach: float, variance: float) -> tuple[float, float, float]:
    """The 95% limits of a probability, and its coefficient of variation."""
    pf, count = reach * float(hits.mean()), len(hits)
    if reach == 1:
        return *binomial_limits(int(hits.sum()), count), math.sqrt((1 - pf) / (pf * count)) if pf else 0.0
    if not pf:
        return 0.0, 0.0, 0.0
    # The sum over levels misses their dependence on each other. The scatter among the families that descend from the
    # first level has it all, but rests on few families, which Student's t allows for.
    shares = np.bincount(level.roots[hits]) / hits.sum()
    concentration = float((shares**2).sum())
    by_levels = variance + _relative_variance(hits, level.chains)
    cov = math.sqrt(max(by_levels, concentration - 1 / count))
    quantile = stats.t.ppf(0.975, max(1 / concentration, 3))
    return *lognormal_limits(pf, quantile * math.sqrt(math.log1p(cov**2))), cov


def _estimate(problem: Problem, level: _Level, margins: Floats, reach: float, variance: float) -> Estimate:
    sure, feared = margins <= 0, ~(margins > 0)
    if not feared.any():
        return Estimate(method=_METHOD, pf=math.nan, calls=0, converged=False)
    pf, (_, high, cov) = reach * float(feared.mean()), _limits(level, feared, reach, variance)
    doubts = unknown_doubt(reach * float(sure.mean()), pf, cov * pf)
    if reach < 1 and len(np.unique(level.chains[feared])) < 5:
        doubts.append("Fewer than five chains reached failure, so the interval is unsure; take more samples or levels.")
    return Estimate(
        method=_METHOD,
        pf=pf,
        calls=0,
        converged=not doubts,
        interval=(_limits(level, sure, reach, variance)[0], high),
        standard_error=cov * pf,
        failures=int(sure.sum()),
        sensitivities=sensitivities(problem, level.points[sure].sum(axis=0), int(sure.sum()), int((~feared).sum())),
        warnings=tuple(doubts),
    )


def _bound(found: Estimate, samples: int, reach: float) -> Estimate:
    """Only the first level's samples are independent. Chains that meet no failure may have gone the wrong way."""
    high = binomial_limits(0, samples)[1]
    warning = f"The levels did not reach failure, so pf is only an upper limit, from the first {samples} samples."
    if reach < 1:
        warning += f" They went down to {reach:.2g}, which is no limit unless g falls steadily towards failure."
    bound = Estimate(
        method=_METHOD, pf=high, calls=0, converged=False, is_bound=True, interval=(0.0, high), warnings=(warning,)
    )
    return replace(bound, history=found.history, modes=dict.fromkeys(found.modes, bound))
