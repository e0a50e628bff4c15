"""The undamaged faces at any displacement, found on spare tiles so that the last trial stays as it is."""

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.kernels import bare_kernel
from aem._compiled.tables import tile

from .body import Body, slots_in
from .kinematics import gather_forces, move_face, pose_blocks, push_blocks


@bare_kernel
def move_spare(body: Body, spare: Records, displacement: Floats) -> None:
    pose_blocks(displacement, body.poses, np.int64(0), body.poses.size)
    for t in range(spare.size):
        move_face(tile(spare, t), body.poses)


@bare_kernel
def push_with_spare(body: Body, spare: Records, forces: Floats) -> None:
    """Set the forces that the resultants of some tiles put on the blocks."""
    for t in range(spare.size):
        push_blocks(tile(spare, t), body.pushes, slots_in(t))
    gather_forces(body.side_starts, body.sides, body.pushes, forces, np.int64(0), body.poses.size)
