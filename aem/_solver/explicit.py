"""Central differences, the explicit member of Newmark's family, and the longest step at which they are stable."""

import math
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.calls import KEEP, TRY
from aem._compiled.kernels import inner_kernel
from aem._compiled.threads import threaded
from aem._compiled.turns import pieces, share_of, threads_of

from .body import Body, blocks_of, gather_blocks, publish_faces
from .dashpots import Viscous
from .neighbours import Neighbours, share
from .newmark import Masses, Three, set_load
from .system import System
from .trials import set_dashpots, visit

_SAFETY = 0.8
_STEPS_AN_IMPACT = 40  # in the period of a block on one contact


class Burst(NamedTuple):
    """Some steps, through which the ground's acceleration goes straight from one value to another."""

    dt: float
    steps: int
    grounds: tuple[Three, Three]
    dashpots: Viscous


@threaded
def march(body: Body, near: Neighbours, masses: Masses, motion: Floats, burst: Burst, turn: int) -> None:
    """Set the dashpots, take the steps, and tell springs of their neighbours.

    `motion` (4, unknowns) holds the displacement, the velocity, the resisting forces and the load's work so far.
    """
    set_dashpots(body, burst.dashpots, turn)
    dt, steps, parts = burst.dt, burst.steps, len(body.part_work)
    for part in pieces(turn, parts):
        for end in range(2):
            set_load(masses, burst.grounds[end], masses.loads[end], *share_of(body.poses.size, part, parts))
    for step in range(steps + 1):
        for piece in pieces(turn, threads_of(turn)):
            low, high = blocks_of(body, piece, turn)
            own = range(np.uint64(3 * low), np.uint64(3 * high))
            if step:
                gather_blocks(body, motion[2], low, high)
            # Between two steps, the second half kick of one and the first of the next are the same.
            _kick(motion, masses.inverse, masses.loads, step / steps, dt if 0 < step < steps else dt / 2, own)
            if step < steps:
                _drift(motion, masses.loads, (step + 0.5) / steps, dt, own)
        if step < steps:
            visit(body, motion[0], np.int64(TRY | KEEP), turn)
    for part in pieces(turn, parts):
        publish_faces(body, part)
    share(body, near, turn)


@inner_kernel
def _kick(motion: Floats, inverse_mass: Floats, loads: Floats, progress: float, dt: float, own: range) -> None:
    for k in own:
        motion[1, k] += dt * inverse_mass[k] * (loads[0, k] + progress * (loads[1, k] - loads[0, k]) - motion[2, k])


@inner_kernel
def _drift(motion: Floats, loads: Floats, progress: float, dt: float, own: range) -> None:
    for k in own:
        motion[0, k] += dt * motion[1, k]
        motion[3, k] += dt * motion[1, k] * (loads[0, k] + progress * (loads[1, k] - loads[0, k]))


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
        mobility = inverse[seats[end], :2].max(axis=1) + arm**2 * inverse[seats[end], 2]
        np.add.at(held, seats[end], 2 * np.maximum(seats["stiffness"], seats["vertical_stiffness"]) * mobility)
    mounts = mesh.mounts
    # A dashpot beside a spring that acts one way can double its force.
    linked = _bound_on_mounts(mounts, mounts["stiffness"] * (1 + (mounts["side"] * mounts["dashpot"] != 0)), inverse)
    highest = stiffening * _highest_eigenvalue(system, inverse.ravel()) + max(4 * impact, held.max()) + linked
    # With the dashpots' backward differences, the limit is at highest dt^2 + 4 viscous dt = 4.
    viscous = _bound_on_mounts(mounts, mounts["dashpot"], inverse)
    stable = 2 * _SAFETY / (viscous + math.sqrt(viscous**2 + highest))
    return min(stable, 2 * math.pi / _STEPS_AN_IMPACT / math.sqrt(impact or 1e-9))


def _bound_on_mounts(mounts: Records, constants: Floats, inverse: Floats) -> float:
    """No eigenvalue of some (mounts, 3) springs or dashpots over the masses is higher than this."""
    sums = np.zeros(len(inverse))
    for end, weight in (("at", 1 + mounts["carried"]), ("on", 2 * mounts["carried"])):
        own, arm = inverse[mounts[end]], np.hypot(mounts[f"{end}_x0"], mounts[f"{end}_y0"])
        mobility = own[:, :2].max(axis=1) + arm**2 * own[:, 2]
        np.add.at(sums, mounts[end], weight * (constants[:, :2].sum(axis=1) * mobility + constants[:, 2] * own[:, 2]))
    return float(sums.max())


def _highest_eigenvalue(system: System, inverse_mass: Floats) -> float:
    """Of the undamaged structure, by power iteration. Its slow approach from below is within the safety factor."""
    root, rest = np.sqrt(inverse_mass), np.zeros(inverse_mass.size)
    mode, value = np.random.default_rng(0).standard_normal(root.size), 0.0
    for _ in range(40):
        mode = root * system.elastic_forces(rest, root * mode / (np.linalg.norm(mode) or 1.0))
        value = float(np.linalg.norm(mode))
    return value
