"""Where a straight bar passes from block to block."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._base.errors import InputError
from aem._base.polygons import turned
from aem._model.model import TOUCH
from aem._model.steel import Bar

from .blocks import Blocks
from .faces import Faces

_ASIDE = 10 * TOUCH  # a bar is traced this far to each side, so that one between two blocks is shared by both
_SIDES = (-_ASIDE, _ASIDE)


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

    def of(self, bars: Sequence[Bar]) -> list[Pieces]:
        """The pieces of each. They are found all together, because a bar has too few to be worth numpy's calls."""
        if not bars:
            return []
        ends = np.array([(bar.start, bar.end) for bar in bars], float)
        runs = ends[:, 1] - ends[:, 0]
        lengths = np.hypot(*runs.T)
        directions = runs / lengths[:, None]
        met = [faces for line in zip(ends, directions, strict=True) for faces in self._met(*line)]
        traces = self._trace(met, ends[:, 0], directions, lengths)
        return list(map(_joined, traces[::2], traces[1::2]))

    def check_inside(self, bar: Bar, pieces: Pieces) -> None:
        place = f"the bar from {bar.start} to {bar.end}"
        if not pieces.face.size:
            mend = "move it into the concrete, or use smaller blocks"
            raise InputError(f"{place} crosses no joint between blocks; {mend}", "bars")
        direction, length = direction_of(bar)
        stations = (self._blocks.corners[self._faces.blocks[pieces.face].ravel()] - bar.start) @ direction
        stations = stations[np.argsort(stations.min(axis=1))]
        reached = np.append(0.0, np.maximum.accumulate(stations.max(axis=1)))
        gaps = np.flatnonzero(np.append(stations.min(axis=1), length) > reached + 2 * _ASIDE)
        if gaps.size:
            axis = int(np.abs(direction).argmax())
            where = f"{'xy'[axis]} = {bar.start[axis] + direction[axis] * reached[gaps[0]]:g}"
            raise InputError(f"{place} is outside the concrete from {where}; end it at the face or opening", "bars")

    def _met(self, ends: Floats, direction: Floats) -> list[tuple[Ints, Floats]]:
        """For each trace of one bar: the faces that its endless line cuts, and their normals' cosines to it."""
        axis = int(np.abs(ends[1] - ends[0]).argmin())
        low, high = sorted(ends[:, axis].tolist())
        first, last = self._levels[axis].searchsorted((low - self._margin, high + self._margin))
        near = self._orders[axis, first:last]
        one, other = ((self._faces.ends[near] - ends[0]) @ turned(direction)).T
        cut = (near[(one > aside) != (other > aside)] for aside in _SIDES)
        return [(face, self._faces.normal[face] @ direction) for face in cut]

    def _trace(
        self, met: list[tuple[Ints, Floats]], starts: Floats, directions: Floats, lengths: Floats
    ) -> list[Pieces]:
        """The pieces of each trace, of which every bar has two."""
        faces, trace = self._faces, np.repeat(np.arange(len(met)), [len(face) for face, _ in met])
        face, facing = map(np.concatenate, zip(*met, strict=True))
        bar, aside = trace // 2, np.array(_SIDES)[trace % 2]
        station = ((faces.centre[face] - starts[bar]) * faces.normal[face]).sum(axis=1) / facing
        order = np.lexsort((station + aside * (faces.tangent[face] * directions[bar]).sum(axis=1) / facing, trace))
        order = order[((station >= -TOUCH) & (station <= lengths[bar] + TOUCH))[order]]
        trace, face, facing, station = trace[order], face[order], facing[order], station[order]
        reach = np.where(facing[:, None] > 0, faces.reach[face], faces.reach[face, ::-1])
        back, forth = (reach * np.abs(facing[:, None])).T
        pairs = np.where(facing[:, None] > 0, faces.blocks[face], faces.blocks[face, ::-1])
        through = (trace[:-1] == trace[1:]) & (pairs[:-1, 1] == pairs[1:, 0]) & ~self._blocks.rigid[pairs[1:, 0]]
        halfway = np.abs(np.diff(station)) / 2
        back[1:], forth[:-1] = np.where(through, halfway, back[1:]), np.where(through, halfway, forth[:-1])
        columns = face, station, back, forth, np.ones(len(face)), trace % 2
        edges = pairwise(trace.searchsorted(np.arange(len(met) + 1)).tolist())
        return [Pieces._make([column[first:last] for column in columns]) for first, last in edges]


def end_to_end(groups: Sequence[Pieces]) -> Pieces:
    return Pieces._make(map(np.concatenate, zip(*groups, strict=True)))


def _joined(one: Pieces, other: Pieces) -> Pieces:
    """A bar's pieces, from those of its two traces."""
    if np.array_equal(one.face, other.face):
        station, back, forth = ((a + b) / 2 for a, b in zip(one[1:4], other[1:4], strict=True))
        return Pieces(one.face, station, back, forth, one.share, one.trace)
    return end_to_end([_shared(one, other), _shared(other, one)])


def _shared(pieces: Pieces, other: Pieces) -> Pieces:
    """With half the bar wherever the other trace carries it too."""
    at = pieces.station[:, None]
    both = (at >= other.station - other.back - TOUCH) & (at <= other.station + other.forth + TOUCH)
    return pieces._replace(share=np.where(both.any(axis=1), 0.5, 1.0))
