"""Links between springs over physical lengths, which keep the block size from setting when a bar buckles or breaks."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aem._base.arrays import Floats, Ints
from aem._model.model import TOUCH, Model

from .blocks import Blocks
from .cages import count_sets
from .faces import Faces
from .springs import Role, Springs, Use


class Gauges(NamedTuple):
    """Spring `bars[k]` averages the strain of `members[starts[k]:starts[k + 1]]` with those `weights`, and spalls the
    cover there. Spring `covers[k]` is lost along with the cover of either of `owners[k]`."""

    bars: Ints
    starts: Ints
    members: Ints
    weights: Floats
    covers: Ints
    owners: Ints
    repeats: NDArray[np.bool_]
    """Whether a gauge is the same as the one before it, as it is all along a tie."""
    tied: Ints
    """(n, 2) a spring of a core or of a bar in it, and one of the tie that is nearest to it."""


def link_springs(model: Model, blocks: Blocks, faces: Faces, springs: Springs, uses: Sequence[Use]) -> Gauges:
    """Find each bar spring's gauge, the bar under each piece of cover, and the tie around each piece of a core."""
    station, forward = springs.station, springs.onward > 0
    bars = np.flatnonzero(springs.line >= 0)
    bars = bars[np.lexsort((station[bars], springs.line[bars]))]
    gauge = np.array([law.gauge_length(site) for law, site in uses])[springs.use]
    gauge[springs.line >= len(model.bars)] = np.inf  # a tie's leg is anchored at its corners, and slips between them
    buried = blocks.anchorage[faces.blocks[springs.face[bars]]]
    inside = buried[:, 0] & buried[:, 1]
    # A gauge stops at a footing, as it does at the end of the bar.
    reach = np.where(buried & ~inside[:, None], 0.0, np.column_stack([springs.behind, springs.ahead])[bars])
    back, forth = np.where(forward[bars, None], reach, reach[:, ::-1]).T
    table = np.array([station[bars] - back, station[bars] + forth, gauge[bars]])
    edges = np.flatnonzero((np.diff(springs.line[bars]) != 0) | np.diff(inside)) + 1
    known: dict[bytes, tuple[Ints, Ints, Floats]] = {}  # the ties of a cage are alike, and so are most bars
    sizes, members, weights = [np.zeros(1, np.intp)], [np.empty(0, np.intp)], [np.empty(0)]
    for first, last in pairwise([0, *edges.tolist(), len(bars)]):
        if (key := table[:, first:last].tobytes()) not in known:
            known[key] = _windows(*table[:, first:last])
        size, index, weight = known[key]
        sizes.append(size)
        members.append(bars[first + index])
        weights.append(weight)
    starts = np.cumsum(np.concatenate(sizes))
    entries = np.concatenate(members), np.concatenate(weights)
    points, repeats = faces.points(springs.face, springs.offset), _repeats(np.diff(starts), *entries)
    return Gauges(bars, starts, *entries, *_owners(points, springs), repeats, _link_ties(model, points, springs))


def _link_ties(model: Model, points: Floats, springs: Springs) -> Ints:
    """The `tied` of the gauges."""
    ties, pairs = np.flatnonzero(springs.line >= len(model.bars)), [np.empty((0, 2), np.intp)]
    cages = np.repeat(np.arange(len(model.ties)), [count_sets(each) for each in model.ties])
    cage_of = cages[springs.line[ties] - len(model.bars)]
    for cage in np.unique(cage_of):
        own, held = ties[cage_of == cage], np.flatnonzero((springs.cage == cage) & (springs.role != Role.COVER))
        pairs.append(np.column_stack([held, own[KDTree(points[own]).query(points[held])[1]]]))
    return np.concatenate(pairs)


def _repeats(sizes: Ints, members: Ints, weights: Floats) -> NDArray[np.bool_]:
    gauge = np.repeat(np.arange(len(sizes)), sizes)
    before = np.arange(len(gauge)) - sizes[gauge]
    differs = (members != members[before]) | (weights != weights[before])
    return (np.diff(sizes, prepend=-1) == 0) & (np.bincount(gauge, differs, len(sizes)) == 0)


def _windows(low: Floats, high: Floats, gauge: Floats) -> tuple[Ints, Ints, Floats]:
    """How many springs of one stretch of bar lie in the gauge of each, and then which they are, and their weights."""
    length = np.maximum(gauge, high - low)
    start = np.maximum(np.minimum((low + high - length) / 2, high[-1:] - length), low[:1])
    first = np.searchsorted(np.maximum.accumulate(high), start)
    near = np.searchsorted(np.minimum.accumulate(low[::-1])[::-1], start + length) - first
    owner = np.repeat(np.arange(len(low)), near)
    member = np.arange(len(owner)) + (first + near - np.cumsum(near))[owner]
    overlap = np.minimum(high[member], (start + length)[owner]) - np.maximum(low[member], start[owner])
    owner, member, overlap = (values[overlap > TOUCH] for values in (owner, member, overlap))
    # Where a bar runs between two blocks, two springs stand for the same stretch of it.
    _, index, counts = np.unique(low, return_inverse=True, return_counts=True)
    weight = overlap / counts[index[member]]
    return np.bincount(owner, minlength=len(low)), member, weight / np.bincount(owner, weight)[owner]


def _owners(points: Floats, springs: Springs) -> tuple[Ints, Ints]:
    covers, owners = [np.empty(0, np.intp)], [np.empty((0, 2), np.intp)]
    for cage in np.unique(springs.cage[springs.role == Role.BAR]):
        bars = np.flatnonzero((springs.cage == cage) & (springs.role == Role.BAR))
        cover = np.flatnonzero((springs.cage == cage) & (springs.role == Role.COVER))
        if cage >= 0 and cover.size:
            distance, nearest = KDTree(points[bars]).query(points[cover], k=2)
            tied = distance[:, 1] < distance[:, 0] + TOUCH
            covers.append(cover)
            owners.append(bars[np.column_stack([nearest[:, 0], np.where(tied, nearest[:, 1], nearest[:, 0])])])
    return np.concatenate(covers), np.concatenate(owners)
