"""Importance sampling around every design point that can be found."""

from typing import Unpack

import numpy as np
from scipy import special

from aem._base.arrays import Floats

from .._running.runner import Running
from .estimate import Estimate
from .problem import LimitStateFunction, Problem, posed
from .search import FIRST_STEP, Search, Surface
from .settings import Precision, Samples, Seed, Step, checked
from .space import Correlation, Variables
from .tally import sample

_MOST_CENTRES = 12
_ITERATIONS = 15
_GUARD = 0.1  # the share of samples from a wide normal, which bounds the weight of a failure far from every centre


@checked
def importance_sampling(
    g: LimitStateFunction,
    variables: Variables,
    *,
    correlation: Correlation = None,
    samples: Samples = 2000,
    target_cov: Precision | None = None,
    step: Step = FIRST_STEP,
    seed: Seed = 0,
    vectorized: bool = False,
    **running: Unpack[Running],
) -> Estimate:
    """Samples drawn around the design points, and weighted.

    FORM finds the first point of each limit state, with difference step `step`. A widely spread pilot, of a tenth as
    many samples again, looks for failures that those do not account for, and FORM starts afresh from there.
    """
    with posed(g, variables, correlation, vectorized, running) as problem:
        generator, size = np.random.default_rng(seed), problem.space.size
        centres = _centres(problem, generator, min(max(samples // 10, 50), 1000), step)
        likelihood = special.log_ndtr(-np.linalg.norm(centres, axis=1))
        # In proportion to their probabilities, but with enough at each to estimate its own limit state.
        shares = np.append((1 - _GUARD) * (0.7 * special.softmax(likelihood) + 0.3 / len(centres)), _GUARD)
        means, spreads = np.vstack([centres, np.zeros(size)]), np.append(np.ones(len(centres)), _wide(centres, size))

        def draw(count: int) -> tuple[Floats, Floats]:
            parts = generator.choice(len(shares), count, p=shares)
            points = means[parts] + spreads[parts, None] * generator.standard_normal((count, size))
            densities = [
                np.log(share) - size * np.log(spread) - (((points - mean) / spread) ** 2).sum(axis=1) / 2
                for share, mean, spread in zip(shares, means, spreads, strict=True)
            ]
            return points, np.exp(-(points**2).sum(axis=1) / 2 - special.logsumexp(densities, axis=0))

        return sample(problem, draw, "importance-sampling", samples, target_cov)


def _wide(centres: Floats, size: int) -> float:
    """The spread that puts a typical point somewhat beyond the nearest centre."""
    return float(np.sqrt(1 + (np.linalg.norm(centres, axis=1).min() + 0.5) ** 2 / size))


def _centres(problem: Problem, generator: np.random.Generator, pilot: int, step: float) -> Floats:
    surface, size = Surface(problem), problem.space.size

    def design_point(start: Floats, mode: str | None) -> Floats | None:
        if problem.space.discrete:
            return None
        search = Search(surface, mode, start, step, tolerance=max(0.01, 0.1 * step**2)).run(_ITERATIONS)
        return None if search.trouble else max(search.beta, 0.0) * search.direction

    start = np.zeros(size) if problem.space.discrete else problem.space.mean_point()
    surface.at(start[None], None)
    found = [design_point(start, mode) for mode in problem.modes or (None,)]
    centres = [centre for centre in found if centre is not None]
    nearest = min(map(np.linalg.norm, centres), default=3.0)
    points = max(1.5, 0.8 * float(nearest)) * generator.standard_normal((pilot, size))
    failed = points[~(surface.at(points, None) > 0)]
    for _ in range(_MOST_CENTRES):
        if centres:
            # A failure is accounted for if its weight is not much above that of the likeliest design point.
            known = np.array(centres)
            halves = (known**2).sum(axis=1) / 2
            failed = failed[(failed @ known.T - halves).max(axis=1) < halves.min() - 1]
        if not len(failed):
            break
        closest = failed[np.argmin((failed**2).sum(axis=1))]
        centre = design_point(closest, None)
        if centre is None or any(np.linalg.norm(centre - other) < 0.5 for other in centres):
            # With no slope to follow, the failures on this side show the way, and the nearest of them the distance.
            side = failed[failed @ closest > 0.5 * np.linalg.norm(failed, axis=1) * np.linalg.norm(closest)]
            heading = side.mean(axis=0) / np.linalg.norm(side.mean(axis=0))
            centre = heading * (side @ heading).min()
        centres.append(centre)
        failed = failed[(failed != closest).any(axis=1)]
    return np.array(centres or [np.zeros(size)])
