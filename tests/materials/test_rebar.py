"""The hybrid bar against published formulas and values worked from them."""

import math

import numpy as np
import pytest

import aem
from aem.materials import Bilinear, Rebar, Restraint, Site, drive
from aem.materials._fitted import FITTED
from aem.materials._steel import buckling
from aem.materials._steel.rebar_update import kato_ratio, part_limit

FY, ES = 356.0, 187e3
YIELD = FY / ES
FLAT = Rebar(fy=FY, fu=FY, modulus=ES)
PUBLISHED = FLAT.with_preset("kuroda-meguro")


def ties(diameter=4.23, spacing=50, bars=4):
    return Restraint(
        spacing=spacing, diameter=diameter, modulus=192e3, legs=2, leg_length=270, span=270, bars=bars, cover=24
    )


def at_turns(law, strains, **options):
    response = drive(law, strains, **options)
    return response.stress[response.turns]


def test_kato_s_ratio_and_the_limits_of_the_parallel_springs():
    assert [kato_ratio(e) for e in (0.002, 0.01, 0.02, 0.05)] == pytest.approx([0.283, 0.167, 0.116, 0.050], abs=6e-4)
    weights, limits = np.array([part_limit(i, 1 / 6) for i in range(8)]).T
    assert limits == pytest.approx([0.08, 0.2769, 0.5455, 0.9333, 1.5429, 2.64, 4.9333, 6], abs=1e-4)
    assert (weights.sum(), weights @ limits) == pytest.approx((1, 1))


@pytest.mark.parametrize("step", [2e-5, 1.0])
def test_a_straight_bar_s_cycle_whatever_the_step(step):
    strains = [0.01 + YIELD, 0.01, 0.008, 0.005, 0, -0.01, -0.006, 0, 0.01 + YIELD]
    expected = [356, 0, -200.3, -298.4, -351.8, -356, 204.8, 334.9, 356]
    assert at_turns(FLAT, strains, step=step) == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("plastic", [0.002, 0.01, 0.02, 0.05])
def test_the_bauschinger_curve_is_within_3_percent_of_kato_s(plastic):
    ratio = -math.log10(10 * plastic) / 6
    a, x = 1 / (1 - ratio), np.linspace(0.01, 1, 100)
    found = at_turns(FLAT, [plastic + YIELD, *(plastic - x * YIELD / ratio)])[1:]
    assert -found / FY == pytest.approx(a * x / (x + a - 1), abs=0.03)


def test_the_skeleton_has_a_plateau_and_hardens_to_fu():
    bar = Rebar(fy=400, fu=600, hardening_strain=0.015, ultimate_strain=0.115)
    assert at_turns(bar, [0.001, 0.002, 0.015, 0.065, 0.115, 0.14]) == pytest.approx([200, 400, 400, 575, 600, 600])
    assert at_turns(bar, [-0.002, -0.01]) == pytest.approx([-400, -400])


def test_suda_s_lines_lead_out_of_the_straight_bar_and_back():
    bar = PUBLISHED.replace(buckling_stress=200)
    response = drive(bar, [0.02, 0.01, 0, -0.01, 0.005, 0.02, 0.03], exposed=True)
    assert response.stress[response.turns] == pytest.approx([356, -161.8, -97.2, -71.2, 114.0, 299.1, 299.1], abs=1)
    assert response.states.buckled[response.turns].tolist() == [0, 1, 1, 1, 1, 0, 0]


@pytest.mark.parametrize(
    ("diameter", "spacing", "bars", "bed", "pwri", "stress", "dhakal"),
    [
        (4.23, 50, 4, 0.294, 431, 165, 200),
        (4.23, 50, 6, 0.196, 461, 135, 250),
        (4.23, 100, 4, 0.147, 480, 117, 200),
        (4.23, 100, 6, 0.098, 502, 96, 200),
        (6.35, 50, 4, 1.495, 291, 373, 150),
        (6.35, 50, 6, 0.997, 326, 304, 200),
        (6.35, 100, 4, 0.747, 351, 264, 100),
        (6.35, 100, 6, 0.498, 387, 215, 200),
    ],
)
def test_buckling_lengths_and_loads(diameter, spacing, bars, bed, pwri, stress, dhakal):
    site = Site(diameter=12.7, restraint=ties(diameter, spacing, bars))
    assert buckling.tie_bed_stiffness(site.restraint) == pytest.approx(bed, abs=1e-3)
    assert PUBLISHED.gauge_length(site) == pytest.approx(pwri, abs=1)
    assert PUBLISHED.constants(site)["buckling_stress"] == pytest.approx(stress, abs=1)
    assert FLAT.gauge_length(site) == dhakal


@pytest.mark.parametrize(
    ("bar", "fy", "area", "spacing", "leg", "bars", "stiffness", "spacings"),
    [(12.7, 355, 31.7, 100, 160, 6, 1.126, 1), (34.9, 424, 286.5, 300, 2196, 19, 0.1015, 3)],
)
def test_dhakal_and_maekawa_s_own_examples(bar, fy, area, spacing, leg, bars, stiffness, spacings):
    diameter = math.sqrt(4 * area / math.pi)
    held = Restraint(
        spacing=spacing, diameter=diameter, modulus=2e5, legs=2, leg_length=leg, span=leg, bars=bars, cover=20
    )
    assert buckling.relative_tie_stiffness(bar, fy, 2e5, held) == pytest.approx(stiffness, rel=5e-3)
    assert buckling.dhakal_maekawa_length(bar, fy, 2e5, held) == spacings * spacing


@pytest.mark.parametrize(("length", "extra"), [(50, 3.7e-5), (100, 9e-6), (200, 2e-6)])
def test_the_cover_spalls_just_past_compressive_yield(length, extra):
    assert buckling.spalling_strain(YIELD, length, 0.0828 / 2.141) - YIELD == pytest.approx(extra, abs=5e-7)


def test_a_published_bar_buckles_only_once_its_cover_has_gone():
    site = Site(diameter=12.7, restraint=ties())
    response = drive(PUBLISHED, [-0.95 * YIELD, -1.05 * YIELD, -0.03], site=site)
    assert response.springs.spalling[response.turns].tolist() == [0, 1, 1]
    assert response.stress[response.turns] == pytest.approx([-0.95 * FY, -FY, -0.2 * FY], rel=0.01)
    for switch in ("spalling", "buckling"):
        assert at_turns(PUBLISHED.replace(**{switch: False}), [-0.03], site=site) == pytest.approx(-FY)


def test_a_default_bar_buckles_when_pushed_back_from_tension_and_a_stocky_one_does_so_later():
    def onset(length):
        response = drive(FLAT.replace(buckling_length=length), [0.1, 0], site=Site(diameter=12.7, restraint=ties()))
        return response.strain[response.springs.buckled.argmax()]

    assert 0.1 > onset(250) > onset(50) > 0


@pytest.mark.parametrize(("length", "yield_strains"), [(100, 55 - 2.3 * 10), (400, 7)])
def test_instability_strain_is_dhakal_and_maekawa_s(length, yield_strains):
    assert buckling.instability_strain(20, length, 400, 2e5) == pytest.approx(yield_strains * 0.002)


def test_three_hinges_carry_4_24_diameters_over_the_length_at_2_percent():
    assert buckling.three_hinge_stress(1, 20, 0.02) == pytest.approx(4.24 / 20, abs=2e-4)


@pytest.mark.parametrize(("amplitude", "half_cycles"), [(0.02, 49), (0.03, 21), (0.04, 11)])
def test_fatigue_life_is_brown_and_kunnath_s(amplitude, half_cycles):
    bar = FLAT.replace(fatigue_ductility=0.26, fatigue_exponent=0.506)
    response = drive(bar, amplitude * (-1.0) ** np.arange(60), step=2e-4)
    broken = response.springs.fractured.argmax()
    travelled = np.abs(np.diff(response.strain[: broken + 1])).sum()
    assert travelled / (2 * amplitude) == pytest.approx(half_cycles, abs=1)
    assert not response.stress[broken:].any()


@pytest.mark.parametrize("amplitude", [0.02, 0.03, 0.04])
def test_default_fatigue_life_is_mander_s(amplitude):
    # The plastic amplitude is 0.08 over the root of the number of half cycles.
    response = drive(FLAT, amplitude * (-1.0) ** np.arange(30), step=2e-4)
    travelled = np.abs(np.diff(response.strain[: response.springs.fractured.argmax() + 1])).sum()
    assert travelled / (2 * amplitude) == pytest.approx((0.08 / (amplitude - YIELD)) ** 2, abs=1)


def test_small_reversals_do_not_hide_fatigue():
    peaks = 0.04 * (-1.0) ** np.arange(13)
    smooth = np.interp(np.arange(0, 12.01, 0.02), np.arange(13), peaks)
    noisy = np.column_stack([smooth, smooth - 2e-4, smooth + 2e-4]).ravel()
    assert drive(FLAT, noisy, step=2e-4).springs.fractured[-1]


def test_a_bar_breaks_at_its_fracture_strain():
    assert at_turns(FLAT.replace(fracture_strain=0.1), [0.099, 0.101, 0]) == pytest.approx([FY, 0, 0])


@pytest.mark.parametrize("elastic", [0.0, FITTED.elastic_pull_out], ids=["published", "fitted"])
def test_slip_at_yield_is_paulay_and_priestley_s_and_the_stretch_of_the_elastic_length(monkeypatch, elastic):
    monkeypatch.setattr(FITTED, "elastic_pull_out", elastic)
    monkeypatch.setattr(FITTED, "yield_penetration", 0.022)
    length = FLAT.penetration_length(Site(diameter=12.7, concrete_strength=30))
    site = Site(diameter=12.7, concrete_strength=30, length=length, leaves_footing=True)
    response = drive(FLAT, [0.01], site=site)
    slip = length * response.strain[response.springs.yielded.argmax()]
    assert length == pytest.approx(99, abs=0.5)
    assert slip == pytest.approx(0.19 + YIELD * elastic * FY * 12.7, abs=0.005)
    assert PUBLISHED.penetration_length(site) == 0


def test_bilinear_steel_hardens_kinematically():
    steel = Bilinear(fy=400, hardening=0.1)
    assert at_turns(steel, [0.002, 0.012, 0.008, 0]) == pytest.approx([400, 600, -200, -360])


@pytest.mark.parametrize(
    ("given", "message"),
    [({"fy": 400e6}, "Rebar.fy"), ({"fy": 400, "fu": 300}, "below fy"), ({"fy": 400, "modulus": 200}, "Rebar.modulus")],
)
def test_slips_are_refused(given, message):
    with pytest.raises(aem.InputError, match=message):
        Rebar(**given)


def test_a_bar_between_wide_ties_sheds_its_cover_over_a_shorter_range():
    def spalling_range(spacing):
        ties = Restraint(spacing=spacing, diameter=8, modulus=200e3, legs=2, leg_length=340, span=340, bars=4, cover=35)
        return Rebar(fy=400, spalling_range=0.008).constants(Site(diameter=20, restraint=ties))["spalling_range"]

    assert [spalling_range(spacing) for spacing in (60, 130, 260)] == pytest.approx([0.008, 0.008, 0.004])
