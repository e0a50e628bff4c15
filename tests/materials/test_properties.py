"""Under any history, no law jumps and none gives back more work than it took."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from aem.materials import Bilinear, Concrete, Elastic, Rebar, Restraint, Site, drive

STEP = 4e-5
HELD = Restraint(spacing=100, diameter=6, modulus=2e5, legs=2, leg_length=270, span=270, bars=4, cover=24)
IN_COLUMN = Site(diameter=16, restraint=HELD, concrete_strength=30)
AT_FOOTING = Site(diameter=16, restraint=HELD, concrete_strength=30, length=100, leaves_footing=True)
BARS = {
    "elastic": (Elastic(modulus=2e5), Site()),
    "bilinear": (Bilinear(fy=400), IN_COLUMN),
    "bare": (Rebar(fy=400), Site()),
    "in a column": (Rebar(fy=400), IN_COLUMN),
    "at a footing": (Rebar(fy=400), AT_FOOTING),
    "published bar": (Rebar(fy=400).with_preset("kuroda-meguro"), IN_COLUMN),
}
CONCRETES = {
    "cover": (Concrete(fc=30), Site(length=40, shear_factor=2)),
    "core": (Concrete(fc=30), Site(length=40, shear_factor=2, confining_pressure=3, end_restraint=1)),
    "high strength, large block": (Concrete(fc=100), Site(length=300, shear_factor=2)),
    "published": (Concrete(fc=30).with_preset("kuroda-meguro"), Site(length=40)),
}
seeded = settings(max_examples=30, derandomize=True, deadline=None, database=None)


def histories(low, high):
    return st.lists(st.integers(round(low / 1e-4), round(high / 1e-4)).map(lambda n: n * 1e-4), min_size=2, max_size=8)


def work(springs):
    """The work done up to each step, in MPa."""
    pairs = ((springs.strain, springs.stress), (springs.shear_strain, springs.shear_stress))
    return np.cumsum(sum(np.diff(strain) * (stress[1:] + stress[:-1]) / 2 for strain, stress in pairs))


def steepest(law, site):
    """The largest slope of a concrete's curves, in moduli: at the top of a loop, or where softening starts."""
    constants, soundness = law.constants(site), np.linspace(0, 1, 1001)
    unloading = (soundness * (3 - 2 * soundness ** constants["loop_power"])).max()
    return max(unloading, constants["softening_exponent"] / 2, 2)


@pytest.mark.parametrize("name", BARS)
@seeded
@given(strains=histories(-0.04, 0.06))
def test_a_bar_is_never_steeper_than_its_modulus_and_creates_no_energy(name, strains):
    law, site = BARS[name]
    springs = drive(law, strains, site=site, step=STEP).springs
    whole = ~springs.fractured[1:]
    assert (np.abs(np.diff(springs.stress)) <= law.modulus * np.abs(np.diff(springs.strain)) + 1e-6)[whole].all()
    assert work(springs).min() >= -1e-9


@pytest.mark.parametrize("name", CONCRETES)
@seeded
@given(strains=histories(-0.012, 0.012), slips=histories(-0.01, 0.01), sheared=st.booleans())
def test_concrete_never_jumps_and_creates_no_energy(name, strains, slips, sheared):
    law, site = CONCRETES[name]
    springs = drive(law, strains, shear_strains=np.resize(slips, len(strains)) * sheared, site=site, step=STEP).springs
    # Only a brittle crack may jump, and only as it forms.
    smooth = (springs.cracked[1:] == springs.cracked[:-1]) | (law.tension != "brittle")
    for stress in (springs.stress, springs.shear_stress):
        assert np.abs(np.diff(stress))[smooth].max(initial=0) <= steepest(law, site) * law.modulus * STEP
    assert work(springs).min() >= -1e-9


@pytest.mark.parametrize("name", [*BARS, *CONCRETES])
@seeded
@given(strains=histories(-0.006, 0.008))
def test_a_repeated_cycle_takes_in_work(name, strains):
    law, site = (BARS | CONCRETES)[name]
    response = drive(law, strains * 4, site=site, step=STEP)
    done = np.r_[0, work(response.springs)][response.turns[len(strains) - 1 :: len(strains)]]
    assert done[-1] - done[-2] >= -1e-4 * max(done[-1], 1e-6)
