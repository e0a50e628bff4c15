"""The forces in the mounts that stand for a model's links.

A mount's deformation is the move of its point on one block from the same point on the other, in the axes of the latter,
and the turn between them. This is exact for any displacement and rotation.
"""

import math
from typing import Any

import numpy as np

from aem._base.arrays import Flags, Floats, Integers, Ints, Records
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._mesh.mounts import MOUNT

_MEMORY = ("deformation", "plastic", "force", "viscous")
_MOVING = np.dtype(
    MOUNT.descr
    + [("unseated", "i8")]
    + [(name, "f8") for name in ("cos", "sin", "on_x", "on_y", "at_x", "at_y", "per_step", "energy")]
    + [(name, "f8", 3) for name in (*_MEMORY, *(f"trial_{name}" for name in _MEMORY), "rate", "tangent")]
)
"""A mount; its axes and arms now; the inverse of the last time step; and what it stores. Then, in each direction, its
state at the end of the last step and at the trial. The force is the spring's, and the viscous one the dashpot's."""


def set_up_mounts(built: Records) -> Records:
    """A mesh's mounts, unstrained."""
    mounts = np.zeros(len(built), _MOVING)
    for name in MOUNT.names or ():
        mounts[name] = built[name]
    return mounts


def still_mounts(mounts: Records) -> None:
    """Let the dashpots forget the motion of a time history that has ended."""
    for name in ("per_step", "rate", "viscous", "trial_viscous"):
        mounts[name] = 0.0


def holding_down(mounts: Records) -> tuple[Ints, Ints]:
    """The (n, 2) blocks that mounts hold together both ways in y, and the blocks that they so hold to the ground."""
    holding = mounts[(mounts["elastic"][:, 1] > 0) & (mounts["side"][:, 1] == 0)]
    return np.column_stack([holding["on"], holding["at"]]), holding["at"][holding["carried"] == 0]


@bare_kernel
def strain_mounts(mounts: Records, present: Flags, displacement: Floats, per_step: float, low: Any, high: Any) -> None:
    """Find the forces in some mounts. `per_step` is the inverse of the time step, or zero in statics."""
    for k in range(low, high):
        mount = mounts[k]
        _move(mount, displacement)
        for axis in range(3):
            mount.trial_force[axis] = mount.trial_viscous[axis] = mount.tangent[axis] = 0.0
            mount.trial_plastic[axis] = mount.plastic[axis]
            if _is_gone(mount, present):
                mount.elastic[axis] = 0.0
            elif _strain_spring(mount, axis) and per_step > 0.0:
                _drive_dashpot(mount, axis, per_step)


@inner_kernel
def _is_gone(mount: Any, present: Flags) -> bool:
    return mount.unseated > 0 or not (present[mount.at] and present[mount.on])


@inner_kernel
def _move(mount: Any, displacement: Floats) -> None:
    a, b = 3 * mount.on, 3 * mount.at
    on_turn, at_turn = mount.carried * displacement[a + 2], displacement[b + 2]
    on_dx, on_dy = _swing(on_turn, mount.on_x0, mount.on_y0)
    at_dx, at_dy = _swing(at_turn, mount.at_x0, mount.at_y0)
    gap_x = displacement[b] + at_dx - mount.carried * displacement[a] - on_dx
    gap_y = displacement[b + 1] + at_dy - mount.carried * displacement[a + 1] - on_dy
    mount.cos, mount.sin = math.cos(on_turn), math.sin(on_turn)
    mount.at_x, mount.at_y = mount.at_x0 + at_dx, mount.at_y0 + at_dy
    mount.on_x, mount.on_y = mount.on_x0 + on_dx + gap_x, mount.on_y0 + on_dy + gap_y
    mount.trial_deformation[0] = gap_x * mount.cos + gap_y * mount.sin
    mount.trial_deformation[1] = gap_y * mount.cos - gap_x * mount.sin
    mount.trial_deformation[2] = at_turn - on_turn


@inner_kernel
def _swing(turn: float, x: float, y: float) -> tuple[float, float]:
    shrink, sin = -2.0 * math.sin(0.5 * turn) ** 2, math.sin(turn)
    return shrink * x - sin * y, sin * x + shrink * y


@inner_kernel
def _strain_spring(mount: Any, axis: int) -> bool:
    """Plasticity with linear kinematic hardening. Say whether the spring bears, which one that is open does not."""
    stiffness, hardening, side = mount.stiffness[axis], mount.plastic_stiffness[axis], mount.side[axis]
    force = stiffness * (mount.trial_deformation[axis] - side * mount.gap[axis] - mount.plastic[axis])
    if side * force < 0.0:
        return False
    relative = force - hardening * mount.plastic[axis]
    excess = (side * relative if side else abs(relative)) - mount.strength[axis]
    mount.trial_force[axis], mount.tangent[axis] = force, stiffness
    if excess > 0.0:
        flow = math.copysign(excess / (stiffness + hardening), relative)
        mount.trial_plastic[axis] += flow
        mount.trial_force[axis] -= stiffness * flow
        mount.tangent[axis] = stiffness * hardening / (stiffness + hardening)
    return True


@inner_kernel
def _drive_dashpot(mount: Any, axis: int, per_step: float) -> None:
    """With the rate at the end of the step, by second-order backward differences.

    It carries no more than a one-way spring beside it, so their sum starts from zero and never changes sign.
    """
    lag = mount.per_step / (mount.per_step + per_step)
    mean_rate = (mount.trial_deformation[axis] - mount.deformation[axis]) * per_step
    viscous = mount.dashpot[axis] * (mean_rate + lag * (mean_rate - mount.rate[axis]))
    most = abs(mount.trial_force[axis]) if mount.side[axis] else np.inf
    mount.trial_viscous[axis] = min(max(viscous, -most), most)
    if abs(viscous) <= most:
        mount.tangent[axis] += mount.dashpot[axis] * (1.0 + lag) * per_step
    else:
        mount.tangent[axis] *= 2.0 if viscous * mount.side[axis] > 0.0 else 0.0


@inner_kernel
def _resultants(mount: Any) -> tuple[float, float, float]:
    """With which it resists its block, along x and y and in rotation."""
    along, across = mount.trial_force[0] + mount.trial_viscous[0], mount.trial_force[1] + mount.trial_viscous[1]
    moment = mount.trial_force[2] + mount.trial_viscous[2]
    return along * mount.cos - across * mount.sin, along * mount.sin + across * mount.cos, moment


@inner_kernel
def _spread(mount: Any, x: float, y: float, moment: float) -> tuple[float, float, float, float, float, float]:
    """A force and a moment in a mount, on the block that it stands on and then on its own."""
    back, on_moment = -mount.carried, moment + mount.on_x * y - mount.on_y * x
    return back * x, back * y, back * on_moment, x, y, moment + mount.at_x * y - mount.at_y * x


@inner_kernel
def _rates(mount: Any) -> Any:
    """Of each of the three deformations, with the six displacements."""
    cos, sin = mount.cos, mount.sin
    return _spread(mount, cos, sin, 0.0), _spread(mount, -sin, cos, 0.0), _spread(mount, 0.0, 0.0, 1.0)


@bare_kernel
def gather_mounts(mounts: Records, forces: Floats, low: int, high: int) -> None:
    """Add the mounts' share to the flat forces that resist the displacement, for a range of the blocks."""
    for k in range(mounts.size):
        mount = mounts[k]
        pushes = _spread(mount, *_resultants(mount))
        for axis in range(3):
            if low <= mount.on < high:
                forces[3 * mount.on + axis] += pushes[axis]
            if low <= mount.at < high:
                forces[3 * mount.at + axis] += pushes[3 + axis]


@bare_kernel
def accept_mounts(mounts: Records, present: Flags, per_step: float) -> tuple[float, float, float]:
    """Remember the last trial. Return the energy that is stored, and the step's work in yielding and in dashpots.

    What a mount had stored when it was removed or unseated stays on the books.
    """
    stored = yielded = damped = 0.0
    for k in range(mounts.size):
        mount = mounts[k]
        if not _is_gone(mount, present):
            mount.energy, mount.per_step = 0.0, per_step
            for axis in range(3):
                force, plastic, stiffness = mount.trial_force[axis], mount.trial_plastic[axis], mount.stiffness[axis]
                # A spring that acts one way never gives back what went into hardening it.
                hardening = 0.0 if mount.side[axis] else mount.plastic_stiffness[axis]
                moved = mount.trial_deformation[axis] - mount.deformation[axis]
                relative = 0.5 * (force + mount.force[axis] - hardening * (plastic + mount.plastic[axis]))
                yielded += relative * (plastic - mount.plastic[axis])
                damped += 0.5 * (mount.viscous[axis] + mount.trial_viscous[axis]) * moved
                mount.energy += 0.5 * (force * force / stiffness + hardening * plastic * plastic) if stiffness else 0.0
                mount.deformation[axis], mount.rate[axis] = mount.trial_deformation[axis], moved * per_step
                mount.force[axis], mount.plastic[axis], mount.viscous[axis] = force, plastic, mount.trial_viscous[axis]
            mount.unseated = not -mount.left <= mount.deformation[0] <= mount.right
        stored += mount.energy
    return stored, yielded, damped


@bare_kernel
def assemble_mounts(mounts: Records, shares: tuple[float, float, float], slots: Integers, values: Floats) -> None:
    """Add each one's 6 x 6 matrix into `values`, at the (mounts, 21) `slots` of its lower triangle.

    The shares are those of the tangent with its dashpot, of the stiffness as built, and of the forces' turning.
    """
    for k in range(mounts.size):
        mount, entry = mounts[k], 0
        rates, (fx, fy, _) = _rates(mount), _resultants(mount)
        own, other = fx * mount.at_x + fy * mount.at_y, fx * mount.on_x + fy * mount.on_y
        with_axes = (fy, -fx, -other, -fy, fx, own)  # the row of the rotation that turns the mount's axes
        for a in range(6):
            for b in range(a + 1):
                turning = mount.carried * with_axes[a + b - 2] if a == 2 or b == 2 else -own if b == 5 else 0.0
                term = shares[2] * turning
                for axis in range(3):
                    stiffness = shares[0] * mount.tangent[axis] + shares[1] * mount.elastic[axis]
                    term += stiffness * rates[axis][a] * rates[axis][b]
                values[slots[k, entry]] += term
                entry += 1


@bare_kernel
def elastic_mount_work(mounts: Records, shape: Floats) -> float:
    """Their stiffness as built against a small motion, from the last trial."""
    work = 0.0
    for k in range(mounts.size):
        mount = mounts[k]
        for axis, rates in enumerate(_rates(mount)):
            deformation = 0.0
            for a in range(3):
                deformation += rates[a] * shape[3 * mount.on + a] + rates[3 + a] * shape[3 * mount.at + a]
            work += mount.elastic[axis] * deformation * deformation
    return work


@bare_kernel
def sum_links(mounts: Records, forces: Floats) -> None:
    """Set the flat `forces`, three to a link, to what each puts on its `at` part now, dashpots included.

    They are in x, in y, and anticlockwise about the link's point on the ground, or on the part that it stands on.
    """
    for n in range(forces.size):
        forces[n] = 0.0
    for k in range(mounts.size):
        mount = mounts[k]
        fx, fy, moment = _resultants(mount)
        along, across = mount.offset + mount.trial_deformation[0], mount.trial_deformation[1]
        x, y = along * mount.cos - across * mount.sin, along * mount.sin + across * mount.cos
        forces[3 * mount.link] -= fx
        forces[3 * mount.link + 1] -= fy
        forces[3 * mount.link + 2] -= moment + x * fy - y * fx
