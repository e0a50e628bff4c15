"""The sampling methods: their answers, their intervals, and the samples that cannot be judged."""

import math

import numpy as np
import pytest
from scipy import stats

from aem import InputError, reliability as r
from benchmarks.reliability_problems import PROBLEMS

STANDARD = {"a": stats.norm(), "b": stats.norm()}
METHODS = [r.monte_carlo, r.importance_sampling, r.subset_simulation]


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize(("method", "samples"), list(zip(METHODS, [100_000, 2000, 1500], strict=True)))
def test_sampling_lands_within_three_standard_errors(name, method, samples):
    problem = PROBLEMS[name]
    result = method(problem.g, problem.variables, samples=samples, vectorized=True)
    assert result.converged
    assert abs(result.pf - problem.pf) < 3 * result.standard_error < 0.8 * problem.pf


@pytest.mark.parametrize("method", METHODS)
def test_the_seed_alone_sets_the_result(method):
    def run(**options):
        return method(lambda a, b: 2 - a + b, STANDARD, samples=300, **options).pf

    assert run(seed=1) == run(seed=1, vectorized=True) != run(seed=2)


def test_even_designs_scatter_less_than_random_points():
    def scatter(sampling):
        options = {"samples": 256, "sampling": sampling, "vectorized": True}
        found = [r.monte_carlo(lambda a, b: 1 - a - b / 5, STANDARD, seed=seed, **options).pf for seed in range(20)]
        return np.sqrt(np.mean((np.array(found) - stats.norm.sf(1 / math.hypot(1, 0.2))) ** 2))

    assert max(scatter("latin-hypercube"), scatter("sobol")) < 0.7 * scatter("random")


def test_the_interval_is_clopper_and_pearson_s():
    result = r.monte_carlo(lambda a, b: 1 - a, STANDARD, samples=200)
    assert result.interval == pytest.approx(tuple(stats.binomtest(result.failures, 200).proportion_ci()))


def test_a_target_stops_the_sampling_or_is_reported_as_missed():
    met = r.monte_carlo(lambda a, b: 1.5 - a, STANDARD, target_cov=0.1)
    needed = stats.norm.cdf(1.5) / stats.norm.sf(1.5) / 0.1**2
    assert met.converged
    assert met.standard_error <= 0.1 * met.pf
    assert 0.7 * needed < met.calls < 1.5 * needed
    assert not r.monte_carlo(lambda a, b: 1.5 - a, STANDARD, target_cov=0.1, samples=500).converged


@pytest.mark.parametrize("method", [r.monte_carlo, r.subset_simulation])
def test_no_failures_give_a_bound(method):
    result = method(lambda a, b: 1.0, STANDARD, samples=100)
    assert (result.is_bound, result.converged) == (True, False)
    assert result.pf == pytest.approx(1 - 0.025 ** (1 / 100))


def test_importance_sampling_that_sees_no_failure_gives_no_number():
    result = r.importance_sampling(lambda a, b: 1.0, STANDARD, samples=100)
    assert math.isnan(result.pf)
    assert not result.converged


def test_subset_simulation_that_stops_short_gives_a_true_bound():
    result = r.subset_simulation(lambda a, b: 6 - a, STANDARD, samples=500, max_levels=3, vectorized=True)
    assert result.is_bound
    assert stats.norm.sf(6) < result.pf < 0.01


def test_subset_simulation_reaches_one_in_a_million():
    variables = {f"x{i}": stats.norm() for i in range(10)}
    runs = [
        r.subset_simulation(lambda **x: 4.7534 - sum(x.values()) / 10**0.5, variables, seed=seed, vectorized=True)
        for seed in range(3)
    ]
    assert 0.5e-6 < np.median([run.pf for run in runs]) < 2e-6
    assert max(run.calls for run in runs) <= 10_000


def test_importance_sampling_needs_no_slope():
    variables = STANDARD | {"record": r.choice([0.0, 0.5])}
    result = r.importance_sampling(lambda a, b, record: -1.0 if a + record > 3.5 else 1.0, variables)
    assert abs(result.pf - stats.norm.sf([3, 3.5]).mean()) < 3 * result.standard_error < 0.5 * result.pf


@pytest.mark.parametrize("method", METHODS)
def test_several_limit_states_come_from_the_same_calls(method):
    result = method(lambda a, b: {"a": 2 - a, "b": 1e6 * (2.3 - b), "never": 1 + 0 * a}, STANDARD, vectorized=True)
    truths = {"a": stats.norm.sf(2), "b": stats.norm.sf(2.3)}
    for name, truth in truths.items():
        assert abs(result.modes[name].pf - truth) < 3 * result.modes[name].standard_error
        assert result.modes[name].sensitivities[name] > 0.95
    assert abs(result.pf - (1 - (1 - truths["a"]) * (1 - truths["b"]))) < 3 * result.standard_error
    assert result.modes["never"].is_bound


@pytest.mark.parametrize("method", METHODS)
def test_samples_of_unknown_outcome_are_counted_apart_and_widen_the_interval(method):
    def g(a, b):
        if a < -2:
            raise InputError("is impossible")
        return math.sqrt(2 - b) * 0 + 2 - a  # which has no value beyond b = 2

    result, tail = method(g, STANDARD, samples=3000), stats.norm.sf(2)
    assert min(result.invalid, result.unsolved) > 0
    assert result.interval[0] < tail * (1 - tail) < 1 - (1 - 2 * tail) * (1 - tail) < result.interval[1]
    assert result.pf == pytest.approx(3 * tail, rel=0.25)
    assert not result.converged


def test_a_function_that_never_answers_says_nothing():
    result = r.monte_carlo(lambda a, b: math.nan, STANDARD, samples=20)
    assert (result.interval, result.unsolved, result.converged) == ((0, 1), 20, False)


def test_a_fault_in_the_function_is_not_taken_for_a_failed_solve():
    with pytest.raises(KeyError):
        r.monte_carlo(lambda a, b: {}["slip"], STANDARD)
