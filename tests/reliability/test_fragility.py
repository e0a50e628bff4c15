"""Fragility curves of a capacity that is known to be lognormal."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from aem import InputError, reliability as r

CAPACITY = {"capacity": stats.lognorm(0.4, scale=1.2)}
STRIPES = [0.6, 0.9, 1.2, 1.6, 2.2]


def g(capacity, intensity):
    return capacity - intensity


def stripes(g=g, variables=CAPACITY, **options):
    return r.multiple_stripes(g, variables, **{"intensities": STRIPES} | options)


def increments(g=g, variables=CAPACITY, **options):
    return r.incremental_dynamic_analysis(g, variables, **{"start": 0.8, "stop": 10} | options)


@pytest.mark.parametrize("analysis", [stripes, increments])
def test_the_curve_is_recovered(analysis):
    curve = analysis(samples=400)
    assert (curve.median, curve.dispersion) == pytest.approx((1.2, 0.4), rel=0.015)
    assert curve.probability(1.2 * math.exp(0.4)) == pytest.approx(stats.norm.cdf(1), abs=0.01)


def test_stripes_maximise_the_binomial_likelihood():
    curve = stripes(samples=15)
    levels, samples, failures, _ = np.array(curve.stripes).T

    def cost(x):
        return -stats.binom.logpmf(failures, samples, stats.norm.cdf(np.log(levels / x[0]) / x[1])).sum()

    best = optimize.minimize(cost, [1, 0.5], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-12}).x
    assert (curve.median, curve.dispersion) == pytest.approx(best, rel=1e-5)


def test_fine_increments_give_the_moments_of_the_logarithms_and_their_textbook_error():
    records = np.exp(np.random.default_rng(1).normal(0, 0.4, 44))
    curve = increments(variables={"capacity": r.choice(records)}, precision=1e-3)
    logs = np.log(records)
    assert sorted(high for _, high in curve.capacities) == pytest.approx(sorted(records), rel=1.1e-3)
    assert (math.log(curve.median), curve.dispersion) == pytest.approx((logs.mean(), logs.std()), abs=3e-4)
    reach = stats.t.ppf(0.975, 43) * stats.sem(logs)
    assert np.log(curve.median_interval) == pytest.approx([logs.mean() - reach, logs.mean() + reach], abs=0.003)


def test_samples_that_never_fail_are_not_dropped():
    curve = increments(samples=400, stop=1.3)
    assert sum(high == math.inf for _, high in curve.capacities) > 150
    assert (curve.median, curve.dispersion) == pytest.approx((1.2, 0.4), rel=0.02)


def test_more_stripes_of_the_same_records_cannot_beat_knowing_their_capacities():
    def width(curve):
        return np.ptp(np.log(curve.median_interval))

    assert width(stripes(intensities=np.geomspace(0.4, 4, 40))) > 0.95 * width(increments(precision=0.01))


@pytest.mark.parametrize("analysis", [stripes, increments])
def test_failed_solves_widen_the_band_to_hold_both_readings(analysis):
    def solved(verdict):
        return analysis(lambda capacity, intensity: verdict if 0.7 < intensity / capacity < 1 else capacity - intensity)

    unknown, safe, failed = solved(math.nan), solved(1.0), solved(-1.0)
    assert unknown.unsolved > 0
    assert unknown.median == pytest.approx(failed.median, rel=0.01)
    assert unknown.median_interval == pytest.approx((failed.median_interval[0], safe.median_interval[1]), rel=0.01)
    assert unknown.band(1.0) == pytest.approx((safe.band(1.0)[0], failed.band(1.0)[1]), abs=0.02)


@pytest.mark.parametrize("analysis", [stripes, increments])
def test_each_limit_state_has_its_curve(analysis):
    curve = analysis(lambda capacity, intensity: {"drift": 0.7 * capacity - intensity, "fall": capacity - intensity})
    medians = curve.modes["drift"].median, curve.modes["fall"].median, curve.median
    assert medians == pytest.approx((0.84, 1.2, 0.84), rel=0.04)


@pytest.mark.parametrize("levels", [[0.01, 0.02], [50, 60], [0.01, 50], [0.01, 1.2, 50]])
def test_stripes_that_leave_the_curve_open_give_none(levels):
    curve = stripes(intensities=levels)
    assert not curve.converged
    assert np.isnan([curve.median, curve.dispersion, curve.probability(1), *curve.band(1)]).all()


def test_the_annual_rate_on_a_power_law_has_cornell_s_closed_form():
    curve, levels = stripes(), np.geomspace(0.05, 20, 6)
    annual = curve.annual_rate(levels, 1e-4 * levels**-2.5)
    assert annual.rate == pytest.approx(1e-4 * curve.median**-2.5 * math.exp((2.5 * curve.dispersion) ** 2 / 2), 1e-4)
    assert annual.interval[0] < annual.rate < annual.interval[1]
    assert annual.probability(50) == pytest.approx(1 - math.exp(-50 * annual.rate))
    assert not annual.warnings


@pytest.mark.parametrize(("levels", "words"), [([0.1, 0.8], "ends too soon"), ([1.0, 9.0], "starts too high")])
def test_a_hazard_curve_that_is_too_short_is_pointed_out(levels, words):
    assert words in stripes().annual_rate(levels, 1e-4 * np.array(levels) ** -2.5).warnings[0]


def test_a_rising_hazard_is_refused():
    with pytest.raises(InputError, match="should fall"):
        stripes().annual_rate([0.1, 1], [72, 475])
