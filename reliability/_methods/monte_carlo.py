"""Monte Carlo simulation, with random, Latin hypercube or Sobol points."""

import warnings
from collections.abc import Callable
from typing import Literal, Unpack

import numpy as np
from scipy import special
from scipy.stats import qmc

from aem._base.arrays import Floats

from .._running.runner import Running
from .estimate import Estimate
from .problem import LimitStateFunction, posed
from .settings import Precision, Samples, Seed, checked
from .space import Correlation, Variables
from .tally import sample

Sampling = Literal["random", "latin-hypercube", "sobol"]


@checked
def monte_carlo(
    g: LimitStateFunction,
    variables: Variables,
    *,
    correlation: Correlation = None,
    samples: Samples = 10_000,
    sampling: Sampling = "random",
    target_cov: Precision | None = None,
    seed: Seed = 0,
    vectorized: bool = False,
    **running: Unpack[Running],
) -> Estimate:
    """The share of samples that fail, with an exact binomial interval.

    With `target_cov` it stops once the standard error is that share of `pf`, and `samples` is the most that it takes.
    If no sample fails, `pf` is an upper limit.
    """
    with posed(g, variables, correlation, vectorized, running) as problem:
        draw = standard_points(sampling, problem.space.size, seed)
        return problem.finish(sample(problem, lambda count: (draw(count), None), "monte-carlo", samples, target_cov))


def standard_points(sampling: Sampling, size: int, seed: int) -> Callable[[int], Floats]:
    """A source of points in the standard space. Each call for a Latin hypercube gives a whole one."""
    generator = np.random.default_rng(seed)
    if sampling == "random":
        return lambda count: generator.standard_normal((count, size))
    engine = (
        qmc.Sobol(size, bits=52, seed=generator) if sampling == "sobol" else qmc.LatinHypercube(size, seed=generator)
    )

    def draw(count: int) -> Floats:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")  # any count is unbiased, if less even
            return special.ndtri(np.clip(engine.random(count), 1e-16, 1 - 1e-16))

    return draw
