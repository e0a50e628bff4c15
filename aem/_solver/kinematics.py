"""Compiled loops between blocks and springs, exact for any displacement and rotation.

A face's springs lie on a line, so three numbers give all their strains: the opening and slip at the middle of the
face, along its mean normal, and the turn 2 sin(relative rotation / 2). Three resultants then stand for their forces.
"""

import math
from typing import Any

import numpy as np

from aem._base.arrays import Floats, Integers, Records
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.quads import stay_scalar
from aem._compiled.spring_table import SpringTable

FACE = np.dtype(
    [(name, "u4") for name in ("first", "second")]
    # As built: the normal, and the arms from the two blocks' centres to the middle of the face.
    + [(name, "f8") for name in ("normal_x0", "normal_y0", "first_x0", "first_y0", "second_x0", "second_y0")]
    # The same now.
    + [(name, "f8") for name in ("normal_x", "normal_y", "first_x", "first_y", "second_x", "second_y")]
    + [(name, "f8") for name in ("opening", "slip", "turn", "turn_rate", "axial", "shear", "moment")]
)
LINK = np.dtype([("face", "u8"), ("offset", "f8"), ("area", "f8"), ("inverse_length", "f8")])
"""Where a spring sits: its offset is along the normal turned a quarter anticlockwise."""
PUSH = np.dtype([(name, "f8") for name in ("x", "y", "first_moment", "second_moment")])
"""The force with which a face resists its second block, and the moments on both."""

ONE = np.uint64(1)
"""Steps through the springs of a face, whose sums then stay in registers. Summing in memory takes twice as long."""
_SMALL_ANGLE = 0.06  # below which the series of the sine and cosine are exact to the last digit


@bare_kernel
def turn_blocks(displacement: Floats, half_turns: Floats) -> None:
    """Set the (blocks, 2) cosine and sine of half of each block's rotation. `displacement` is (blocks, 3)."""
    for b in range(len(displacement)):
        angle = 0.5 * displacement[b, 2]
        if abs(angle) < _SMALL_ANGLE:
            x = angle * angle
            half_turns[b, 0] = 1.0 + x * (-1 / 2 + x * (1 / 24 + x * (-1 / 720 + x * (1 / 40320))))
            half_turns[b, 1] = angle + angle * x * (-1 / 6 + x * (1 / 120 + x * (-1 / 5040 + x * (1 / 362880))))
        else:
            half_turns[b, 0], half_turns[b, 1] = math.cos(angle), math.sin(angle)


@bare_kernel
def move_faces(displacement: Floats, half_turns: Floats, faces: Records) -> None:
    """Deform the faces, and clear their resultants."""
    for k in range(faces.size):
        face = faces[k]
        i, j = face.first, face.second
        ci, si, cj, sj = half_turns[i, 0], half_turns[i, 1], half_turns[j, 0], half_turns[j, 1]
        cos, sin = ci * cj - si * sj, si * cj + ci * sj
        face.normal_x = cos * face.normal_x0 - sin * face.normal_y0
        face.normal_y = sin * face.normal_x0 + cos * face.normal_y0
        first_dx, first_dy = _swing(ci, si, face.first_x0, face.first_y0)
        second_dx, second_dy = _swing(cj, sj, face.second_x0, face.second_y0)
        face.first_x, face.first_y = face.first_x0 + first_dx, face.first_y0 + first_dy
        face.second_x, face.second_y = face.second_x0 + second_dx, face.second_y0 + second_dy
        gap_x = displacement[j, 0] - displacement[i, 0] + second_dx - first_dx
        gap_y = displacement[j, 1] - displacement[i, 1] + second_dy - first_dy
        face.opening = gap_x * face.normal_x + gap_y * face.normal_y
        face.slip = gap_y * face.normal_x - gap_x * face.normal_y
        face.turn, face.turn_rate = 2.0 * (sj * ci - cj * si), ci * cj + si * sj
        face.axial = face.shear = face.moment = 0.0


@inner_kernel
def _swing(half_cos: float, half_sin: float, x: float, y: float) -> tuple[float, float]:
    """How far the tip of an arm moves as it turns, without the rounding of a difference of two positions."""
    shrink, sin = -2.0 * half_sin * half_sin, 2.0 * half_sin * half_cos
    return shrink * x - sin * y, sin * x + shrink * y


@bare_kernel
def strain_springs(faces: Records, links: Records, springs: SpringTable, first: Any, last: Any) -> None:
    """Give some springs the strains of their places on their faces. A range of springs is unsigned, here and below."""
    for k in range(first, last):
        stay_scalar()
        link = links[k]
        face = faces[link.face]
        strain, slip = (face.opening - link.offset * face.turn) * link.inverse_length, face.slip * link.inverse_length
        springs.strain[k], springs.shear_strain[k] = strain, slip


@bare_kernel
def sum_springs(faces: Records, links: Records, springs: SpringTable, first: Any, last: Any) -> None:
    """Add some springs to their faces' resultants."""
    k = first
    while k < last:
        number = links[k].face
        face = faces[number]
        axial, shear, moment = face.axial, face.shear, face.moment
        while k < last and links[k].face == number:
            force = springs.stress[k] * links[k].area
            axial, moment = axial + force, moment - force * links[k].offset
            shear += springs.shear_stress[k] * links[k].area
            k += ONE
        face.axial, face.shear, face.moment = axial, shear, moment


@bare_kernel
def push_blocks(faces: Records, pushes: Records) -> None:
    """Turn each face's resultants into what it does to its two blocks."""
    for k in range(faces.size):
        stay_scalar()
        face, push = faces[k], pushes[k]
        fx = face.axial * face.normal_x - face.shear * face.normal_y
        fy = face.axial * face.normal_y + face.shear * face.normal_x
        twist = 0.5 * (face.axial * face.slip - face.shear * face.opening)
        moment = face.moment * face.turn_rate
        push.first_moment = twist - moment - (face.first_x * fy - face.first_y * fx)
        push.second_moment = twist + moment + (face.second_x * fy - face.second_y * fx)
        push.x, push.y = fx, fy


@bare_kernel
def gather_forces(ends: Integers, pushes: Records, forces: Floats, low: int, high: int) -> None:
    """Sum the pushes into the (blocks, 3) forces that resist the motion, for a range of the blocks."""
    forces[low:high].reshape(-1)[:] = 0.0
    for k in range(pushes.size):
        first, second, push = ends[k, 0], ends[k, 1], pushes[k]
        if low <= first < high:
            forces[first, 0] -= push.x
            forces[first, 1] -= push.y
            forces[first, 2] += push.first_moment
        if low <= second < high:
            forces[second, 0] += push.x
            forces[second, 1] += push.y
            forces[second, 2] += push.second_moment


@bare_kernel
def sum_and_stiffen(
    faces: Records, links: Records, springs: SpringTable, stiffness: Floats, first: Any, last: Any
) -> None:
    """Add some springs to their faces' resultants, and their tangents, none below zero, to the stiffness."""
    k = first
    while k < last:
        number = links[k].face
        face, own = faces[number], stiffness[number]
        axial, shear, moment = face.axial, face.shear, face.moment
        k00, k01, k02, k11, k12, k22 = own[0, 0], own[0, 1], own[0, 2], own[1, 1], own[1, 2], own[2, 2]
        while k < last and links[k].face == number:
            area, offset = links[k].area, links[k].offset
            force, scale = springs.stress[k] * area, area * links[k].inverse_length
            axial, shear, moment = axial + force, shear + springs.shear_stress[k] * area, moment - force * offset
            normal, cross = max(springs.tangent[k], 0.0) * scale, springs.cross_tangent[k] * scale
            k00, k01, k11 = k00 + normal, k01 + cross, k11 + max(springs.shear_tangent[k], 0.0) * scale
            k02, k12, k22 = k02 - normal * offset, k12 - cross * offset, k22 + normal * offset * offset
            k += ONE
        face.axial, face.shear, face.moment = axial, shear, moment
        own[0, 0], own[1, 1], own[2, 2] = k00, k11, k22
        own[0, 1], own[0, 2], own[1, 2] = own[1, 0], own[2, 0], own[2, 1] = k01, k02, k12


@inner_kernel
def face_matrix(face: Any, stiffness: Any, geometric: float) -> tuple[Any, Any, Any]:
    """The lower triangle of a face's 6 x 6 matrix: the terms of its first block, of its second, and between them.

    `stiffness` is the upper triangle of the 3 x 3 one. `geometric` scales the part that comes from the forces turning
    with the blocks.
    """
    nx, ny, axial, shear = face.normal_x, face.normal_y, geometric * face.axial, geometric * face.shear
    k00, k01, k02, k11, k12, k22 = stiffness
    matrix = (k00, k01, k02, k11, k12, k22, axial, shear, axial * face.opening + shear * face.slip)
    # The rates of the opening, slip and turn with each block's rotation, and the resultants that those give.
    first = _rates(face, -face.first_x, -face.first_y, -face.turn_rate)
    second = _rates(face, face.second_x, face.second_y, face.turn_rate)
    by_first, by_second = _resultants(matrix, first), _resultants(matrix, second)
    x1, y1 = nx * by_first[0] - ny * by_first[1], ny * by_first[0] + nx * by_first[1]
    x2, y2 = nx * by_second[0] - ny * by_second[1], ny * by_second[0] + nx * by_second[1]
    xx = nx * nx * k00 - 2.0 * nx * ny * k01 + ny * ny * k11
    xy = nx * ny * (k00 - k11) + (nx * nx - ny * ny) * k01
    yy = ny * ny * k00 + 2.0 * nx * ny * k01 + nx * nx * k11
    fx, fy, bend = axial * nx - shear * ny, axial * ny + shear * nx, 0.25 * geometric * face.moment * face.turn
    t11 = _work(first, by_first) + fx * face.first_x + fy * face.first_y - bend
    t21 = _work(second, by_first) + bend
    t22 = _work(second, by_second) - fx * face.second_x - fy * face.second_y - bend
    return (xx, xy, yy, -x1, -y1, t11), (xx, xy, yy, x2, y2, t22), (-xx, -xy, x1, -xy, -yy, y1, -x2, -y2, t21)


@inner_kernel
def _rates(face: Any, x: float, y: float, turn: float) -> tuple[float, float, float]:
    nx, ny = face.normal_x, face.normal_y
    return x * ny - y * nx + 0.5 * face.slip, x * nx + y * ny - 0.5 * face.opening, turn


@inner_kernel
def _resultants(matrix: Any, rates: Any) -> tuple[float, float, float, float]:
    """The fourth works on the mean of the two rotations, whose rate is a half."""
    (k00, k01, k02, k11, k12, k22, axial, shear, stretch), (opening, slip, turn) = matrix, rates
    return (
        k00 * opening + k01 * slip + k02 * turn - 0.5 * shear,
        k01 * opening + k11 * slip + k12 * turn + 0.5 * axial,
        k02 * opening + k12 * slip + k22 * turn,
        axial * slip - shear * opening + 0.5 * stretch,
    )


@inner_kernel
def _work(rates: Any, resultants: Any) -> float:
    return rates[0] * resultants[0] + rates[1] * resultants[1] + rates[2] * resultants[2] + 0.5 * resultants[3]
