"""Where a straight bar passes from block to block."""

from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._base.errors import InputError
from aem._base.polygons import turned
from aem._model.model import TOUCH
from aem._model.steel import Bar

from .blocks import Blocks
from .faces import Faces

_ASIDE = 10 * TOUCH  # a bar is traced this far to each side, so that one between two blocks is shared by both


class Pieces(NamedTuple):
    """One for each face that a bar crosses."""

    face: Ints
    station: Floats
    """Along the bar, from its start."""
    back: Floats
    forth: Floats
    """How far the piece runs towards the bar's start and end: halfway to the next crossing, and not into a plate."""
    share: Floats
    """Of the bar's area."""
    trace: Ints
    """0, or 1 on the second side of a bar that runs between two rows of blocks."""


def direction_of(bar: Bar) -> tuple[Floats, float]:
    """The unit vector along a bar, and its length."""
    run = np.subtract(bar.end, bar.start)
    length = float(np.hypot(*run))
    return run / length, length


class Crossings:
    """Finds the faces on a line without looking at the rest."""

    def __init__(self, blocks: Blocks, faces: Faces) -> None:
        self._blocks, self._faces = blocks, faces
        self._orders = np.argsort(faces.centre, axis=0, kind="stable").T
        self._levels = np.sort(faces.centre, axis=0).T
        self._margin = faces.width.max(initial=0.0) / 2 + 2 * _ASIDE

    def of(self, bar: Bar) -> Pieces:
        low, high = np.sort([bar.start, bar.end], axis=0)
        axis = int((high - low).argmin())
        first, last = np.searchsorted(self._levels[axis], [low[axis] - self._margin, high[axis] + self._margin])
        near = self._orders[axis][first:last]
        one, other = (self._trace(bar, near, aside) for aside in (-_ASIDE, _ASIDE))
        if np.array_equal(one.face, other.face):
            station, back, forth = ((a + b) / 2 for a, b in zip(one[1:4], other[1:4], strict=True))
            return one._replace(station=station, back=back, forth=forth)
        both: Any = zip(_shared(one, other), _shared(other, one), strict=True)
        return Pieces._make(np.concatenate(halves) for halves in both)

    def check_inside(self, bar: Bar, pieces: Pieces) -> None:
        place = f"the bar from {bar.start} to {bar.end}"
        if not pieces.face.size:
            mend = "move it into the concrete, or use smaller blocks"
            raise InputError(f"{place} crosses no joint between blocks; {mend}", "bars")
        direction, length = direction_of(bar)
        stations = (self._blocks.corners[self._faces.blocks[pieces.face].ravel()] - bar.start) @ direction
        spans = np.unique(np.column_stack([stations.min(axis=1), stations.max(axis=1)]), axis=0)
        reached = np.r_[0.0, np.maximum.accumulate(spans[:, 1])]
        gaps = np.flatnonzero(np.r_[spans[:, 0], length] > reached + 2 * _ASIDE)
        if gaps.size:
            axis = int(np.abs(direction).argmax())
            where = f"{'xy'[axis]} = {bar.start[axis] + direction[axis] * reached[gaps[0]]:g}"
            raise InputError(f"{place} is outside the concrete from {where}; end it at the face or opening", "bars")

    def _trace(self, bar: Bar, near: Ints, aside: float) -> Pieces:
        faces, (direction, length) = self._faces, direction_of(bar)
        sides = (faces.ends[near] - bar.start) @ turned(direction) > aside
        face = near[sides[:, 0] != sides[:, 1]]
        facing = faces.normal[face] @ direction
        station = ((faces.centre[face] - bar.start) * faces.normal[face]).sum(axis=1) / facing
        order = np.argsort(station + aside * (faces.tangent[face] @ direction) / facing, kind="stable")
        order = order[(station[order] >= -TOUCH) & (station[order] <= length + TOUCH)]
        face, facing, station = face[order], facing[order], station[order]
        reach = np.where(facing[:, None] > 0, faces.reach[face], faces.reach[face, ::-1])
        back, forth = (reach * np.abs(facing[:, None])).T
        pairs = np.where(facing[:, None] > 0, faces.blocks[face], faces.blocks[face, ::-1])
        through = (pairs[:-1, 1] == pairs[1:, 0]) & ~self._blocks.rigid[pairs[1:, 0]]
        halfway = np.abs(np.diff(station)) / 2
        back[1:], forth[:-1] = np.where(through, halfway, back[1:]), np.where(through, halfway, forth[:-1])
        return Pieces(face, station, back, forth, np.ones(len(face)), np.full(len(face), int(aside > 0)))


def _shared(pieces: Pieces, other: Pieces) -> Pieces:
    """With half the bar wherever the other trace carries it too."""
    at = pieces.station[:, None]
    both = (at >= other.station - other.back - TOUCH) & (at <= other.station + other.forth + TOUCH)
    return pieces._replace(share=np.where(both.any(axis=1), 0.5, 1.0))
