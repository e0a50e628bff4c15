"""Reads probes, storeys and reactions off an accepted step, into one row of numbers."""

import math
from dataclasses import dataclass

import numpy as np

from aem._base.arrays import Flags, Floats, Integers, Record, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._contact.mounts import sum_links
from aem._solver.body import Body
from aem._solver.newmark import Three

from .stresses import contact_force, face_force, face_place

TERM = np.dtype([("index", "i8"), ("weight", "f8"), ("arm_x", "f8"), ("arm_y", "f8")])
"""A block, face or spring in a weighted sum. The arm runs from a block's centre to a point on it."""
CUT = np.dtype([("along_x", "f8"), ("along_y", "f8")])
POINT_WIDTH, CUT_WIDTH, GAUGE_WIDTH, SUPPORT_WIDTH = 7, 3, 2, 3
"""A row holds all the points, then the cuts, the gauges, the supports and the links."""


@dataclass(frozen=True, eq=False)
class Sums(Bundle):
    """Sum n is over `terms[starts[n]:starts[n + 1]]`."""

    terms: Records
    starts: Integers


@dataclass(frozen=True, eq=False)
class Sensors(Bundle):
    """All that is read at every step."""

    points: Sums
    cuts: Records
    cut_faces: Sums
    cut_middles: Sums
    beyond: Floats
    within: Floats
    """(cuts, blocks) as in `Crossing`."""
    gauges: Sums
    supports: Sums
    held_loads: Floats
    """(terms of the supports, 3) what is applied straight to their blocks."""
    centres: Floats
    inertia: Floats
    fixed: Flags
    present: Flags
    left: Floats


@bare_kernel
def sense(
    body: Body,
    sensors: Sensors,
    displacement: Floats,
    forces: Floats,
    velocity: Floats,
    inertial: Floats,
    ground: Three,
    row: Floats,
) -> None:
    """Fill a row. The velocities and the inertial forces are empty in a static step."""
    at = 0
    for n in range(sensors.points.starts.size - 1):
        _read_point(sensors, n, displacement, velocity, inertial, ground, row[at : at + POINT_WIDTH])
        at += POINT_WIDTH
    for n in range(sensors.cuts.size):
        row[at], row[at + 1], row[at + 2] = _read_cut(body, sensors, n, displacement)
        at += CUT_WIDTH
    for n in range(sensors.gauges.starts.size - 1):
        row[at], row[at + 1] = _read_gauge(body, sensors, n)
        at += GAUGE_WIDTH
    for n in range(sensors.supports.starts.size - 1):
        row[at], row[at + 1], row[at + 2] = _read_support(sensors, n, displacement, forces, ground)
        at += SUPPORT_WIDTH
    sum_links(body.touching.mounts, row[at:])


@inner_kernel
def _turned_arm(term: Record, displacement: Floats) -> tuple[float, float]:
    if term.arm_x == 0.0 and term.arm_y == 0.0:
        return 0.0, 0.0
    rotation = displacement[3 * term.index + 2]
    cos, sin = math.cos(rotation), math.sin(rotation)
    return cos * term.arm_x - sin * term.arm_y, sin * term.arm_x + cos * term.arm_y


@inner_kernel
def _read_point(
    sensors: Sensors, n: int, displacement: Floats, velocity: Floats, inertial: Floats, ground: Three, found: Floats
) -> None:
    """The mean over the blocks that are left. With none left it is no number, nor is a massless one's acceleration."""
    points = sensors.points
    total = dx = dy = rotation = vx = vy = ax = ay = 0.0
    for k in range(points.starts[n], points.starts[n + 1]):
        term = points.terms[k]
        block, weight = term.index, term.weight
        if not sensors.present[block]:
            continue
        arm_x, arm_y = _turned_arm(term, displacement)
        total += weight
        dx += weight * (displacement[3 * block] + (arm_x - term.arm_x))
        dy += weight * (displacement[3 * block + 1] + (arm_y - term.arm_y))
        rotation += weight * displacement[3 * block + 2]
        if velocity.size:
            spin = velocity[3 * block + 2]
            spin_rate = _acceleration(sensors, inertial, block, 2) if arm_x or arm_y else 0.0
            vx += weight * (velocity[3 * block] - spin * arm_y)
            vy += weight * (velocity[3 * block + 1] + spin * arm_x)
            ax += weight * (_acceleration(sensors, inertial, block, 0) - spin_rate * arm_y - spin * spin * arm_x)
            ay += weight * (_acceleration(sensors, inertial, block, 1) + spin_rate * arm_x - spin * spin * arm_y)
    found[0], found[1], found[2] = dx / total, dy / total, rotation / total
    found[3], found[4] = vx / total, vy / total
    found[5], found[6] = ax / total + ground[0], ay / total + ground[1]


@inner_kernel
def _acceleration(sensors: Sensors, inertial: Floats, block: int, axis: int) -> float:
    """Relative to the ground."""
    return 0.0 if sensors.fixed[block, axis] else inertial[3 * block + axis] / sensors.inertia[block, axis]


@inner_kernel
def _mean_place(sums: Sums, n: int, centres: Floats, displacement: Floats) -> tuple[float, float]:
    x = y = 0.0
    for k in range(sums.starts[n], sums.starts[n + 1]):
        term = sums.terms[k]
        arm_x, arm_y = _turned_arm(term, displacement)
        x += term.weight * (centres[term.index, 0] + displacement[3 * term.index] + arm_x)
        y += term.weight * (centres[term.index, 1] + displacement[3 * term.index + 1] + arm_y)
    return x, y


@inner_kernel
def _read_cut(body: Body, sensors: Sensors, n: int, displacement: Floats) -> Three:
    faces, cut = sensors.cut_faces, sensors.cuts[n]
    middle_x, middle_y = _mean_place(sensors.cut_middles, n, sensors.centres, displacement)
    sum_x = sum_y = moment = 0.0
    for k in range(faces.starts[n], faces.starts[n + 1]):
        face, weight = body.faces[faces.terms[k].index], faces.terms[k].weight
        fx, fy, couple = face_force(face)
        x, y = face_place(face, sensors.centres, displacement)
        sum_x += weight * fx
        sum_y += weight * fy
        moment += weight * (couple + (x - middle_x) * fy - (y - middle_y) * fx)
    for k in range(body.touching.pairs.size):
        pair = body.touching.pairs[k]
        share = max(sensors.within[n, pair.first], sensors.within[n, pair.second])
        if share > 0.0 and pair.normal_stiffness > 0.0:
            weight = share * (sensors.beyond[n, pair.second] - sensors.beyond[n, pair.first])
            fx, fy = contact_force(pair)
            x = sensors.centres[pair.first, 0] + displacement[3 * pair.first] + pair.first_x
            y = sensors.centres[pair.first, 1] + displacement[3 * pair.first + 1] + pair.first_y
            sum_x += weight * fx
            sum_y += weight * fy
            moment += weight * ((x - middle_x) * fy - (y - middle_y) * fx)
    return sum_y * cut.along_x - sum_x * cut.along_y, sum_x * cut.along_x + sum_y * cut.along_y, moment


@inner_kernel
def _read_gauge(body: Body, sensors: Sensors, n: int) -> tuple[float, float]:
    gauges = sensors.gauges
    total = strain = stress = 0.0
    for k in range(gauges.starts[n], gauges.starts[n + 1]):
        spring = gauges.terms[k].index
        weight = gauges.terms[k].weight * sensors.left[spring]
        total += weight
        strain += weight * body.springs.strain[spring]
        stress += weight * body.springs.stress[spring]
    return strain / total, stress / total


@inner_kernel
def _read_support(sensors: Sensors, n: int, displacement: Floats, forces: Floats, ground: Three) -> Three:
    supports = sensors.supports
    middle_x, middle_y = _mean_place(supports, n, sensors.centres, displacement)
    sum_x = sum_y = moment = 0.0
    for k in range(supports.starts[n], supports.starts[n + 1]):
        block = supports.terms[k].index
        if sensors.present[block]:
            fx, fy = _holding(sensors, k, 0, forces, ground[0]), _holding(sensors, k, 1, forces, ground[1])
            arm_x = sensors.centres[block, 0] + displacement[3 * block] - middle_x
            arm_y = sensors.centres[block, 1] + displacement[3 * block + 1] - middle_y
            sum_x += fx
            sum_y += fy
            moment += _holding(sensors, k, 2, forces, 0.0) + arm_x * fy - arm_y * fx
    return sum_x, sum_y, moment


@inner_kernel
def _holding(sensors: Sensors, k: int, axis: int, forces: Floats, ground: float) -> float:
    """A support takes what the structure puts on a block, the block's own loads, and the force that shakes its mass."""
    block = sensors.supports.terms[k].index
    if not sensors.fixed[block, axis]:
        return 0.0
    return forces[3 * block + axis] - sensors.held_loads[k, axis] + sensors.inertia[block, axis] * ground
