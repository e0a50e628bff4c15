"""Which meetings need short steps, and how a large model takes them."""

import itertools
from unittest.mock import Mock

import numpy as np
import pytest

import aem
from aem._analysis import integrators, tactics
from aem._contact.contacts import Contacts
from aem._contact.forces import PAIR, accept_contacts, energy_gained, energy_made, press, stay_apart
from aem._contact.impacts import Meetings
from aem._mesh.inertia import inertia_of
from aem._mesh.mesh import build_mesh
from aem._solver import equilibrium
from aem.materials import Concrete
from tests.aem.dynamics.test_contact import G, block, let_go, on_ground, track
from tests.aem.dynamics.test_vibration import cantilever
from tests.aem.verification.cases import post

POST = post(100, 4000, 100, material=Concrete(fc=30), masses=[aem.Mass(at="top", mass=10)])
POST = POST.replace(plates=[POST.plates[0].replace(anchorage=True), POST.plates[1]])
MESH = build_mesh(POST.replace(regions=[*POST.regions, block("stone", (200, 300), (0, 100))])._resolved())
GROUND = len(MESH.mass)


def at(y, x=0):
    return np.hypot(*(MESH.blocks.centre - (x, y)).T).argmin()


def is_gentle(one, other, loose=None, pressure=0.0, energy=0.0):
    pairs, joints = np.zeros(1, PAIR), Contacts(MESH, inertia_of(MESH)).joints
    pairs["one"], pairs["other"], pairs["pressure"] = one, other, pressure
    pairs["energy"] = energy
    pairs["first"], pairs["second"] = MESH.shapes["block"][[one, other]]
    joints["body"][(MESH.faces.blocks == loose).any(axis=1)] = 0.0
    return Meetings(MESH).gentle(pairs, joints, work=1e6)[0]


def test_a_hinge_that_crushes_is_no_impact_and_a_fall_is_one():
    assert [is_gentle(at(1050), at(y)) for y in (1350, 2050)] == [True, False]
    assert [is_gentle(at(y), GROUND) for y in (150, 450)] == [True, False]
    assert not is_gentle(at(50), at(50, x=250))
    assert not is_gentle(at(3850), at(4000))  # the plate on top
    assert not is_gentle(at(1050), at(1350), energy=1e4)


def test_a_crumb_is_no_impact_until_something_heavy_bears_on_it():
    crumb = at(2050)
    assert [is_gentle(crumb, GROUND, crumb, pressure) for pressure in (100, 1e4)] == [True, False]
    assert not is_gentle(at(2150), GROUND, loose=crumb)


@pytest.fixture
def spans(monkeypatch):
    """The time that explicit steps cover is added to its last item."""
    explicit, spans = integrators.Integrator._explicit, []

    def timed(self, time):
        spans[-1] += time - self.time
        explicit(self, time)

    monkeypatch.setattr(integrators.Integrator, "_explicit", timed)
    return spans


def test_where_explicit_steps_are_dear_only_the_impact_takes_them(spans, monkeypatch):
    model = on_ground(block("a", (0, 300), (500, 800)), contact=aem.Contact(restitution=0.5))
    fall = np.sqrt(2 * 500 / G)
    for updates in (tactics._DEAR_UPDATES, 0):
        monkeypatch.setattr(tactics, "_DEAR_UPDATES", updates)
        monkeypatch.setattr(tactics, "_DEAR_STEPS", 16)
        spans.append(0.0)
        time, moved = track(let_go(model, 1.75 * fall), 150, 650)
        assert 500 + moved[time > 1.05 * fall, 1].max() == pytest.approx(500 * 0.5**2, rel=0.05)
    assert spans[1] < 0.6 * spans[0]


def test_broken_bars_do_no_false_work_in_explicit_steps(monkeypatch):
    """A slip between two broken pieces has next to nothing to hold it, and must not leap."""
    monkeypatch.setattr(Meetings, "gentle", lambda self, pairs, *_: np.zeros(len(pairs), bool))
    pier = aem.load_model("pier-1964")
    results = aem.run(pier.structure, *pier.stages)
    assert results.event("fracture", "bar").step < results.event("collapse").step
    assert results.energy_error < 0.005


def test_a_slight_impact_needs_no_explicit_steps_where_they_are_dear(spans, monkeypatch):
    """The heavy block is far from the ground, and its fall does the work against which the crumb's blow is slight."""
    model = on_ground(block("heavy", (0, 3000), (5000, 8000)), block("crumb", (4000, 4100), (200, 300)))
    for updates in (np.inf, 0):
        monkeypatch.setattr(tactics, "_DEAR_UPDATES", updates)
        spans.append(0.0)
        results = let_go(model, 0.5)
        assert results.energy_error < 0.002
        assert track(results, 4050, 250)[1][:, 1].min() == pytest.approx(-200, abs=1)
    assert spans[0] > 0 == spans[1]


def test_dashpots_give_back_no_energy_when_the_integrator_keeps_changing(monkeypatch):
    """An explicit dashpot has a spring in series, which must not start from a force that it could not have built up."""
    turns = itertools.cycle((0, 1))
    advance = integrators.Integrator.advance

    def by_turns(self, time, collapsed):
        self.tactics.stay_explicit = next(turns)
        advance(self, time, collapsed)

    monkeypatch.setattr(integrators.Integrator, "advance", by_turns)
    monkeypatch.setattr(integrators.Integrator, "plain", False)
    kick = aem.Velocity(at="top", vx=100)
    stage = aem.TimeHistory(duration=0.02, step=1e-4, damping_period=2.0, velocities=[kick])
    history = aem.run(cantilever(1200, 100), stage).history
    assert history.damping_work.min() > -1e-6 * history.external_work[-1]
    assert history.kinetic_energy.max() < 1.01 * history.external_work[-1]


@pytest.mark.parametrize("integrator", ["auto", "implicit"])
def test_a_block_that_clips_a_corner_is_an_impact(integrator):
    """They overlap by 5 mm across the path, and the block falls 20 mm in a step."""
    model = on_ground(block("a", (0, 600), (0, 600)), block("b", (595, 1200), (1500, 1800)))
    found, explicit = (let_go(model, 0.55, integrator=kind, step=0.005).history for kind in (integrator, "explicit"))
    assert found.kinetic_energy[-1] == pytest.approx(explicit.kinetic_energy[-1], rel=0.02)


def stacked(closing, turn=0.0):
    """The contacts of two blocks of 100 mm, and a displacement that takes the upper one into the lower."""
    mesh = build_mesh(on_ground(block("a", (0, 100), (500, 600)), block("b", (10, 110), (600, 700)))._resolved())
    contacts, displacement = Contacts(mesh, inertia_of(mesh)), np.zeros(mesh.fixed.size)
    displacement[4:6] = -closing, turn
    contacts.look_ahead(displacement)
    return contacts.touching, displacement


@pytest.mark.parametrize("turn", [-1e-6, 1e-6])
def test_blocks_that_have_crushed_into_each_other_bear_half_way_across_the_overlap(turn):
    """The sign of the turn decides whose side they meet on. If the point leapt with it, no balance could be found."""
    touching, displacement = stacked(42.0, turn)
    (pair,) = touching.pairs
    pair["allowance"] = 40.0
    press(touching, displacement, 0, 1)
    assert pair["pressure"] > 0
    assert (50 + pair["first_x"], 550 + pair["first_y"]) == pytest.approx((55, 600 - 21), abs=0.01)


@pytest.mark.parametrize("gap", [-1.0, 0.0, 20.0])
def test_a_step_makes_energy_only_over_the_gap_that_opens_in_it(gap):
    """The mean force is half of that at the start, and the blocks are pushed by it after they have parted."""
    touching, displacement = stacked(2.0)
    touching.settings[2] = 1e3
    press(touching, displacement, 0, 1)
    accept_contacts(touching, displacement)
    force, displacement[4] = touching.pairs["pressure"][0], gap
    press(touching, displacement, 0, 1)
    assert energy_made(touching.pairs) == pytest.approx(0.5 * force * max(gap, 0.0), abs=1e-6 * force)


@pytest.mark.parametrize("closing", [-20.0, 0.0, 1.0, 5.0])
def test_a_step_whose_last_force_acts_throughout_never_makes_energy(closing):
    """A spring of stiffness k that goes from a to b loses k b (b - a) - k (b^2 - a^2) / 2, if b is not below zero."""
    touching, displacement = stacked(2.0)
    press(touching, displacement, 0, 1)
    accept_contacts(touching, displacement)
    stiffness, displacement[4] = touching.pairs["pressure"][0] / 2.0, -closing
    press(touching, displacement, 0, 1)
    lost = 0.5 * stiffness * (max(closing, 0.0) - 2.0) ** 2
    (pair,) = touching.pairs
    by_half_the_change = 0.5 * (pair["pressure"] - pair["last_pressure"]) * pair["approach"]
    assert energy_gained(touching.pairs) == 0.0
    assert by_half_the_change - energy_made(touching.pairs) == pytest.approx(lost, rel=1e-5)


@pytest.mark.parametrize(("closing", "sliding", "apart"), [(-1, 0, True), (1, 0, False), (-1, 200, False)])
def test_a_new_pair_may_be_ignored_unless_it_bears_or_has_leapt(closing, sliding, apart):
    touching, displacement = stacked(1.0)
    displacement[3:5] = sliding, -closing
    assert stay_apart(touching, displacement, np.array([0])) == apart


def test_rubble_falls_freely_and_never_bounces_higher_than_it_fell(monkeypatch):
    """The heavy block's fall is the collapse, and does the work against which the blows of the crumbs are slight."""
    monkeypatch.setattr(tactics, "_DEAR_UPDATES", 0)
    heights = 1000 + 37 * np.arange(12)
    crumbs = [
        block(f"crumb-{n}", (4000 + 200 * n, 4100 + 200 * n), (y, y + 100)) for n, y in enumerate(heights.tolist())
    ]
    model = on_ground(block("heavy", (0, 3000), (9000, 12000), thickness=2000), *crumbs)
    results = let_go(model, 0.9, step=0.0025)
    time, moved = track(results, 1500, 10500)
    assert moved[:, 1] == pytest.approx(-G * time**2 / 2, rel=1e-4)
    assert time[-1] > time[results.frames.step >= results.event("collapse").step][0] + 0.4
    for n, y in enumerate(heights):
        rise = y + track(results, 4050 + 200 * n, y + 50)[1][time > np.sqrt(2 * y / G), 1]
        assert -5 < rise.min() < rise.max() < y
    assert results.history.numerical_work.min() > -1e-6 * results.history.external_work[-1]
    assert results.energy_error < 1e-4


@pytest.mark.parametrize(("damping", "warned"), [(0.2, True), (0.0, False)])
def test_a_fall_that_damping_has_cushioned_says_so(damping, warned):
    beam, stone = block("beam", (0, 6000), (800, 1000), size=200), block("stone", (2800, 3200), (0, 300))
    results = let_go(on_ground(beam, stone), 0.5, damping=damping, damping_period=0.1)
    assert any("a tenth of the damping" in text for text in results.warnings) == warned


@pytest.mark.parametrize("damping", [0.0, 0.2])
def test_a_sway_that_dies_out_is_no_cushioned_fall(damping):
    kick = aem.Velocity(at="top", vx=50)
    stage = aem.TimeHistory(
        duration=0.3, damping=damping, velocities=[kick], collapse_drift=1e-6, after_collapse="continue"
    )
    results = aem.run(post(300, 1200, 100, masses=[aem.Mass(at="top", mass=1)]), stage)
    assert results.status == "collapsed"
    assert results.history.damping_work[-1] > 0.5 * results.history.external_work[-1]
    assert not any("damping" in text for text in results.warnings)


@pytest.mark.parametrize("factor", [1.0, 1.007])
def test_the_blocks_of_a_hinge_that_grinds_are_not_thrown_apart(factor):
    pier = aem.load_model("pier-1964")
    stage = pier.stages[-1]
    results = aem.run(pier.structure, stage.replace(motion=stage.motion.replace(factor=factor)))
    assert results.status == "collapsed"
    assert results.energy_error < 0.007


def test_a_large_model_takes_a_slight_impact_in_implicit_steps_however_short_they_are(spans, monkeypatch):
    """Every planned step is so short that explicit ones are not dear."""
    monkeypatch.setattr(tactics, "_DEAR_UPDATES", 0)
    monkeypatch.setattr(tactics, "_DEAR_STEPS", 200)
    spans.append(0.0)
    model = on_ground(block("heavy", (0, 3000), (5000, 8000)), block("crumb", (4000, 4100), (200, 300)))
    assert let_go(model, 0.3, step=2e-4).energy_error < 0.002
    assert spans == [0.0]


def test_the_matrix_is_not_ordered_again_for_contacts_that_it_has_room_for(monkeypatch):
    calls = []
    for name in ("build_matrix", "choose_contacts"):
        monkeypatch.setattr(equilibrium, name, spy := Mock(wraps=getattr(equilibrium, name)))
        calls.append(spy)
    pier = aem.load_model("pier-1964")
    aem.run(pier.structure, *pier.stages)
    assert 1 < calls[0].call_count < calls[1].call_count / 3
