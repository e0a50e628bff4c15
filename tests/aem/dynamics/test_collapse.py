"""Reinforced concrete under earthquakes and sudden loss: the look-alike examples, on coarse meshes."""

import numpy as np
import pytest

import aem
from aem.materials import Concrete, Elastic


def pier(name, **changes):
    model = aem.load_model(name)
    return model.structure.replace(**changes), model.stages[0]


@pytest.fixture(scope="module")
def modern():
    return aem.run(*pier("pier-1996"))


def test_the_old_pier_fails_in_shear_at_its_cut_off_and_falls():
    results = aem.run(*pier("pier-1964"))
    assert (results.status, results.failure_mode) == ("collapsed", "flexure-shear")
    assert results.event("shear_failure").y == pytest.approx(3000, abs=1000)
    assert results.event("collapse").y == pytest.approx(3000, abs=1000)
    assert results.energy_error < 0.02


def test_the_new_pier_spalls_and_buckles_at_its_base_and_stays_up(modern):
    assert (modern.status, modern.failure_mode) == ("completed", "flexure")
    assert max(modern.event("spalling").y, modern.event("buckling").y) < 1000
    assert abs(modern.displacement[modern.time > 18].mean()) > 5
    assert modern.energy_error < 0.02


def test_half_the_step_gives_the_same_peak(modern):
    column, stage = pier("pier-1996")
    step = np.median(np.diff(modern.time))
    finer = aem.run(column, stage.replace(step=step / 2, duration=12))
    assert finer.peak_displacement == pytest.approx(modern.peak_displacement, rel=0.03)


def test_the_bridge_loses_its_girder_at_the_sliding_bearing():
    bridge, stage = pier("bridge")
    results = aem.run(bridge, stage.replace(longest_wait=1.0))
    assert (results.status, results.failure_mode) == ("collapsed", "unseating")
    assert results.event("unseating").x == pytest.approx(bridge.span - 1500 + 500)
    assert results.frames.displacement[-1, :, 1].min() < -1500
    assert results.energy_error < 0.02


def test_a_frame_that_loses_a_column_falls_and_comes_to_rest():
    frame, stage = pier("frame", bays=[4800], storeys=[2000], block_size=400)
    results = aem.run(frame, stage)
    assert results.status == "collapsed"
    assert "and came to rest" in results.reason
    # Its free end lies on the ground, which its soffit was 1800 mm above.
    assert results.displacement[-1] == pytest.approx(1800, abs=200)
    assert not results.frames.block_present[-1].all()
    assert results.energy_error < 0.02


def test_floor_mass_weighs_as_much_as_the_same_floor_load():
    frame, _ = pier("frame", bays=[4800], storeys=[2000], block_size=400)
    loaded = frame.replace(floor_mass=0, floor_load=3.5e-3 * 9806.65)
    sags = [aem.run(each).frames.displacement[-1] for each in (frame, loaded)]
    np.testing.assert_allclose(*sags, atol=1e-4)
    assert aem.natural_modes(frame, 1).periods[0] > 2 * aem.natural_modes(loaded, 1).periods[0]


def test_an_open_crack_carries_no_damping_force():
    def region(y, material):
        return aem.Region(x=(0, 200), y=y, thickness=200, material=material, block_size=200)

    model = aem.Model(
        regions=[region((0, 200), Concrete(fc=30)), region((200, 400), Elastic(modulus=25000))],
        plates=[aem.Plate(name="ground", x=(0, 200), y=(0, 0)), aem.Plate(name="top", x=(0, 200), y=(400, 400))],
        supports=[aem.Support(at="ground"), aem.Support(at="top", fix=["x", "rotation"])],
        masses=[aem.Mass(at="top", mass=10, weight=False)],
        control=aem.Control(at="top", direction="y"),
        self_weight=False,
    )
    stage = aem.TimeHistory(duration=0.2, damping=0.3, damping_period=1.0, velocities=aem.Velocity(at="top", vy=100))
    results = aem.run(model, aem.Pushover(to=5, step=0.02), stage)
    assert results.history.relative_velocity[-1] == pytest.approx(100, rel=0.01)


def test_no_force_jumps_as_a_face_hands_over_to_contact():
    """One block is dragged along another under a steady load, until their face has parted and friction alone acts."""
    weight = 20e3
    smooth = Concrete(fc=30, crack_shear="friction")  # teeth stick and slip by themselves, and would hide a jump
    model = aem.Model(
        regions=[aem.Region(x=(0, 400), y=(0, 100), thickness=100, material=smooth, block_size=100)],
        plates=[aem.Plate(name="ground", x=(-200, 900), y=(0, 0)), aem.Plate(name="top", x=(0, 400), y=(100, 100))],
        supports=[aem.Support(at="ground"), aem.Support(at="top", fix=["rotation"])],
        loads=[aem.Load(at="top", fy=-weight)],
        control=aem.Control(at="top"),
        self_weight=False,
    )
    results = aem.run(model, aem.Pushover(to=150, step=0.5))
    late = results.displacement > 30
    assert results.status == "completed"
    assert (results.frames.face_damage[-1] & aem.Damage.FRACTURED).any()
    assert np.abs(np.diff(results.force[late])).max() < 0.1 * weight
    assert results.force[-1] == pytest.approx(0.6 * weight, rel=0.02)
