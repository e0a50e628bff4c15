"""What comes before and after the equilibrium of an implicit time step, each in one call."""

import math
from dataclasses import dataclass

from aem._base.arrays import Floats
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel, either
from aem._compiled.threads import threaded
from aem._compiled.turns import pieces
from aem._linalg.vectors import dot

from .body import Body
from .dashpots import Viscous
from .neighbours import Neighbours, commit
from .norms import sum_excess
from .trials import set_dashpots

Scheme = tuple[float, float, float, float]
"""Bossak's alpha, Newmark's beta and gamma, and the step."""
Three = tuple[float, float, float]
_TREND = 0.5  # the share of the last acceleration that a guess carries on, since some of it was only a crack's jump
_LEEWAY = 4.0  # ceilings, for the first step of a blow, before a dashpot has been thinned


@dataclass(frozen=True, eq=False)
class Masses(Bundle):
    """The blocks through one time history. Each array is flat, three to a block."""

    mass: Floats
    inverse: Floats
    steady: Floats
    """The loads that stay. Like the masses, they are zero where the displacement is given."""
    free: Floats
    gauge: Floats
    velocity: Floats
    acceleration: Floats
    inertial: Floats
    """The force that the acceleration takes."""
    mean_velocity: Floats
    """Over the last step."""
    mean_acceleration: Floats
    """The rate at which that has changed. Unlike `acceleration`, it does not ring in light blocks."""
    stiffness: Floats
    """From here on, of the step under way: that with which the masses resist a displacement."""
    load: Floats
    """That which goes with the stiffness."""
    guess: Floats
    coasting: Floats
    """Where the blocks would get to with no acceleration at the end of the step."""
    scratch: Floats
    loads: Floats
    """(2, unknowns) at the two ends of some explicit steps."""
    found: Floats
    """(5,) the sums that the last call has made."""


@threaded
def begin_step(
    body: Body, masses: Masses, start: Floats, scheme: Scheme, ground: Three, dashpots: Viscous, turn: int
) -> None:
    """Set the dashpots, and pose the step under the ground's last acceleration. `found` gets the forces in play."""
    for _ in pieces(turn, 1):
        body.touching.settings[2] = 1 / scheme[3]
        masses.found[0] = _predict(masses, start, scheme, ground)
    set_dashpots(body, dashpots, turn)


@threaded
def end_step(
    body: Body,
    near: Neighbours,
    masses: Masses,
    start: Floats,
    end: Floats,
    forces: Floats,
    scheme: Scheme,
    grounds: tuple[Three, Three],
    turn: int,
) -> None:
    """Accept the last trial, given the ground's acceleration at the step's two ends.

    `found` gets the work of the loads, that against inertia, the kinetic energy, the force that shaking has added,
    and the sum of each mass times its displacement in x.
    """
    ground = (grounds[0][0] + grounds[1][0]) / 2, (grounds[0][1] + grounds[1][1]) / 2, 0.0
    for _ in pieces(turn, 1):
        masses.found[0], masses.found[1] = _correct(masses, start, end, scheme, ground)
        masses.found[2] = kinetic_energy(masses)
        masses.found[3] = math.hypot(*sum_excess(forces, masses.steady, masses.free)[:2])
        masses.found[4] = _mass_moment(masses.mass, end)
    commit(body, near, end, turn)


@either
def reference_force(masses: Masses, least: float) -> float:
    """That of which the tolerance is a share, for the step that has been posed."""
    return max(least, float(masses.found[0]), 1e-3)


@either
def lagging_dashpots(viscosity: float, dt: float, last_dt: float) -> Viscous:
    """The constants of dashpots that see the rate at the end of the step, by second-order backward differences."""
    lag = dt / (dt + last_dt) if last_dt else 0.0
    return Viscous(
        scale=viscosity * (1 + lag) / dt,
        keep=0.0,
        recall=dt * lag / (1 + lag),
        lag=viscosity / (viscosity + dt),
        span=dt / (1 + lag),
        leeway=_LEEWAY,
    )


def relaxing_dashpots(viscosity: float, dt: float, spring: float) -> Viscous:
    """The constants of dashpots behind a spring in series, which is a multiple of the face's own."""
    relaxation = viscosity / spring
    keep = relaxation / (relaxation + dt)
    return Viscous(scale=viscosity / (relaxation + dt), keep=keep, recall=0.0, lag=0.0, span=0.0, leeway=1.0)


@bare_kernel
def set_load(masses: Masses, ground: Three, load: Floats, low: int, high: int) -> None:
    """On a range of blocks: the loads that stay, less the force that would carry them along with the ground."""
    for b in range(low, high):
        for axis in range(3):
            load[3 * b + axis] = masses.steady[3 * b + axis] - masses.mass[3 * b + axis] * ground[axis]


@bare_kernel
def kinetic_energy(masses: Masses) -> float:
    momentum = masses.scratch
    for k in range(momentum.size):
        momentum[k] = masses.mass[k] * masses.velocity[k]
    return 0.5 * dot(momentum, masses.velocity)


@bare_kernel
def _predict(masses: Masses, u: Floats, scheme: Scheme, ground: Three) -> float:
    (alpha, beta, _, dt), mass, v, a, gauge = scheme, masses.mass, masses.velocity, masses.acceleration, masses.gauge
    scale, inner, outer = (1 - alpha) / (beta * dt * dt), 0.0, 0.0
    for b in range(mass.size // 3):
        for axis in range(3):
            k = 3 * b + axis
            coasting, stiffness = u[k] + dt * v[k] + (0.5 - beta) * dt * dt * a[k], scale * mass[k]
            load = masses.steady[k] - mass[k] * ground[axis] + stiffness * coasting - alpha * mass[k] * a[k]
            inner += (masses.inertial[k] * gauge[k]) ** 2
            outer += (mass[k] * ground[axis] * gauge[k]) ** 2
            masses.guess[k] = u[k] + dt * (masses.mean_velocity[k] + _TREND * dt * masses.mean_acceleration[k])
            masses.coasting[k], masses.stiffness[k], masses.load[k] = coasting, stiffness, load
    return math.sqrt(max(inner, outer))


@bare_kernel
def _mass_moment(mass: Floats, displacement: Floats) -> float:
    total = 0.0
    for k in range(0, mass.size, 3):
        total += mass[k] * displacement[k]
    return total


@bare_kernel
def _correct(masses: Masses, start: Floats, end: Floats, scheme: Scheme, ground: Three) -> tuple[float, float]:
    (alpha, beta, gamma, dt), mass, v, a = scheme, masses.mass, masses.velocity, masses.acceleration
    scale, per_step, outer, inner = 1 / (beta * dt * dt), 1 / dt, 0.0, 0.0
    for b in range(mass.size // 3):
        for axis in range(3):
            k = 3 * b + axis
            move, now = end[k] - start[k], scale * (end[k] - masses.coasting[k]) if mass[k] > 0.0 else 0.0
            force = mass[k] * ((1 - alpha) * now + alpha * a[k])
            outer += move * (masses.steady[k] - mass[k] * ground[axis])
            inner += move * (masses.inertial[k] + force)
            v[k] = v[k] + dt * ((1 - gamma) * a[k] + gamma * now) if mass[k] > 0.0 else move * per_step
            a[k], masses.inertial[k] = now, force
            masses.mean_acceleration[k] = (move * per_step - masses.mean_velocity[k]) * per_step
            masses.mean_velocity[k] = move * per_step
    return outer, 0.5 * inner
