"""Central differences for a mass on a member, on a footing that sways and rocks."""

from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._compiled.kernels import kernel

from ._rules import move

COLUMNS = ("time", "displacement", "deformation", "force", "absolute_acceleration", "sway", "rotation")


class Chain(NamedTuple):
    """Three freedoms, relative to the ground: the mass's displacement, the footing's, and the footing's rotation."""

    mass: Floats
    """(3,)"""
    lever: Floats
    """(3,) the member's deformation for a unit of each freedom."""
    damping: Floats
    """(3, 3)"""
    mobility: Floats
    """(3, 3) the inverse of mass + damping dt / 2, and zero for freedoms that are held."""
    ground_springs: Floats
    """(3, 3) each freedom's stiffness, yield force and hardening ratio."""
    spent_at: float
    """The deformation at which the member has no strength left."""


@kernel
def shake(
    chain: Chain, rules: np.ndarray, memories: np.ndarray, ground: Floats, dt: float, substeps: int, peaks: Floats
) -> Floats:
    """(samples, COLUMNS) at steps of `dt`, cut short by a collapse. `peaks` takes each column's largest size."""
    rows, row, step = np.empty((len(ground) + 1, len(peaks))), np.empty(len(peaks)), dt / substeps
    position, velocity, acceleration = np.zeros(3), np.zeros(3), np.zeros(3)
    plastic, unbalanced = np.zeros(3), np.zeros(3)
    for count in range((len(ground) - 1) * substeps + 1):
        sample, part = divmod(count, substeps)
        base = ground[sample] + (ground[sample + 1] - ground[sample]) * part / substeps if part else ground[sample]
        deformation = position[0] + chain.lever[1] * position[1] + chain.lever[2] * position[2]
        force = move(rules[0], memories[0], deformation)
        for i in range(3):
            unbalanced[i] = -chain.lever[i] * force - _ground_force(chain.ground_springs, plastic, i, position[i])
            if i < 2:
                unbalanced[i] -= chain.mass[i] * base
            for j in range(3):
                unbalanced[i] -= chain.damping[i, j] * velocity[j]
        for i in range(3):
            acceleration[i] = 0.0
            for j in range(3):
                acceleration[i] += chain.mobility[i, j] * unbalanced[j]
        if count == 0:  # at rest, where the dashpots carry nothing
            acceleration[0], acceleration[1] = -base, -base if chain.mobility[1, 1] else 0.0
            acceleration[2] = 0.0

        row[0], row[1], row[2], row[3] = count * step, position[0], deformation, force
        row[4], row[5], row[6] = acceleration[0] + base, position[1], position[2]
        spent = abs(deformation) >= chain.spent_at
        for column in range(len(row)):
            peaks[column] = max(peaks[column], abs(row[column]))
            if part == 0 or spent:
                rows[sample + (part > 0), column] = row[column]
        if spent:
            return rows[: sample + (part > 0) + 1]

        for i in range(3):  # the velocity is half a step ahead
            velocity[i] += acceleration[i] * (step if count else step / 2)
            position[i] += velocity[i] * step
    return rows[:-1]


@kernel
def _ground_force(springs: Floats, plastic: Floats, i: int, position: float) -> float:
    """Bilinear, with kinematic hardening."""
    stiffness, strength, hardening = springs[i, 0], springs[i, 1], springs[i, 2]
    trial = stiffness * (position - plastic[i])
    centre, reach = hardening * stiffness * position, (1 - hardening) * strength
    force = min(max(trial, centre - reach), centre + reach)
    if force != trial:
        plastic[i] = position - force / stiffness
    return force
