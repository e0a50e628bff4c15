"""How steel ends, and how members that lack it fail."""

import math

import numpy as np
import pytest

import aem
from aem.materials import Concrete, Rebar, Restraint, Site, drive
from aem.materials._fitted import FITTED
from aem.materials._steel.dowel import splitting_stress
from aem.materials._steel.laps import lap_strength
from tests.aem.verification.cases import column, post


@pytest.mark.parametrize("size", [50, 33.4])
def test_the_bars_of_a_built_in_beam_hang_as_a_cable(size):
    tough = Rebar(fy=500, fu=550, ultimate_strain=0.3, fracture_strain=0.6, fatigue=False)
    beam = aem.Beam(
        section=aem.Rectangle(width=150, depth=200),
        span=4000,
        supports="fixed",
        bearing_length=200,
        concrete=Concrete(fc=35),
        cover=20,
        bars=aem.PerimeterBars(across=2, along=2, diameter=12, material=tough),
        ties=aem.TieZone(diameter=6, spacing=100, material=Rebar(fy=350)),
        block_size=size,
    ).to_model()
    upright = beam.replace(supports=[*beam.supports, aem.Support(at="load", fix=["x", "rotation"])])
    results = aem.run(upright, aem.Pushover(to=500, step=4))
    cable = 2 * 4 * math.pi * 6**2 * 500 * math.sin(math.atan2(500, 1900))
    assert (results.status, results.event("fracture", "bar")) == ("completed", None)
    assert 0.5 * cable < results.force[-1] < 1.3 * cable


def test_a_bar_that_bridges_a_parted_face_keeps_its_force_until_its_law_breaks_it():
    steel = Rebar(fy=400, fu=400, ultimate_strain=0.5, fracture_strain=0.9, fatigue=False, buckling_length=200)
    bar = aem.Bar(start=(0, 0), end=(0, 200), diameter=12, material=steel)
    supports = [aem.Support(at="base"), aem.Support(at="top", fix=["x", "rotation"])]
    tie = post(
        40, 200, 40, 40, Concrete(fc=30), bars=[bar], supports=supports, control=aem.Control(at="top", direction="y")
    )
    results = aem.run(tie, aem.Pushover(to=200, step=1))
    assert np.interp(170, results.displacement, results.force) == pytest.approx(400 * math.pi * 36, rel=0.01)
    assert results.event("fracture", "bar").displacement == pytest.approx(180, abs=3)


def test_a_bar_necks_and_breaks_at_one_crack_however_long_its_gauge():
    """Steel that does not harden stretches at its cracks alone, so the mean over the whole bar is far less."""
    bar = aem.Bar(start=(0, 0), end=(0, 600), diameter=12, material=Rebar(fy=400, fu=400, buckling_length=600))
    supports = [aem.Support(at="base"), aem.Support(at="top", fix=["x", "rotation"])]
    ends = {"supports": supports, "control": aem.Control(at="top", direction="y")}
    tie = post(200, 600, 200, 200, Concrete(fc=30), bars=[bar], **ends)
    results = aem.run(tie, aem.Pushover(to=100, step=0.25))
    assert results.frames.bar_strain[results.frames.step < results.event("fracture", "bar").step].max() < 0.16
    assert results.event("fracture", "bar").displacement < 0.8 * 0.15 * 600


def test_an_outer_joint_without_ties_fails_in_shear():
    """ASCE 41 gives a stress of 0.5 times the root of fc, and tests reach about twice that."""
    solid = {"thickness": 300, "material": Concrete(fc=30), "block_size": 50}
    cage = {"thickness": 236, "diameter": 12, "spacing": 75, "material": Rebar(fy=400)}
    below, joint, above, steel = (0, 1200), (1200, 1600), (1600, 2800), Rebar(fy=460)
    regions = [aem.Region(x=(-200, 200), y=y, **solid) for y in (below, joint, above)]
    regions.append(aem.Region(x=(200, 1700), y=joint, axis="x", **solid))
    bars = [aem.Bar(start=(x, 0), end=(x, 2800), diameter=25, count=4, material=steel) for x in (-150, 150)]
    bars += [aem.Bar(start=(-160, y), end=(1700, y), diameter=28, count=4, material=steel) for y in (1255, 1545)]
    ties = [aem.Ties(x=(-168, 168), y=y, **cage) for y in (below, above)]
    ties.append(aem.Ties(x=(200, 1700), y=(1232, 1568), axis="x", **cage))
    plates = [aem.Plate(name=name, x=(-200, 200), y=(y, y)) for name, y in (("low", 0), ("high", 2800))]
    model = aem.Model(
        regions=regions,
        bars=bars,
        ties=ties,
        plates=[*plates, aem.Plate(name="end", x=(1700, 1700), y=joint)],
        supports=[aem.Support(at="low", fix=["x", "y"]), aem.Support(at="high", fix=["x"])],
        loads=[aem.Load(at="high", fy=-360e3)],
        control=aem.Control(at="end", direction="-y"),
    )
    results = aem.run(model, aem.Pushover(to=85))
    in_beam_bars, in_column = results.peak_force * 1500 / 300, results.peak_force * 1700 / 2800
    assert 0.5 < (in_beam_bars - in_column) / (400 * 300 * math.sqrt(30)) < 1.2
    assert results.failure_mode == "shear"


def test_the_steel_of_a_removed_column_carries_nothing_and_raises_no_event():
    fields = {name: getattr(column(), name) for name in aem.ReinforcedSection.model_fields}
    member = aem.ReinforcedSection(**fields)
    frame = aem.Frame(bays=[3000] * 2, storeys=2000, columns=member, beams=member, floor_mass=0.002, block_size=150)
    results = aem.run(frame, aem.TimeHistory(remove="column-1-2", duration=0.1))
    geometry, frames = results.geometry, results.frames
    removed = ~frames.block_present[-1, geometry.face_blocks[geometry.bar_face]].all(axis=1)
    assert removed.any()
    assert not frames.bar_stress[-1, removed].any()
    assert not frames.bar_damage[-1, removed].any()


def test_a_hook_in_the_cover_lets_go_and_one_in_the_core_holds():
    opened, held = (drive(Rebar(fy=400), [0.03], site=Site(diameter=6, open_hooks=each)) for each in (True, False))
    assert (opened.springs.pulled_out[-1], opened.springs.fractured[-1]) == (True, False)
    assert opened.stress[-1] == pytest.approx(FITTED.open_grip * held.stress[-1])
    assert (held.stress[-1] > 400, held.springs.pulled_out.any()) == (True, False)


def test_a_short_column_falls_sooner_if_its_hooks_open():
    bars = aem.PerimeterBars(across=3, along=3, diameter=16, material=Rebar(fy=400))
    short = column(height=900, top="guided", bars=bars, axial_load=650e3, block_size=50)
    cycles = aem.Cyclic(amplitudes=[4.5, 9, 13.5, 18, 27, 36, 54, 72], cycles=2, step=2)
    opened, held = (
        aem.run(short.replace(ties=aem.TieZone(diameter=6, spacing=120, hooks=hooks, material=Rebar(fy=400))), cycles)
        for hooks in (90, 135)
    )
    assert (opened.status, held.event("pull_out")) == ("collapsed", None)
    assert opened.event("pull_out", "tie").step <= opened.event("collapse").step
    assert opened.peak_displacement < held.peak_displacement


def test_hooks_open_sooner_beside_bars_that_have_yielded(monkeypatch):
    bars = aem.PerimeterBars(across=3, along=2, diameter=16, material=Rebar(fy=400))
    ties = aem.TieZone(diameter=6, spacing=120, hooks=90, material=Rebar(fy=400))
    cycles = aem.Cyclic(amplitudes=[9, 18, 27, 36, 45, 54], cycles=2, step=1.5)
    old = column(height=900, bars=bars, ties=ties, axial_load=200e3)
    split = aem.run(old, cycles)
    monkeypatch.setattr(FITTED, "cover_splitting", math.inf)
    unsplit = aem.run(old, cycles)
    assert split.event("yield", "bar").step < split.event("pull_out", "tie").step < unsplit.event("pull_out").step


def test_a_dowel_without_stirrups_splits_its_cover_and_then_carries_nothing():
    site = Site(diameter=25, splitting_width=75, concrete_strength=27, length=50)
    assert splitting_stress(site) * math.pi * 25**2 / 4 == pytest.approx(1.64 * 75 * 25 * 3)
    shear = drive(Rebar(fy=500), [0], shear_strains=[0.05], site=site).springs.shear_stress
    assert (shear.max(), shear[-1]) == (pytest.approx(splitting_stress(site), rel=0.01), 0)


def test_a_lap_has_the_model_codes_strength_and_then_slides():
    ties = Restraint(spacing=1e9, diameter=1, modulus=2e5, legs=2, leg_length=360, span=146, bars=2, cover=47.6)
    site = Site(diameter=25.4, concrete_strength=36, lap=508, restraint=ties, length=50)
    assert lap_strength(site) == pytest.approx(358, abs=1)
    response = drive(Rebar(fy=510, spalling=False), [0.25, -0.01], site=site, step=1e-4)
    assert response.stress.max() == pytest.approx(358, abs=1)
    assert response.stress[response.turns] == pytest.approx([0.4 * 358, -510], rel=0.01)
    assert (response.springs.pulled_out[-1], response.springs.yielded[response.turns[0]]) == (True, False)


def test_a_short_lap_weakens_a_column_and_a_long_one_does_not():
    bars = aem.PerimeterBars(across=2, along=2, diameter=20, material=Rebar(fy=500))
    whole, long, short = (aem.run(column(bars=bars.replace(lap=lap)), aem.Pushover(to=25)) for lap in (None, 1000, 200))
    assert (long.peak_force, long.event("pull_out")) == (pytest.approx(whole.peak_force, rel=0.01), None)
    assert short.peak_force < 0.75 * whole.peak_force
    assert short.event("pull_out", "bar").y < 250


def test_a_light_part_that_falls_is_a_local_collapse_which_a_study_counts():
    from aem.reliability import Collapse
    from aem.reliability._models.observed import run_blocks

    model = post(400, 2000, 200, self_weight=True, masses=[aem.Mass(at="top", mass=40)])
    canopy = model.regions[0].replace(name="canopy", body="canopy", x=(400, 800), y=(1800, 2000))
    stages = aem.Gravity(sudden=True), aem.TimeHistory(duration=0.3)
    results, observed = run_blocks(model.replace(regions=[*model.regions, canopy]), stages)
    assert (results.status, results.event("collapse")) == ("completed", None)
    assert results.event("local_collapse").time == pytest.approx(math.sqrt(2 * 100 / 9806.65), abs=0.005)
    assert Collapse()._margin(observed) < 0 < Collapse()._margin(run_blocks(model, stages)[1])
