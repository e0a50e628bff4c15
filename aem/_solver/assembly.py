"""Sums the faces' matrices into the structure's. Each thread adds the terms of its own blocks, face by face.

The terms of fixed blocks all go to one spare value, which threads may write at once, and which nothing reads.
"""

from typing import Any

from aem._base.arrays import Floats, Integers, Records
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.threads import threaded
from aem._compiled.turns import pieces, share_of, threads_of
from aem._contact.mounts import assemble_mounts

from .body import Body, blocks_of
from .kinematics import face_matrix

Mixture = tuple[Floats, float, Floats, float, float]
"""A (faces, 3, 3) stiffness; a share of a second one, and that one; and the shares of the dashpots' stiffness and of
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
        _add_faces(body, mixture, slots, values, *blocks_of(body, piece, turn))
    mounts = body.touching.mounts
    for _ in pieces(turn, 1 if mounts.size else 0):
        shares = (mixture[3], 1.0 - mixture[3] + mixture[1], mixture[4])
        assemble_mounts(mounts, shares, slots[len(slots) - mounts.size :], values)


@bare_kernel
def _add_faces(body: Body, mixture: Mixture, slots: Integers, values: Floats, low: int, high: int) -> None:
    for f in range(body.faces.size):
        first, second = body.ends[f, 0], body.ends[f, 1]
        if low <= first < high or low <= second < high:
            terms = face_matrix(body.faces[f], _mixed(mixture, body.dashpots, f), mixture[4])
            if low <= first < high:
                _add(values, slots[f], _FIRST, terms[0])
            if low <= second < high:
                _add(values, slots[f], _SECOND, terms[1])
            if low <= max(first, second) < high:
                _add(values, slots[f], _BETWEEN, terms[2])


@inner_kernel
def _mixed(mixture: Mixture, dashpots: Records, f: int) -> Any:
    one, share, other, viscous, _ = mixture

    def term(a: int, b: int) -> Any:
        return one[f, a, b] + share * other[f, a, b] + (viscous * dashpots[f].stiffness[a, b] if dashpots.size else 0.0)

    return term(0, 0), term(0, 1), term(0, 2), term(1, 1), term(1, 2), term(2, 2)


@inner_kernel
def _add(values: Floats, slots: Integers, which: Any, terms: Any) -> None:
    for n in range(len(terms)):
        values[slots[which[n]]] += terms[n]
