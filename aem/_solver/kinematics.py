"""Compiled loops between blocks and springs, exact for any displacement and rotation.

A face's springs lie on a line, so three numbers give all their strains: the opening and slip at the middle of the
face, along its mean normal, and the turn 2 sin(relative rotation / 2). Three resultants then stand for their forces.
"""

import math
from typing import Any

import numpy as np

from aem.materials._compile import bare_kernel, inner_kernel

Array = Any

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
PUSH = np.dtype([("first", "u4"), ("second", "u4"), *((n, "f8") for n in ("x", "y", "first_moment", "second_moment"))])
"""The force with which a face resists its second block, and the moments on both."""

_SMALL_ANGLE = 0.06  # below which the series of the sine and cosine are exact to the last digit


@bare_kernel
def turn_blocks(displacement: Array, half_turns: Array) -> None:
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
def move_faces(displacement: Array, half_turns: Array, faces: Array) -> None:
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
def strain_springs(faces: Array, links: Array, springs: Array) -> None:
    """Give each spring the strains of its place on its face."""
    for k in range(links.size):
        link = links[k]
        face = faces[link.face]
        springs[k].strain = (face.opening - link.offset * face.turn) * link.inverse_length
        springs[k].shear_strain = face.slip * link.inverse_length


@bare_kernel
def sum_springs(faces: Array, links: Array, springs: Array) -> None:
    """Add the springs to their faces' resultants."""
    for k in range(links.size):
        link = links[k]
        face, force = faces[link.face], springs[k].stress * link.area
        face.axial += force
        face.moment -= force * link.offset
        face.shear += springs[k].shear_stress * link.area


@bare_kernel
def push_blocks(faces: Array, pushes: Array) -> None:
    """Turn each face's resultants into what it does to its two blocks."""
    for k in range(faces.size):
        face, push = faces[k], pushes[k]
        fx = face.axial * face.normal_x - face.shear * face.normal_y
        fy = face.axial * face.normal_y + face.shear * face.normal_x
        twist = 0.5 * (face.axial * face.slip - face.shear * face.opening)
        moment = face.moment * face.turn_rate
        push.first_moment = twist - moment - (face.first_x * fy - face.first_y * fx)
        push.second_moment = twist + moment + (face.second_x * fy - face.second_y * fx)
        push.x, push.y = fx, fy


@bare_kernel
def gather_forces(pushes: Array, forces: Array) -> None:
    """Sum the pushes into the (blocks, 3) forces that resist the motion."""
    forces.reshape(-1)[:] = 0.0
    for k in range(pushes.size):
        push = pushes[k]
        first, second, fx, fy = push.first, push.second, push.x, push.y
        forces[first, 0] -= fx
        forces[first, 1] -= fy
        forces[first, 2] += push.first_moment
        forces[second, 0] += fx
        forces[second, 1] += fy
        forces[second, 2] += push.second_moment


@bare_kernel
def gather_stiffness(links: Array, springs: Array, kept: float, stiffness: Array) -> None:
    """Blend the springs' tangents, none below zero, into the (faces, 3, 3) stiffness in opening, slip and turn."""
    flat = stiffness.reshape(-1)
    for n in range(flat.size):
        flat[n] *= kept
    u = np.uint64  # spares numba its test for negative indices
    for k in range(links.size):
        link, spring = links[k], springs[k]
        at, scale = u(9) * link.face, (1.0 - kept) * link.area * link.inverse_length
        normal, cross = max(spring.tangent, 0.0) * scale, spring.cross_tangent * scale
        shear, offset = max(spring.shear_tangent, 0.0) * scale, link.offset
        flat[at] += normal
        flat[at + u(1)] += cross
        flat[at + u(2)] -= normal * offset
        flat[at + u(4)] += shear
        flat[at + u(5)] -= cross * offset
        flat[at + u(8)] += normal * offset * offset
    for f in range(len(stiffness)):
        stiffness[f, 1, 0], stiffness[f, 2, 0] = stiffness[f, 0, 1], stiffness[f, 0, 2]
        stiffness[f, 2, 1] = stiffness[f, 1, 2]


@bare_kernel
def assemble(faces: Array, stiffness: Array, geometric: float, slots: Array, values: Array) -> None:
    """Add each face's 6 x 6 matrix into `values`, at the (faces, 21) `slots` of its lower triangle.

    `geometric` scales the part that comes from the forces turning with the blocks.
    """
    values[:] = 0.0
    for k in range(faces.size):
        face = faces[k]
        nx, ny, axial, shear = face.normal_x, face.normal_y, geometric * face.axial, geometric * face.shear
        first_n, second_n = face.first_y * nx - face.first_x * ny, face.second_x * ny - face.second_y * nx
        first_t, second_t = -face.first_y * ny - face.first_x * nx, face.second_x * nx + face.second_y * ny
        # The rates of the opening, slip, turn and mean rotation with the six displacements.
        opening = (-nx, -ny, first_n + 0.5 * face.slip, nx, ny, second_n + 0.5 * face.slip)
        slip = (ny, -nx, first_t - 0.5 * face.opening, -ny, nx, second_t - 0.5 * face.opening)
        turn, mean = (0.0, 0.0, -face.turn_rate, 0.0, 0.0, face.turn_rate), (0.0, 0.0, 0.5, 0.0, 0.0, 0.5)
        k00, k01, k02 = stiffness[k, 0, 0], stiffness[k, 0, 1], stiffness[k, 0, 2]
        k11, k12, k22 = stiffness[k, 1, 1], stiffness[k, 1, 2], stiffness[k, 2, 2]
        stretch, entry = axial * face.opening + shear * face.slip, 0
        for a in range(6):
            by_opening = k00 * opening[a] + k01 * slip[a] + k02 * turn[a] - shear * mean[a]
            by_slip = k01 * opening[a] + k11 * slip[a] + k12 * turn[a] + axial * mean[a]
            by_turn = k02 * opening[a] + k12 * slip[a] + k22 * turn[a]
            by_mean = axial * slip[a] - shear * opening[a] + stretch * mean[a]
            for b in range(a + 1):
                term = by_opening * opening[b] + by_slip * slip[b] + by_turn * turn[b] + by_mean * mean[b]
                values[slots[k, entry]] += term
                entry += 1
        fx, fy = face.axial * nx - face.shear * ny, face.axial * ny + face.shear * nx
        bend = 0.25 * face.moment * face.turn
        values[slots[k, 5]] += geometric * (fx * face.first_x + fy * face.first_y - bend)
        values[slots[k, 17]] += geometric * bend
        values[slots[k, 20]] -= geometric * (fx * face.second_x + fy * face.second_y + bend)
