"""Running sums over samples, so that memory does not grow with their number, and the estimates that follow."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from aem._base.arrays import Floats

from .estimate import Z95, Estimate, Progress
from .problem import Batch, Problem

_LARGEST_BATCH = 2**16
_FIRST_BATCH = 128
_FEWEST_HITS = 10  # effective failures, below which a variance found from them means little


@dataclass
class Sums:
    """Of the weights of the samples in a set."""

    count: int = 0
    total: float = 0.0
    squares: float = 0.0

    def plus(self, weights: Floats) -> "Sums":
        return Sums(
            self.count + len(weights), self.total + float(weights.sum()), self.squares + float((weights**2).sum())
        )


@dataclass
class Tally:
    """One limit state. `sure` holds the failures, and `feared` those and the samples of unknown outcome as well."""

    weighted: bool
    samples: int = 0
    sure: Sums = field(default_factory=Sums)
    feared: Sums = field(default_factory=Sums)
    pull: Floats | float = 0.0
    """The weighted sum of the failed points, whose direction gives the sensitivities."""
    history: tuple[Progress, ...] = ()

    def add(self, points: Floats, margins: Floats, weights: Floats, calls_before: int) -> None:
        start = 0
        while start < len(points):  # in pieces that grow by a quarter, each of which leaves a mark in the history
            end = min(len(points), start + max(10, self.samples // 4))
            failed, safe, part = margins[start:end] <= 0, margins[start:end] > 0, weights[start:end]
            self.sure, self.feared = self.sure.plus(part[failed]), self.feared.plus(part[~safe])
            self.pull = self.pull + (part[failed, None] * points[start:end][failed]).sum(axis=0)
            self.samples += end - start
            if self.feared.count:
                self.history += (Progress(calls_before + end, self.pf, *self.interval),)
            start = end

    @property
    def pf(self) -> float:
        return min(self.feared.total / self.samples, 1.0)

    @property
    def standard_error(self) -> float:
        return self._error(self.feared)

    @property
    def interval(self) -> tuple[float, float]:
        return self._limits(self.sure)[0], self._limits(self.feared)[1]

    def _error(self, sums: Sums) -> float:
        return math.sqrt(max(sums.squares / self.samples - (sums.total / self.samples) ** 2, 0.0) / self.samples)

    def _limits(self, sums: Sums) -> tuple[float, float]:
        if not self.weighted:
            return binomial_limits(sums.count, self.samples)
        if not sums.total:
            return 0.0, 1.0
        mean = sums.total / self.samples
        return lognormal_limits(mean, Z95 * self._error(sums) / mean)

    def estimate(self, problem: Problem, method: str, target_cov: float | None) -> Estimate:
        pf, (low, high), error = self.pf, self.interval, self.standard_error
        doubts = []
        if not self.feared.count and self.weighted:
            pf, doubts = math.nan, ["No sample failed, and weighted samples give no bound; use subset simulation."]
        elif not self.feared.count:
            pf, doubts = high, [f"None of {self.samples} samples failed, so pf is only an upper limit."]
        elif self.sure.count == self.samples and not self.weighted:
            doubts = [f"All {self.samples} samples failed, so all that is known is that pf exceeds {low:.4g}."]
        elif self.weighted and self.feared.total**2 < _FEWEST_HITS * self.feared.squares:
            doubts = [
                "A few samples carry all the weight, so the interval is unsure; take more, or use another method."
            ]
        elif target_cov and error > target_cov * pf:
            doubts = [f"The coefficient of variation is {error / pf:.3g}, above its target; allow more samples."]
        doubts += unknown_doubt(self.sure.total / self.samples, self.feared.total / self.samples, error)
        return Estimate(
            method=method,
            pf=pf,
            calls=0,
            converged=not doubts,
            is_bound=not self.feared.count and not self.weighted,
            interval=(low, high),
            standard_error=error if self.feared.count else None,
            failures=self.sure.count,
            sensitivities=sensitivities(problem, self.pull, self.sure.count, self.samples - self.feared.count),
            history=self.history,
            warnings=tuple(doubts),
        )


def sample(
    problem: Problem,
    draw: Callable[[int], tuple[Floats, Floats | None]],
    method: str,
    samples: int,
    target_cov: float | None,
) -> Estimate:
    """Estimate from the points, and perhaps weights, that `draw` gives, until the samples or the target are reached."""
    tallies: dict[str | None, Tally] = {}
    for size in _batches(samples, target_cov is not None):
        (points, weights), before = draw(size), problem.calls
        batch: Batch = problem.at(points)
        system = tallies.setdefault(None, Tally(weighted=weights is not None))
        for mode in problem.modes:
            tallies.setdefault(mode, replace(system))  # any samples before g first named its modes were all unknown
        for name, tally in tallies.items():
            tally.add(points, batch.of(name), np.ones(size) if weights is None else weights, before)
        enough = system.feared.total**2 >= _FEWEST_HITS * system.feared.squares > 0
        if target_cov and enough and system.standard_error <= target_cov * system.pf:
            break
    modes = {mode: tallies[mode].estimate(problem, method, None) for mode in problem.modes}
    return with_modes(tallies[None].estimate(problem, method, target_cov), modes)


def with_modes(system: Estimate, modes: dict[str, Estimate]) -> Estimate:
    """A mode that was never seen to fail, and has no bound of its own, is no likelier than the system."""
    for name, mode in modes.items():
        if math.isnan(mode.pf) and system.interval and not math.isnan(system.pf):
            high, warning = system.interval[1], "No sample failed in this way, so pf is only the system's upper limit."
            modes[name] = Estimate(
                method=mode.method,
                pf=high,
                calls=0,
                converged=False,
                is_bound=True,
                interval=(0, high),
                warnings=(warning,),
            )
    return replace(system, modes=modes)


def sensitivities(problem: Problem, pull: Floats | float, failures: int, survivors: int) -> dict[str, float]:
    return problem.space.sensitivities(np.asarray(pull)) if min(failures, survivors) >= _FEWEST_HITS else {}


def unknown_doubt(sure: float, feared: float, error: float) -> list[str]:
    if feared - sure <= error and (sure or not feared):
        return []
    return [f"Samples of unknown outcome count as failures in pf. Were they all safe, it would be {sure:.3g}."]


def binomial_limits(hits: int, samples: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval."""
    low = special.betaincinv(hits, samples - hits + 1, 0.025) if hits else 0.0
    return float(low), float(special.betaincinv(hits + 1, samples - hits, 0.975) if hits < samples else 1.0)


def lognormal_limits(value: float, reach: float) -> tuple[float, float]:
    return min(value * math.exp(-reach), 1.0), min(value * math.exp(min(reach, 700)), 1.0)


def _batches(samples: int, growing: bool) -> Iterator[int]:
    """Their sizes never depend on the workers, or a target would be met at different counts."""
    done = 0
    while done < samples:
        size = max(_FIRST_BATCH, 2 ** (done.bit_length() - 3) if done else 0) if growing else _LARGEST_BATCH
        size = min(size, _LARGEST_BATCH, samples - done)
        yield size
        done += size
