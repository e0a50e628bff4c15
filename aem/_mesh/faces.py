"""The faces on which blocks touch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._base.errors import InputError
from aem._base.polygons import sides_of, turned
from aem._model.model import TOUCH, Model

from .blocks import Blocks
from .grid import snap

_FORWARD = np.array([1.0, 0.7071])  # normals have a positive part this way, so those of squares are +x and +y
_PARALLEL = 1e-7  # rad
_SLIGHT = 1e-4  # of a block's perimeter: a shorter side is left unjoined


@dataclass(frozen=True)
class Faces:
    """Each face's normal points from its first block to its second."""

    blocks: Ints
    """(faces, 2)"""
    centre: Floats
    normal: Floats
    """(faces, 2), as is the centre."""
    width: Floats
    reach: Floats
    """(faces, 2) the deformable length on each side: from the face to the block's site, or nothing in a plate."""

    def __len__(self) -> int:
        return len(self.blocks)

    @cached_property
    def tangent(self) -> Floats:
        """The normal, turned a quarter anticlockwise."""
        return turned(self.normal)

    @cached_property
    def axis(self) -> Ints:
        """(faces,) 0 where the normal is nearer to x, and 1 where it is nearer to y."""
        return np.abs(self.normal).argmax(axis=1)

    @cached_property
    def ends(self) -> Floats:
        """(faces, 2, 2) x and y of each end, in the direction of the tangent."""
        return self.centre[:, None] + (self.width[:, None] * (-0.5, 0.5))[..., None] * self.tangent[:, None]

    def points(self, faces: Ints, offset: Floats) -> Floats:
        """The x and y (n, 2) of points at some distance along the tangent from the middle of some faces."""
        return self.centre[faces] + offset[:, None] * self.tangent[faces]


def find_faces(model: Model, blocks: Blocks) -> Faces:
    """Pair up all blocks that share a stretch of side, whatever their shapes and sizes."""
    sides = sides_of(blocks.corners)
    lengths = np.linalg.norm(sides, axis=2)
    shortest = np.where(blocks.rigid, TOUCH, np.maximum(_SLIGHT * lengths.sum(axis=1), TOUCH))
    block, side = np.nonzero(lengths > np.minimum(shortest, 100 * TOUCH)[:, None])
    start, side_vector = blocks.corners[block, side], sides[block, side]
    outward = -turned(side_vector) / lengths[block, side, None]
    in_front = outward @ _FORWARD > 0
    normal = _straightened(np.where(in_front[:, None], outward, -outward))
    ends = np.stack([start, start + side_vector], axis=1)
    level, span = (start * normal).sum(axis=1), np.sort((ends * turned(normal)[:, None]).sum(axis=2), axis=1)

    line = _lines(normal, level, blocks.body[block])
    rigid = blocks.rigid[block]
    to_blocks = _facing(line, span, np.flatnonzero(in_front), np.flatnonzero(~in_front & ~rigid))
    to_plates = _facing(line, span, np.flatnonzero(in_front & ~rigid), np.flatnonzero(~in_front & rigid))
    pairs = np.concatenate([to_blocks, to_plates])
    low, high = span[pairs, 0].max(axis=1), span[pairs, 1].min(axis=1)
    kept = high - low > shortest[block[pairs]].max(axis=1)
    order = np.flatnonzero(kept)[np.lexsort(block[pairs[kept]].T[::-1])]
    pairs, low, high = pairs[order], low[order], high[order]

    normal, joined = normal[pairs[:, 0]], block[pairs]
    centre = level[pairs[:, :1]] * normal + (low + high)[:, None] / 2 * turned(normal)
    reach = np.abs(((blocks.sites[joined] - centre[:, None]) * normal[:, None]).sum(axis=2))
    faces = Faces(joined, centre, normal, high - low, np.where(blocks.rigid[joined], 0.0, reach))
    _check_plates(model, blocks, faces)
    return faces


def _straightened(normal: Floats) -> Floats:
    """Normals that differ only by rounding are made equal, and exact if they lie along an axis."""
    angle = snap(np.arctan2(normal[:, 1], normal[:, 0]), _PARALLEL)
    alike = np.column_stack([np.cos(angle), np.sin(angle)])
    return np.where(np.abs(alike).min(axis=1, keepdims=True) < 10 * _PARALLEL, alike.round(), alike)


def _lines(normal: Floats, level: Floats, body: Ints) -> Ints:
    """A number that is shared by the sides of one body that lie on one line."""
    order = np.lexsort((level, *normal.T, body))
    apart = np.diff(normal[order], axis=0).any(axis=1) | (np.diff(body[order]) != 0) | (np.diff(level[order]) > TOUCH)
    line = np.empty(len(order), np.intp)
    line[order] = np.cumsum(np.r_[0, apart])
    return line


def _facing(line: Ints, span: Floats, fronts: Ints, backs: Ints) -> Ints:
    """(pairs, 2) a front and a back side that overlap. They are laid line after line on one scale, and searched."""
    values, rank = np.unique(span, return_inverse=True)
    place = line[:, None].astype(np.int64) * len(values) + rank.reshape(span.shape)
    backs = backs[np.argsort(place[backs, 0])]
    first = np.searchsorted(np.maximum.accumulate(place[backs, 1]), place[fronts, 0], side="right")
    counts = np.maximum(np.searchsorted(place[backs, 0], place[fronts, 1], side="left") - first, 0)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.column_stack([np.repeat(fronts, counts), backs[np.repeat(first, counts) + within]])


def _check_plates(model: Model, blocks: Blocks, faces: Faces) -> None:
    for plate, index in zip(model.plates, np.flatnonzero(blocks.rigid), strict=True):
        if not blocks.area[index] and (faces.blocks == index).any(axis=0).all():
            raise InputError(f"'{plate.name}' is a line between two regions; part them and give it a depth", "plates")
