"""Faces that part for good. Their springs fade out over a stretch of deformation, while contact takes over."""

import numpy as np

from aem._base.arrays import Flags, Integers, Records
from aem._compiled.spring_table import SpringTable
from aem.materials import kernel

JOINT = np.dtype([(name, "f8") for name in ("length", "width", "body")] + [("ajar", "?")], align=True)
"""A face's size, the share that is left of its concrete, and whether debris could get into it."""


@kernel
def _left(value: float, start: float, end: float) -> float:
    return min(max((end - value) / (end - start), 0.0), 1.0)


@kernel
def part_faces(faces: Records, joints: Records, face_of: Integers, springs: SpringTable, is_bar: Flags) -> bool:
    """Bring the joints up to date, and say whether any has lost something.

    Concrete that has cracked or crushed lets go once its blocks are half off each other, a block apart, turned by 30
    degrees or crushed into one. Bars stay until their own law ends them.
    """
    strained = False
    for f in range(faces.size):
        face, joint = faces[f], joints[f]
        joint.ajar |= abs(face.opening) > 0.25 * joint.length or abs(face.slip) > 0.25 * joint.width
        joint.ajar |= abs(face.turn) > 0.25
        strained |= joint.ajar and joint.body > 0.0
    if not strained:
        return False
    changed = False
    for k in range(face_of.size):
        face, joint = faces[face_of[k]], joints[face_of[k]]
        if joint.ajar and not is_bar[k] and (springs.cracked[k] or springs.crushed[k]):
            opening, slip, turn = face.opening / joint.length, abs(face.slip) / joint.width, abs(face.turn)
            body = min(_left(opening, 1.0, 1.5), _left(-opening, 0.75, 1.0), _left(slip, 0.5, 0.75))
            body = min(body, _left(turn, 0.5, 0.75))
            if body < joint.body:
                joint.body, changed = body, True
    return changed
