"""Every method against R - S with skewed and correlated variables, whose answer is an integral in one dimension."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pytest
from scipy import stats

from aem import reliability as r
from aem.reliability._methods.space import Space


@dataclass
class Pair:
    resistance: Any
    load: Any
    pearson: float

    def solve(self, method, **options):
        variables, correlation = {"R": self.resistance, "S": self.load}, {("R", "S"): self.pearson}
        return method(lambda R, S: R - S, variables, correlation=correlation, vectorized=True, **options)

    @cached_property
    def _surface(self):
        """Along R = S: the normal of the load, and that part of the resistance's which is independent of it."""
        rho = Space({"R": self.resistance, "S": self.load}, {("R", "S"): self.pearson}).factor[1, 0]
        z = np.linspace(-16, 16, 32001)
        value = np.where(z > 0, self.load.isf(stats.norm.sf(z)), self.load.ppf(stats.norm.cdf(z)))
        with np.errstate(over="ignore"):
            below, above = self.resistance.cdf(value), self.resistance.sf(value)
        own = np.where(below < 0.5, stats.norm.ppf(below), stats.norm.isf(above))
        return z, (own - rho * z) / math.sqrt(1 - rho**2)

    @property
    def pf(self):
        z, rest = self._surface
        return float(stats.norm.pdf(z) @ stats.norm.cdf(rest) * (z[1] - z[0]))

    @property
    def beta(self):
        return float(np.hypot(*self._surface).min())


# In the first three, the margin shrinks where both are small, and failure lies where both are large.
RARE = {
    "lognormals": Pair(r.lognormal(300, 0.3), r.lognormal(100, 0.5), 0.9),
    "lognormals, far out": Pair(r.lognormal(300, 0.3), r.lognormal(70, 0.5), 0.93),
    "lognormal and gumbel": Pair(r.lognormal(300, 0.2), r.gumbel(120, 0.4), 0.9),
    "weibull and lognormal": Pair(r.weibull(300, 0.15), r.lognormal(100, 0.3), 0.7),
    "two ways to fail": Pair(r.gumbel(300, 0.3), r.lognormal(150, 0.5), 0.95),
    "opposed": Pair(r.lognormal(400, 0.1), r.gumbel(100, 0.3), -0.7),
}
COMMON = Pair(r.weibull(200, 0.25), r.lognormal(120, 0.5), 0.7)


def covered(intervals, truth):
    return sum(low <= truth <= high for low, high in intervals)


def fewest(seeds):
    """That true 95% intervals fall short of once in a hundred trials."""
    return stats.binom.ppf(0.01, seeds, 0.95)


def test_the_integral_has_the_closed_form_of_two_lognormals():
    pair = RARE["lognormals"]
    beta = math.log(3 * math.sqrt(1.25 / 1.09)) / math.sqrt(math.log(1.09 * 1.25 / (1 + 0.9 * 0.3 * 0.5) ** 2))
    assert (pair.beta, pair.pf) == pytest.approx((beta, stats.norm.sf(beta)), rel=1e-5)


@pytest.mark.parametrize("name", RARE)
def test_form_finds_the_nearest_failure(name):
    assert RARE[name].solve(r.form).beta == pytest.approx(RARE[name].beta, abs=0.01)


def test_form_finds_the_nearest_survival_when_the_means_fail():
    pair = RARE["lognormals"]
    assert Pair(pair.load, pair.resistance, pair.pearson).solve(r.form).beta == pytest.approx(-pair.beta, abs=0.01)


@pytest.mark.parametrize("name", RARE)
@pytest.mark.parametrize("method", [r.importance_sampling, r.subset_simulation])
def test_the_intervals_of_a_rare_failure_cover_it(method, name):
    found = [RARE[name].solve(method, samples=1000, seed=seed) for seed in range(30)]
    answers = [each for each in found if each.converged]
    assert not any(each.is_bound and each.pf < RARE[name].pf for each in found)
    assert len(answers) >= 24
    assert covered([each.interval for each in answers], RARE[name].pf) >= fewest(len(answers))
    assert np.median([each.pf for each in answers]) == pytest.approx(RARE[name].pf, rel=0.25)


@pytest.mark.parametrize(
    "options", [{}, {"sampling": "latin-hypercube"}, {"sampling": "sobol"}, {"target_cov": 0.2}], ids=str
)
def test_the_intervals_of_monte_carlo_cover(options):
    found = [COMMON.solve(r.monte_carlo, samples=1024, seed=seed, **options) for seed in range(60)]
    assert covered([each.interval for each in found], COMMON.pf) >= fewest(60)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (r.multiple_stripes, {"intensities": [1.2, 1.6, 2.0, 2.5, 3.2]}),
        (r.incremental_dynamic_analysis, {"start": 1, "stop": 20}),
    ],
)
def test_the_intervals_of_a_fragility_cover(method, options):
    """R / S is lognormal. A third variable keeps the hypercube from making every seed's answer the same."""
    variables = {"R": r.lognormal(200, 0.3), "S": r.lognormal(100, 0.5), "record": r.lognormal(1, 0.2)}
    median = 2 * math.sqrt(1.25 * 1.04 / 1.09)
    options = options | {"correlation": {("R", "S"): 0.8}, "samples": 20, "jobs": 1}

    def g(R, S, record, intensity):
        return R - intensity * record * S

    curves = [method(g, variables, seed=seed, **options) for seed in range(40)]
    assert covered([curve.median_interval for curve in curves], median) >= fewest(40)
    assert covered([curve.band(median) for curve in curves], 0.5) >= fewest(40)
    assert np.median([curve.median_interval[1] / curve.median_interval[0] for curve in curves]) < 1.5


def test_chains_that_are_led_away_from_failure_say_so():
    found = RARE["lognormals, far out"].solve(r.subset_simulation)
    assert "from importance sampling" in found.warnings[0]


def test_chains_that_never_meet_a_narrow_failure_give_no_false_bound():
    def g(a):
        return np.where(abs(a - 4.5) < 1e-3, -1.0, np.exp(a))

    found = r.subset_simulation(g, {"a": stats.norm()}, vectorized=True)
    assert found.is_bound
    assert found.pf > 2e-3 * stats.norm.pdf(4.5)
