"""Multiple-stripe and incremental dynamic analysis. In both, g takes `intensity` as well as the variables."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from aem._base.arrays import Floats
from aem._base.errors import InputError

from .._methods.monte_carlo import standard_points
from .._methods.problem import LimitStateFunction, Problem, posed
from .._methods.settings import Positive, Precision, Seed, checked
from .._methods.space import Correlation, Variables
from .._running.runner import Running
from .curve import Fragility, Stripe
from .fit import fit_lognormal

INTENSITY = "intensity"
Count = Annotated[int, Field(ge=2, le=10**6)]

_USUAL_SAMPLES = 40
_LEAST_SHARE = 1e-3  # of the first intensity: a sample that fails even there is not followed further down


@checked
def multiple_stripes(
    g: LimitStateFunction,
    variables: Variables,
    *,
    intensities: Annotated[tuple[Positive, ...], Field(min_length=2)],
    correlation: Correlation = None,
    samples: Count | None = None,
    seed: Seed = 0,
    **running: Unpack[Running],
) -> Fragility:
    """Run the same samples at each intensity, and fit a curve to the shares that fail.

    The samples are a Latin hypercube: by default as many as the longest `choice` has options, so each record runs once.
    """
    levels = np.unique(intensities)
    with posed(g, variables, correlation, False, running, (INTENSITY,)) as problem:
        values = _samples(problem, samples, seed)
        at, groups = np.repeat(levels, len(values)), np.tile(np.arange(len(values)), len(levels))
        batch = problem.at_values(np.column_stack([values[groups], at]))

        def curve(mode: str | None) -> Fragility:
            margins = batch.of(mode)
            feared, sure = (
                fit_lognormal(np.where(failed, 0, at), np.where(failed, at, np.inf), groups)
                for failed in (~(margins > 0), margins <= 0)
            )
            stripes = tuple(
                Stripe(level, len(row), int((row <= 0).sum()), int(np.isnan(row).sum()))
                for level, row in zip(levels.tolist(), margins.reshape(len(levels), -1), strict=True)
            )
            return Fragility(method="multiple-stripes", calls=0, stripes=stripes, _feared=feared, _sure=sure)

        return _finish(problem, curve, "add stripes at which some samples fail and some do not, or more samples")


@checked
def incremental_dynamic_analysis(
    g: LimitStateFunction,
    variables: Variables,
    *,
    start: Positive,
    stop: Positive,
    correlation: Correlation = None,
    growth: Annotated[float, Field(ge=1.01, le=10)] = 1.5,
    precision: Annotated[Precision, Field(ge=1e-4)] = 0.1,
    samples: Count | None = None,
    seed: Seed = 0,
    **running: Unpack[Running],
) -> Fragility:
    """Find the intensity at which each sample first fails, and fit a curve to those.

    The intensity grows from `start` by the factor `growth` until the sample fails, and the gap is then halved until it
    is within the share `precision`. A sample that survives `stop` enters the fit as that.
    """
    if stop <= start:
        raise InputError(f"should be above start ({start:g}), but is {stop:g}", "stop", "incremental_dynamic_analysis")

    def wanted(survived: float, failed: float) -> float | None:
        if failed == math.inf:
            return min(survived * growth, stop) if survived < stop else None
        if not survived:
            return failed / max(growth, 2) if failed > _LEAST_SHARE * start else None
        return math.sqrt(survived * failed) if failed > survived * (1 + precision) else None

    with posed(g, variables, correlation, False, running, (INTENSITY,)) as problem:
        values = _samples(problem, samples, seed)
        runs: list[dict[float, dict[str | None, float]]] = [{} for _ in values]
        due = [(sample, start) for sample in range(len(values))]
        while due:
            batch = problem.at_values(np.array([[*values[sample], level] for sample, level in due]))
            margins = {mode: batch.of(mode) for mode in (None, *problem.modes)}
            for row, (sample, level) in enumerate(due):
                runs[sample][level] = {mode: each[row] for mode, each in margins.items()}
            asked = {
                (sample, wanted(*_bracket(runs[sample], mode, unknown_fails)))
                for sample, _ in due
                for mode in problem.modes or (None,)
                for unknown_fails in (True, False)
            }
            due = sorted((sample, level) for sample, level in asked if level and level not in runs[sample])

        def curve(mode: str | None) -> Fragility:
            feared, sure = (np.array([_bracket(each, mode, fails) for each in runs]) for fails in (True, False))
            return Fragility(
                method="incremental-dynamic-analysis",
                calls=0,
                stripes=_counts(feared[:, 1], sure[:, 1]),
                capacities=tuple((low, high) for low, high in feared.tolist()),
                _feared=fit_lognormal(feared[:, 0], feared[:, 1], np.arange(len(runs))),
                _sure=fit_lognormal(sure[:, 0], sure[:, 1], np.arange(len(runs))),
            )

        return _finish(problem, curve, "raise stop, ask for a finer precision, or take more samples")


def _samples(problem: Problem, samples: int | None, seed: int) -> Floats:
    space = problem.space
    count = samples or max((len(options) for options in space.choices.values() if options[1:]), default=_USUAL_SAMPLES)
    return space.values(standard_points("latin-hypercube", space.size, seed)(count))


def _bracket(runs: dict[float, dict[str | None, float]], mode: str | None, unknown_fails: bool) -> tuple[float, float]:
    """The lowest intensity that failed, after the highest below it that did not. A later survival does not count."""
    margins = {level: each.get(mode, math.nan) for level, each in runs.items()}
    fails = [level for level, margin in margins.items() if margin <= 0 or (unknown_fails and math.isnan(margin))]
    failed = min(fails, default=math.inf)
    return max((level for level in runs if level < failed), default=0.0), failed


def _counts(feared: NDArray[np.float64], sure: NDArray[np.float64]) -> tuple[Stripe, ...]:
    levels = np.unique([feared, sure])
    return tuple(
        Stripe(level, len(sure), int((sure <= level).sum()), int(((feared <= level) & (sure > level)).sum()))
        for level in levels[np.isfinite(levels)].tolist()
    )


def _finish(problem: Problem, curve: Callable[[str | None], Fragility], mend: str) -> Fragility:
    def finished(mode: str | None) -> Fragility:
        found, warnings = curve(mode), []
        if not found.converged:
            warnings.append(f"The runs do not determine a curve; {mend}.")
        elif not any(2 * (stripe.failures + stripe.unknown) >= stripe.samples for stripe in found.stripes):
            warnings.append("Fewer than half of the samples failed at any intensity, so the median is extrapolated.")
        if problem.unknown and mode is None:
            warnings.append("Runs of unknown outcome count as failures in the curve, and as safe in its lower limit.")
        counts = problem.unknown
        return replace(
            found, calls=problem.calls, unsolved=counts["failed"], invalid=counts["invalid"], warnings=tuple(warnings)
        )

    system = finished(None)
    modes = {mode: finished(mode) for mode in problem.modes}
    return replace(system, modes=modes, warnings=system.warnings + problem.warnings())
