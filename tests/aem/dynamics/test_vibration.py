"""Periods and elastic response against closed forms."""

import math

import numpy as np
import pytest
from scipy import signal

import aem
from aem.materials import Elastic

E, RHO, DEPTH, WIDTH = 25000.0, 2.4e-9, 400.0, 400.0


def cantilever(height, block, density=RHO, tip=0.0):
    shaft = aem.Region(
        x=(0, DEPTH), y=(0, height), thickness=WIDTH, material=Elastic(modulus=E, density=density), block_size=block
    )
    return aem.Model(
        regions=[shaft],
        plates=[aem.Plate(name="ground", x=(0, DEPTH), y=(0, 0)), aem.Plate(name="top", x=(0, DEPTH), y=(height,) * 2)],
        supports=[aem.Support(at="ground")],
        masses=[aem.Mass(at="top", mass=tip, weight=False)],
        control=aem.Control(at="top"),
        self_weight=False,
    )


def shaking(seconds=2.0):
    time = np.arange(0, seconds, 0.01)
    waves = sum(np.sin(2 * np.pi * time / period + period) for period in (0.13, 0.37, 0.52, 0.9))
    return aem.Motion(values=500 * waves * np.minimum(time / 0.3, 1), step=0.01)


def exact(motion, period, damping, time):
    """The relative displacement and velocity, and the absolute acceleration, of one mass."""
    omega = 2 * math.pi / period
    restoring = [-(omega**2), -2 * damping * omega]
    oscillator = ([[0, 1], restoring], [[0], [-1]], [[1, 0], [0, 1], restoring], [[0], [0], [0]])
    fine = np.linspace(0, motion.duration, 20 * len(motion.acceleration) - 19)
    ground = np.interp(fine, motion.dt * np.arange(len(motion.acceleration)), motion.acceleration)
    return [np.interp(time, fine, column) for column in signal.lsim(oscillator, ground, fine)[1].T]


def test_periods_of_a_cantilever():
    height = 24000.0
    modes = aem.natural_modes(cantilever(height, 200), 3)
    speed = math.sqrt(E * DEPTH**2 / 12 / RHO) / height**2
    assert modes.periods == pytest.approx(2 * math.pi / speed / np.array([1.8751, 4.6941, 7.8548]) ** 2, rel=0.01)
    assert modes.mass_shares[:, 0] == pytest.approx([0.6131, 0.1883, 0.0647], abs=0.005)
    assert np.abs(modes.shapes[0, :, 0]).max() == pytest.approx(1)


@pytest.mark.parametrize(
    "choices",
    [
        {},
        {"integrator": "implicit", "beta": 0.25, "gamma": 0.5},
        {"integrator": "explicit"},
        {"integrator": "implicit", "beta": 1 / 6, "gamma": 0.5},
    ],
    ids=["default", "average acceleration", "explicit", "linear acceleration"],
)
def test_elastic_response_is_that_of_one_mass(choices):
    height, tip = 4000.0, 20.0
    motion = shaking(0.4 if choices.get("beta") == 1 / 6 else 2.0)
    # One block across, so that the stiffness is that of the springs in series, and a shaft of under 1% of the mass.
    model = cantilever(height, 400, density=RHO / 10, tip=tip)
    static = aem.run(model, aem.Pushover(to=1))
    mass = tip + 33 / 140 * RHO / 10 * DEPTH * WIDTH * height
    period = 2 * math.pi * math.sqrt(mass / static.force[-1])
    results = aem.run(model, aem.TimeHistory(motion=motion, **choices))
    history = results.history
    found = (history.displacement, history.relative_velocity, history.absolute_acceleration)
    for values, wanted in zip(found, exact(motion, period, 0.05, results.time), strict=True):
        assert np.abs(values).max() == pytest.approx(np.abs(wanted).max(), rel=0.01)
        assert np.sqrt(np.mean((values - wanted) ** 2)) < 0.01 * np.abs(wanted).max()
    assert results.peak_force == pytest.approx(mass * np.abs(history.absolute_acceleration).max(), rel=0.01)
    assert results.energy_error < 0.002
    assert results.unconverged_steps == 0


def test_vertical_motion_stretches_the_shaft():
    height, tip, motion = 4000.0, 4000.0, shaking()
    period = 2 * math.pi * math.sqrt(tip * height / (E * DEPTH * WIDTH))
    stage = aem.TimeHistory(
        vertical_motion=motion.scaled(0.01), damping_period=period, control=aem.Control(at="top", direction="y")
    )
    results = aem.run(cantilever(height, 200, tip=tip), stage)
    wanted = exact(motion.scaled(0.01), period, 0.05, results.time)[0]
    assert np.abs(results.displacement).max() == pytest.approx(np.abs(wanted).max(), rel=0.01)


def test_a_released_pushover_decays_at_the_given_ratio():
    model = cantilever(4000.0, 200, density=0.0, tip=20.0)
    period = aem.natural_modes(model, 1).periods[0]
    results = aem.run(
        model, aem.Pushover(to=5), aem.TimeHistory(duration=3.2 * period, damping=0.03), aem.Pushover(to=5)
    )
    swing = results.displacement[(results.history.stage == 2) & (results.time > 2.8 * period)].max()
    assert swing == pytest.approx(5 * math.exp(-3 * 2 * math.pi * 0.03), rel=0.01)
    assert results.force[-1] == pytest.approx(results.force[results.history.stage == 1][-1], rel=0.002)
    assert results.energy_error < 0.01


def test_numerical_damping_is_counted_for_itself():
    stage = aem.TimeHistory(duration=3, damping=0, gamma=0.7, velocities=aem.Velocity(at="top", vx=100))
    results = aem.run(cantilever(4000.0, 200, density=0.0, tip=20.0), stage)
    assert results.history.external_work[-1] == pytest.approx(0.5 * 20 * 100**2)
    assert results.history.numerical_work[-1] > 0.3 * results.history.external_work[-1]
    assert results.energy_error < 0.002


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: aem.TimeHistory(), "give a motion"),
        (lambda: aem.TimeHistory(motion=aem.Motion(values=[0, 0], step=0.01)), "zero throughout"),
        (lambda: aem.TimeHistory(motion=shaking(), step=0.1), "peaks"),
        (lambda: aem.TimeHistory(duration=1, damping=5), "damping"),
        (lambda: aem.run(cantilever(800, 200, density=0.0), aem.TimeHistory(duration=1)), "no mass"),
        (lambda: aem.run(cantilever(800, 200), aem.TimeHistory(duration=1, remove="tip")), "did you mean 'top'"),
        (lambda: aem.run(cantilever(800, 200), aem.Gravity(sudden=True)), "time history"),
    ],
)
def test_bad_input_is_refused(make, words):
    with pytest.raises(aem.InputError, match=words):
        make()
