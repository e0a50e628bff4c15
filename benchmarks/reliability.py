"""The reliability methods on the standard problems: accuracy, calls, and how often their intervals hold the truth.

Run it as `python -m benchmarks.reliability`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from aem import reliability as r

from .reliability_problems import PROBLEMS, Problem

REPEATS = 200
SAMPLERS: dict[str, Callable[..., r.Estimate]] = {
    "random": partial(r.monte_carlo, samples=2**15),
    "hypercube": partial(r.monte_carlo, samples=2**15, sampling="latin-hypercube"),
    "Sobol": partial(r.monte_carlo, samples=2**15, sampling="sobol"),
    "to a target": partial(r.monte_carlo, samples=10**6, target_cov=0.2),
    "importance": r.importance_sampling,
    "subset": r.subset_simulation,
}


def first_order() -> None:
    print("FORM\n| Problem | Index | Tabled | Calls | OpenTURNS |")
    for name, problem in PROBLEMS.items():
        found = r.form(problem.g, problem.variables)
        print(f"| {name} | {found.beta:.5f} | {problem.beta:.5f} | {found.calls} | {problem.peer_calls or 'fails'} |")


def _sampled(sampler: Callable[..., r.Estimate], problem: Problem) -> str:
    runs = [sampler(problem.g, problem.variables, seed=seed, vectorized=True) for seed in range(REPEATS)]
    covered = np.mean([run.interval is not None and run.interval[0] <= problem.pf <= run.interval[1] for run in runs])
    return f"{(runs[0].pf - problem.pf) / (runs[0].standard_error or np.nan):+.1f}, {covered:.1%}"


def sampling() -> None:
    print(f"\nThe error at seed 0 in standard errors, and the coverage of the 95% interval over {REPEATS} seeds")
    print(f"| Problem | {' | '.join(SAMPLERS)} |")
    for name, problem in PROBLEMS.items():
        print(f"| {name} | {' | '.join(_sampled(sampler, problem) for sampler in SAMPLERS.values())} |", flush=True)


def one_in_a_million() -> None:
    print("\nSubset simulation of a plane at a probability of 1e-6, over 20 seeds")
    index = stats.norm.isf(1e-6)
    for size in (2, 10, 100):
        variables = {f"x{i}": stats.norm() for i in range(size)}

        def g(**x: Any) -> Any:
            return index - sum(x.values()) / len(x) ** 0.5

        runs = [r.subset_simulation(g, variables, seed=seed, vectorized=True) for seed in range(20)]
        low, median, high = np.quantile([run.pf for run in runs], [0, 0.5, 1])
        calls = max(run.calls for run in runs)
        print(f"{size} variables: median {median:.3g}, from {low:.3g} to {high:.3g}, in at most {calls} calls")


def fragility() -> None:
    print(f"\nCoverage of the interval of a fragility median, over {REPEATS} sets of 20 records")
    analyses: dict[str, Callable[..., r.Fragility]] = {
        "stripes": partial(r.multiple_stripes, intensities=(0.6, 0.9, 1.2, 1.6, 2.2)),
        "increments": partial(r.incremental_dynamic_analysis, start=0.5, stop=5),
    }
    for name, analysis in analyses.items():
        sets = (r.choice(stats.lognorm(0.4, scale=1.2).rvs(20, random_state=seed)) for seed in range(REPEATS))
        curves = [analysis(lambda record, intensity: record - intensity, {"record": records}) for records in sets]
        print(
            f"{name}: {np.mean([curve.median_interval[0] <= 1.2 <= curve.median_interval[1] for curve in curves]):.1%}"
        )


if __name__ == "__main__":
    first_order()
    one_in_a_million()
    fragility()
    sampling()
