"""Yoshikawa, Oi and Marumoto's formulas against values that the paper quotes or that follow from its equations."""

import math

import numpy as np
import pytest
from scipy.stats import norm

from aem import InputError
from aem.ageing import EccentricColumn, FatigueStrain, fatigue_life, residual_scatter, residual_strength

B, H, D, FC, FY, ES = 400.0, 400.0, 360.0, 29.41995, 294.1995, 205939.65
STEEL = 0.008 * B * D
COLUMN = EccentricColumn(
    width=B, depth=H, fc=FC, fy=FY, far_area=STEEL, far_depth=D, near_area=STEEL, near_depth=40, steel_modulus=ES
)
UNEVEN = COLUMN.replace(far_area=0.015 * B * D, near_area=0.005 * B * D)
PU = COLUMN.capacity(80).load


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("yoshikawa", [0, 1144.05e-6, 1360.17e-6, 1581.67e-6, 1770.81e-6]),
        ("holmen", [0, 1.58283e-3, 1.84681e-3, 2.22602e-3, 3.08945e-3]),
    ],
)
def test_published_strain_curves_and_their_recovery_by_the_fit(name, expected):
    curve, cycles = FatigueStrain.published(name), np.r_[0, 10, 100, 1000, np.linspace(5e3, 1e5, 20)]
    assert curve([0, 0.2, 0.5, 0.8, 1]) == pytest.approx(expected, rel=5e-6)
    fitted = FatigueStrain.fit(cycles, curve(cycles / 1e5))
    assert [fitted.a1, fitted.a2, fitted.a3, fitted.b3] == pytest.approx(
        [curve.a1, curve.a2, curve.a3, curve.b3], rel=1e-3
    )


def test_fit_to_noisy_data_in_any_unit_and_with_the_papers_slope():
    x = np.linspace(0.005, 1, 200)
    true = 1e6 * FatigueStrain.published("holmen")(x)
    noisy = true + np.random.default_rng(1).normal(0, 20, x.size)
    assert FatigueStrain.fit(x, noisy)(x) == pytest.approx(true, rel=0.015)
    steady = (x >= 0.2) & (x <= 0.8)
    held = FatigueStrain.fit(5e4 * x, noisy, life=5e4, hold_slope=True)
    assert held.a2 == pytest.approx(np.polyfit(x[steady], noisy[steady], 1)[0], rel=5e-3)
    assert np.std(FatigueStrain.fit(x, noisy)(x) - noisy) < np.std(held(x) - noisy) < np.std(true) / 5


def test_life():
    assert fatigue_life(0.7, 0.05) == pytest.approx(2.3357e5, rel=5e-5)
    assert fatigue_life([1.0, 1.5], [0.0, 1.2]) == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("cycles", "mean", "sd"), [(1, 1, 0.05), (1e4, 0.97010, 0.050756), (5e4, 0.85036, 0.086059), (1.09e5, 0.7, 0.15403)]
)
def test_residual_strength_and_its_scatter(cycles, mean, sd):
    assert residual_scatter(1, cycles, 0.7, 1.09e5, strength_cov=0.05, life_cov=0.05) == pytest.approx(
        (mean, sd), rel=5e-5
    )


def test_scatter_with_correlation_matches_sampling():
    z = np.random.default_rng(2).multivariate_normal([0, 0], [[1, -0.6], [-0.6, 1]], 100_000)
    sampled = residual_strength(30 * (1 + 0.004 * z[:, 0]), 5e4, 0.7, 1.09e5 ** (1 + 0.002 * z[:, 1]))
    scatter = residual_scatter(30, 5e4, 0.7, 1.09e5, strength_cov=0.004, life_cov=0.002, correlation=-0.6)
    assert scatter == pytest.approx((sampled.mean(), sampled.std()), rel=0.01)


def test_nothing_is_left_after_the_life_unless_asked():
    assert residual_strength(30, [0, 1e5, 1.1e5], 0.7, 1e5) == pytest.approx([30, 21, 0])
    assert residual_strength(30, 1e6, 0.9, 1e5, extrapolate=True) == pytest.approx(30 * (1 - 0.1 * 1.2**10))
    assert COLUMN.residual_capacity(1e8, 0.6 * PU, eccentricity=80) == 0


def test_capacity():
    balanced = COLUMN.balanced_eccentricity
    assert balanced / H == pytest.approx(0.37688, abs=5e-6)
    loads = [COLUMN.capacity(e).load / (B * D * FC) for e in (0, 40, 80, balanced)]
    assert loads == pytest.approx([1.10444, 0.88818, 0.70428, 0.48290], abs=5e-6)
    even, uneven = COLUMN.capacity(80), UNEVEN.capacity(80)
    assert (even.block_depth / D, even.far_stress, even.load) == pytest.approx((0.74986, 48.192, 2983.66e3), rel=1e-5)
    assert (uneven.block_depth / D, uneven.load / (B * D)) == pytest.approx((0.75126, 19.5561), rel=1e-5)


@pytest.mark.parametrize("column", [COLUMN, UNEVEN])
@pytest.mark.parametrize("e", [60, 80, 120])
def test_capacity_is_the_root_of_the_papers_cubic(column, e):
    p, near, arm = column.far_area / (B * D), column.near_area / (B * D), (e - H / 2 + D) / D
    m, s = FY / (0.85 * FC), ES * 0.0035 / FY
    roots = np.roots([1, -2 * (1 - arm), 2 * m * (p * s * arm - near * (1 - 40 / D - arm)), -2 * p * m * 0.8 * s * arm])
    assert column.capacity(e).block_depth / D == pytest.approx(roots[np.isreal(roots)].real.max())


def test_a_load_on_the_other_side_of_the_plastic_centroid_crushes_the_other_face():
    mirrored = UNEVEN.replace(far_area=UNEVEN.near_area, near_area=UNEVEN.far_area)
    assert UNEVEN.capacity(-80).load == pytest.approx(mirrored.capacity(80).load)
    squash = 0.85 * FC * B * H + 0.02 * B * D * FY
    centroid = -0.01 * B * D * FY * 160 / squash
    assert UNEVEN.capacity(centroid).load == pytest.approx(squash)
    assert max(UNEVEN.capacity(centroid + shift).load for shift in (-5, 5)) < squash


def test_interaction_diagram_runs_from_squash_to_pure_bending_through_every_capacity():
    moments, loads = COLUMN.interaction(40)
    assert (moments[0], loads[0] / (B * D * FC), loads[-1]) == pytest.approx((0, 1.10444, 0), abs=1e-5)
    for moment, load in zip(moments[:-1], loads[:-1], strict=True):
        assert COLUMN.capacity(moment / load).load == pytest.approx(load)
    singly = COLUMN.replace(near_area=0)
    assert singly.interaction()[0][-1] == pytest.approx(STEEL * FY * (D - STEEL * FY / (1.7 * FC * B)))


@pytest.mark.parametrize(
    ("e", "rectangle", "peak"), [(0, 0.53827, 0.53827), (40, 0.53017, 0.67121), (80, 0.54199, 0.72265)]
)
def test_stress_under_the_repeated_load(e, rectangle, peak):
    load = 0.6 * COLUMN.capacity(e).load
    assert (COLUMN.stress_ratio(load, e), COLUMN.stress_ratio(load, e, peak=True)) == pytest.approx(
        (rectangle, peak), abs=5e-6
    )


def test_life_of_the_column():
    life = fatigue_life(COLUMN.stress_ratio(0.6 * PU, 80))
    assert life == pytest.approx(6.113e7, rel=1e-4)
    assert math.log10(life) == pytest.approx(math.log10(5.9e7), abs=0.02)  # the paper's own figure


def reliability_index(spent, level=0.6, gamma=1.3, strength_cov=0.1, life_cov=0.1, load_cov=0.1):
    upper = COLUMN.stress_ratio(level * PU, 80)
    life = fatigue_life(upper)
    mean, sd = residual_scatter(FC, life**spent, upper, life, strength_cov=strength_cov, life_cov=life_cov)
    capacity = COLUMN.residual_capacity(life**spent, level * PU, eccentricity=80)
    beta = (capacity - PU / gamma) / math.hypot(COLUMN.capacity(80).sensitivity * sd, load_cov * PU / gamma)
    return mean / FC, sd / FC, capacity / (B * D * FC), beta, norm.cdf(-beta)


@pytest.mark.parametrize(
    ("spent", "expected"),
    [
        (0.0, (1, 0.1, 0.70428, 1.9429, 0.026014)),
        (0.6, (0.99723, 0.099762, 0.70251, 1.9245, 0.027149)),
        (0.8, (0.95082, 0.10705, 0.67293, 1.5057, 0.066073)),
        (0.9, (0.84030, 0.18046, 0.60249, 0.47771, 0.31643)),
        (1.0, (0.54199, 0.46121, 0.41235, -0.43291, 0.66746)),
    ],
)
def test_residual_capacity_and_the_failure_probability_that_follows(spent, expected):
    assert reliability_index(spent) == pytest.approx(expected, rel=5e-5)


def test_trends_that_the_paper_reports():
    levels = (0.4, 0.6, 0.8)
    assert [reliability_index(0.8, level)[-1] for level in levels] == pytest.approx([0.0970, 0.0661, 0.0445], abs=5e-5)
    assert [reliability_index(1.0, level)[-1] for level in levels] == pytest.approx([0.72, 0.67, 0.53], abs=5e-3)
    changes = ({}, {"strength_cov": 0.3}, {"load_cov": 0.3})
    found = [reliability_index(0.5, gamma=1.5, life_cov=0.05, **change)[-1] for change in changes]
    assert found == pytest.approx([0.001525, 0.1168, 0.06467], rel=5e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fatigue_life(0.3, 0.5), "lower: is above upper"),
        (lambda: fatigue_life(-0.7), "upper: should be at least 0, but is -0.7"),
        (lambda: residual_strength(30, math.nan, 0.7, 1e5), "cycles: should be"),
        (lambda: residual_scatter(30, 1e6, 0.7, 1e5, strength_cov=0.1, life_cov=0.1), "failed in fatigue"),
        (lambda: residual_scatter(30, 1e3, 0.7, 1e5, strength_cov=10, life_cov=0.1), "strength_cov: .* at most 1"),
        (lambda: FatigueStrain.published("papa"), "choose from holmen, yoshikawa"),
        (lambda: FatigueStrain.fit([1, 2, 3], [1, 2, 3]), "6 or more"),
        (lambda: FatigueStrain.fit(range(9), range(9), life=5), "life: should be at least 8"),
        (lambda: FatigueStrain.published("holmen")(1.2), "life_ratio"),
        (lambda: COLUMN.replace(far_depth=30), "far_depth: must lie between"),
        (lambda: COLUMN.replace(far_area=0, near_area=0).capacity(250), "outside a section that has no bars"),
        (lambda: COLUMN.residual_capacity(10, 1e6, 2e6), "lower_load"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
