"""The rows and columns into which a region is divided. Square blocks are these, and irregular ones start from them."""

from itertools import pairwise

import numpy as np

from aem._base.arrays import Floats
from aem._model.model import TOUCH, Model
from aem._model.parts import Region

_GROWTH, _LONGEST = 0.5, 4.0  # of a block's length: with its distance from fine ones, and at most, over the block size
_SAMPLES = 400


def grid_lines(region: Region, axis: str, covers: Floats) -> Floats:
    edges = np.unique(snap(np.array([getattr(box, axis) for box in (region, *region.openings)], float)))
    lines, size = [edges[:1]], region._size_in(axis)
    for low, high in pairwise(edges):
        count = max(int((high - low) / size + 0.500001), 1)
        even = np.linspace(low, high, count + 1)
        start = max(even[1], low + covers[0] * (low == edges[0]))
        end = min(even[-2], high - covers[1] * (high == edges[-1]))
        if end > start and (start, end) != (even[1], even[-2]):
            inner = max(int((end - start) / size + 0.500001), 1)
            even = np.r_[low, np.linspace(start, end, inner + 1), high]
        lines.append(even[1:])
    return np.concatenate(lines)


def lengthened(lines: Floats, region: Region) -> Floats:
    """The lines along a region's axis, thinned out in its coarse stretches. The others stay where they are."""
    for low, high in sorted(region.coarse):
        inside = np.flatnonzero((lines > lines[0] + low - TOUCH) & (lines < lines[0] + high + TOUCH))
        if len(inside) > 2:
            first, last = inside[[0, -1]]
            fine_ends = (first > 0, last < len(lines) - 1)
            rows = _growing(lines[first], lines[last], region.block_size, fine_ends)
            lines = np.r_[lines[:first], rows, lines[last + 1 :]] if len(rows) < len(inside) else lines
    return lines


def _growing(low: float, high: float, size: float, fine_ends: tuple[bool, bool]) -> Floats:
    """Lines whose spacing grows with the distance from either end that meets fine blocks."""
    edges = np.linspace(low, high, _SAMPLES + 1)
    middles = (edges[:-1] + edges[1:]) / 2
    distance = np.where(fine_ends, np.column_stack([middles - low, high - middles]), np.inf).min(axis=1)
    spacing = np.minimum(size + _GROWTH * distance, _LONGEST * size)
    passed = np.r_[0.0, np.cumsum(np.diff(edges) / spacing)]
    return np.interp(np.linspace(0.0, passed[-1], max(round(passed[-1]), 1) + 1), passed, edges)


def cover_depths(model: Model, region: Region, axis: str) -> Floats:
    """How deep the outer blocks must be, at the low and high edge, to take in the bars under a cage's cover.

    Cover then spalls as a share of each face. Blocks of cover alone would hang on cracked springs, and when they fell
    would depend on their size.
    """
    depths, edges = np.zeros(2), getattr(region, axis)
    for ties in model.ties:
        inside = all(a[0] <= sum(b) / 2 <= a[1] for a, b in ((region.x, ties.x), (region.y, ties.y)))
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
