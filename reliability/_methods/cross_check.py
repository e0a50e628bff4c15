"""A second opinion on subset simulation, whose chains cannot tell that they have missed the likeliest failures."""

from dataclasses import replace

import numpy as np
from scipy import special

from .estimate import Estimate
from .importance import pilot_size, sample_around
from .monte_carlo import standard_points
from .problem import Problem
from .scouting import likely_failures
from .search import FIRST_STEP, Surface

_MOST_CENTRES, _FEW_SAMPLES = 4, 192
_FAR_OUT = 2.0  # times the upper limit: further than chance takes sound chains


def cross_checked(
    problem: Problem, found: Estimate, reach: float, generator: np.random.Generator, samples: int
) -> Estimate:
    """Hold what the chains found against the design points, and if those disagree, against samples around them.

    A small gap widens the interval. If the chains are far too low, those samples are the answer.
    `reach` is the probability of the last level.
    """
    assert found.interval is not None
    low, high = (0.0, reach) if found.is_bound else found.interval
    centres = likely_failures(Surface(problem), generator, pilot_size(samples), FIRST_STEP, _MOST_CENTRES)
    first_order = special.ndtr(-np.linalg.norm(centres, axis=1)).sum()
    if not len(centres) or low <= first_order <= high:
        return found
    normals = standard_points("sobol", problem.space.size, int(generator.integers(2**32)))
    # A curved surface alone can part the two, and a few samples are enough to tell.
    weighted = sample_around(problem, centres, generator, _FEW_SAMPLES, normals=normals)
    if weighted.pf > (high if found.is_bound or not weighted.converged else _FAR_OUT * high):
        weighted = sample_around(problem, centres, generator, samples, normals=normals)
        if weighted.pf > high:
            return _in_place_of(found, weighted, high)
    if found.is_bound or not weighted.converged or low <= weighted.pf <= high:
        return found
    # Either may be right, since the chains may have met failures that the pilot did not.
    assert weighted.interval is not None
    return replace(found, interval=(min(low, weighted.interval[0]), max(high, weighted.interval[1])))


def _in_place_of(found: Estimate, weighted: Estimate, high: float) -> Estimate:
    warning = (
        f"The chains missed likelier failures than they found, and put pf below {high:.2g}. "
        "These figures are from importance sampling around those failures instead."
    )
    modes = {name: replace(mode, method=found.method) for name, mode in weighted.modes.items()}
    return replace(weighted, method=found.method, modes=modes, warnings=(warning, *weighted.warnings))
