"""The sums over all displacements that come before and after the equilibrium of an implicit time step."""

from typing import Any, NamedTuple

import numpy as np

from aem.materials._compile import bare_kernel

Array = Any


class Scheme(NamedTuple):
    """Bossak's and Newmark's constants, and the step."""

    alpha: float
    beta: float
    gamma: float
    dt: float


@bare_kernel
def shake(load: Array, applied: Array, inertia: Array, free: Array, x: float, y: float) -> None:
    """Set the load on the free displacements while the ground accelerates by x and y. `inertia` is (blocks, 3)."""
    for b in range(len(inertia)):
        load[3 * b] = (applied[3 * b] - inertia[b, 0] * x) * free[3 * b]
        load[3 * b + 1] = (applied[3 * b + 1] - inertia[b, 1] * y) * free[3 * b + 1]
        load[3 * b + 2] = applied[3 * b + 2] * free[3 * b + 2]


def predict(scheme: Scheme, mass: Array, load: Array, u: Array, v: Array, a: Array) -> Array:
    """From a displacement, velocity and acceleration: where they coast to, the masses' stiffness, and the load then."""
    found = np.empty((3, mass.size))
    _predict(scheme, mass, load, u, v, a, found)
    return found


def correct(scheme: Scheme, mass: Array, move: Array, excess: Array, v: Array, a: Array) -> Array:
    """From the last velocity and acceleration, and the excess over coasting: the new ones, and the inertial force."""
    found = np.empty((3, mass.size))
    _correct(scheme, mass, move, excess, v, a, found)
    return found


@bare_kernel
def _predict(scheme: Scheme, mass: Array, load: Array, u: Array, v: Array, a: Array, out: Array) -> None:
    alpha, beta, _, dt = scheme
    scale = (1 - alpha) / (beta * dt * dt)
    for k in range(mass.size):
        coasting, stiffness = u[k] + dt * v[k] + (0.5 - beta) * dt * dt * a[k], scale * mass[k]
        out[0, k], out[1, k], out[2, k] = coasting, stiffness, load[k] + stiffness * coasting - alpha * mass[k] * a[k]


@bare_kernel
def _correct(scheme: Scheme, mass: Array, move: Array, excess: Array, v: Array, a: Array, out: Array) -> None:
    alpha, beta, gamma, dt = scheme
    scale = 1 / (beta * dt * dt)
    for k in range(mass.size):
        now = scale * excess[k] if mass[k] > 0.0 else 0.0
        out[0, k] = v[k] + dt * ((1 - gamma) * a[k] + gamma * now) if mass[k] > 0.0 else move[k] * (1 / dt)
        out[1, k], out[2, k] = now, mass[k] * ((1 - alpha) * now + alpha * a[k])
