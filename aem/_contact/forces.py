"""The forces between shapes that overlap, and in bearings.

An overlap presses like a bed of springs: with its area, at its centroid. Impacts lose energy by Hunt and Crossley's
dashpot, which grows with the pressure, so the force starts and ends at zero. Friction is Coulomb's, behind a spring.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Flags, Floats, Integers, Records
from aem._compiled.kernels import bare_kernel, fast_kernel, inner_kernel

from .mounts import accept_mounts
from .overlap import least_depth, overlap, pose_of

_MEMORY = ("allowance", "shear", "viscous", "speed")
PAIR = np.dtype(
    [(name, "i8") for name in ("one", "other", "first", "second", "broken", "unseated")]
    # At the end of the last step, and at the trial: the overlap that is crushed material and bears nothing, the
    # friction, the dashpot's force, and the fastest approach.
    + [(name, "f8") for name in (*_MEMORY, *(f"trial_{name}" for name in _MEMORY))]
    + [(name, "f8") for name in ("normal_x", "normal_y", "first_x", "first_y", "second_x", "second_y")]
    + [(name, "f8") for name in ("pressure", "energy", "approach", "slip", "travel", "last_pressure", "last_energy")]
    + [(name, "f8") for name in ("normal_stiffness", "shear_stiffness", "turn_stiffness")]
)
"""Two shapes and their blocks, or a bearing. Arms run from the blocks' centres to where the force acts."""

STORED, FRICTION, IMPACT = 0, 1, 2
_SHEAR_SHARE = 0.8  # of the normal stiffness
_SLOWEST = 1.0  # mm/s: a resting contact is damped as one that met at this speed


class Touching(NamedTuple):
    """Every bearing, and then every pair of shapes that may touch."""

    pairs: Records
    shapes: Records
    sides: Records
    seats: Records
    last: Floats
    """The displacements at the end of the last step."""
    mobility: Floats
    """(blocks, 3) the inverse inertia, times the number of contacts that each block last had."""
    inverse_inertia: Floats
    settings: Floats
    """The friction, Hunt and Crossley's constant, and the inverse of the time step, which is zero in statics."""
    work: Floats
    mounts: Records
    """Of the model's links."""
    present: Flags
    """(blocks,) false for those that have been removed."""


@bare_kernel
def press(touching: Touching, displacement: Floats, first: Any, last: int) -> None:
    """Find the forces in some of the pairs at a displacement."""
    for k in range(first, last):
        pair = touching.pairs[k]
        pair.trial_shear = pair.trial_viscous = pair.trial_speed = pair.pressure = pair.energy = 0.0
        pair.normal_stiffness = pair.shear_stiffness = pair.turn_stiffness = pair.approach = pair.slip = 0.0
        if k < touching.seats.size:
            friction = _press_bearing(touching, touching.seats[k], pair, displacement)
        else:
            friction = _press_shapes(touching, pair, displacement)
        if pair.normal_stiffness > 0.0:
            _rub(touching, pair, friction)


@bare_kernel
def gather_contacts(pairs: Records, forces: Floats, low: int, high: int) -> None:
    """Add the contacts' share to the flat forces that resist the displacement, for a range of the blocks."""
    for k in range(pairs.size):
        pair = pairs[k]
        if pair.normal_stiffness > 0.0:
            normal, shear = pair.pressure + pair.trial_viscous, pair.trial_shear
            fx, fy = -normal * pair.normal_x - shear * pair.normal_y, shear * pair.normal_x - normal * pair.normal_y
            a, b = 3 * pair.first, 3 * pair.second
            if low <= pair.first < high:
                forces[a], forces[a + 1] = forces[a] - fx, forces[a + 1] - fy
                forces[a + 2] -= pair.first_x * fy - pair.first_y * fx
            if low <= pair.second < high:
                forces[b], forces[b + 1] = forces[b] + fx, forces[b + 1] + fy
                forces[b + 2] += pair.second_x * fy - pair.second_y * fx


@bare_kernel
def _press_shapes(touching: Touching, pair: Any, displacement: Floats) -> float:
    one, other = touching.shapes[pair.one], touching.shapes[pair.other]
    poses = pose_of(one, displacement), pose_of(other, displacement)
    depth, side = least_depth(touching.sides, (one, other), poses, 0.0)
    pair.trial_allowance = max(min(pair.allowance, depth), 0.0)
    if depth > pair.allowance:
        found = overlap(touching.sides, (one, other), poses, side, pair.allowance)
        area, volume, width, x, y, pair.normal_x, pair.normal_y = found
        bed = min(one.thickness, other.thickness) / (one.compliance + other.compliance)
        pair.pressure, pair.energy = bed * area, bed * volume
        pair.normal_stiffness, pair.turn_stiffness = bed * width, bed * width**3 / 12
        pair.shear_stiffness = _SHEAR_SHARE * pair.normal_stiffness
        _follow(touching, pair, displacement, x, y)
    elif pair.last_pressure > 0.0 and touching.settings[2] > 0.0:  # its last force may still act in this step
        _measure_move(touching, pair, displacement)
    return touching.settings[0]


@bare_kernel
def _press_bearing(touching: Touching, seat: Any, pair: Any, displacement: Floats) -> float:
    """The bearing goes with the upper part, and slides on a plane that goes with the lower."""
    lower = _carried(touching.shapes[seat.lower], displacement, seat.x, seat.y)
    upper = _carried(touching.shapes[seat.upper], displacement, seat.x, seat.y)
    turn, gap_x, gap_y = displacement[3 * seat.lower + 2], upper[0] - lower[0], upper[1] - lower[1]
    pair.normal_x, pair.normal_y = -math.sin(turn), math.cos(turn)
    lift, pair.travel = gap_x * pair.normal_x + gap_y * pair.normal_y, gap_x * pair.normal_y - gap_y * pair.normal_x
    if not pair.unseated and (lift <= 0.0 or not pair.broken):
        pair.pressure, pair.energy = -seat.vertical_stiffness * lift, 0.5 * seat.vertical_stiffness * lift * lift
        pair.normal_stiffness, pair.shear_stiffness = seat.vertical_stiffness, seat.stiffness
        _follow(touching, pair, displacement, upper[0], upper[1])
    return seat.friction if pair.broken else np.inf


@bare_kernel
def _carried(shape: Any, displacement: Floats, x: float, y: float) -> tuple[float, float]:
    at, dx, dy = 3 * shape.block, x - shape.x, y - shape.y
    shrink, sin = math.cos(displacement[at + 2]) - 1.0, math.sin(displacement[at + 2])
    return x + displacement[at] + shrink * dx - sin * dy, y + displacement[at + 1] + sin * dx + shrink * dy


@bare_kernel
def _follow(touching: Touching, pair: Any, displacement: Floats, x: float, y: float) -> None:
    """Set the arms to a point, and how far the blocks have closed and slid there since the last step."""
    a, b, one, other = 3 * pair.first, 3 * pair.second, touching.shapes[pair.one], touching.shapes[pair.other]
    pair.first_x, pair.first_y = x - one.x - displacement[a], y - one.y - displacement[a + 1]
    pair.second_x, pair.second_y = x - other.x - displacement[b], y - other.y - displacement[b + 1]
    _measure_move(touching, pair, displacement)


@inner_kernel
def _measure_move(touching: Touching, pair: Any, now: Floats) -> None:
    a, b, last = 3 * pair.first, 3 * pair.second, touching.last
    first_turn, second_turn = now[a + 2] - last[a + 2], now[b + 2] - last[b + 2]
    dx = now[b] - last[b] - now[a] + last[a] - second_turn * pair.second_y + first_turn * pair.first_y
    dy = now[b + 1] - last[b + 1] - now[a + 1] + last[a + 1] + second_turn * pair.second_x - first_turn * pair.first_x
    pair.approach, pair.slip = -dx * pair.normal_x - dy * pair.normal_y, dy * pair.normal_x - dx * pair.normal_y


@bare_kernel
def _rub(touching: Touching, pair: Any, friction: float) -> None:
    trial = pair.shear + pair.shear_stiffness * pair.slip
    if friction == np.inf:
        pair.trial_shear = trial
        return
    per_step, rate = touching.settings[2], pair.approach * touching.settings[2]
    pair.trial_speed = max(pair.speed, rate, _SLOWEST)
    if per_step > 0.0:
        first = _mobility(touching.mobility[pair.first], pair, pair.first_x, pair.first_y)
        second = _mobility(touching.mobility[pair.second], pair, pair.second_x, pair.second_y)
        # A stronger dashpot would reverse the blocks within one step, so its force builds up over several. A light
        # block that is caught under a heavy one needs that, or the heavy one would bounce.
        wanted = pair.pressure * touching.settings[1] / pair.trial_speed
        dashpot = min(wanted, 0.5 * per_step / (first + second))
        kept = (1.0 - dashpot / wanted) * pair.viscous if wanted > dashpot else 0.0
        pair.trial_viscous = max(kept + dashpot * rate, -pair.pressure)
        pair.normal_stiffness += dashpot * per_step
    limit = friction * (pair.pressure + pair.trial_viscous)
    pair.trial_shear = min(max(trial, -limit), limit)
    if abs(trial) > limit:
        pair.shear_stiffness *= limit / abs(trial)


@bare_kernel
def _mobility(inverse: Floats, pair: Any, x: float, y: float) -> float:
    lever = x * pair.normal_y - y * pair.normal_x
    return inverse[0] * pair.normal_x**2 + inverse[1] * pair.normal_y**2 + inverse[2] * lever * lever


@bare_kernel
def accept_contacts(touching: Touching, displacement: Floats) -> float:
    """Remember the last trial, and add up its work. Return that in the links' dashpots, which counts as damping."""
    work, pairs = touching.work, touching.pairs
    work[STORED], yielded, damped = accept_mounts(touching.mounts, touching.present, touching.settings[2])
    work[FRICTION] += yielded
    for k in range(displacement.size):
        touching.last[k] = displacement[k]
    for k in range(pairs.size):
        for axis in range(3):
            touching.mobility[pairs[k].first, axis] = touching.mobility[pairs[k].second, axis] = 0.0
    for k in range(pairs.size):
        pair = pairs[k]
        work[STORED] += pair.energy
        work[FRICTION] += 0.5 * (pair.shear + pair.trial_shear) * pair.slip
        work[IMPACT] += 0.5 * (pair.viscous + pair.trial_viscous) * pair.approach
        pair.allowance, pair.shear = pair.trial_allowance, pair.trial_shear
        pair.viscous, pair.speed = pair.trial_viscous, pair.trial_speed
        pair.last_pressure, pair.last_energy = pair.pressure, pair.energy
        if pair.pressure > 0.0:
            for axis in range(3):
                touching.mobility[pair.first, axis] += touching.inverse_inertia[pair.first, axis]
                touching.mobility[pair.second, axis] += touching.inverse_inertia[pair.second, axis]
        if k < touching.seats.size:
            seat = touching.seats[k]
            pair.broken |= abs(pair.shear) > seat.strength
            pair.unseated |= not -seat.left <= pair.travel <= seat.right
    for k in range(pairs.size):
        for block in (pairs[k].first, pairs[k].second):
            for axis in range(3):
                touching.mobility[block, axis] = max(
                    touching.mobility[block, axis], touching.inverse_inertia[block, axis]
                )
    return damped


@bare_kernel
def assemble_contacts(pairs: Records, slots: Integers, values: Floats) -> None:
    """Add each pair's 6 x 6 matrix into `values`, at the (pairs, 21) `slots` of its lower triangle."""
    for k in range(pairs.size):
        pair = pairs[k]
        nx, ny, entry = pair.normal_x, pair.normal_y, 0
        closing = (nx, ny, pair.first_x * ny - pair.first_y * nx, -nx, -ny, pair.second_y * nx - pair.second_x * ny)
        sliding = (ny, -nx, -pair.first_x * nx - pair.first_y * ny, -ny, nx, pair.second_x * nx + pair.second_y * ny)
        turning = (0.0, 0.0, -1.0, 0.0, 0.0, 1.0)
        for a in range(6):
            for b in range(a + 1):
                term = pair.normal_stiffness * closing[a] * closing[b] + pair.shear_stiffness * sliding[a] * sliding[b]
                values[slots[k, entry]] += term + pair.turn_stiffness * turning[a] * turning[b]
                entry += 1


@bare_kernel
def allow_overlaps(pairs: Records, shapes: Records, sides: Records, displacement: Floats) -> None:
    """Let new pairs bear only from where they stand, so that no force jumps as springs hand over to contact."""
    for k in range(pairs.size):
        one, other = shapes[pairs[k].one], shapes[pairs[k].other]
        depth = least_depth(sides, (one, other), (pose_of(one, displacement), pose_of(other, displacement)), 0.0)[0]
        pairs[k].allowance = pairs[k].trial_allowance = depth if depth > 1e-6 else 0.0


@fast_kernel
def fastest_impact(touching: Touching, displacement: Floats, gentle: Flags) -> float:
    """How far any pair closes on the way to a displacement, if it then bears or could have passed right through.

    The pairs that are `gentle` count only for the latter.
    """
    pairs = touching.pairs.copy()
    press(Touching(pairs, *touching[1:]), displacement, np.int64(0), pairs.size)
    fastest = 0.0
    for k in range(pairs.size):
        pair = pairs[k]
        if k >= touching.seats.size:
            fastest = max(fastest, _leap_of(touching, pair, displacement))
        counts = k >= touching.seats.size and not gentle[k]
        if counts or pair.broken:
            fastest = max(fastest, pair.approach)
        if counts and pair.pressure > 0.0 and pair.last_pressure == 0.0:
            # Corners that clip each other overlap least across their path, along which they have not closed at all.
            fastest = max(fastest, 2.0 * pair.energy / pair.pressure)
    return fastest


@bare_kernel
def stay_apart(touching: Touching, displacement: Floats, chosen: Integers) -> bool:
    """Try some pairs at a displacement, and say whether none bears or could have passed right through."""
    for k in chosen:
        press(touching, displacement, k, k + 1)
        if touching.pairs[k].normal_stiffness > 0.0 or _leap_of(touching, touching.pairs[k], displacement):
            return False
    return True


@inner_kernel
def _leap_of(touching: Touching, pair: Any, displacement: Floats) -> float:
    """How far two blocks move past each other on the way to a displacement, if they could miss each other by it."""
    one, other, a, b = touching.shapes[pair.one], touching.shapes[pair.other], 3 * pair.first, 3 * pair.second
    dx = displacement[b] - touching.last[b] - displacement[a] + touching.last[a]
    dy = displacement[b + 1] - touching.last[b + 1] - displacement[a + 1] + touching.last[a + 1]
    move = math.hypot(dx, dy)
    return move if move > 0.5 * (min(one.half_x, one.half_y) + min(other.half_x, other.half_y)) else 0.0


@bare_kernel
def jolt_of(pairs: Records) -> float:
    """The energy that the pairs have stored or let go since the last step, and the work of their changes of force."""
    jolt = 0.0
    for pair in pairs:
        jolt += abs(pair.energy - pair.last_energy) + 0.5 * abs((pair.pressure - pair.last_pressure) * pair.approach)
    return jolt


@bare_kernel
def energy_made(pairs: Records) -> float:
    """By the last trial: what the pairs have stored, less the work on them of the mean of their forces."""
    made = 0.0
    for pair in pairs:
        made += pair.energy - pair.last_energy - 0.5 * (pair.pressure + pair.last_pressure) * pair.approach
    return made


@bare_kernel
def energy_gained(pairs: Records) -> float:
    """By the last trial, if its forces act through the whole step. Most pairs then lose, and are not counted.

    A corner that changes sides can still store more than the work that was done on it.
    """
    gained = 0.0
    for pair in pairs:
        gained += max(pair.energy - pair.last_energy - pair.pressure * pair.approach, 0.0)
    return gained
