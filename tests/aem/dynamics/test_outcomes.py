"""Stages in sequence, and what a time history says of its own outcome."""

import math

import numpy as np
import pytest

import aem
from aem._analysis.analysis import Analysis
from aem.materials import Concrete, Elastic
from aem.reliability import Drift, Simulation

G = 9806.65
SETTLE = aem.TimeHistory(duration=2, damping=0.3)
DOWN = aem.Control(at="top", direction="-y")


def post(height=2000.0, width=400.0, mass=20.0, material=None, **more):
    material = material or Elastic(modulus=25000)
    return aem.Model(
        regions=[aem.Region(x=(0, width), y=(0, height), thickness=400, material=material, block_size=400)],
        plates=[aem.Plate(name="base", x=(0, width), y=(0, 0)), aem.Plate(name="top", x=(0, width), y=(height,) * 2)],
        supports=[aem.Support(at="base")],
        masses=[aem.Mass(at="top", mass=mass, weight=False)],
        control=aem.Control(at="top"),
        **more,
    )


def sine(peak, period, seconds):
    return aem.Motion(values=peak * np.sin(2 * np.pi * np.arange(0, seconds, 0.01) / period), step=0.01)


def stone(name, x, length, y):
    material = Elastic(modulus=2500)
    return aem.Region(
        name=name, body=name, x=(x, x + length), y=(y, y + 200), thickness=200, material=material, block_size=length
    )


def on_a_floor(*regions):
    floor = aem.Plate(name="floor", x=(0, max(region.x[1] for region in regions)), y=(0, 0))
    return aem.Model(regions=regions, plates=[floor], supports=[aem.Support(at="floor")])


def load(**forces):
    return aem.LoadControl(loads=[aem.Load(at="top", **forces)], steps=2)


@pytest.mark.parametrize(
    ("stages", "left"),
    [
        ((load(fx=10e3), aem.Pushover(to=2)), 10e3),
        ((aem.Pushover(to=2), load(fy=-10e3)), 0.0),
        ((load(fx=10e3), aem.Pushover(to=2), load(fx=5e3), aem.Pushover(to=-1)), 15e3),
        ((aem.Pushover(to=2), aem.Pushover(to=0.1, control=DOWN)), 0.0),
    ],
)
def test_a_time_history_keeps_the_loads_of_earlier_stages_and_lets_go_of_their_plates(stages, left):
    assert aem.run(post(), *stages, SETTLE).force[-1] == pytest.approx(left, abs=200)


def test_a_removed_region_leaves_no_weight_behind_and_takes_no_load():
    frame = aem.load_model("frame").structure.replace(bays=[2400, 2400], storeys=2500, block_size=400)
    removal = aem.TimeHistory(duration=0.02, step=0.01, remove="beam-1-2")
    press = aem.LoadControl(loads=[aem.Load(at="floor-1", fy=-1e3)], control=aem.Control(at="floor-1", direction="-y"))
    assert aem.run(frame, removal, press).force[-1] == pytest.approx(1e3)
    with pytest.raises(aem.InputError, match="'beam-1-2' has been removed"):
        aem.run(frame, removal, aem.LoadControl(loads=[aem.Load(at="beam-1-2", fy=-1e3)]))


def test_a_floor_mass_in_the_wrong_unit_is_refused():
    with pytest.raises(aem.InputError, match="3500 t/m"):
        aem.load_model("frame").structure.replace(floor_mass=3.5)


def test_a_long_low_structure_that_lands_on_the_ground_has_collapsed():
    """It cannot drop by 5% of its 30 m. A quarter of the 1,200 mm to its top takes sqrt(2 h / g)."""
    results = aem.run(
        on_a_floor(stone("deck", 0, 30000, 1000)), aem.Gravity(sudden=True), aem.TimeHistory(duration=0.6)
    )
    assert (results.status, results.failure_mode) == ("collapsed", "none")
    assert results.event("collapse").time == pytest.approx(math.sqrt(2 * 300 / G), abs=0.005)


def test_the_fall_of_a_twentieth_of_the_weight_is_a_warning():
    model = on_a_floor(stone("slab", 0, 3800, 0), stone("piece", 4000, 200, 1000))
    results = aem.run(model, aem.Gravity(sudden=True), aem.TimeHistory(duration=0.3))
    assert results.status == "completed"
    assert any("Part of the structure has fallen" in text for text in results.warnings)


@pytest.mark.parametrize(("damping", "warned"), [(0.05, True), (0.0, False)])
def test_a_structure_that_stands_under_a_fallen_part_warns_of_its_damping(damping, warned):
    model = on_a_floor(stone("slab", 0, 3800, 0), stone("piece", 1800, 200, 1000))
    results = aem.run(model, aem.Gravity(sudden=True), aem.TimeHistory(duration=0.5, damping=damping))
    assert results.status == "completed"
    assert any("a tenth of the damping" in text for text in results.warnings) == warned


def test_a_removal_that_ends_in_free_fall_is_a_warning():
    """It drops g t² / 2 = 12 mm of the 300 mm that would be a collapse."""
    model = on_a_floor(stone("prop", 0, 400, 0), stone("slab", 0, 6000, 2000))
    results = aem.run(model, aem.Gravity(sudden=True), aem.TimeHistory(duration=0.05, remove="prop"))
    assert results.status == "completed"
    assert any("may yet fall" in text for text in results.warnings)


@pytest.mark.parametrize("material", [None, Concrete(fc=30)])
@pytest.mark.parametrize("direction", ["motion", "vertical_motion"])
def test_a_sound_structure_that_still_vibrates_is_no_warning(material, direction):
    """The shaking is cut off while the post swings at its fastest yet."""
    period = 2 * math.pi * math.sqrt(20 * 2000**3 / (3 * 25000 * 400**4 / 12))
    stage = aem.TimeHistory(**{direction: sine(100, period, 3)}, duration=3.25 * period, damping=0)
    results = aem.run(post(material=material), stage)
    kinetic = results.history.kinetic_energy
    assert kinetic[-1] > 0.25 * kinetic.max() or direction == "vertical_motion"
    assert not any("may yet fall" in text for text in results.warnings)


def test_a_frame_that_has_only_begun_to_drop_is_a_warning():
    frame = aem.load_model("frame")
    results = aem.run(frame.structure.replace(block_size=400), frame.stages[0].replace(duration=0.02))
    assert any("may yet fall" in text for text in results.warnings)


def test_a_run_that_ends_near_the_tipping_point_is_a_warning():
    """Housner's block, with just the energy to reach its balance, leans by alpha (1 - exp(-p t))."""
    block = stone("block", 0, 400, 0).replace(y=(0, 4000), block_size=4000, material=Elastic(modulus=25000))
    alpha, p = math.atan(0.1), math.sqrt(0.75 * G / math.hypot(200, 2000))
    start = aem.Velocity(at="block", vx=-2000 * alpha * p, vy=200 * alpha * p, spin=alpha * p)
    results = aem.run(on_a_floor(block), aem.TimeHistory(duration=0.8, velocities=start))
    assert results.status == "completed"
    assert float(results.warnings[0].split()[4]) == pytest.approx(alpha * (1 - math.exp(-0.8 * p)), rel=0.1)


def test_a_weight_that_is_given_as_a_load_is_a_warning():
    """The post has 0.4 x 0.4 x 2 m at 2.4 t/m³."""
    stage, loads = aem.TimeHistory(motion=sine(1000, 0.4, 0.1)), [aem.Load(at="top", fy=-150e3)]
    material = Elastic(modulus=25000, density=2.4e-9)
    assert (
        "150 kN presses down, but only 0.768 t"
        in aem.run(post(mass=0, material=material, loads=loads), stage).warnings[0]
    )
    assert not any("no mass" in text for text in aem.run(post(loads=loads), stage).warnings)


def test_damping_that_is_set_by_an_idle_mode_is_a_warning():
    """A vertical motion excites the mode at 2 pi sqrt(m L / E A) = 0.0199 s, and not the sway."""
    model, motion = post(material=Elastic(modulus=25000, density=0)), sine(1000, 0.4, 0.1)
    assert "The mode at 0.0199 s" in aem.run(model, aem.TimeHistory(vertical_motion=motion)).warnings[0]
    for stage in (aem.TimeHistory(motion=motion), aem.TimeHistory(vertical_motion=motion, damping_period=0.02)):
        assert not any("damping" in text for text in aem.run(model, stage).warnings)


def test_an_elastic_wall_does_not_fail_in_shear():
    """With 30% damping, the force at the furthest sway is 1 / sqrt(1 + 0.6²) = 86% of the largest."""
    wall = post(height=1200, width=2000, mass=400, material=Elastic(modulus=2500))
    results = aem.run(wall, aem.TimeHistory(motion=sine(5000, 0.2, 0.6), damping=0.3))
    assert (results.failure_mode, results.events) == ("none", ())


def test_a_prism_that_is_crushed_or_a_tie_that_yields_fails_axially():
    assert (
        aem.run(post(height=800, material=Concrete(fc=30)), aem.Pushover(to=2.5, control=DOWN)).failure_mode == "axial"
    )
    assert aem.run(aem.load_model("tie").structure, aem.Pushover(to=5)).failure_mode == "axial"


def test_the_drift_of_a_bridge_is_measured_on_the_pier_that_is_watched():
    bridge = aem.load_model("bridge").structure
    pier = bridge.pier.replace(block_size=1000)
    bridge = bridge.replace(pier=pier, right_pier=pier.replace(height=4000))
    assert Analysis(bridge, [aem.TimeHistory(duration=1)]).legs[-1].span == pytest.approx(7500)


def test_a_study_measures_each_stage_on_its_own_control():
    frame = aem.load_model("frame").structure.replace(bays=4800, storeys=[3000, 3000], block_size=400)
    stages = aem.Pushover(to=3, control=aem.Control(at="floor-1")), aem.Pushover(to=3)
    margins = Simulation(lambda: (frame, *stages), {"drift": Drift(limit=0.02)})()
    assert margins["drift"] == pytest.approx(0.02 - 3 / 3000)


def test_the_peaks_of_a_study_stop_at_the_collapse():
    stage = aem.TimeHistory(motion=sine(3000, 0.3, 0.6), collapse_drift=5e-4, after_collapse="continue")
    margins = Simulation(lambda: (post(), stage), {"drift": Drift(limit=0.02)})()
    assert margins.responses["peak_displacement_mm"] == pytest.approx(5e-4 * 2000, rel=0.25)
