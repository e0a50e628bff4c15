"""Sums the faces' matrices into the structure's. Each thread adds the terms of its own blocks, face by face.

The terms that a matrix has no place for, as of fixed blocks, all go to one spare value. Threads may write it at
once, and nothing reads it.
"""

from typing import Any

import numpy as np

from aem._base.arrays import Floats, Integers, Records
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import WIDTH
from aem._compiled.quads import stay_scalar
from aem._compiled.tables import spill, tile
from aem._compiled.threads import threaded
from aem._compiled.turns import pieces, share_of, threads_of
from aem._contact.mounts import assemble_mounts

from .body import Body, blocks_of, faces_in, tile_range
from .kinematics import face_matrix
from .stiffness import Terms, mixed

Mixture = tuple[Records, float, Records, float, float]
"""Tiles of stiffness; a share of a second stiffness, and that one; and the shares of the dashpots' stiffness and of
the forces' turning with the blocks. One with no dashpots is the undamaged structure's, and takes links as built."""

# Which of the 21 terms of a 6 x 6 lower triangle are those of the first block, of the second, and between them.
_FIRST, _SECOND, _BETWEEN = (0, 1, 2, 3, 4, 5), (9, 13, 14, 18, 19, 20), (6, 7, 8, 10, 11, 12, 15, 16, 17)


@threaded
def assemble(body: Body, mixture: Mixture, slots: Integers, values: Floats, turn: int) -> None:
    """Set `values` to the sum of the faces' 6 x 6 matrices, and the mounts', whose `slots` are a `Matrix`'s."""
    for part in pieces(turn, len(body.part_work)):
        low, high = share_of(values.size, part, len(body.part_work))
        values[low:high] = 0.0
    for piece in pieces(turn, threads_of(turn)):
        for part in range(len(body.part_work)):
            add_faces(body, mixture, slots, values, (part, *tile_range(body, part)), blocks_of(body, piece, turn))
    for _ in pieces(turn, 1 if body.touching.mounts.size else 0):
        add_mounts(body, mixture, slots, values)


@inner_kernel
def add_mounts(body: Body, mixture: Mixture, slots: Integers, values: Floats) -> None:
    mounts, shares = body.touching.mounts, (mixture[3], 1.0 - mixture[3] + mixture[1], mixture[4])
    assemble_mounts(mounts, shares, slots[len(slots) - mounts.size :], values)


@bare_kernel
def add_faces(
    body: Body, mixture: Mixture, slots: Integers, values: Floats, tiles: tuple[int, int, int], blocks: tuple[int, int]
) -> None:
    """Add the terms of a range of blocks, from the faces in a range of tiles, which is given after its part."""
    (part, first_tile, end_tile), (low, high) = tiles, blocks
    for t in range(first_tile, end_tile):
        start, count = faces_in(body, part, t)
        if not _any_within(body.ends[start : start + count], low, high):
            continue
        of_first, of_second, between = face_matrix(
            tile(body.tiles, t), _stiffness(mixture, body.dashpots, t), mixture[4]
        )
        terms = spill(of_first + of_second + between)
        for lane in range(count):
            stay_scalar()
            f = np.uint64(start + lane)
            first, second = body.ends[f, 0], body.ends[f, 1]
            if low <= first < high:
                _add(values, slots[f], _FIRST, terms, lane)
            if low <= second < high:
                _add(values, slots[f], _SECOND, terms, lane + WIDTH * len(_FIRST))
            if low <= max(first, second) < high:
                _add(values, slots[f], _BETWEEN, terms, lane + WIDTH * (len(_FIRST) + len(_SECOND)))


@inner_kernel
def _any_within(ends: Integers, low: int, high: int) -> bool:
    for f in range(len(ends)):  # noqa: SIM110 (numba compiles no generator)
        if low <= ends[f, 0] < high or low <= ends[f, 1] < high:
            return True
    return False


@inner_kernel
def _stiffness(mixture: Mixture, dashpots: Records, t: int) -> Terms:
    one, share, other, viscous, _ = mixture
    terms = mixed(1.0, tile(one, t).terms, share, tile(other, t).terms)
    if not dashpots.size:
        return terms
    pot = tile(dashpots, t)
    return mixed(1.0, terms, viscous * pot.share, pot.terms)


@inner_kernel
def _add(values: Floats, slots: Integers, which: Any, terms: Any, first: int) -> None:
    for n in range(len(which)):
        values[slots[which[n]]] += terms[first + WIDTH * n]
