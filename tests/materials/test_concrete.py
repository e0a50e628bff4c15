"""Concrete against published formulas, worked by hand."""

import numpy as np
import pytest

import aem
from aem.materials import Concrete, Site, drive
from aem.materials._concrete.concrete import softening_exponent
from aem.materials._concrete.confinement import rectangular_effectiveness, strength_ratio
from aem.materials._concrete.update import principal_stress
from aem.materials._fitted import FITTED

FC, EC = 28.4, 20400.0
PEAK, FT, GF = 2 * FC / EC, 2.141, 0.0828
CONCRETE = Concrete(fc=FC, modulus=EC, ft="jsce")
PUBLISHED = CONCRETE.with_preset("kuroda-meguro")


def area(response):
    return np.diff(response.strain) @ (response.stress[1:] + response.stress[:-1]) / 2


@pytest.mark.parametrize("law", [CONCRETE, PUBLISHED])
def test_the_envelope_is_maekawa_and_okamura_s(law):
    response = drive(law, -PEAK * np.array([0.25, 0.5, 1, 1.5, 2, 3, 4]))
    states = response.states[response.turns]
    assert states.soundness == pytest.approx([0.9522, 0.8440, 0.5940, 0.3957, 0.2618, 0.1178, 0.0550], abs=1e-4)
    plastic = [0.0106, 0.0413, 0.1563, 0.3330, 0.5617, 1.1427, 1.8474]
    assert -states.plastic_strain / PEAK == pytest.approx(plastic, abs=1e-4)
    stress = [0.4559, 0.7743, 1.0024, 0.9236, 0.7531, 0.4377, 0.2368]
    assert -response.stress[response.turns] / FC == pytest.approx(stress, abs=1e-4)
    assert -response.stress.min() / FC == pytest.approx(1.0036, abs=1e-4)
    assert -response.strain[response.stress.argmin()] / PEAK == pytest.approx(1.047, abs=0.01)


def test_published_unloading_is_straight_to_the_plastic_strain():
    response = drive(PUBLISHED, -PEAK * np.array([2, (2 + 0.5617) / 2, 0.5617, 2]))
    assert -response.stress[response.turns] / FC == pytest.approx([0.7531, 0.7531 / 2, 0, 0.7531], abs=2e-4)


@pytest.mark.parametrize(
    ("power", "start"),
    [(2.0, 1.36), (FITTED.loop_power, 0.594 * (3 - 2 * 0.594**FITTED.loop_power))],
    ids=["published", "fitted"],
)
def test_looped_unloading_follows_maekawa_s_cubic_and_returns_to_the_envelope(monkeypatch, power, start):
    monkeypatch.setattr(FITTED, "loop_power", power)
    monkeypatch.setattr(FITTED, "cyclic_loss", 0.0)
    response = drive(CONCRETE, [-PEAK, -PEAK + 1e-7, -PEAK * (1 + 0.1563) / 2, -PEAK])
    top, below, half, back = response.stress[response.turns]
    assert (below - top) / 1e-7 / EC == pytest.approx(start, abs=0.005)
    assert half / top == pytest.approx(0.5 * (0.594**power + (1 - 0.594**power) / 4), abs=1e-3)
    assert back == pytest.approx(top)


def test_only_concrete_that_has_neared_its_peak_loses_stress_with_each_cycle():
    def second_over_first(strain):
        response = drive(CONCRETE, [-strain, 0, -strain])
        return response.stress[-1] / response.stress[response.turns[0]]

    assert second_over_first(0.5 * PEAK) == pytest.approx(1.0)
    assert second_over_first(PEAK) == pytest.approx(1 / (1 + FITTED.cyclic_loss * (1 - 0.594 / 0.7)), abs=2e-4)


def test_the_area_past_the_peak_of_the_published_curve():
    past = area(drive(PUBLISHED, [-25 * PEAK])) - area(drive(PUBLISHED, [-PEAK]))
    assert past / (FC * PEAK) == pytest.approx(2.179, abs=1e-3)


@pytest.mark.parametrize("length", [20, 40, 100, 250])
def test_crushing_takes_the_same_energy_whatever_the_length(length):
    site = Site(length=length)
    past = area(drive(CONCRETE, [-15 / length], site=site, step=1e-4)) - area(drive(CONCRETE, [-PEAK], site=site))
    assert past * length == pytest.approx(8.8 * FC**0.5, rel=0.01)


def test_tensile_strengths_and_fracture_energy():
    assert Concrete(fc=FC).tensile_strength == pytest.approx(0.33 * FC**0.5)
    assert CONCRETE.tensile_strength == pytest.approx(FT, abs=1e-3)
    assert CONCRETE.crack_opening * CONCRETE.tensile_strength == pytest.approx(GF, abs=1e-4)


@pytest.mark.parametrize(("length", "exponent"), [(20, 1.118), (40, 1.259), (100, 1.915)])
def test_tension_softens_by_the_power_that_gives_the_fracture_energy(length, exponent):
    assert softening_exponent(GF, length, FT, EC) == pytest.approx(exponent, abs=2e-3)
    response = drive(CONCRETE, np.array([1, 2, 10]) * FT / EC, site=Site(length=length))
    assert response.stress[response.turns] == pytest.approx(FT * np.array([1, 1, 0.2**exponent]), rel=3e-3)


def test_a_brittle_crack_drops_its_stress_at_once_and_carries_compression_when_shut():
    response = drive(PUBLISHED, [0.999 * FT / EC, 1.001 * FT / EC, 0.01, 0, -0.25 * PEAK])
    assert response.stress[response.turns] == pytest.approx([FT, 0, 0, 0, -0.4559 * FC], abs=5e-3)
    assert response.springs.cracked[response.turns].tolist() == [False, True, True, True, True]


def test_cracking_follows_the_principal_stress_with_the_adjoining_faces():
    assert principal_stress(1.0, -3.0, 2.0) == pytest.approx(1.82843, abs=1e-5)

    def cracks(ft, lateral):
        shear_strain = 2 / (EC / 2.4)
        response = drive(PUBLISHED.replace(ft=ft), [1 / EC], shear_strains=[shear_strain], lateral_stress=lateral)
        return response.springs.cracked[-1]

    assert [cracks(1.82, -3), cracks(1.84, -3), cracks(1.84, 0)] == [True, False, True]


def test_a_smooth_crack_carries_friction_when_shut_and_nothing_when_open():
    smooth = PUBLISHED.replace(crack_shear="friction")
    response = drive(smooth, [0.001, 0.001, -0.25 * PEAK, -0.25 * PEAK], shear_strains=[0, 0.002, 0.002, 0.01])
    assert response.springs.shear_stress[response.turns] == pytest.approx([0, 0, 0, 0.6 * 0.4559 * FC], abs=5e-3)


def test_an_open_crack_interlocks_as_vecchio_and_collins_give():
    strain = 0.02  # with cracks 300 mm apart
    response = drive(CONCRETE.replace(tension="brittle"), [strain, strain], shear_strains=[0, 0.002])
    expected = 0.18 * FC**0.5 / (0.31 + 24 * 300 * strain / (20 + 16))
    assert response.springs.shear_stress.max() == pytest.approx(expected, rel=0.01)
    assert response.stress[-1] == 0


def test_a_crack_that_cannot_widen_is_clamped_by_its_own_sliding_and_weakens_with_cycles():
    response = drive(CONCRETE, [0.001] * 8, shear_strains=[0] + [0.006, -0.006] * 3 + [0.006])
    first, second, third, fourth = response.springs.shear_stress[response.turns[1::2]]
    assert response.stress[response.turns[1]] < -0.5
    assert first > second > third > fourth > 0


@pytest.mark.parametrize(("pressure", "gain"), [(0.05, 1.3101), (0.10, 1.5650)])
def test_confinement_raises_strength_and_peak_strain_as_mander_gives(pressure, gain):
    assert strength_ratio(pressure * FC, FC) == pytest.approx(gain, abs=1e-4)
    response = drive(CONCRETE, [-1e-7, -PEAK * (1 + 5 * (gain - 1))], site=Site(confining_pressure=pressure * FC))
    start, top = response.stress[response.turns]
    assert (start / -1e-7, -top / FC) == pytest.approx((EC, 1.0024 * gain), rel=1e-3)


def test_a_crushed_core_keeps_the_friction_of_its_confinement():
    response = drive(CONCRETE, [-0.5], site=Site(length=300, confining_pressure=2.0), step=1e-3)
    assert response.stress[-1] == pytest.approx(-4.1 * 2.0, rel=0.01)


def test_effectiveness_of_a_square_core_held_at_its_corners():
    assert rectangular_effectiveness((300, 300), (1, 1), 60) == pytest.approx((1 - 4 / 6) * 0.9**2)


def test_a_preset_leaves_given_choices_alone():
    law = Concrete(fc=30, tension="softening").with_preset("kuroda-meguro")
    assert (law.tension, law.crushing) == ("softening", "published")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"fc": 30e6}, "Concrete.fc: should be less than or equal to 300"),
        ({"fc": -30}, "Concrete.fc: should be greater"),
        ({"fc": float("nan")}, "Concrete.fc"),
        ({"fc": 30, "modulus": 30}, "Concrete.modulus"),
        ({"fc": 30, "ft": 40}, "must be well below fc"),
        ({"fc": 30, "modulos": 3e4}, "did you mean 'modulus'"),
    ],
)
def test_slips_are_refused(given, message):
    with pytest.raises(aem.InputError, match=message):
        Concrete(**given)


@pytest.mark.parametrize(("cotangent", "gain"), [(0.5, 0), (1, 0), (2, 1), (2.5, 1.5), (3, 1), (5, 0)])
def test_a_crack_in_a_bare_web_carries_the_strut_that_crosses_it(cotangent, gain):
    """A strut at an angle a to a face presses on it with p, along it with p cot2(a), and shears it with p cot(a)."""

    def slid(lateral_pressure=0.0, **site):
        path = {"strains": [0.005, -1e-4, -1e-4, -1e-4], "shear_strains": [0, 0, 0.1, 0.1001]}
        law = CONCRETE.replace(tension="brittle", unloading="straight")
        return drive(law, **path, lateral_stress=-lateral_pressure, site=Site(**site))

    pressure = -slid().stress[-1]
    bare, tied = (slid(pressure * cotangent**2, direct_strut=each).springs.shear_stress[-1] for each in (True, False))
    assert (bare - tied) / pressure == pytest.approx(gain, abs=0.05)


def test_wide_cracks_weaken_a_tied_core_no_more_than_narrow_ones_unless_its_hooks_open():
    def strength(lateral_strain, **site):
        tied = Site(confining_pressure=1.0, **site)
        return -drive(CONCRETE, [-0.01], lateral_strain=lateral_strain, site=tied).stress.min()

    softening = FITTED.lateral_softening / (1 + FITTED.tied_softening / FC)
    assert strength(0.1) == pytest.approx(strength(0) / (1 + softening * FITTED.tied_dilation), rel=1e-3)
    assert strength(0.1, open_hooks=True) == pytest.approx(strength(0) / (1 + softening * 0.1), rel=1e-3)
