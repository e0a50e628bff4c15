"""The modified von Mises damage law against values worked from its equations."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from aem import InputError
from aem.materials import Bilinear, Site, VonMisesDamage, drive

E, FC, FT = 26500, 35.6, 35.6 / 11.1
LAW = VonMisesDamage(fc=FC, ft=FT, modulus=E)


def stresses(law, strains, **options):
    response = drive(law, strains, step=1.0, **options)
    return response.stress[response.turns]


def test_equivalent_strain():
    states = [(1, -0.18, -0.18), (-10, 1.8, 1.8), (1, -1, 0), (1, 1, 1), (-1, -1, -1)]
    found = [LAW.equivalent_strain(*np.multiply(state, 1e-4)) for state in states]
    assert found == pytest.approx([1e-4, 9.00901e-5, 4.40572e-5, 4.26520e-4, 0], rel=5e-6)


@pytest.mark.parametrize(
    ("changes", "strains", "damage", "expected"),
    [
        ({"threshold": 8.4e-5}, [1e-4, 2e-4], [0.380833, 0.943576], [1.64079, 0.299047]),
        ({}, [2e-4, 1e-3], [0.856074, 0.995159], [0.762807, 0.128288]),
        ({"uniaxial": True}, [-3e-3], [0.617830], [-30.3825]),
    ],
)
def test_softening(changes, strains, damage, expected):
    found = stresses(LAW.replace(**changes), strains)
    assert found == pytest.approx(expected, rel=5e-6)
    assert 1 - found / (E * np.array(strains)) == pytest.approx(damage, rel=5e-6)


def test_one_threshold_gives_both_strengths_and_the_printed_ones_give_others():
    def strength(law, to):
        return np.abs(drive(law, [to], step=abs(to) / 2000).stress).max()

    assert [strength(LAW, 2e-4), strength(LAW, -2e-3)] == pytest.approx([FT, FC], rel=1e-3)
    assert strength(LAW.replace(threshold=8.4e-5), 1e-4) == pytest.approx(2.226, rel=1e-3)
    assert strength(LAW.replace(uniaxial=True, compression_threshold=3.2e-3), -4e-3) == pytest.approx(84.8, rel=1e-3)
    steel = VonMisesDamage(fc=541.9, ft=541.9, modulus=205800, poisson=0.29, rate=3000)
    assert stresses(steel, [0.003]) == pytest.approx(195, abs=0.5)
    assert stresses(Bilinear(fy=541.9, modulus=205800, hardening=0), [2.63314e-3, 0.01]) == pytest.approx(541.9, 1e-5)


def test_a_spring_reads_the_plane_stress_state_of_its_face_and_the_adjoining_ones():
    normal, lateral, slip = 5e-5, 1.2e-4, 1e-4
    shear = slip / (2 * 1.18)
    principal = np.r_[np.linalg.eigvalsh([[normal, shear], [shear, lateral]]), 0]
    largest = LAW.equivalent_strain(*(1.18 * principal - 0.18 * principal.sum()))
    share = stresses(LAW, [largest]) / (E * largest)
    spring = drive(LAW, [normal], shear_strains=slip, lateral_strain=lateral).springs[-1]
    assert share < 0.7
    assert [spring.stress, spring.shear_stress] == pytest.approx(share * E * np.array([normal, shear]))


def test_chemical_damage_multiplies_and_only_fibres_recover_in_compression():
    path = [2e-4, 1e-4, -1e-4]
    assert stresses(LAW.replace(chemical_damage=0.3), path) == pytest.approx(
        0.7 * 0.762807 * np.array([1, 0.5, -0.5]), rel=5e-6
    )
    assert stresses(LAW.replace(uniaxial=True), path)[-1] == pytest.approx(-2.65)


@pytest.mark.parametrize("length", [20, 200])
def test_a_crack_takes_the_fracture_energy_whatever_the_length(length):
    law = LAW.replace(fracture_energy=0.09, softening=1)
    response = drive(law, [0.4 / length], site=Site(length=length), step=2e-4 / length)
    work = np.diff(response.strain) @ (response.stress[1:] + response.stress[:-1]) / 2
    assert length * work == pytest.approx(0.09, rel=0.01)


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(
    corners=st.lists(st.tuples(st.integers(-30, 10), st.integers(-5, 5)), min_size=2, max_size=6), fibre=st.booleans()
)
def test_no_jumps_and_no_energy_created(corners, fibre):
    strains, slips = np.transpose(corners) * 1e-4
    springs = drive(LAW.replace(uniaxial=fibre), strains, shear_strains=slips, step=1e-5).springs
    pairs = ((springs.strain, springs.stress), (springs.shear_strain, springs.shear_stress))
    assert np.cumsum(sum(np.diff(strain) * (stress[1:] + stress[:-1]) for strain, stress in pairs)).min() >= -1e-9
    # The steepest fall is fc times the rate, for a unit of equivalent strain.
    assert max(np.abs(np.diff(stress)).max() for _, stress in pairs) <= FC * 20000 * 1e-5


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ft": 40}, "ft: is above fc"),
        ({"rate": 100, "fracture_energy": 0.1}, "give one of them"),
        ({"compression_rate": 50}, "uniaxial: must be true"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        LAW.replace(**changes)
