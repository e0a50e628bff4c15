"""The rows and columns into which a region is divided. Square blocks are these, and irregular ones start from them."""

from itertools import pairwise

import numpy as np

from aem._base.arrays import Floats
from aem._model.model import TOUCH, Model
from aem._model.parts import Region


def grid_lines(region: Region, axis: str, covers: Floats) -> Floats:
    edges = np.unique(snap(np.array([getattr(box, axis) for box in (region, *region.openings)], float)))
    lines = [edges[:1]]
    for low, high in pairwise(edges):
        count = max(int((high - low) / region.block_size + 0.500001), 1)
        even = np.linspace(low, high, count + 1)
        start = max(even[1], low + covers[0] * (low == edges[0]))
        end = min(even[-2], high - covers[1] * (high == edges[-1]))
        if end > start and (start, end) != (even[1], even[-2]):
            inner = max(int((end - start) / region.block_size + 0.500001), 1)
            even = np.r_[low, np.linspace(start, end, inner + 1), high]
        lines.append(even[1:])
    return np.concatenate(lines)


def cover_depths(model: Model, region: Region, axis: str) -> Floats:
    """How deep the outer blocks must be, at the low and high edge, to take in the bars under a cage's cover.

    Cover then spalls as a share of each face. Blocks of cover alone would hang on cracked springs, and when they fell
    would depend on their size.
    """
    depths, edges = np.zeros(2), getattr(region, axis)
    for ties in model.ties:
        inside = all(a[0] <= np.mean(b) <= a[1] for a, b in ((region.x, ties.x), (region.y, ties.y)))
        if ties.axis == axis or not inside:
            continue
        for side, (edge, tie) in enumerate(zip(edges, ties.across, strict=True)):
            if abs(edge - tie) <= ties.across[1] - ties.across[0]:
                held = [(ties._place_of(bar), bar.diameter) for bar in model.bars if ties.holds(bar)]
                behind = (abs(at - edge) + diameter / 4 for at, diameter in held if abs(at - tie) <= 2 * diameter)
                depths[side] = max(depths[side], abs(edge - tie) + ties.diameter, *behind)
    return depths


def snap(coordinates: Floats, tolerance: float = TOUCH) -> Floats:
    """Make coordinates that differ only by rounding equal, so that edges can be matched exactly."""
    values, index = np.unique(coordinates, return_inverse=True)
    fresh = np.r_[True, np.diff(values) > tolerance]
    return values[fresh][np.cumsum(fresh) - 1][index].reshape(coordinates.shape)
