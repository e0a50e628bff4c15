"""The ceiling on a dashpot's force, against closed forms."""

import math

import numpy as np
import pytest

import aem
from aem.materials import Bilinear, Elastic

SIDE, HEIGHT, MASS, FY, MODULUS = 100.0, 200.0, 2.0, 400.0, 200e3
STIFFNESS, STRENGTH = MODULUS * SIDE**2 / HEIGHT, FY * SIDE**2
OMEGA = math.sqrt(STIFFNESS / MASS)
PERIOD = 2 * math.pi / OMEGA
SHORT_OF_YIELD = 0.8 * OMEGA * STRENGTH / STIFFNESS  # a speed
STEEL = Bilinear(fy=FY, hardening=0)


def strike(material, speed, periods=0.4, **options):
    """A mass is set moving down onto a stub."""
    model = aem.Model(
        regions=[aem.Region(x=(0, SIDE), y=(0, HEIGHT), thickness=SIDE, material=material, block_size=SIDE)],
        plates=[aem.Plate(name="ground", x=(0, SIDE), y=(0, 0)), aem.Plate(name="top", x=(0, SIDE), y=(HEIGHT,) * 2)],
        supports=[aem.Support(at="ground")],
        masses=[aem.Mass(at="top", mass=MASS, weight=False)],
        control=aem.Control(at="top", direction="y"),
        self_weight=False,
    )
    kick = aem.Velocity(at="top", vy=-speed)
    return aem.run(model, aem.TimeHistory(duration=periods * PERIOD, step=PERIOD / 2000, velocities=[kick], **options))


def first_peak(speed, ratio):
    """Of a linear oscillator that starts from its place of rest."""
    return speed / OMEGA * math.exp(-ratio * math.acos(ratio) / math.sqrt(1 - ratio**2))


@pytest.mark.parametrize("damping", [0.05, 0.2])
def test_an_explicit_dashpot_at_its_ceiling_brakes_like_friction(damping):
    """So long a `damping_period` leaves a slider behind the spring in series, which is eight times the face's."""
    friction = 2 * damping * STRENGTH
    results = strike(STEEL, SHORT_OF_YIELD, damping=damping, damping_period=1e4 * PERIOD, integrator="explicit")
    energy = MASS * SHORT_OF_YIELD**2 / 2 + friction**2 / (2 * 8 * STIFFNESS)
    shortening = (math.sqrt(friction**2 + 2 * STIFFNESS * energy) - friction) / STIFFNESS
    assert -results.displacement.min() == pytest.approx(shortening, rel=0.01)
    assert results.energy_error < 0.01


@pytest.mark.parametrize("damping", [0.05, 0.2])
def test_an_implicit_dashpot_is_thinned_until_its_fastest_rate_gives_the_ceiling(damping):
    """With so long a `damping_period`, it stays so. The stub has no mass, so that all its faces start at once."""
    viscosity, steel = 2 * damping * STRENGTH / SHORT_OF_YIELD, STEEL.replace(density=0)
    results = strike(steel, SHORT_OF_YIELD, damping=damping, damping_period=1e4 * PERIOD, integrator="implicit")
    wanted = first_peak(SHORT_OF_YIELD, viscosity / (2 * MASS * OMEGA))
    assert -results.displacement.min() == pytest.approx(wanted, rel=0.01)
    assert results.energy_error < 0.01


def test_a_thinned_dashpot_recovers():
    """The blow starts it at twice its ceiling. The sway that is left decays at the ratio that was asked."""
    ratio, period = 0.05, 2.5 * PERIOD
    results = strike(STEEL, SHORT_OF_YIELD, periods=5, damping=ratio, damping_period=period)
    third, fifth = (results.displacement[results.time > n * PERIOD].max() for n in (2, 4))
    felt = ratio * period / PERIOD
    assert math.log(third / fifth) == pytest.approx(2 * 2 * math.pi * felt / math.sqrt(1 - felt**2), rel=0.01)


@pytest.mark.parametrize(("integrator", "leeway"), [("implicit", 4), ("explicit", 1)])
def test_dashpots_do_not_bear_a_blow_that_should_yield_the_steel(integrator, leeway):
    speed = 25 * SHORT_OF_YIELD  # at which unlimited ones would bear twenty times the strength
    results = strike(STEEL, speed, damping=0.05, damping_period=10 * PERIOD, integrator=integrator)
    assert 0.99 < np.abs(results.force).max() / STRENGTH < 1.01 + 0.1 * leeway


def test_a_material_with_no_strength_has_no_ceiling():
    ratio, speed = 0.2, 25 * SHORT_OF_YIELD
    results = strike(Elastic(modulus=MODULUS, density=7.85e-9), speed, damping=ratio, damping_period=PERIOD)
    assert -results.displacement.min() == pytest.approx(first_peak(speed, ratio), rel=0.01)
