"""Links between springs over physical lengths, which keep the block size from setting when a bar buckles or breaks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from aem._model.model import TOUCH
from aem._model.sections import Floats

from .blocks import Blocks, Ints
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


def link_springs(blocks: Blocks, faces: Faces, springs: Springs, uses: Sequence[Use]) -> Gauges:
    """Find each bar spring's gauge, and the bar under each piece of cover."""
    bars = np.flatnonzero(springs.line >= 0)
    bars = bars[np.lexsort((faces.level[springs.face[bars]], springs.line[bars]))]
    gauge = np.array([law.gauge_length(site) for law, site in uses])[springs.use]
    members, weights = [np.empty(0, np.intp)], [np.empty(0)]
    for line in np.split(bars, np.flatnonzero(np.diff(springs.line[bars])) + 1):
        face = springs.face[line]
        buried = blocks.anchorage[faces.blocks[face]]
        # A gauge stops at a footing, as it does at the end of the bar.
        reach = np.where(buried & ~buried.all(axis=1, keepdims=True), 0.0, faces.reach[face])
        for piece in np.split(np.arange(len(line)), np.flatnonzero(np.diff(buried.all(axis=1))) + 1):
            level = faces.level[face[piece]]
            for index, weight in _windows(level - reach[piece, 0], level + reach[piece, 1], gauge[line[piece]]):
                members.append(line[piece][index])
                weights.append(weight)
    starts = np.cumsum([len(group) for group in members])
    return Gauges(bars, starts, np.concatenate(members), np.concatenate(weights), *_owners(faces, springs))


def _windows(low: Floats, high: Floats, gauge: Floats) -> list[tuple[Ints, Floats]]:
    windows = []
    # Where a bar runs between two blocks, two springs stand for the same stretch of it.
    _, index, counts = np.unique(low, return_inverse=True, return_counts=True)
    for i, length in enumerate(np.maximum(gauge, high - low)):
        start = max(min((low[i] + high[i] - length) / 2, high[-1] - length), low[0])
        overlap = np.minimum(high, start + length) - np.maximum(low, start)
        inside = np.flatnonzero(overlap > TOUCH)
        weight = overlap[inside] / counts[index[inside]]
        windows.append((inside, weight / weight.sum()))
    return windows


def _owners(faces: Faces, springs: Springs) -> tuple[Ints, Ints]:
    covers, owners = [np.empty(0, np.intp)], [np.empty((0, 2), np.intp)]
    points = faces.points(springs.face, springs.position)
    for cage in np.unique(springs.cage[springs.role == Role.BAR]):
        bars = np.flatnonzero((springs.cage == cage) & (springs.role == Role.BAR))
        cover = np.flatnonzero((springs.cage == cage) & (springs.role == Role.COVER))
        if cage >= 0 and cover.size:
            distance, nearest = KDTree(points[bars]).query(points[cover], k=2)
            tied = distance[:, 1] < distance[:, 0] + TOUCH
            covers.append(cover)
            owners.append(bars[np.column_stack([nearest[:, 0], np.where(tied, nearest[:, 1], nearest[:, 0])])])
    return np.concatenate(covers), np.concatenate(owners)
