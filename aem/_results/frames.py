"""The model as built, and as it stood at chosen steps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Geometry:
    """The model as built."""

    block_box: Floats
    """(blocks, 2, 2): the low and high edge of the box around each, in x and then in y."""
    block_corners: Floats
    """(blocks, corners, 2) anticlockwise. A block with fewer corners than the most repeats its last."""
    block_centre: Floats
    """(blocks, 2) the points whose displacements the frames hold."""
    block_rigid: NDArray[np.bool_]
    """(blocks,) true for plates."""
    block_fixed: NDArray[np.bool_]
    """(blocks, 3) supports in x, y and rotation."""
    face_blocks: Integers
    """(faces, 2)"""
    face_ends: Floats
    """(faces, 2, 2): x and y of each end."""
    bar_face: Integers
    """(pieces,) the face that each piece of a bar or tie crosses."""
    bar_ends: Floats
    """(pieces, 2, 2): x and y of the end in the face's first block, and of that in its second."""
    bar_crossing: Floats
    """(pieces, 2) where each passes through its face."""
    bar_is_tie: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Frames:
    """The whole model at chosen steps: each stage's end, reversals, peaks of force, events, and some between."""

    step: Integers
    """(frames,) rows of the history."""
    displacement: Floats
    """(frames, blocks, 3): x, y and anticlockwise rotation of each block's centre."""
    block_present: NDArray[np.bool_]
    """(frames, blocks) false once a block has been removed."""
    face_damage: Integers
    """(frames, faces) `Damage` bits."""
    face_opening: Floats
    """(frames, faces) at the middle of the face."""
    face_slip: Floats
    face_spalled: Floats
    """(frames, faces) the share of the face's area that has spalled."""
    bar_damage: Integers
    """(frames, pieces) `Damage` bits."""
    bar_strain: Floats
    bar_stress: Floats


def carry(geometry: Geometry, displacement: Floats, blocks: Integers, points: Floats) -> Floats:
    """Where points (n, k, 2) of the model as built have gone, each row with its own block (n,).

    `displacement` is (blocks, 3). With (frames, blocks, 3), the answer has the frames first too.
    """
    centre, moved = geometry.block_centre[blocks][:, None], displacement[..., blocks, None, :]
    arm, cos, sin = points - centre, np.cos(moved[..., 2:]), np.sin(moved[..., 2:])
    return centre + moved[..., :2] + cos * arm + sin * arm[..., ::-1] * (-1, 1)
