"""Between blocks and faces, exact for any displacement and rotation. Each function takes a tile of eight faces.

A face's springs lie on a line, so three numbers give all their strains: the opening and slip at the middle of the
face, along its mean normal, and the turn 2 sin(relative rotation / 2). Three resultants then stand for their forces.
"""

import math
from typing import Any

import numpy as np

from aem._base.arrays import Floats, Integers, Records
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import Value
from aem._compiled.quads import load, pack, plus, stay_scalar
from aem._compiled.rows import read_rows, write_rows
from aem._compiled.tables import Tile, numbers
from aem._linalg.terms import store_three

FACE = np.dtype(
    # The normal, and the arms from the two blocks' centres to the middle of the face.
    numbers("normal_x", "normal_y", "first_x", "first_y", "second_x", "second_y")
    + numbers("opening", "slip", "turn", "turn_rate", "axial", "shear", "moment")
    + [("first", "u4"), ("second", "u4")]
)
TILED_FACE = np.dtype(FACE.descr + numbers("normal_x0", "normal_y0", "first_x0", "first_y0", "second_x0", "second_y0"))
"""With its normal and arms as built."""
POSE = np.dtype(numbers("x", "y", "cos", "sin"))
"""How far a block has moved, and the cosine and sine of half of its rotation."""
PUSH = np.dtype(numbers("x", "y", "moment", "spare"))
"""With which a face resists one of its blocks."""

Triple = tuple[Value, Value, Value]
"""The opening, slip and turn of faces, or the axial force, shear and moment that do work on those."""

_SMALL_ANGLE = 0.06  # below which the series of the sine and cosine are exact to the last digit


@bare_kernel
def pose_blocks(displacement: Floats, poses: Records, low: Any, high: int) -> None:
    """A range of them. `displacement` is flat."""
    for b in range(np.uint64(low), np.uint64(high)):
        stay_scalar()  # or else every block would pay for the library's sine
        pose, at = poses[b], np.uint64(3) * b
        pose.x, pose.y = displacement[at], displacement[at + np.uint64(1)]
        angle = 0.5 * displacement[at + np.uint64(2)]
        if abs(angle) < _SMALL_ANGLE:
            x = angle * angle
            pose.cos = 1.0 + x * (-1 / 2 + x * (1 / 24 + x * (-1 / 720 + x * (1 / 40320))))
            pose.sin = angle + angle * x * (-1 / 6 + x * (1 / 120 + x * (-1 / 5040 + x * (1 / 362880))))
        else:
            pose.cos, pose.sin = math.cos(angle), math.sin(angle)


@inner_kernel
def move_face(face: Tile, poses: Records) -> None:
    xi, yi, ci, si = read_rows(poses, face.first)
    xj, yj, cj, sj = read_rows(poses, face.second)
    face.turn, face.turn_rate = 2.0 * (sj * ci - cj * si), ci * cj + si * sj
    cos, sin = ci * cj - si * sj, si * cj + ci * sj
    face.normal_x = cos * face.normal_x0 - sin * face.normal_y0
    face.normal_y = sin * face.normal_x0 + cos * face.normal_y0
    first_dx, first_dy = _swing(ci, si, face.first_x0, face.first_y0)
    face.first_x, face.first_y = face.first_x0 + first_dx, face.first_y0 + first_dy
    second_dx, second_dy = _swing(cj, sj, face.second_x0, face.second_y0)
    face.second_x, face.second_y = face.second_x0 + second_dx, face.second_y0 + second_dy
    gap_x = xj - xi + second_dx - first_dx
    gap_y = yj - yi + second_dy - first_dy
    face.opening = gap_x * face.normal_x + gap_y * face.normal_y
    face.slip = gap_y * face.normal_x - gap_x * face.normal_y


@inner_kernel
def _swing(half_cos: Value, half_sin: Value, x: Value, y: Value) -> tuple[Value, Value]:
    """How far the tip of an arm moves as it turns, without the rounding of a difference of two positions."""
    shrink, sin = -2.0 * half_sin * half_sin, 2.0 * half_sin * half_cos
    return shrink * x - sin * y, sin * x + shrink * y


@inner_kernel
def deformation_of(face: Tile) -> Triple:
    return face.opening, face.slip, face.turn


@inner_kernel
def push_blocks(face: Tile, pushes: Records, slots: Any) -> None:
    """Turn the resultants into the (2, slots) pushes on the first blocks and on the second."""
    fx = face.axial * face.normal_x - face.shear * face.normal_y
    fy = face.axial * face.normal_y + face.shear * face.normal_x
    twist = 0.5 * (face.axial * face.slip - face.shear * face.opening)
    moment = face.moment * face.turn_rate
    on_first = twist - moment - (face.first_x * fy - face.first_y * fx)
    on_second = twist + moment + (face.second_x * fy - face.second_y * fx)
    write_rows(pushes[0], slots, (-fx, -fy, on_first, 0.0))
    write_rows(pushes[1], slots, (fx, fy, on_second, 0.0))


@bare_kernel
def gather_forces(starts: Integers, sides: Integers, pushes: Records, forces: Floats, low: Any, high: int) -> None:
    """Set the flat forces that resist the motion of a range of blocks, from the pushes that `sides` lists for each."""
    for b in range(low, high):
        total = pack(0.0, 0.0, 0.0)
        for n in range(np.uint64(starts[np.uint64(b)]), np.uint64(starts[np.uint64(b + 1)])):
            total = plus(total, load(pushes, sides[n]))
        store_three(forces, 3 * b, total)


@inner_kernel
def publish_face(face: Tile, faces: Records, places: Any) -> None:
    """Copy a tile into its records of `FACE`."""
    geometry = (face.normal_x, face.normal_y, face.first_x, face.first_y, face.second_x, face.second_y)
    deformation = (face.opening, face.slip, face.turn, face.turn_rate)
    write_rows(faces, places, geometry + deformation + (face.axial, face.shear, face.moment))


@inner_kernel
def face_matrix(face: Tile, stiffness: Any, geometric: float) -> tuple[Any, Any, Any]:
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
def _rates(face: Tile, x: Value, y: Value, turn: Value) -> Triple:
    nx, ny = face.normal_x, face.normal_y
    return x * ny - y * nx + 0.5 * face.slip, x * nx + y * ny - 0.5 * face.opening, turn


@inner_kernel
def _resultants(matrix: Any, rates: Any) -> tuple[Value, Value, Value, Value]:
    """The fourth works on the mean of the two rotations, whose rate is a half."""
    (k00, k01, k02, k11, k12, k22, axial, shear, stretch), (opening, slip, turn) = matrix, rates
    return (
        k00 * opening + k01 * slip + k02 * turn - 0.5 * shear,
        k01 * opening + k11 * slip + k12 * turn + 0.5 * axial,
        k02 * opening + k12 * slip + k22 * turn,
        axial * slip - shear * opening + 0.5 * stretch,
    )


@inner_kernel
def _work(rates: Any, resultants: Any) -> Value:
    return rates[0] * resultants[0] + rates[1] * resultants[1] + rates[2] * resultants[2] + 0.5 * resultants[3]
