"""Picks a patch: the few blocks around those that are furthest out of balance, and all that acts on them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from aem._base.arrays import Flags, Floats, Integers, Ints, Records
from aem._compiled.bundle import Bundle
from aem._compiled.calls import end_of
from aem._compiled.kernels import bare_kernel, fast_kernel, inner_kernel
from aem._compiled.lanes import WIDTH
from aem._linalg.skyline import Skyline, make_skyline, place_of

from .body import SLIPPING, Body, faces_in, tiles_of
from .matrix import Matrix
from .slips import Bars

_RINGS, _FADING = 4, 0.3  # of neighbours that a block draws in, and the share of its square that each ring passes on
_MARGIN = 3  # points of a bar that slip on each side of a patch


@dataclass(frozen=True, eq=False)
class Patch(Bundle):
    """Its unknowns are three to each of its blocks, in their order here."""

    blocks: Integers
    tiles: Integers
    """(runs, 3) the part, the first and the end of each run of tiles that have a face of those blocks."""
    springs: Integers
    """(runs, 3) the batch, the first and the end of each run of windows that have a spring on those tiles."""
    pairs: Integers
    """Those of the contacts that have one of the blocks."""
    bars: Bars
    """With the spans that lie in and beside those windows."""


def pick_patch(body: Body, squares: Floats, movable: Flags, size: int, slots: Integers) -> tuple[Patch, Matrix]:
    """From the squares of the blocks' residuals. Its matrix takes over some `slots`, and sets those that it needs."""
    ends = _ends_of(body)
    joining = np.r_[np.ones(len(body.faces), bool), body.touching.pairs["pressure"] > 0]
    blocks, first = _ordered(_worst(_spread(squares, ends, joining) * movable, size), ends, len(squares))
    rank, unknowns = _ranks(blocks, len(squares)), np.arange(3 * len(blocks))
    tiles, springs, pairs = _reach_of(body, rank)
    spans, runs = _bars_in(body, springs)
    patch = Patch(
        blocks, tiles, springs, pairs, body.bars.replace(spans=spans, runs=runs, unsettled=np.zeros(len(spans), bool))
    )
    matrix = Matrix(make_skyline(first, unknowns), slots, np.empty_like(unknowns, np.uint32))
    _fill_slots(body, patch, rank, ends, matrix)
    return patch, matrix


def _ranks(blocks: Ints, count: int) -> Ints:
    """(count,) each block's place among some, or -1."""
    rank = np.full(count, -1)
    rank[blocks] = np.arange(len(blocks))
    return rank


def _ordered(blocks: Ints, ends: Ints, count: int) -> tuple[Ints, Ints]:
    """Some blocks in a narrow order, and the first among them that each is then joined to."""
    starts, neighbours = _graph_of(_ranks(blocks, count), ends, len(blocks))
    graph = csr_array((np.ones(len(neighbours)), neighbours, starts), shape=(len(blocks),) * 2)
    order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    return blocks[order], np.minimum.reduceat(_ranks(order, len(blocks))[neighbours], starts[:-1])[order]


def _ends_of(body: Body) -> Ints:
    """(n, 2) the blocks of each face, contact and mount, as a `Matrix` lists them."""
    pairs, mounts = body.touching.pairs, body.touching.mounts
    others = np.column_stack([pairs["first"], pairs["second"]]), np.column_stack([mounts["on"], mounts["at"]])
    return np.concatenate([body.ends, *others], dtype=np.intp)


def _worst(scores: Floats, size: int) -> Ints:
    """Sorted, and without those that tie for the last place, among which the choice would depend on the processor.

    A residual that is gathered in a few blocks always leaves some.
    """
    return np.flatnonzero(scores > np.partition(scores, -size - 1)[-size - 1])


@fast_kernel
def _spread(squares: Floats, ends: Ints, joining: Flags) -> Floats:
    """Each block's own, or a share of a neighbour's if that is more. Some of the first `ends` are `joining`."""
    scores, u = squares.copy(), np.uint64
    for _ in range(_RINGS):
        passed = _FADING * scores
        for k in range(joining.size):
            if joining[k]:
                one, other = u(ends[k, 0]), u(ends[k, 1])
                scores[one], scores[other] = max(scores[one], passed[other]), max(scores[other], passed[one])
    return scores


@fast_kernel
def _graph_of(rank: Ints, ends: Ints, size: int) -> tuple[Integers, Integers]:
    """Where each rank's neighbours begin, and those, among which it is itself."""
    joined = [(rank[one], rank[other]) for one, other in ends if min(rank[one], rank[other]) >= 0]
    counts = np.ones(size, np.int32)
    for one, other in joined:
        counts[one] += 1
        counts[other] += 1
    starts = np.zeros(size + 1, np.int32)
    starts[1:] = np.cumsum(counts)
    neighbours = np.repeat(np.arange(size).astype(np.int32), counts)
    for one, other in joined:
        for own, neighbour in ((one, other), (other, one)):
            counts[own] -= 1
            neighbours[starts[own] + counts[own]] = neighbour
    return starts, neighbours


@fast_kernel
def _reach_of(body: Body, rank: Ints) -> tuple[Ints, Ints, Ints]:
    """The runs of tiles and of springs, and the contacts."""
    reached, tiles, count = np.zeros(body.tiles.size, np.bool_), np.empty((body.tiles.size, 3), np.intp), 0
    for part in range(len(body.part_work)):
        for t in tiles_of(body, part):
            first, faces = faces_in(body, part, t)
            for f in range(first, first + faces):
                reached[t] |= max(rank[body.ends[f, 0]], rank[body.ends[f, 1]]) >= 0
            if reached[t]:
                count = _extend(tiles, count, part, t, t + 1)
    pairs = body.touching.pairs
    touching = np.array([k for k in range(pairs.size) if max(rank[pairs[k].first], rank[pairs[k].second]) >= 0])
    return tiles[:count], _windows_in(body.laws, body.links.slot, reached), touching


@fast_kernel
def _bars_in(body: Body, springs: Ints) -> tuple[Ints, Ints]:
    """The spans and runs of the bars that slip among some runs of springs."""
    bars, count = body.bars, 0
    reached, spans = np.zeros(bars.points.size, np.bool_), np.empty((bars.points.size, 3), np.intp)
    for batch, first, end in springs:
        for k in range(first, end if body.kinds[batch] == SLIPPING else first):
            behind = np.int64(body.chords.point[k] // WIDTH)
            reached[max(behind - _MARGIN, 0) : behind + 2 + _MARGIN] = True
    for sheaf in range(bars.starts.size - 1):
        for t in range(bars.starts[sheaf], bars.starts[sheaf + 1]):
            if reached[t]:
                count = _extend(spans, count, sheaf, t, t + 1)
    return spans[:count], _windows_in(bars.laws, body.chords.point, reached)


@fast_kernel
def _windows_in(laws: Records, slots: Integers, tiles: Flags) -> Ints:
    """The runs of some batches' windows in which a spring has its slot in one of the chosen tiles."""
    runs, count = np.empty((slots.size // WIDTH + laws.size, 3), np.intp), 0
    for batch in range(laws.size):
        start, end = laws[batch].start, end_of(laws[batch])
        for first in range(start, end, WIDTH):
            last, reached = min(first + WIDTH, end), False
            for k in range(np.uint64(first), np.uint64(last)):
                reached |= tiles[slots[k] // np.uint32(WIDTH)]
            if reached:
                count = _extend(runs, count, batch, first, last)
    return runs[:count]


@inner_kernel
def _extend(runs: Ints, count: int, owner: int, first: int, end: int) -> int:
    """Add a range to some runs, and return how many there are then."""
    if count and runs[count - 1, 0] == owner and runs[count - 1, 2] == first:
        runs[count - 1, 2] = end
        return count
    runs[count, 0], runs[count, 1], runs[count, 2] = owner, first, end
    return count + 1


@bare_kernel
def _fill_slots(body: Body, patch: Patch, rank: Ints, ends: Ints, matrix: Matrix) -> None:
    for n in range(len(patch.tiles)):
        for t in range(patch.tiles[n, 1], patch.tiles[n, 2]):
            first, faces = faces_in(body, patch.tiles[n, 0], t)
            for f in range(first, first + faces):
                _fill_row(matrix.store, matrix.slots[f], rank[ends[f, 0]], rank[ends[f, 1]])
    for k in range(body.faces.size, len(ends)):
        _fill_row(matrix.store, matrix.slots[k], rank[ends[k, 0]], rank[ends[k, 1]])
    for k in range(matrix.diagonal.size):
        matrix.diagonal[k] = place_of(matrix.store, k, k)


@bare_kernel
def _fill_row(store: Skyline, slots: Integers, one: int, other: int) -> None:
    """For the lower triangle of the 6 x 6 matrix between the blocks of two ranks, of which -1 is outside."""
    slots[:] = store.values.size - 1
    if max(one, other) < 0:
        return
    for a in range(6):
        for b in range(a + 1):
            row, column = 3 * (one if a < 3 else other) + a % 3, 3 * (one if b < 3 else other) + b % 3
            if min(row, column) >= 0:
                slots[a * (a + 1) // 2 + b] = place_of(store, max(row, column), min(row, column))
