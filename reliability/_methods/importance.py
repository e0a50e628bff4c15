"""Importance sampling around every design point that can be found."""

from collections.abc import Callable
from typing import Unpack

import numpy as np
from scipy import special

from aem._base.arrays import Floats

from .._running.runner import Running
from .estimate import Estimate
from .problem import LimitStateFunction, Problem, posed
from .scouting import likely_failures
from .search import FIRST_STEP, Surface
from .settings import Precision, Samples, Seed, Step, checked
from .space import Correlation, Variables
from .tally import sample

_MOST_CENTRES = 12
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
        generator = np.random.default_rng(seed)
        centres = likely_failures(Surface(problem), generator, pilot_size(samples), step, _MOST_CENTRES)
        return problem.finish(sample_around(problem, centres, generator, samples, target_cov))


def pilot_size(samples: int) -> int:
    return min(max(samples // 10, 50), 1000)


def sample_around(
    problem: Problem,
    centres: Floats,
    generator: np.random.Generator,
    samples: int,
    target_cov: float | None = None,
    normals: Callable[[int], Floats] | None = None,
) -> Estimate:
    """Estimate from a mixture of normals, one at each centre. `normals` may give evener points than random ones."""
    size = problem.space.size
    centres = centres if len(centres) else np.zeros((1, size))
    likelihood = special.log_ndtr(-np.linalg.norm(centres, axis=1))
    # In proportion to their probabilities, but with enough at each to estimate its own limit state.
    shares = np.append((1 - _GUARD) * (0.7 * special.softmax(likelihood) + 0.3 / len(centres)), _GUARD)
    means, spreads = np.vstack([centres, np.zeros(size)]), np.append(np.ones(len(centres)), _wide(centres, size))

    def draw(count: int) -> tuple[Floats, Floats]:
        parts = generator.choice(len(shares), count, p=shares)
        offsets = normals(count) if normals else generator.standard_normal((count, size))
        points = means[parts] + spreads[parts, None] * offsets
        densities = [
            np.log(share) - size * np.log(spread) - (((points - mean) / spread) ** 2).sum(axis=1) / 2
            for share, mean, spread in zip(shares, means, spreads, strict=True)
        ]
        return points, np.exp(-(points**2).sum(axis=1) / 2 - special.logsumexp(densities, axis=0))

    return sample(problem, draw, "importance-sampling", samples, target_cov)


def _wide(centres: Floats, size: int) -> float:
    """The spread that puts a typical point somewhat beyond the nearest centre."""
    return float(np.sqrt(1 + (np.linalg.norm(centres, axis=1).min() + 0.5) ** 2 / size))
