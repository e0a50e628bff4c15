"""Central differences, the explicit member of Newmark's family, and the longest step at which they are stable."""

import math
from typing import Any

import numpy as np

from aem._model.sections import Floats
from aem.materials._compile import bare_kernel

from .body import Body, resist_and_accept
from .system import System
from .vectors import combine, dot

Array = Any

_SAFETY = 0.8
_STEPS_AN_IMPACT = 40  # in the period of a block on one contact


def march(
    system: System, motion: Array, forces: Array, inverse_mass: Array, loads: Array, dt: float, steps: int
) -> float:
    """Take some steps, while the load goes straight from `loads[0]` to `loads[1]`, and return the load's work.

    `motion` (2, unknowns) holds the displacement and velocity, and `forces` the resistance. All are updated in place.
    """
    return (_compiled_march if system.small else _march)(system.body, motion, forces, inverse_mass, loads, dt, steps)


def _march(body: Body, motion: Array, forces: Array, inverse_mass: Array, loads: Array, dt: float, steps: int) -> float:
    work = 0.0
    for step in range(steps):
        # Between two steps, the second half kick of one and the first of the next are the same.
        _kick(motion[1], forces, inverse_mass, loads, step / steps, dt if step else dt / 2)
        combine(motion[0], motion[0], dt, motion[1])
        share = (step + 0.5) / steps
        work += dt * ((1 - share) * dot(motion[1], loads[0]) + share * dot(motion[1], loads[1]))
        resist_and_accept(body, motion[0], forces)
    _kick(motion[1], forces, inverse_mass, loads, 1.0, dt / 2)
    return work


_compiled_march = bare_kernel(_march)


@bare_kernel
def _kick(velocity: Array, forces: Array, inverse_mass: Array, loads: Array, share: float, dt: float) -> None:
    for k in range(velocity.size):
        velocity[k] += dt * inverse_mass[k] * (loads[0, k] + share * (loads[1, k] - loads[0, k]) - forces[k])


def stable_step(system: System, stiffening: float) -> float:
    """A step that is stable when the faces are `stiffening` times as stiff as new, and that resolves an impact."""
    mesh, inverse = system.mesh, system.contacts.touching.inverse_inertia
    shapes, seats = mesh.shapes[: len(inverse)], mesh.seats
    widest = 2 * np.maximum(shapes["half_x"], shapes["half_y"])
    widest = np.minimum(widest, widest[~mesh.blocks.rigid].max())
    contact = widest * shapes["thickness"] / (shapes["compliance"] + shapes["compliance"].min())
    impact = float((contact * inverse[:, :2].max(axis=1)).max())
    held = np.zeros(len(inverse))
    for end in ("lower", "upper"):
        arm = np.hypot(seats["x"] - shapes["x"][seats[end]], seats["y"] - shapes["y"][seats[end]])
        np.add.at(held, seats[end], 2 * seats["stiffness"] * (inverse[seats[end], 1] + arm**2 * inverse[seats[end], 2]))
    highest = stiffening * _highest_eigenvalue(system, inverse.ravel()) + max(4 * impact, held.max())
    return min(2 * _SAFETY / math.sqrt(highest), 2 * math.pi / _STEPS_AN_IMPACT / math.sqrt(impact or 1e-9))


def _highest_eigenvalue(system: System, inverse_mass: Floats) -> float:
    """Of the undamaged structure, by power iteration. Its slow approach from below is within the safety factor."""
    root, rest = np.sqrt(inverse_mass), np.zeros(inverse_mass.size)
    mode, value = np.random.default_rng(0).standard_normal(root.size), 0.0
    for _ in range(40):
        mode = root * system.elastic_forces(rest, root * mode / (np.linalg.norm(mode) or 1.0))
        value = float(np.linalg.norm(mode))
    return value
