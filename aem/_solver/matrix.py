"""Where the terms of faces, contacts and links lie in the stiffness matrix."""

from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Integers, Ints
from aem._linalg.store import make_store, slots_of
from aem._mesh.mesh import Mesh


class Matrix(NamedTuple):
    """The stiffness of all blocks that are not wholly fixed. The last of the values takes the terms of the rest."""

    store: Any
    """A `Store`."""
    slots: Integers
    """(faces, then contacts, then mounts; 21) where each term of one's lower triangle goes among the values."""
    diagonal: Integers
    """(3 blocks,) the same for each displacement's own term."""


def build_matrix(mesh: Mesh, touching: Ints) -> Matrix:
    """Order the blocks, and choose the store. `touching` (pairs, 2) are blocks in contact."""
    mounted = np.column_stack([mesh.mounts["on"], mesh.mounts["at"]])  # one on the ground names its block twice
    pairs, free = np.concatenate([mesh.faces.blocks, touching, mounted]), ~np.all(mesh.fixed, axis=1)
    store = make_store(mesh.blocks.centre, free, pairs[pairs[:, 0] != pairs[:, 1]])
    rank = np.full(len(free), -1)
    rank[store.unknowns[::3] // 3] = np.arange(np.count_nonzero(free))
    own, (one, other) = slots_of(store, rank, rank).reshape(-1, 9), pairs.T
    terms = np.concatenate([own[one], own[other], slots_of(store, rank[other], rank[one]).reshape(-1, 9)], axis=1)
    row, column = np.tril_indices(6)
    chosen = np.where(row < 3, 0, np.where(column < 3, 18, 9)) + 3 * (row % 3) + column % 3
    return Matrix(store, np.ascontiguousarray(terms[:, chosen]), own[:, ::4].ravel())


def choose_contacts(matrix: Matrix, faces: int, room: Ints, keys: Ints) -> Matrix:
    """The same store, built with `room` for the contacts of some sorted keys, for others. The rest are left out."""
    of_faces, of_room, of_mounts = np.split(matrix.slots, [faces, faces + len(room)])
    of_contacts = np.full((len(keys), of_room.shape[1]), len(matrix.store.values) - 1, of_room.dtype)
    known = np.isin(keys, room)
    of_contacts[known] = of_room[room.searchsorted(keys[known])]
    return matrix._replace(slots=np.concatenate([of_faces, of_contacts, of_mounts]))
