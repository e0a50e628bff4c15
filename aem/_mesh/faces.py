"""The faces on which blocks touch."""

from dataclasses import dataclass

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._base.errors import InputError
from aem._model.model import Model

from .blocks import Blocks


@dataclass(frozen=True)
class Faces:
    """Each face's normal points from its first block to its second, in +x or +y."""

    blocks: Ints
    """(faces, 2)"""
    axis: Ints
    """(faces,) 0 where the normal is x, and 1 where it is y."""
    level: Floats
    """(faces,) the coordinate along the normal."""
    span: Floats
    """(faces, 2) the ends, in the other coordinate."""
    reach: Floats
    """(faces, 2) the deformable length on each side: half a block, or nothing in a plate."""

    @property
    def centre(self) -> Floats:
        return self.points(np.arange(len(self.axis)), self.span.mean(axis=1))

    def points(self, faces: Ints, position: Floats) -> Floats:
        """The x and y (n, 2) of points at some position on some faces."""
        pair = np.column_stack([self.level[faces], position])
        return np.where(self.axis[faces, None] == 0, pair, pair[:, ::-1])


def find_faces(model: Model, blocks: Blocks) -> Faces:
    """Pair up all blocks that share a stretch of edge, whatever their sizes."""
    found = [np.concatenate([_between_blocks(blocks, axis), *_at_plates(model, blocks, axis)]) for axis in (0, 1)]
    found = [pairs[blocks.body[pairs[:, 0]] == blocks.body[pairs[:, 1]]] for pairs in found]
    pairs, axis = np.concatenate(found), np.repeat([0, 1], [len(group) for group in found])
    edges = blocks.box[pairs, 1 - axis[:, None]]
    reach = np.ptp(blocks.box[pairs, axis[:, None]], axis=2) / 2
    return Faces(
        blocks=pairs,
        axis=axis,
        level=blocks.box[pairs[:, 0], axis, 1],
        span=np.column_stack([edges[:, :, 0].max(axis=1), edges[:, :, 1].min(axis=1)]),
        reach=np.where(blocks.rigid[pairs], 0.0, reach),
    )


def _between_blocks(blocks: Blocks, axis: int) -> Ints:
    # Edges are laid end to end on one integer scale, line after line, so that one sorted search pairs them all.
    values, rank = np.unique(blocks.box[~blocks.rigid], return_inverse=True)
    rank = rank.reshape(-1, 2, 2).astype(np.int64)
    backs, fronts = (rank[:, axis, side, None] * len(values) + rank[:, 1 - axis] for side in (0, 1))
    order = np.argsort(backs[:, 0])
    first = np.searchsorted(backs[order, 1], fronts[:, 0], side="right")
    counts = np.searchsorted(backs[order, 0], fronts[:, 1], side="left") - first
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.column_stack([np.repeat(np.arange(len(rank)), counts), order[np.repeat(first, counts) + within]])


def _at_plates(model: Model, blocks: Blocks, axis: int) -> list[Ints]:
    pairs = []
    for plate, index in zip(model.plates, np.flatnonzero(blocks.rigid), strict=True):
        box, own = blocks.box, blocks.box[index]
        shared = np.minimum(box[:, 1 - axis, 1], own[1 - axis, 1]) - np.maximum(box[:, 1 - axis, 0], own[1 - axis, 0])
        beside = ~blocks.rigid & (shared > 0) & (blocks.body == blocks.body[index])
        before = np.flatnonzero(beside & (box[:, axis, 1] == own[axis, 0]))
        after = np.flatnonzero(beside & (box[:, axis, 0] == own[axis, 1]))
        if before.size and after.size and own[axis, 0] == own[axis, 1]:
            raise InputError(f"'{plate.name}' is a line between two regions; part them and give it a depth", "plates")
        pairs += [np.column_stack([before, np.full_like(before, index)])]
        pairs += [np.column_stack([np.full_like(after, index), after])]
    return pairs
