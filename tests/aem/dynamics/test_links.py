"""Links against closed forms: periods, decay, loops, lift-off and buckling."""

import math
import signal

import numba
import numpy as np
import pytest

import aem
from aem._analysis import analysis
from aem._analysis.integrators import Integrator
from aem._analysis.stretch import Stretches
from aem._base.constants import GRAVITY
from aem._contact.mounts import assemble_mounts
from aem._linalg import store
from aem._mesh.mesh import build_mesh
from aem._solver import packing
from aem._solver.system import System
from aem.materials import Elastic

MASS, RUBBER = 100.0, 1e5
OMEGA = math.sqrt(RUBBER / MASS)
SOFT = Elastic(modulus=100, density=2.5e-8)  # a heavy and soft block allows long explicit steps
STIFF = SOFT.replace(modulus=3e4)
BLOCK = aem.Region(name="block", x=(-500, 500), y=(0, 1000), thickness=1000, material=STIFF, block_size=1000)
LEAD = aem.Spring(stiffness=10 * RUBBER, strength=1e5, hardening=0.1)


def mounted(*links, **fields):
    """A block of 25 t on a plate that holds the rest of the mass."""
    parts = {
        "regions": [BLOCK],
        "plates": [aem.Plate(name="base", x=(-500, 500), y=(0, 0))],
        "supports": [aem.Support(at="base")],
        "masses": [aem.Mass(at="base", mass=MASS - 25)],
        "control": aem.Control(at="base") if any(link.at == "base" and link.x for link in links) else None,
    }
    return aem.Model(links=links, **parts | fields)


def crests(results):
    """The times and heights of the tops of a free vibration."""
    moves, times = results.displacement, results.time
    tops = np.flatnonzero((moves[1:-1] > moves[:-2]) & (moves[1:-1] >= moves[2:]) & (times[:-2] > 0)) + 1
    return times[tops], moves[tops]


def test_an_isolated_mass_has_its_period_in_modal_analysis():
    modes = aem.natural_modes(mounted(aem.Link(at="base", x=RUBBER / 100, y=RUBBER)), 2)
    assert modes.periods == pytest.approx([20 * math.pi / OMEGA, 2 * math.pi / OMEGA], rel=1e-3)
    assert modes.mass_shares == pytest.approx(np.eye(2), abs=1e-3)


@pytest.mark.parametrize("integrator", ["implicit", "explicit"])
@pytest.mark.parametrize("ratio", [0.0, 0.1])
def test_it_vibrates_with_that_period_and_only_its_dashpot_damps_it(integrator, ratio):
    spring = aem.Spring(stiffness=RUBBER, dashpot=2 * ratio * OMEGA * MASS)
    stages = aem.Pushover(to=20), aem.TimeHistory(duration=0.9, integrator=integrator, damping=0.05, step=0.001)
    results = aem.run(mounted(aem.Link(at="base", x=spring)), *stages)
    (times, heights), root = crests(results), math.sqrt(1 - ratio**2)
    assert times[3] / 4 == pytest.approx(2 * math.pi / OMEGA / root, rel=0.003)
    assert heights[3] == pytest.approx(20 * math.exp(-8 * math.pi * ratio / root), rel=0.01)
    assert results.energy_error < 0.002
    left = results.history.contact_energy[-1] + results.history.kinetic_energy[-1]
    assert results.history.damping_work[-1] + left == pytest.approx(RUBBER * 20**2 / 2, rel=0.01)


def test_the_structure_on_isolators_keeps_the_damping_of_its_fixed_base():
    post = aem.Region(x=(-100, 100), y=(0, 2000), thickness=200, material=Elastic(modulus=3e4), block_size=200)
    plates = [aem.Plate(name=name, x=(-100, 100), y=(y, y)) for name, y in (("base", 0), ("top", 2000))]
    masses = [aem.Mass(at="base", mass=1e3, weight=False), aem.Mass(at="top", mass=0.5, weight=False)]
    fields = {"regions": [post], "plates": plates, "masses": masses, "control": aem.Control(at="top")}
    stage = aem.TimeHistory(duration=0.6, damping=0.03, velocities=aem.Velocity(at="top", vx=100))
    fixed, isolated = (aem.run(mounted(*links, **fields), stage) for links in ([], [aem.Link(at="base", x=5e3)]))
    for results in (fixed, isolated):
        heights = crests(results)[1]
        assert math.log(heights[0] / heights[2]) / (4 * math.pi) == pytest.approx(0.03, rel=0.1)


@pytest.mark.parametrize(
    "spring", [aem.Spring(stiffness=1e10), aem.Spring(dashpot=1e7, stiffness=1.0)], ids=["spring", "dashpot"]
)
def test_the_explicit_step_is_stable_on_a_hard_link(spring):
    block = BLOCK.replace(material=SOFT)
    motion = aem.Motion(values=[0, 1000, 1000], step=0.05)
    stage = aem.TimeHistory(motion=motion, integrator="explicit", damping=0.0)
    results = aem.run(mounted(aem.Link(at="base", x=spring), regions=[block]), stage)
    assert results.peak_force < 1.3 * MASS * 1000
    assert results.peak_force > 0.9 * MASS * 1000


def test_a_lead_rubber_loop_has_its_area():
    reach, strength = 10.0, LEAD.strength * (1 - LEAD.hardening)
    results = aem.run(mounted(aem.Link(at="base", x=LEAD)), aem.Cyclic(history=[reach, -reach, reach], step=0.1))
    start = int(np.argmax(results.displacement >= reach - 1e-9))
    moves, forces = results.displacement[start:], results.force[start:]
    area = 4 * strength * (reach - LEAD.strength / LEAD.stiffness)
    assert np.diff(moves) @ (forces[1:] + forces[:-1]) / 2 == pytest.approx(area, rel=0.002)
    assert np.ptp(results.history.friction_work[start:]) == pytest.approx(area, rel=0.002)
    assert results.peak_force == pytest.approx(strength + RUBBER * reach, rel=1e-3)
    assert results.reactions["link-1"][-1, 0] == pytest.approx(-results.peak_force, rel=1e-3)
    assert results.energy_error < 1e-3


def test_a_footing_lifts_off_at_a_sixth_of_its_length_and_rocks_towards_half():
    bed, weight, turns = 1e6, MASS * GRAVITY, np.array([0.5, 1.0, 2.0, 4.0])
    model = mounted(aem.Link(at="base", y=aem.Spring(stiffness=bed, only="compression"), length=1000))
    weightless = BLOCK.replace(material=STIFF.replace(density=0.0))
    model = model.replace(regions=[weightless], masses=[aem.Mass(at="base", mass=MASS)])
    for turn in turns:  # over that at lift-off
        moment = weight * 1000 / 6 * (turn if turn <= 1 else 3 - 2 / math.sqrt(turn))
        results = aem.run(model, aem.LoadControl(loads=[aem.Load(at="base", moment=moment)]))
        assert results.frames.displacement[-1, -1, 2] == pytest.approx(turn * 2 * weight / (bed * 1000), rel=0.01)
        assert results.reactions["link-1"][-1] == pytest.approx([0, weight, -moment], rel=2e-3)


def test_a_stop_takes_hold_after_its_gap_and_only_one_way():
    stop = aem.Spring(stiffness=3 * RUBBER, only="tension", gap=4, strength=9 * RUBBER)
    model = mounted(aem.Link(at="base", x=RUBBER), aem.Link(at="base", x=stop))
    results = aem.run(model, aem.Cyclic(history=[3, 6, 10, 6, -10], step=1))
    assert results.force[results.history.target >= 0] / RUBBER == pytest.approx([3, 12, 19, 6, -10], rel=1e-3)


def test_a_weight_on_a_rotational_spring_loses_its_stiffness_to_its_height():
    spring, height = 2e9, 1000
    top = aem.Plate(name="top", x=(-500, 500), y=(height, height))
    model = mounted(aem.Link(at="base", rotation=spring))
    loaded = {"loads": [aem.Load(at="top", fy=-1e6)], "self_weight": False, "control": aem.Control(at="top")}
    results = aem.run(model.replace(plates=[*model.plates, top], **loaded), aem.Pushover(to=10))
    assert results.force[-1] == pytest.approx(10 * (spring / height**2 - 1e6 / height), rel=0.01)


def stacked(**laws):
    """A second block above the first, and linked to it."""
    link = aem.Link(at="upper", on="block", point=(200, 1050), **laws)
    return mounted(link, regions=[BLOCK, BLOCK.replace(name="upper", y=(1100, 2100))])


def test_the_matrix_of_a_link_is_the_slope_of_its_forces_at_any_rotation():
    model = stacked(x=3e3, y=5e3, rotation=7e9)
    system = System(
        build_mesh(model.replace(regions=[r.replace(material=SOFT.replace(modulus=1e-9)) for r in model.regions]))
    )
    mounts = system.contacts.mounts
    own = np.r_[3 * mounts["on"] + np.arange(3), 3 * mounts["at"] + np.arange(3)]
    moved, scale = np.zeros(9), np.array([1, 1, 1e-3] * 2)
    moved[own] = 30, -20, 0.4, -250, 60, 0.7
    nudges = 1e-3 * np.eye(9)[own] * scale[:, None]
    slopes = np.array([system.resist(moved + nudge) - system.resist(moved - nudge) for nudge in nudges])[:, own] / 2e-3
    forces, values = system.resist(moved)[own], np.zeros(21)
    assemble_mounts(mounts, (1.0, 0.0, 1.0), np.arange(21)[None], values)
    lower = np.tril_indices(6)
    assert values * np.outer(scale, scale)[lower] == pytest.approx((slopes * scale)[lower], rel=1e-5, abs=1e-2)
    places = system.mesh.blocks.centre[own[::3] // 3] + moved[own].reshape(2, 3)[:, :2]
    (fx, fy, moments), (x, y) = forces.reshape(2, 3).T, places.T
    assert [fx.sum(), fy.sum(), (moments + x * fy - y * fx).sum() / 1e3] == pytest.approx([0, 0, 0], abs=1e-2)


def test_a_part_falls_when_what_it_is_linked_to_is_removed():
    model = stacked(x=1e6, y=1e6, rotation=1e12)
    results = aem.run(model.replace(masses=[]), aem.TimeHistory(duration=0.3, remove="block"))
    assert results.status == "collapsed"
    assert results.history.kinetic_energy[-1] == pytest.approx(25 * (GRAVITY * results.time[-1]) ** 2 / 2, rel=0.02)
    assert not results.reactions["link-1"][-1].any()


def test_a_link_that_leaves_its_seat_is_a_collapse():
    model = mounted(aem.Link(at="base", x=RUBBER, seat=(10, 50)))
    results = aem.run(model, aem.TimeHistory(motion=aem.Motion(values=[10 * OMEGA**2] * 3, step=0.1)))
    assert (results.status, results.failure_mode) == ("collapsed", "unseating")
    assert results.event("unseating").time == pytest.approx(math.pi / 2 / OMEGA, abs=0.002)


SINE = aem.Motion(values=3000 * np.sin(np.arange(61) * 0.01 * 20), step=0.01)
SHAKEN = mounted(aem.Link(at="base", x=LEAD.replace(dashpot=200), y=1e7, rotation=1e13))


def assert_same(one, other):
    for name, values in vars(one.history).items():
        np.testing.assert_array_equal(getattr(other.history, name), values, name)


def test_shaking_gives_an_oscillator_with_the_link_in_its_base_shear(monkeypatch):
    monkeypatch.setattr(Integrator, "plain", False)
    results = aem.run(mounted(aem.Link(at="base", x=RUBBER)), aem.TimeHistory(motion=SINE))
    time, ratio = results.time, 20 / OMEGA
    exact = -3000 / OMEGA**2 / (1 - ratio**2) * (np.sin(20 * time) - ratio * np.sin(OMEGA * time))
    assert results.displacement == pytest.approx(exact, abs=0.01 * np.abs(exact).max())
    assert results.force == pytest.approx(RUBBER * results.displacement, abs=2e-3 * results.peak_force)
    assert results.reactions["link-1"][-1, 0] == pytest.approx(-RUBBER * results.displacement[-1], rel=1e-3)


def test_stretches_and_a_restart_change_nothing(monkeypatch, tmp_path):
    stages, lengths, run_ahead = (
        (aem.Pushover(to=1), aem.TimeHistory(motion=SINE, duration=1.0)),
        [],
        Stretches.run_ahead,
    )
    monkeypatch.setattr(Stretches, "run_ahead", lambda self, *a: (run_ahead(self, *a), lengths.append(len(self.log))))
    whole = aem.run(SHAKEN, *stages)
    assert sum(length for length in lengths if length > 1) > 100
    assert whole.history.friction_work[-1] > 0.3 * whole.history.external_work[-1]
    assert whole.energy_error < 0.005
    record = analysis.Recorder.record

    def interrupted(self, step):
        record(self, step)
        if self._step == len(whole.force) // 2:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Integrator, "plain", False)
    monkeypatch.setattr(analysis.Recorder, "record", interrupted)
    monkeypatch.setattr("aem._report.write_report", lambda *arguments, **options: None)
    with pytest.raises(KeyboardInterrupt):
        aem.run(SHAKEN, *stages, out=tmp_path)
    assert_same(aem.run(SHAKEN, *stages, out=tmp_path, resume=True), whole)


def test_a_mesh_in_parts_agrees_with_the_whole_and_threads_change_no_digit(monkeypatch):
    bed = SHAKEN.links[0].replace(at="block", length=1000)
    model = aem.Model(regions=[BLOCK.replace(block_size=125)], links=bed)
    stage, runs = aem.TimeHistory(motion=SINE, duration=0.1, step=0.005), []
    whole = aem.run(model, stage)
    monkeypatch.setattr(packing, "SPRINGS_A_PART", 20)
    monkeypatch.setattr(store, "WIDEST_BAND", 0)
    assert not System(build_mesh(model)).small
    for threads in (3, 1):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        runs.append(aem.run(model, stage))
    assert_same(*runs)
    assert runs[0].force == pytest.approx(whole.force, abs=2e-3 * whole.peak_force)


@pytest.mark.parametrize("only", [None, "compression"])
def test_only_what_can_lift_off_may_yet_fall(only):
    bed = aem.Link(at="base", x=RUBBER, y=aem.Spring(stiffness=1e7, only=only), length=1000)
    results = aem.run(mounted(bed), aem.TimeHistory(motion=SINE, duration=0.1))
    assert any("may yet fall" in warning for warning in results.warnings) == bool(only)


@pytest.mark.parametrize(("vertical", "sinks"), [(None, 0.0), (5e4, 25 * GRAVITY / 1e5)])
def test_a_bearing_of_rubber_sways_without_sinking(vertical, sinks):
    deck = BLOCK.replace(body="deck", y=(100, 1100))
    rubber = {"lower": "base", "upper": "block", "stiffness": 500, "vertical_stiffness": vertical}
    model = mounted(regions=[deck], bearings=[aem.Bearing(point=(x, 100), **rubber) for x in (-500, 500)], control=None)
    assert aem.natural_modes(model, 1).periods == pytest.approx(2 * math.pi * math.sqrt(25 / 1000), rel=0.01)
    assert -aem.run(model).frames.displacement[-1, 0, 1] == pytest.approx(sinks, abs=0.05)
