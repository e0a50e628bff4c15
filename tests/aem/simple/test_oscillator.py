"""The one-mass oscillator against closed forms and scipy's linear systems."""

import math
import pickle

import numpy as np
import pytest
from scipy import signal

import aem
from aem.simple import Clough, Foundation, Oscillator, Takeda

MASS, HEIGHT = 500.0, 8000.0
NOISE = aem.Motion(values=np.random.default_rng(0).normal(size=600) * 2000, step=0.01)
FOOTING = Foundation(mass=150, inertia=6e8, sway_stiffness=4e5, rocking_stiffness=1.5e13)


def oscillator(period, strength=1e9, hardening=0.0, **options):
    stiffness = MASS * (2 * math.pi / period) ** 2
    rule = Clough(yield_force=strength, yield_displacement=strength / stiffness, hardening=hardening)
    return Oscillator(mass=MASS, hysteresis=rule, **options)


def steady(acceleration, duration=3.0):
    return aem.Motion(values=[acceleration] * round(duration / 0.01), step=0.01)


@pytest.mark.parametrize("period", [0.05, 0.3, 2.0])
def test_an_elastic_peak_is_the_spectral_displacement(period):
    response = oscillator(period).run(NOISE)
    assert response.peak_displacement == pytest.approx(NOISE.spectrum(period) * (period / 2 / math.pi) ** 2, rel=3e-3)
    assert abs(response.residual_displacement) < 1e-3 * response.peak_displacement


def test_a_sudden_load_gives_the_ductility_of_the_energy_balance():
    # Work p u = Fy (u - uy / 2), so the ductility is 1 / (2 (1 - p / Fy)).
    model = oscillator(0.5, strength=1e6, damping=0)
    response, reach = model.run(steady(-0.9e6 / MASS)), model.hysteresis.yield_displacement
    assert response.peak_deformation == pytest.approx(5 * reach, rel=1e-3)
    assert response.peak_force == pytest.approx(1e6)
    assert response.peak_inertia_force == pytest.approx(1e6)


def test_an_impulse_leaves_the_plastic_displacement_of_the_energy_balance():
    model = oscillator(1.0, strength=1e6, damping=0)
    reach, speed = model.hysteresis.yield_displacement, 900.0
    response = model.run(aem.Motion(values=[0, -speed, 0], step=1e-3, factor=1e3))
    peak = MASS * speed**2 / 2 / 1e6 + reach / 2
    assert response.peak_displacement == pytest.approx(peak, rel=1e-3)
    # Each later half cycle keeps the elastic energy F^2 / 2k, and spends part of it along a softer line.
    zero, force, stiffness = peak - reach, 1e6, 1e6 / reach
    for half in range(400):
        sign, target = (-1, -reach) if half % 2 == 0 else (1, peak)
        slope = 1e6 / abs(target - zero)
        travel = force / math.sqrt(stiffness * slope)
        force = slope * travel
        zero += sign * (travel - force / stiffness)
    assert response.residual_displacement == pytest.approx(zero, rel=0.01)


def test_a_falling_skeleton_collapses_where_its_strength_is_spent():
    model = oscillator(0.5, strength=1e6, hardening=-0.1)
    response = model.run(steady(1.1e6 / MASS))
    assert response.status == "collapsed"
    assert response.deformation[-1] == pytest.approx(-11 * model.hysteresis.yield_displacement, rel=0.01)
    assert model.run(steady(0.4e6 / MASS)).status == "completed"


def test_a_linear_foundation_matches_the_state_space_solution():
    model = oscillator(0.5, foundation=FOOTING, height=HEIGHT)
    # In other freedoms than the solver's: deformation, sway and rotation, where the mass matrix is full.
    top = np.array([1, 1, HEIGHT])
    mass = MASS * np.outer(top, top) + np.diag([0, 150, 6e8])
    stiffness = np.array([MASS * (4 * math.pi) ** 2, 4e5, 1.5e13])
    damping = 2 * np.array([0.05, 0.1, 0.1]) * np.sqrt(stiffness * np.diag(mass))
    inverse = np.linalg.inv(mass)
    system = np.block([[np.zeros((3, 3)), np.eye(3)], [-inverse * stiffness, -inverse * damping]])
    time = np.arange(600) * 0.01
    _, exact, _ = signal.lsim((system, -np.eye(6)[:, [4]], np.eye(6)[:3], np.zeros((3, 1))), NOISE.acceleration, time)
    response = model.run(NOISE)
    found = (response.deformation, response.sway, response.rotation, response.displacement)
    for history, expected in zip(found, (*exact.T, exact @ top), strict=True):
        assert history[:600] == pytest.approx(expected, abs=3e-3 * np.abs(expected).max())
    assert model.period == pytest.approx(2 * math.pi / np.sqrt(np.linalg.eigvals(inverse * stiffness).real.min()))


def test_foundation_springs_yield_at_their_strengths():
    footing = FOOTING.replace(sway_strength=1e6, rocking_strength=5e9, hardening=0.2, damping=0.5)
    ramp = np.interp(np.arange(6000), [0, 4000], [0, -2000])
    response = oscillator(0.5, foundation=footing, height=HEIGHT).run(aem.Motion(values=ramp, step=0.01))
    shear, moment = 2000 * (MASS + 150), 2000 * MASS * HEIGHT
    assert response.sway[5999] == pytest.approx((1e6 + (shear - 1e6) / 0.2) / 4e5, rel=0.01)
    assert response.rotation[5999] == pytest.approx((5e9 + (moment - 5e9) / 0.2) / 1.5e13, rel=0.01)


def test_a_finer_copy_of_the_motion_gives_the_same_yielding_response():
    rule = Takeda(cracking_force=1e5, cracking_displacement=0.5, yield_force=3e5, yield_displacement=4)
    model = pickle.loads(pickle.dumps(Oscillator(mass=MASS, hysteresis=rule)))
    finer = aem.Motion(values=np.interp(np.arange(5991) / 10, np.arange(600), NOISE.acceleration), step=0.001)
    assert model.run(NOISE).peak_deformation > 8
    assert model.run(NOISE).peak_deformation == pytest.approx(model.run(finer).peak_deformation, rel=2e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: oscillator(0.5, foundation=FOOTING), "height: is missing"),
        (lambda: oscillator(0.5).replace(mass=5e8), "tonnes"),
        (lambda: oscillator(0.5, damping=5), "damping"),
        (lambda: oscillator(0.5).run([1, 2]), "aem.Motion"),
        (lambda: oscillator(0.5, foundation=FOOTING.replace(inertia=0.6), height=HEIGHT).run(NOISE), r"t mm\^2"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(aem.InputError, match=message):
        make()
