"""Loose blocks against the closed forms of rigid bodies."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import aem
from aem.materials import Elastic

G, RHO = 9806.65, 2.4e-9
STONE = Elastic(modulus=25000)


def block(name, x, y, size=None, thickness=200):
    return aem.Region(name=name, body=name, x=x, y=y, thickness=thickness, material=STONE, block_size=size or 1e4)


def on_ground(*regions, plates=(), **options):
    ground = aem.Plate(name="ground", x=(-5000, -4000), y=(0, 0))
    return aem.Model(regions=regions, plates=[ground, *plates], supports=[aem.Support(at="ground")], **options)


def let_go(model, duration, **choices):
    return aem.run(
        model, aem.Gravity(sudden=True), aem.TimeHistory(duration=duration, after_collapse="continue", **choices)
    )


def track(results, x, y):
    """The times of the frames, and the displacements of the block that was built at a point."""
    index = np.hypot(*(results.geometry.block_box.mean(axis=2) - (x, y)).T).argmin()
    return results.time[results.frames.step], results.frames.displacement[:, index]


@pytest.mark.parametrize("integrator", ["auto", "implicit", "explicit"])
def test_damping_does_not_brake_a_fall(integrator):
    model = on_ground(block("a", (0, 600), (5000, 5600), size=300))
    results = let_go(model, 0.3, damping=0.2, damping_period=1.0, integrator=integrator)
    time, moved = track(results, 0, 5000)
    assert moved[:, 1] == pytest.approx(-G * time**2 / 2, abs=1e-3)
    assert results.status == "collapsed"
    assert results.energy_error < 1e-4


@pytest.mark.parametrize("integrator", ["auto", "explicit"])
@pytest.mark.parametrize(("degrees", "friction"), [(30, 0.3), (40, 0.6), (20, 0.6)])
def test_sliding_on_an_incline(degrees, friction, integrator):
    # Gravity is tilted, in place of the ground.
    weight, slope = RHO * 1000 * 200 * 200 * G, math.radians(degrees)
    load = aem.Load(at="a", fx=weight * math.sin(slope), fy=-weight * math.cos(slope))
    model = on_ground(
        block("a", (0, 1000), (0, 200)), loads=[load], self_weight=False, contact=aem.Contact(friction=friction)
    )
    results = let_go(model, 0.5, integrator=integrator)
    wanted = max(G * (math.sin(slope) - friction * math.cos(slope)), 0) * 0.5**2 / 2
    assert track(results, 500, 100)[1][-1, 0] == pytest.approx(wanted, rel=0.02, abs=0.01)
    assert results.history.friction_work[-1] == pytest.approx(
        friction * weight * math.cos(slope) * wanted, rel=0.02, abs=1
    )


@pytest.mark.parametrize("integrator", ["auto", "implicit"])
@pytest.mark.parametrize("restitution", [0.3, 0.5, 0.8, 1.0])
def test_rebound_height(restitution, integrator):
    model = on_ground(block("a", (0, 300), (500, 800)), contact=aem.Contact(restitution=restitution))
    fall = math.sqrt(2 * 500 / G)
    results = let_go(model, fall * (1 + 1.5 * restitution), integrator=integrator)
    time, moved = track(results, 150, 650)
    assert 500 + moved[time > 1.05 * fall, 1].max() == pytest.approx(500 * restitution**2, rel=0.05)
    assert results.energy_error < 0.01


def test_a_rocking_block_lands_when_housner_says():
    half_width, half_height, spin = 250.0, 1000.0, 0.56504
    alpha, rate = math.atan(half_width / half_height), 3 * G / (4 * math.hypot(half_width, half_height))

    def landed(time, state):
        return state[0] if time else 1.0

    rigid = solve_ivp(lambda t, s: (s[1], -rate * math.sin(alpha - s[0])), (0, 2), (0, spin), events=landed, rtol=1e-9)
    assert rigid.t_events[0][0] == pytest.approx(2 * 0.49380, rel=1e-3)
    kick = aem.Velocity(at="a", vx=-spin * half_height, vy=spin * half_width, spin=spin)
    # His block is rigid. A softer one sinks in at its corner, which moves the pivot inwards.
    hard = block("a", (0, 500), (0, 2000)).replace(material=Elastic(modulus=200e3))
    results = aem.run(on_ground(hard), aem.TimeHistory(duration=1.4, velocities=kick))
    time, moved = track(results, 250, 1000)
    turn = moved[:, 2]
    after = np.flatnonzero((turn < 0) & (time > 0.1))[0]
    landing = time[after - 1] + turn[after - 1] / spin
    assert landing == pytest.approx(rigid.t_events[0][0], rel=0.02)
    assert turn.max() == pytest.approx(alpha / 2, rel=0.02)


@pytest.mark.parametrize("integrator", ["auto", "explicit"])
def test_a_stack_stays_at_rest(integrator):
    stack = [block(f"b{i}", (20 * (i % 2), 400 + 20 * (i % 2)), (200 * i, 200 * (i + 1))) for i in range(8)]
    results = aem.run(on_ground(*stack), aem.TimeHistory(duration=1.0, integrator=integrator))
    assert results.status == "completed"
    assert np.abs(results.frames.displacement[-1, :, :2]).max() < 0.01
    assert results.history.kinetic_energy.max() < 1e-3 * results.history.external_work.max()


def test_a_collision_keeps_momentum_and_angular_momentum():
    one, other = block("a", (0, 400), (3000, 3400), size=200), block("b", (500, 800), (3250, 3850), thickness=500)
    kicks = [aem.Velocity(at="a", vx=3000, spin=2), aem.Velocity(at="b", vx=-500, vy=200)]
    results = aem.run(on_ground(one, other, self_weight=False), aem.TimeHistory(duration=0.1, velocities=kicks))
    box, frames = results.geometry.block_box[:-1], results.frames
    sides = np.ptp(box, axis=2)
    mass = RHO * sides.prod(axis=1) * np.where(box[:, 0, 0] < 450, 200, 500)
    time = results.time[frames.step]

    def momenta(first, last):
        start, end = frames.displacement[[first, last], :-1]
        velocity, place = (end - start) / (time[last] - time[first]), box.mean(axis=2) + (start + end)[:, :2] / 2
        swirl = (
            place[:, 0] * velocity[:, 1] - place[:, 1] * velocity[:, 0] + (sides**2).sum(axis=1) / 12 * velocity[:, 2]
        )
        return np.array([mass @ velocity[:, 0], mass @ velocity[:, 1], mass @ swirl]), velocity

    (before, _), (after, velocity) = momenta(2, 3), momenta(-3, -2)
    assert after == pytest.approx(before, rel=1e-4)
    assert velocity[-1, 0] > 0
    assert results.history.impact_work[-1] > 0
    assert results.energy_error < 0.02


@pytest.mark.parametrize("integrator", ["auto", "implicit"])
def test_a_fast_block_does_not_pass_through_a_thin_one(integrator):
    wall = aem.Plate(name="wall", x=(1000, 1020), y=(2000, 4000))
    model = on_ground(block("a", (0, 100), (2900, 3000)), plates=[wall], self_weight=False)
    model = model.replace(supports=[*model.supports, aem.Support(at="wall")])
    stage = aem.TimeHistory(duration=0.1, step=0.02, velocities=aem.Velocity(at="a", vx=1e5), integrator=integrator)
    assert track(aem.run(model, stage), 50, 2950)[1][:, 0].max() < 910


def test_a_static_push_slides_a_loose_block_at_its_friction():
    grip = aem.Plate(name="grip", body="a", x=(0, 0), y=(0, 200))
    model = on_ground(block("a", (0, 1000), (0, 200), size=100), plates=[grip], control=aem.Control(at="grip"))
    results = aem.run(model, aem.Pushover(to=20))
    assert results.force[-1] == pytest.approx(0.6 * RHO * 1000 * 200 * 200 * G, rel=0.005)
    assert results.energy_error < 0.02


def test_a_static_push_closes_a_gap_and_then_bends_both():
    def post(x):
        return aem.Region(x=(x, x + 100), y=(0, 3000), thickness=100, material=STONE, block_size=100)

    plates = [aem.Plate(name="ground", x=(0, 300), y=(0, 0)), aem.Plate(name="top", x=(0, 100), y=(3000, 3000))]
    model = aem.Model(
        regions=[post(0), post(130)],
        plates=plates,
        supports=[aem.Support(at="ground")],
        control=aem.Control(at="top"),
        contact=aem.Contact(friction=0),
        self_weight=False,
    )
    results = aem.run(model, aem.Pushover(to=60))
    stiffness = 3 * 25000 * 100**4 / 12 / 3000**3
    assert np.interp([25, 60], results.displacement, results.force) == pytest.approx(
        stiffness * np.array([25, 90]), rel=0.02
    )


def test_a_sliding_bearing_passes_on_its_friction_and_then_loses_its_seat():
    def bearing(x):
        return aem.Bearing(lower="seat", upper="deck", point=(x, 1100), sliding=True, friction=0.1, seat=(300, 300))

    seat = aem.Plate(name="seat", x=(0, 4000), y=(0, 1000))
    deck = block("deck", (0, 4000), (1100, 1500), size=400)
    model = aem.Model(
        regions=[deck], plates=[seat], supports=[aem.Support(at="seat")], bearings=[bearing(200), bearing(3800)]
    )
    results = aem.run(model, aem.TimeHistory(motion=aem.Motion(values=[0.3 * G] * 101, step=0.01)))
    assert results.force[-20] == pytest.approx(-0.1 * RHO * 4000 * 400 * 200 * G, rel=0.02)
    assert results.event("unseating").time == pytest.approx(math.sqrt(2 * 300 / (0.2 * G)), rel=0.02)
    assert (results.status, results.failure_mode) == ("collapsed", "unseating")


@pytest.mark.parametrize("mass", [19, 20, 21])
def test_a_heavy_block_loses_most_of_its_energy_on_a_light_one(mass):
    heavy = block("a", (0, 300), (400, 700))
    model = on_ground(heavy, block("b", (0, 300), (0, 100)), masses=[aem.Mass(at="a", mass=mass)])
    fall = math.sqrt(2 * 300 / G)
    results = let_go(model, 1.6 * fall)
    time, moved = track(results, 150, 550)
    assert 300 + moved[time > 1.1 * fall, 1].max() < 300 / 4
    assert results.energy_error < 0.01
