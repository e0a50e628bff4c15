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
STEEL = Bilinear(fy=FY, hardening=0)


def strike(material, speed, **options):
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
    return aem.run(model, aem.TimeHistory(duration=PERIOD / 2, step=PERIOD / 400, velocities=[kick], **options))


@pytest.mark.parametrize("damping", [0.05, 0.2])
def test_a_dashpot_at_its_ceiling_brakes_like_friction(damping):
    """So long a `damping_period` gives dashpots that are at their ceiling at all but the least speeds."""
    friction, speed = 2 * damping * STRENGTH, 0.8 * OMEGA * STRENGTH / STIFFNESS
    results = strike(STEEL, speed, damping=damping, damping_period=100 * PERIOD)
    shortening = (math.sqrt(friction**2 + STIFFNESS * MASS * speed**2) - friction) / STIFFNESS
    assert -results.displacement.min() == pytest.approx(shortening, rel=0.01)
    assert results.energy_error < 0.01


@pytest.mark.parametrize("integrator", ["implicit", "explicit"])
def test_dashpots_do_not_bear_a_blow_that_should_yield_the_steel(integrator):
    speed = 20 * OMEGA * STRENGTH / STIFFNESS  # at which unlimited ones would bear twenty times the strength
    results = strike(STEEL, speed, damping=0.05, damping_period=10 * PERIOD, integrator=integrator)
    assert STRENGTH * 0.99 < np.abs(results.force).max() < STRENGTH * 1.11


def test_a_material_with_no_strength_has_no_ceiling():
    ratio, speed = 0.2, 1e4
    results = strike(Elastic(modulus=MODULUS, density=7.85e-9), speed, damping=ratio, damping_period=PERIOD)
    decay = math.exp(-ratio * math.acos(ratio) / math.sqrt(1 - ratio**2))
    assert -results.displacement.min() == pytest.approx(decay * speed / OMEGA, rel=0.01)
