"""The JSCE shear capacity and the ductility method, against worked values and section analyses done another way."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.integrate import quad
from scipy.optimize import brentq

import aem
from aem.materials import Concrete, Elastic, Rebar
from aem.simple import Clough, Takeda, ductility_method, plot_code_values, shear_capacity

BAR, TIE = Rebar(fy=356, modulus=187e3), Rebar(fy=444, modulus=192e3)
D13 = math.pi * 12.7**2 / 4
TIES = aem.TieZone(diameter=4.23, spacing=50, material=TIE)
COLUMN = aem.Column(
    section=aem.Rectangle(width=320, depth=320),
    height=1200,
    concrete=Concrete(fc=28.4, modulus=20400, density=0),
    cover=13.42,
    bars=aem.PerimeterBars(across=4, along=4, diameter=12.7, material=BAR),
    ties=TIES,
)


def layers(count, **options):
    return tuple(aem.BarLayer(count=count, depth=depth, diameter=12.7, material=BAR, **options) for depth in (24, 296))


def test_a_column_whose_bars_balance_each_other_ends_when_they_break():
    values = ductility_method(COLUMN.replace(bars=layers(4)))
    assert values.ultimate_force == pytest.approx(4 * D13 * 356 * (296 - 24) / 1200, rel=1e-3)
    assert "the bars break first" in values.notes[0]


def test_jsce_shear_matches_the_worked_example():
    capacity = shear_capacity(COLUMN)
    assert (capacity.concrete, capacity.ties) == pytest.approx((63.6e3, 64.2e3), abs=50)
    assert capacity.total == capacity.concrete + capacity.ties
    assert capacity.web_crushing == pytest.approx(1.25 * math.sqrt(28.4) * 320 * 296)
    d6 = COLUMN.replace(ties=TIES.replace(diameter=6.35), cover=11.3)
    assert shear_capacity(d6).ties == pytest.approx(144.8e3, abs=50)


@pytest.mark.parametrize(("load", "slope"), [(400e3, 2), (-50e3, 4)])
def test_axial_load_changes_the_concretes_share(load, slope):
    # One layer of yielding bars, and a curve whose force is 17/21 of a full block's, at 99/238 of its depth.
    column = COLUMN.replace(bars=layers(4)[0])
    tension = 4 * D13 * 356
    block = (tension + load) / (17 / 21 * 0.85 * 28.4 * 320)
    moment = (tension + load) * (160 - 99 / 238 * block) + tension * 136
    ratio = shear_capacity(column.replace(axial_load=load)).concrete / shear_capacity(column).concrete
    assert ratio == pytest.approx(1 + slope * load * 320 / 6 / moment, rel=1e-3)


def test_the_weakest_length_governs_shear():
    zones = (TIES.replace(length=400), TIES.replace(spacing=200))
    column = COLUMN.replace(bars=(*layers(2), *layers(6, end=600)), ties=zones)
    base, weakest = shear_capacity(column, 0), shear_capacity(column)
    assert weakest.height == 600
    assert (weakest.ties, weakest.concrete) == pytest.approx((base.ties / 4, base.concrete / 4 ** (1 / 3)))
    assert "600 mm up yields before the base" in ductility_method(column.replace(axial_load=1e5)).notes[0]


def test_a_circle_is_the_square_of_equal_area_with_a_quarter_of_the_bars():
    bars = aem.PerimeterBars(count=90, diameter=12.7, material=BAR)
    capacity = shear_capacity(COLUMN.replace(section=aem.Circle(diameter=1000), bars=bars))
    side = 500 * math.sqrt(math.pi)
    depth = side / 2 + 476 * math.sin(math.pi / 4) / (math.pi / 4)
    expected = (1000 / depth) ** 0.25 * (100 * 22.5 * D13 / side / depth * 28.4) ** (1 / 3) * 0.2 * side * depth
    assert capacity.concrete == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("side", "bare", "loaded"), [(4, 49, 59), (5, 64, 73), (6, 78, 87)])
def test_first_yield_matches_a_section_analysis_with_maekawas_concrete(side, bare, loaded):
    column = COLUMN.replace(bars=COLUMN.bars[0].replace(across=side, along=side))
    forces = [ductility_method(column.replace(axial_load=load)).first_yield_force / 1e3 for load in (0, 102400)]
    assert forces == pytest.approx([bare, loaded], rel=0.025)


@pytest.mark.parametrize(("motion_type", "safety", "cycling"), [(1, 3.0, 0.6), (2, 1.5, 0.8)])
def test_the_ultimate_state_matches_quadrature_of_hoshikumas_curve(motion_type, safety, cycling):
    # D4 ties at 50 mm around a core of 270 mm give these published constants.
    peak, peak_strain, falling = 29.80, 0.002859, 4887
    power = 20400 * peak_strain / (20400 * peak_strain - peak)
    last, top = (peak_strain, 0) if motion_type == 1 else (peak_strain + 0.2 * peak / falling, 40)

    def concrete(curvature, order):
        def stress(depth):
            strain = last + curvature * (40 - depth)
            rising = 20400 * strain * (1 - (max(strain, 0) / peak_strain) ** (power - 1) / power)
            return (rising if strain < peak_strain else peak - falling * (strain - peak_strain)) * (
                160 - depth
            ) ** order

        return 320 * quad(stress, top, 40 + last / curvature)[0]

    curvature = brentq(lambda each: concrete(each, 0) - 600e3, 1e-5, 2e-4)  # both layers have yielded, and cancel
    moment = concrete(curvature, 1) + 4 * D13 * 356 * 240
    bars = tuple(layer.replace(depth=depth) for layer, depth in zip(layers(4), (40, 280), strict=True))
    column = COLUMN.replace(bars=bars, cover=25 - 4.23 / 2, axial_load=600e3, height=2000)
    values = ductility_method(column, motion_type)
    assert values.ultimate_force == pytest.approx(moment / 2000, rel=1e-3)

    def yielding(each, order):
        def stress(depth):
            strain = each * (280 - depth) - 356 / 187e3
            return 20400 * strain * (1 - (abs(strain) / peak_strain) ** (power - 1) / power) * (160 - depth) ** order

        steel = 4 * D13 * (min(187e3 * 240 * each - 356, 356) * 120**order - 356 * (-120) ** order)
        return 320 * quad(stress, 0, 280 - 356 / 187e3 / each)[0] + steel

    first = brentq(lambda each: yielding(each, 0) - 600e3, 8e-6, 1.6e-5)
    inertia = 320**4 / 12 + 8 * D13 * 187 / 20.4 * 120**2
    cracking = (0.23 * 28.4 ** (2 / 3) + 600e3 / (320**2 + 8 * D13 * 187 / 20.4)) * inertia / 160
    # The first moment of a bilinear diagram of curvature.
    share, cracked = cracking / yielding(first, 1), cracking / 20400 / inertia
    reach = 2000**2 / 6 * (cracked * (1 + share) + first * (1 - share) * (2 + share))
    assert (values.cracking_force, values.first_yield_displacement) == pytest.approx((cracking / 2000, reach), rel=1e-3)

    growth = moment / yielding(first, 1)
    plastic = (curvature - first * growth) * 160 * (2000 - 80)
    assert values.ultimate_displacement == pytest.approx(reach * growth + plastic, rel=2e-3)
    assert values.allowable_ductility == pytest.approx(1 + plastic / (safety * reach * growth), rel=2e-3)
    steel = 1.2 + 0.3 * (4 * D13 / (320 * 280) - 0.005) / 0.005
    ties = 2 * math.pi * 4.23**2 / 4 * 444 * 280 / 1.15 / 50
    assert values.shear_capacity == pytest.approx(cycling * (0.36 + 0.014 / 3) * steel * 320 * 280 + ties)


def test_a_guided_column_is_two_cantilevers():
    one, two = ductility_method(COLUMN), ductility_method(COLUMN.replace(height=2400, top="guided"))
    assert two.ultimate_force == pytest.approx(one.ultimate_force)
    assert two.ultimate_displacement == pytest.approx(2 * one.ultimate_displacement, rel=1e-4)


@pytest.mark.parametrize(("height", "mode"), [(1200, "flexure"), (670, "flexure-shear"), (500, "shear")])
def test_shorter_columns_fail_in_shear_and_are_allowed_no_ductility(height, mode):
    values = ductility_method(COLUMN.replace(height=height))
    assert values.failure_mode == mode
    assert (values.allowable_ductility == 1) == (mode != "flexure")
    assert (values.capacity < values.ultimate_force) == (mode == "shear")


def test_the_demand_follows_the_rule_of_equal_energy():
    values = ductility_method(COLUMN)
    reduction = math.sqrt(2 * values.allowable_ductility - 1)
    assert values.required_capacity(1e5, 0.8, 2, 0.85) == pytest.approx(0.85 * 1.75e5 / reduction)
    assert values.required_capacity(1e5, 5.0, 1) == pytest.approx(0.4e5)
    weight = 3 * values.capacity / 1.75
    assert values.residual_displacement(weight, 0.8, 2) == pytest.approx(0.6 * 4 * values.yield_displacement)


@pytest.mark.parametrize(
    ("motion_type", "ground", "plateau", "corners"),
    [
        (2, 1, 2.0, (0.3, 0.7)),
        (2, 2, 1.75, (0.4, 1.2)),
        (2, 3, 1.5, (0.5, 1.5)),
        (1, 1, 0.7, (1.4,)),
        (1, 2, 0.85, (0.18, 1.6)),
        (1, 3, 1.0, (0.29, 2.0)),
    ],
)
def test_the_seismic_coefficients_leave_their_plateaus_at_the_corner_periods(motion_type, ground, plateau, corners):
    values = ductility_method(COLUMN.replace(height=500), motion_type)
    for corner, outwards in zip(corners[::-1], (1.03, 0.97), strict=False):
        assert values.required_capacity(1, corner, ground) == pytest.approx(plateau, rel=3e-3)
        assert values.required_capacity(1, corner * outwards, ground) < 0.997 * plateau


def test_a_pushover_of_the_blocks_is_fitted_and_drawn_with_the_code_values():
    results = aem.run(COLUMN.replace(block_size=80), aem.Pushover(to=-24))
    first, work = results.event("yield", "bar"), results.history.external_work[-1]
    path = np.linspace(0, 24, 2001)
    for rule in (Clough.fit(results), Takeda.fit(results)):
        assert rule.yield_force / rule.yield_displacement == pytest.approx(first.force / first.displacement)
        assert rule.forces(path).mean() * 24 == pytest.approx(work, rel=0.01)
    with pytest.raises(aem.InputError, match="before a bar yields"):
        Clough.fit(aem.run(COLUMN.replace(block_size=80), aem.Pushover(to=2)))
    curve, _, jsce = plot_code_values(COLUMN, Figure().add_subplot()).lines
    assert curve.get_ydata()[-1] == pytest.approx(ductility_method(COLUMN).ultimate_force / 1e3)
    assert jsce.get_ydata()[0] == pytest.approx(63.6 + 64.2, abs=0.1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: shear_capacity(COLUMN.to_model()), "aem.Column"),
        (lambda: shear_capacity(COLUMN, 1300), "1200 mm"),
        (lambda: shear_capacity(COLUMN.replace(bars=())), "no steel"),
        (lambda: shear_capacity(COLUMN.replace(concrete=Elastic(modulus=2e4))), "no strength"),
        (lambda: shear_capacity(COLUMN.replace(axial_load=9e6)), "axial_load"),
        (lambda: ductility_method(COLUMN.replace(axial_load=1.6e6), 1), "too much for the bars to yield"),
        (lambda: ductility_method(COLUMN, 3), "motion_type"),
        (lambda: ductility_method(COLUMN).required_capacity(1e5, 0.5, 4), "ground"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(aem.InputError, match=message):
        make()
