"""What rust takes besides area: strength, ductility and bond. And the pores that it fills first."""

import numpy as np
import pytest

import aem
from aem._mesh.mesh import build_mesh
from aem._mesh.pitting import pitted
from aem._mesh.springs import Role
from aem._results.measures import drift_capacity
from aem.ageing import bar_losses
from aem.ageing._rust import bond_left
from aem.materials import BareBar, Bilinear, Concrete, Rebar, drive

STEEL = Rebar(fy=400, fu=600)
BARS = aem.PerimeterBars(across=3, along=3, diameter=20, material=STEEL)
COLUMN = aem.Column(
    section=aem.Rectangle(width=400, depth=400),
    height=1600,
    concrete=Concrete(fc=30),
    cover=30,
    bars=BARS,
    ties=aem.TieZone(diameter=10, spacing=100, material=STEEL),
    axial_load=400e3,
    footing=aem.Footing(rigid=True),
    block_size=80,
)
SURVEY = aem.Corrosion(bar_loss=0.1, tie_loss=0.3)


def uses_of(column, role):
    mesh = build_mesh(column.to_model())
    return [mesh.uses[use] for use in np.unique(mesh.springs.use[mesh.springs.role == role])]


@pytest.mark.parametrize(("loss", "strength", "breaks"), [(0.1, 380, 0.075), (0.3, 340, 0.03)])
def test_a_pitted_bar_yields_and_breaks_as_du_clark_and_chan_found(loss, strength, breaks):
    sound, aged = (drive(law, [0.14]) for law in (STEEL, pitted(STEEL, loss)))
    assert np.interp(0.006, aged.strain, aged.stress) == pytest.approx(strength)
    assert aged.strain[aged.stress.argmax()] == pytest.approx(breaks, abs=0.002)
    assert aged.stress[-1] < 0.01 * sound.stress[-1]
    assert (aged.stress <= strength / 400 * sound.stress + 1e-6)[aged.strain > 0.003].all()


def test_a_pitted_bar_lasts_fewer_cycles():
    def half_cycles(law):
        path = drive(law, [0.024, 0.0] * 60)
        broken = np.flatnonzero(np.abs(path.stress) > 1)[-1]
        return np.abs(np.diff(path.strain[:broken])).sum() / 0.024

    # Half the ductility leaves a quarter of the life, since Mander's exponent is 0.5.
    assert half_cycles(pitted(STEEL, 0.1)) == pytest.approx(half_cycles(STEEL) / 4, rel=0.15)


def test_bars_and_ties_get_their_own_pits_and_bars_alone_lose_bond():
    bars, ties = (uses_of(COLUMN.replace(corrosion=SURVEY), role) for role in (Role.BAR, Role.TIE))
    assert [law.fy for law, _ in bars] == pytest.approx([380] * len(bars))
    assert [law.fy for law, _ in ties] == pytest.approx([340] * len(ties))
    assert [site.bond_left for _, site in bars] == pytest.approx([0.635] * len(bars), abs=0.001)  # 1 - 0.58 x 0.63
    assert {site.bond_left for _, site in ties} == {1.0}


def test_kashimas_choices_leave_the_law_and_the_bond_alone():
    plain = SURVEY.replace(pitting=False, bond_loss=False, porous_zone=0)
    assert {(law, site.bond_left) for law, site in uses_of(COLUMN.replace(corrosion=plain), Role.BAR)} == {(STEEL, 1)}
    assert bar_losses(COLUMN.replace(corrosion=plain), y=100)[0].expansion == pytest.approx(10 * (1.1**0.5 - 1))
    both = COLUMN.replace(corrosion=[plain.replace(bar_loss=0.4), SURVEY])
    assert max(law.fy for law, _ in uses_of(both, Role.BAR)) == pytest.approx(380)


def test_bond_follows_bhargava_and_ties_keep_more():
    assert [bond_left(loss, False) for loss in (0, 0.015, 0.1)] == pytest.approx([1, 1, 0.370], abs=0.001)
    assert bond_left(0.01, True) == 1
    assert bond_left(0.9, True) == pytest.approx(0.6, abs=0.001)


def test_a_law_that_cannot_be_pitted_loses_the_strength_from_its_area_and_says_so():
    def force(law, corrosion):
        mesh = build_mesh(COLUMN.replace(bars=BARS.replace(material=law), corrosion=corrosion).to_model())
        bars = mesh.springs.role == Role.BAR
        strengths = np.array([law.nominal_strength for law, _ in mesh.uses])[mesh.springs.use]
        return strengths[bars] @ mesh.springs.area[bars], any("Pitting cannot" in note for note in mesh.notes)

    for law, told in ((BareBar(fy=400), True), (Bilinear(fy=400), False)):
        assert force(law, SURVEY) == (pytest.approx(0.9 * 0.95 * force(law, ())[0]), told)


def test_rust_fills_the_pores_before_it_cracks_the_cover():
    def cracks(**changes):
        rust = aem.Corrosion(bar_loss=0.0025).replace(**changes)  # which swells by 12.5 micrometres
        return aem.run(COLUMN.replace(corrosion=rust)).event("cracking") is not None

    assert (cracks(), cracks(porous_zone=0), cracks(bar_loss=0.01)) == (False, True, True)


def test_a_corroded_column_loses_its_strength_earlier():
    cycles = aem.Cyclic(amplitudes=[16, 32, 48, 64, 80, 96, 112], cycles=2, step=4)
    runs = [aem.run(COLUMN.replace(corrosion=each), cycles) for each in ((), aem.Corrosion(bar_loss=0.2, tie_loss=0.4))]
    sound, aged = (drift_capacity(run.displacement, run.force + 400e3 * run.displacement / 1600) for run in runs)
    assert aged <= sound - 16  # a whole amplitude
    assert [run.event("fracture", "bar") is not None for run in runs] == [False, True]
