"""The sums over all displacements that come before and after the equilibrium of an implicit time step."""

import math
from typing import Any

from aem.materials._compile import bare_kernel

Array = Any

Scheme = tuple[float, float, float, float]
"""Bossak's alpha, Newmark's beta and gamma, and the step."""
Shaking = tuple[Array, Array, tuple[float, float, float]]
"""The loads that stay and the masses, both zero where the displacement is given, and the ground's acceleration."""


@bare_kernel
def predict(scheme: Scheme, shaking: Shaking, motion: tuple[Array, ...], gauge: Array, found: Array) -> float:
    """From the displacement, velocity, acceleration and inertial force, return the size of the forces in play.

    `found` gets where the blocks would coast to, the stiffness of the masses, and the load that goes with those.
    """
    (alpha, beta, _, dt), (applied, mass, ground), (u, v, a, inertial) = scheme, shaking, motion
    scale, inner, outer = (1 - alpha) / (beta * dt * dt), 0.0, 0.0
    for b in range(mass.size // 3):
        for axis in range(3):
            k = 3 * b + axis
            coasting, stiffness = u[k] + dt * v[k] + (0.5 - beta) * dt * dt * a[k], scale * mass[k]
            found[0, k], found[1, k] = coasting, stiffness
            found[2, k] = applied[k] - mass[k] * ground[axis] + stiffness * coasting - alpha * mass[k] * a[k]
            inner, outer = inner + (inertial[k] * gauge[k]) ** 2, outer + (mass[k] * ground[axis] * gauge[k]) ** 2
    return math.sqrt(max(inner, outer))


@bare_kernel
def correct(
    scheme: Scheme, shaking: Shaking, motion: tuple[Array, ...], coasting: Array, end: Array, found: Array
) -> tuple[float, float]:
    """Return the work of the loads and that against inertia, on the way to a displacement under a mean shaking.

    `found` gets the new velocity, acceleration and inertial force.
    """
    (alpha, beta, gamma, dt), (applied, mass, ground), (u, v, a, inertial) = scheme, shaking, motion
    scale, outer, inner = 1 / (beta * dt * dt), 0.0, 0.0
    for b in range(mass.size // 3):
        for axis in range(3):
            k = 3 * b + axis
            move, now = end[k] - u[k], scale * (end[k] - coasting[k]) if mass[k] > 0.0 else 0.0
            force = mass[k] * ((1 - alpha) * now + alpha * a[k])
            outer, inner = outer + move * (applied[k] - mass[k] * ground[axis]), inner + move * (inertial[k] + force)
            found[0, k] = v[k] + dt * ((1 - gamma) * a[k] + gamma * now) if mass[k] > 0.0 else move * (1 / dt)
            found[1, k], found[2, k] = now, force
    return outer, 0.5 * inner
