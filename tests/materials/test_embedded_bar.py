"""Iizuka and Noguchi's laws against values worked from their equations, and under random histories."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from aem import InputError
from aem.materials import BareBar, EmbeddedBar, Site, TensionStiffening, drive

KGF = 0.0980665
BARE = BareBar(fy=3470 * KGF)
EMBEDDED = EmbeddedBar(fy=3470 * KGF, fc=269 * KGF, diameter=19.1, crack_spacing=300)
CONCRETE = TensionStiffening(fc=269 * KGF, ft=22.5 * KGF, modulus=25000)
LAWS = {"bare": BARE, "embedded": EMBEDDED, "concrete": CONCRETE, "slanted": CONCRETE.replace(angle=45)}
STEEL_PATH = [0.001, 0.01, 0.009, 0.005, 0, 0.005, 0.01, 0.02, -0.004, -0.001, 0, 0.01]


def stresses(law, strains, step=1.0, **options):
    response = drive(law, strains, step=step, **options)
    return response.stress[response.turns]


def test_effective_yield():
    assert EMBEDDED.effective_yield == pytest.approx(248.804, abs=5e-4)
    assert EMBEDDED.replace(bond="corrected").effective_yield == pytest.approx(267.286, abs=5e-4)
    mean_tension = (EMBEDDED.fy - EMBEDDED.effective_yield) * 0.01
    assert [mean_tension, mean_tension * np.pi * 19.1 / (8 * 300 * 0.01)] == pytest.approx([0.914867, 2.28734], 5e-6)
    shares = [EMBEDDED.replace(crack_spacing=spacing).effective_yield / EMBEDDED.fy for spacing in (150, 500)]
    assert shares == pytest.approx([0.874, 0.531], abs=5e-4)
    assert EMBEDDED.constants(Site())["yield_strain"] == pytest.approx(1.21368e-3, rel=5e-6)
    assert np.diff(stresses(EMBEDDED, [0.002, 0.012])) / 0.01 == pytest.approx(6636.05, rel=1e-6)


@pytest.mark.parametrize(("law", "factor"), [(EMBEDDED, 1.48900), (BARE, 1.07466)])
def test_the_bauschinger_curve_is_halfway_to_its_limit_after_two_yield_strains(law, factor):
    halfway = 0.01 - (stresses(law, [0.01])[0] + 2 * law.effective_yield) / law.modulus
    assert stresses(law, [0.01, halfway])[1] == pytest.approx(-factor * law.effective_yield / 2, rel=5e-6)


@pytest.mark.parametrize("step", [1.0, 1e-4])
def test_cycles_of_the_bars(step):
    embedded = [205, 307.111, 102.111, -218.805, -288.19, 203.161, 307.111, 360.791, -354.385, 135.103, 190.004]
    bare = [205, 340.291, 135.291, -183.4, -261.572, 228.513, 340.291, 360.791, -341.951, 112.525, 162.15, 311.131]
    assert stresses(EMBEDDED, STEEL_PATH, step) == pytest.approx([*embedded, 318.094], abs=6e-4)
    assert stresses(BARE, STEEL_PATH, step) == pytest.approx(bare, abs=6e-4)
    assert stresses(EMBEDDED, [-0.01], step) == pytest.approx(-EMBEDDED.fy)


@pytest.mark.parametrize("step", [1.0, 1e-5])
def test_cycles_of_the_concrete(step):
    strains = np.array([0.5, 2, 20, 10, 2, 0, -2, -1, 0, 10, 20, 40]) * 1e-4
    expected = [1.25, 1.8607, 1.1517, 0.0518, -0.7491, -2.4, -5.09, -2.59, -0.09, 0.5308, 1.1517, 0.9968]
    assert stresses(CONCRETE, strains, step) == pytest.approx(expected, abs=6e-5)
    reopened = stresses(CONCRETE, [0.01, 0.005, 0.001, 0.0011, 0.002], step)
    assert reopened == pytest.approx([0.8236, -0.4401, -3.75, -1.6733, -0.3085], abs=6e-5)


@pytest.mark.parametrize(("angle", "decay"), [(90, 0.208355), (22.5, 2 * 0.208355)])
def test_bond_decays_faster_across_a_slanted_crack(angle, decay):
    first, second = stresses(CONCRETE.replace(angle=angle), [0.001, 0.01])
    assert np.log10(first / second) == pytest.approx(decay, rel=5e-6)


def test_a_crack_that_has_slid_touches_sooner():
    plain, slid = (stresses(CONCRETE, [0.01, 0.002], shear_strains=[slip, 0])[1] for slip in (0, 0.005))
    assert slid - plain == pytest.approx(0.33 * 25000 * (0.002 - 0.0014 - 0.0043 * 0.5**1.15))


def test_the_pair_overrates_the_bar_at_a_crack():
    strains = [EMBEDDED.effective_yield / EMBEDDED.modulus, 0.015]
    force = stresses(EMBEDDED, strains) + stresses(CONCRETE, strains) / 0.01
    # At yield: (248.804 + 220.650 (8.82599e-5 / 1.21368e-3)^0.208355) / 340.291.
    assert force / EMBEDDED.fy == pytest.approx([1.1067, 1.222], abs=5e-4)


seeded = settings(max_examples=40, derandomize=True, deadline=None, database=None)
histories = st.lists(st.integers(-40, 200).map(lambda n: n * 1e-4), min_size=2, max_size=8)


@pytest.mark.parametrize("name", LAWS)
@seeded
@given(strains=histories)
def test_no_jumps_no_energy_created_and_no_effect_of_the_step(name, strains):
    law = LAWS[name]
    response = drive(law, strains, step=5e-5)
    strain, stress = response.strain, response.stress
    steepest = law.modulus * (1.3 if isinstance(law, TensionStiffening) else 1.0)
    assert (np.abs(np.diff(stress)) <= steepest * np.abs(np.diff(strain)) + 1e-8).all()
    assert np.cumsum(np.diff(strain) * (stress[1:] + stress[:-1])).min() >= -1e-9
    assert stress[response.turns] == pytest.approx(stresses(law, strains), abs=1e-6)


@seeded
@given(strains=histories, slips=histories)
def test_slip_makes_no_jump_in_the_concrete(strains, slips):
    response = drive(CONCRETE, strains, shear_strains=np.resize(slips, len(strains)) / 2, step=5e-5)
    # Slip can make a hairline crack touch, and bond and contact then have a modulus each.
    assert (np.abs(np.diff(response.stress)) <= 2.002 * 25000 * np.abs(np.diff(response.strain)) + 1e-8).all()


def test_bad_input():
    with pytest.raises(InputError, match="crack_spacing: is so long"):
        EMBEDDED.replace(crack_spacing=1200)
    with pytest.warns(UserWarning, match="yields at only 0.4"):
        EMBEDDED.replace(crack_spacing=600)
    with pytest.raises(InputError, match="hardening_strain: must be beyond yield"):
        BARE.replace(hardening_strain=0.001)
    with pytest.raises(InputError, match="ft: must be well below fc"):
        CONCRETE.replace(ft=30)
