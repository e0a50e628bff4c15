"""Regions cut into rigid blocks."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Ints
from aem._base.errors import InputError
from aem._model.model import TOUCH, Model
from aem._model.parts import Plate, Region
from aem._model.sections import strip

MOST_BLOCKS = 1_000_000


@dataclass(frozen=True)
class Blocks:
    """Every block, the plates last."""

    box: Floats
    """(blocks, 2, 2): the low and high edge, in x and then in y."""
    part: Ints
    """(blocks,) the index among the model's regions followed by its plates."""
    rigid: NDArray[np.bool_]
    anchorage: NDArray[np.bool_]
    body: Ints
    """(blocks,) only blocks of one body are joined. The main one is zero."""
    volume: Floats
    names: dict[str, int]
    """The part that each name stands for."""

    @property
    def centre(self) -> Floats:
        return self.box.mean(axis=2)

    def shares(self, name: str) -> tuple[Ints, Floats]:
        """The blocks of a named part, and each one's share of it."""
        members = np.flatnonzero(self.part == self.names[name])
        weights = np.ones(1) if self.rigid[members[0]] else self.volume[members]
        return members, weights / weights.sum()


def cut_blocks(model: Model) -> Blocks:
    """Cut every region, and add the plates."""
    count = sum(math.prod(max((high - low) / r.block_size, 1) for low, high in (r.x, r.y)) for r in model.regions)
    if count > MOST_BLOCKS:
        problem = f"would make {count:,.0f} blocks, and the limit is {MOST_BLOCKS:,}"
        raise InputError(f"{problem}; give a larger size, in mm", "block_size")
    boxes = [_cut_region(model, region) for region in model.regions]
    volumes = [_volumes(region, box) for region, box in zip(model.regions, boxes, strict=True)]
    boxes += [np.array([[plate.x, plate.y]], float) for plate in model.plates]
    parts: list[Region | Plate] = [*model.regions, *model.plates]
    part = np.repeat(np.arange(len(parts)), [len(box) for box in boxes])
    return Blocks(
        box=_snap(np.concatenate(boxes)),
        part=part,
        rigid=part >= len(model.regions),
        anchorage=np.array([item.anchorage for item in parts])[part],
        body=np.unique(["", *(item.body or "" for item in parts)], return_inverse=True)[1][1:][part],
        volume=np.concatenate([*volumes, np.zeros(len(model.plates))]),
        names={item.name: i for i, item in enumerate(parts) if item.name},
    )


def _cut_region(model: Model, region: Region) -> Floats:
    x, y = (_grid_lines(region, axis, _cover_depths(model, region, axis)) for axis in "xy")
    box: Floats = np.empty((len(y) - 1, len(x) - 1, 2, 2))
    box[..., 0, :] = np.column_stack([x[:-1], x[1:]])
    box[..., 1, :] = np.column_stack([y[:-1], y[1:]])[:, None]
    box = box.reshape(-1, 2, 2)
    for hole in region.openings:
        centre, edges = box.mean(axis=2), np.array([hole.x, hole.y])
        box = box[~((centre > edges[:, 0]) & (centre < edges[:, 1])).all(axis=1)]
    if not len(box):
        raise InputError(f"leave nothing of the region at x = {region.x}, y = {region.y}; remove it", "openings")
    return box


def _grid_lines(region: Region, axis: str, covers: Floats) -> Floats:
    edges = np.unique(_snap(np.array([getattr(box, axis) for box in (region, *region.openings)], float)))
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


def _cover_depths(model: Model, region: Region, axis: str) -> Floats:
    """How deep the outer blocks must be, at the low and high edge, to take in the bars under a cage's cover.

    Cover then spalls as a share of each face. Blocks of cover alone would hang on cracked springs, and when they fell
    would depend on their size.
    """
    depths, edges, index = np.zeros(2), getattr(region, axis), "xy".index(axis)
    for ties in model.ties:
        inside = all(a[0] <= np.mean(b) <= a[1] for a, b in ((region.x, ties.x), (region.y, ties.y)))
        if ties.axis == axis or not inside:
            continue
        for side, (edge, tie) in enumerate(zip(edges, ties.across, strict=True)):
            if abs(edge - tie) <= ties.across[1] - ties.across[0]:
                near = [
                    bar for bar in model.bars if ties.holds(bar) and abs(bar.start[index] - tie) <= 2 * bar.diameter
                ]
                behind = (abs(bar.start[index] - edge) + bar.diameter / 4 for bar in near)
                depths[side] = max(depths[side], abs(edge - tie) + ties.diameter, *behind)
    return depths


def _volumes(region: Region, box: Floats) -> Floats:
    along = "xy".index(region.axis)
    across = box[:, 1 - along] - np.mean(region.across)
    return strip(region.shape, across[:, 0], across[:, 1])[0] * np.ptp(box[:, along], axis=1)


def _snap(coordinates: Floats) -> Floats:
    """Make coordinates that differ only by rounding equal, so that edges can be matched exactly."""
    values, index = np.unique(coordinates, return_inverse=True)
    fresh = np.r_[True, np.diff(values) > TOUCH]
    return values[fresh][np.cumsum(fresh) - 1][index].reshape(coordinates.shape)
