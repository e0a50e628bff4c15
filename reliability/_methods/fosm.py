"""The mean-value first-order second-moment method."""

import math
from typing import Unpack

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError

from .._running.runner import Running
from .estimate import Estimate, probability_of
from .problem import LimitStateFunction, Problem, posed
from .settings import Step, checked
from .space import Correlation, Variables
from .system import SystemMethod, combine

_FINE, WIDE = 0.01, 0.5
_SMOOTH = 0.01  # the most that the slopes of a smooth g change, as a share, when the fine step is made five times wider


@checked
def fosm(
    g: LimitStateFunction,
    variables: Variables,
    *,
    correlation: Correlation = None,
    step: Step | None = None,
    system: SystemMethod = "exact",
    vectorized: bool = False,
    **running: Unpack[Running],
) -> Estimate:
    """The index as the mean of g over its standard deviation, with g linearised at the means.

    `step` is that of the central differences, in standard deviations. If it is not given it is 0.01 for a g that proves
    smooth, and 0.5 for one that does not.
    """
    with posed(g, variables, correlation, vectorized, running) as problem:
        space = problem.space
        space.require_continuous("FOSM")
        mean, sd = np.array([(marginal.mean(), marginal.std()) for marginal in space.marginals]).T
        for name in np.array(space.names)[~np.isfinite(mean + sd)]:
            raise InputError(f"'{name}' has no finite mean and variance, which FOSM needs; use FORM", "variables")
        centre = problem.at_values(mean[None])
        steps = [step] if step else [_FINE, 5 * _FINE, WIDE]
        trials = _slopes(problem, mean, sd, steps)
        factor = np.linalg.cholesky(space.correlation)
        modes, directions = {}, {}
        for mode in problem.modes or (None,):
            slopes = [trial[mode] for trial in trials]
            rough = step is None and not _is_smooth(*slopes)
            slope, margin = slopes[-1 if rough else 0], float(centre.of(mode)[0])
            modes[mode or ""] = estimate = _estimate(problem, margin, slope, rough)
            if estimate.converged:
                directions[mode or ""] = -slope @ factor / np.linalg.norm(slope @ factor)
        return problem.finish(combine(modes, directions, system) if problem.modes else modes[""])


def _slopes(problem: Problem, mean: Floats, sd: Floats, steps: list[float]) -> list[dict[str | None, Floats]]:
    """For each step and limit state, the change in g for a standard deviation of each variable."""
    moves = np.concatenate([sign * step * np.diag(sd) for step in steps for sign in (1, -1)])
    batch = problem.at_values(mean + moves)
    sides = {mode: batch.of(mode).reshape(len(steps), 2, -1) for mode in problem.modes or (None,)}
    with np.errstate(invalid="ignore"):
        return [
            {mode: (each[i, 0] - each[i, 1]) / (2 * step) for mode, each in sides.items()}
            for i, step in enumerate(steps)
        ]


def _is_smooth(fine: Floats, wider: Floats, wide: Floats) -> bool:
    if not np.isfinite([fine, wider]).all():
        return False
    # A variable that moves g only over the wide step moves it in jumps.
    jumps = ((fine == 0) & np.isfinite(wide) & (wide != 0)).any()
    return not jumps and bool(np.linalg.norm(fine - wider) <= _SMOOTH * np.linalg.norm(fine))


def _estimate(problem: Problem, margin: float, slope: Floats, rough: bool) -> Estimate:
    if not np.isfinite([margin, *slope]).all() or not slope.any():
        cause = "no slope at" if np.isfinite([margin, *slope]).all() else "no finite value at or near"
        warning = f"g has {cause} the means, so there is no index; use a sampling method."
        return Estimate(method="fosm", pf=math.nan, calls=0, converged=False, warnings=(warning,))
    beta = margin / math.sqrt(slope @ problem.space.correlation @ slope)
    return Estimate(
        method="fosm",
        pf=probability_of(beta),
        beta=beta,
        calls=0,
        converged=True,
        sensitivities=dict(zip(problem.space.names, (0.0 - slope / np.linalg.norm(slope)).tolist(), strict=True)),
        warnings=(f"g is not smooth, so its slopes were taken over {WIDE} standard deviations each way.",) * rough,
    )
