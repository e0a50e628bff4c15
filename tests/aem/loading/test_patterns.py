"""Pushovers and cycles under forces that keep their proportions."""

import signal

import numpy as np
import pytest

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.recorder import Recorder
from aem._analysis.static import StaticSolver
from aem.materials import Concrete, Elastic
from tests.aem.loading.frames import BAY, DEPTH, FLOORS, STOREY, frame, move_of, plastic_moment, section
from tests.aem.verification.cases import ELASTIC, E, column, post

HEIGHT = 4000
SLENDER = post(100, HEIGHT, 50)
RIGIDITY = E * 100**4 / 12
WEAK = frame([section(2), section(5)], section(5))


@pytest.fixture
def resisted(monkeypatch):
    """The (blocks, 3) forces with which the springs resist each accepted step."""
    found, accept = [], StaticSolver._accept

    def note(self, leg, trial, *rest):
        found.append(trial.forces.reshape(-1, 3))
        accept(self, leg, trial, *rest)

    monkeypatch.setattr(StaticSolver, "_accept", note)
    return found


@pytest.mark.parametrize(
    ("pattern", "flexibility"),
    [
        ("mass", 1 / 8),
        ("triangular", 11 / 60),
        # A cantilever's first mode has beta L = 1.8751, and a mean of 0.3915 of its tip.
        ("first-mode", 1 / (1.8751**4 * 0.3915)),
        ([aem.Load(at="post", fx=-3), aem.Load(at="top", fx=-1)], 0.75 / 8 + 0.25 / 3),
    ],
)
def test_a_cantilever_bends_as_beam_theory_says(pattern, flexibility):
    results = aem.run(SLENDER, aem.Pushover(to=4, pattern=pattern))
    assert results.displacement[-1] == pytest.approx(4, abs=1e-6)
    assert results.force[-1] == pytest.approx(4 * RIGIDITY / (flexibility * HEIGHT**3), rel=0.01)
    assert results.history.external_work[-1] == pytest.approx(results.history.concrete_work[-1], rel=2e-3)


def test_the_mass_of_a_footing_takes_no_part():
    pier = column(footing=aem.Footing(height=900, length=1500), concrete=ELASTIC, top_mass=20, self_weight=False)
    alone, by_mass = (aem.run(pier, aem.Pushover(to=0.2, pattern=each)).force[-1] for each in (None, "mass"))
    assert by_mass == pytest.approx(alone, rel=0.02)


def test_the_control_snaps_back_and_the_work_is_that_of_the_crack():
    """A soft post stands on concrete, and takes a hundredth of the pull. It shortens faster than the crack opens."""
    x, concrete = (0, 100), Concrete(fc=30, fracture_energy=0.1)
    parts = {"thickness": 100, "block_size": 100, "x": x}
    model = aem.Model(
        regions=[
            aem.Region(y=(0, 100), material=concrete, name="stub", **parts),
            aem.Region(y=(100, 1100), material=Elastic(modulus=100), **parts),
        ],
        plates=[aem.Plate(name="base", x=x, y=(0, 0)), aem.Plate(name="top", x=x, y=(1100, 1100))],
        supports=[aem.Support(at="base"), *(aem.Support(at=name, fix=["x", "rotation"]) for name in ("stub", "top"))],
        control=aem.Control(at="top", direction="y"),
        self_weight=False,
    )
    pattern = [aem.Load(at="stub", fy=99), aem.Load(at="top", fy=1)]
    results = aem.run(model, aem.Pushover(to=0.6, step=0.02, pattern=pattern))
    peak = results.force.argmax()
    assert results.status == "completed"
    assert results.peak_force == pytest.approx(concrete.tensile_strength * 1e4, rel=0.02)
    back = results.displacement[peak:].argmin() + peak
    assert results.displacement[back] < 0.7 * results.displacement[peak]
    assert back - peak > 5
    assert results.displacement[-1] == pytest.approx(0.6)
    plain = aem.run(model, aem.Pushover(to=0.6, step=0.002, control=aem.Control(at="stub", direction="y")))
    assert results.history.external_work[-1] == pytest.approx(np.trapezoid(plain.force, plain.displacement), rel=0.02)


def test_the_ratios_hold_through_a_snap_back_and_on_to_collapse(resisted):
    """The ground storey is short and brittle, and the upper one is tall and stays elastic."""
    hoops = section(3).ties[0].replace(diameter=6, spacing=300, hooks=90)
    brittle = section(3, 25).replace(concrete=Concrete(fc=20), ties=hoops)
    sound = section(3).replace(concrete=ELASTIC)
    building = frame([brittle, sound], sound, storeys=[900, 6000], floor_load=[250, 0], block_size=150)
    results = aem.run(building, aem.Pushover(to=600, pattern=[FLOORS[0].replace(fx=3), FLOORS[1].replace(fx=1)]))
    assert results.status == "collapsed"
    assert results.energy_error < 0.02
    assert (np.maximum.accumulate(results.displacement) - results.displacement).max() > 5

    force, level = results.force[1:], results.geometry.block_centre[:, 1]
    ground, upper = (np.array(resisted)[:, level > cut, 0].sum(axis=1) for cut in (300, 4000))
    strong = force > results.peak_force / 2
    assert force[-1] < results.peak_force / 2
    assert upper[strong] / ground[strong] == pytest.approx(0.25, rel=0.01)
    assert force[strong] == pytest.approx(ground[strong], rel=0.01)


def test_a_ductile_frame_has_the_strength_of_its_beam_mechanism():
    results = aem.run(frame(section(4, 20), section(2)), aem.Pushover(to=100, pattern=FLOORS))
    # Hinges at the two bases, and at the four ends of the beams, which turn further by the bay over its clear span.
    work = 2 * plastic_moment(4, 20) + 4 * plastic_moment(2) * BAY / (BAY - DEPTH)
    assert results.peak_force == pytest.approx(work / (STOREY * (1 + 2 * 2) / 3), rel=0.1)
    assert move_of(results, 0, STOREY)[0] == pytest.approx(50, rel=0.2)


def test_a_weak_ground_storey_sways_alone():
    results = aem.run(WEAK, aem.Pushover(to=70, pattern=FLOORS))
    assert results.peak_force == pytest.approx(4 * plastic_moment(2) / (STOREY - DEPTH / 2), rel=0.1)
    assert move_of(results, 0, STOREY)[0] > 0.8 * 70


def test_drag_alone_finds_the_same_path(monkeypatch):
    building, push = WEAK.replace(block_size=150), aem.Pushover(to=30, step=3, pattern=FLOORS)
    usual = aem.run(building, push)
    monkeypatch.setattr("aem._analysis.static.ITERATIONS", 0)
    monkeypatch.setattr("aem._analysis.static.HOPELESS", 0.002)
    dragged = aem.run(building, push)
    assert dragged.displacement[-1] == pytest.approx(30, abs=0.1)
    assert dragged.force[-1] == pytest.approx(usual.force[-1], rel=0.02)


def test_a_mechanism_above_the_control_ends_in_collapse():
    weak_top = frame([section(5), section(2, 10)], section(5), block_size=150)
    results = aem.run(weak_top, aem.Pushover(to=50, step=5, pattern=FLOORS, control=aem.Control(at="floor-1")))
    assert results.status == "collapsed"
    assert "does not move the control" in results.reason
    assert results.displacement[-1] < 50


def test_cycles_reach_each_target_and_go_on_after_a_stop(tmp_path, monkeypatch):
    monkeypatch.setattr("aem._report.write_report", lambda *arguments, **options: None)
    building = WEAK.replace(block_size=150, floor_mass=2e-3)
    stages = (aem.Cyclic(amplitudes=[10, 30], pattern="first-mode"), aem.TimeHistory(duration=0.02, step=0.01))
    whole = aem.run(building, *stages)
    assert whole.displacement[whole.history.target >= 0] == pytest.approx([10, -10, 30, -30, 0], abs=0.01)
    assert whole.energy_error < 0.01
    record = Recorder.record

    def interrupted(self, step):
        record(self, step)
        if self._step == 40:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Recorder, "record", interrupted)
    with pytest.raises(KeyboardInterrupt):
        aem.run(building, *stages, out=tmp_path)
    np.testing.assert_array_equal(aem.run(building, *stages, out=tmp_path, resume=True).force, whole.force)


def test_a_time_history_lets_go_of_the_pattern():
    shaking = aem.TimeHistory(duration=3, damping=0.3)
    results = aem.run(SLENDER, aem.Pushover(to=4, pattern="mass"), shaking)
    assert np.abs(results.displacement[results.time > 2]).max() < 0.01


def test_a_pattern_of_masses_warns_of_loads_that_have_none():
    def notes(**loading):
        return Analysis(WEAK.replace(**loading), [aem.Pushover(to=1, pattern="mass")]).mesh.notes

    assert "leaves out 120 kN of loads" in notes(floor_load=20)[-1]
    assert not notes(floor_mass=2e-3)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"pattern": "triangle"}, "pattern: .*did you mean 'triangular'"),
        ({"pattern": []}, "pattern: should hold one Load or more"),
        ({"pattern": [1, 2]}, "pattern: should hold one Load or more"),
        ({"pattern": [aem.Load(at="floor-3", fx=1)]}, "pattern: .*no plate or region is named 'floor-3'"),
        ({"pattern": [aem.Load(at="floor-1", fy=1)]}, "pattern: .*fx adds up to nothing"),
        ({"pattern": [aem.Load(at="ground", fx=1)]}, "pattern: .*fx adds up to nothing"),
        ({"pattern": "triangular", "control": aem.Control(at="floor-1", direction="y")}, "give a list of loads"),
    ],
)
def test_bad_patterns_are_refused(fields, message):
    with pytest.raises(aem.InputError, match=message):
        Analysis(WEAK, [aem.Pushover(to=1, **fields)])


def test_a_file_gives_a_pattern_by_name_or_as_loads():
    def read(pattern):
        return aem.load_model("old-frame", overrides={"stages.0.pattern": pattern}).stages[0].pattern

    assert read("Mass") == "mass"
    assert read([{"at": "floor-1", "fx_kN": 2}]) == (aem.Load(at="floor-1", fx=2000),)
    with pytest.raises(aem.InputError, match=r"pattern: .*did you mean 'first-mode'"):
        read("first_mode")
