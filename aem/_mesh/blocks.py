"""Regions cut into rigid blocks."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Ints
from aem._base.errors import InputError
from aem._base.polygons import areas_of, box_of, centroids_of, corners_of, sides_of
from aem._model.model import Model
from aem._model.parts import Plate, Region
from aem._model.sections import strip

from .cells import Cells, cut_region, join_cells

MOST_BLOCKS = 1_000_000
_SAMPLES = 8  # along a side that slants across a section


@dataclass(frozen=True)
class Blocks:
    """Every block, the plates last."""

    corners: Floats
    """(blocks, corners, 2) anticlockwise. A block with fewer repeats its last."""
    centre: Floats
    """(blocks, 2) the centroids, at which displacements are measured."""
    sites: Floats
    """(blocks, 2) the points between which springs measure their length."""
    part: Ints
    """(blocks,) the index among the model's regions followed by its plates."""
    rigid: NDArray[np.bool_]
    anchorage: NDArray[np.bool_]
    body: Ints
    """(blocks,) only blocks of one body are joined. The main one is zero."""
    volume: Floats
    names: dict[str, int]
    """The part that each name stands for."""

    @cached_property
    def box(self) -> Floats:
        """(blocks, 2, 2) the low and high edge of the box around each, in x and then in y."""
        return box_of(self.corners)

    @cached_property
    def area(self) -> Floats:
        return areas_of(self.corners)

    def shares(self, name: str) -> tuple[Ints, Floats]:
        """The blocks of a named part, and each one's share of it."""
        members = np.flatnonzero(self.part == self.names[name])
        weights = np.ones(1) if self.rigid[members[0]] else self.volume[members]
        return members, weights / weights.sum()


def cut_blocks(model: Model) -> Blocks:
    """Cut every region, and add the plates."""
    count = sum(math.prod(max(np.ptp(getattr(r, axis)) / r._size_in(axis), 1) for axis in "xy") for r in model.regions)
    if count > MOST_BLOCKS:
        problem = f"would make {count:,.0f} blocks, and the limit is {MOST_BLOCKS:,}"
        narrow = any(r.block_width and r.block_width < r.block_size for r in model.regions)
        raise InputError(f"{problem}; give a larger size, in mm", "block_width" if narrow else "block_size")
    groups = [cut_region(model, region) for region in model.regions]
    volumes = [_volumes(region, cells.corners) for region, cells in zip(model.regions, groups, strict=True)]
    centres = [centroids_of(cells.corners) for cells in groups]
    for plate in model.plates:
        box = np.array([[plate.x, plate.y]], float)
        groups.append(Cells(corners_of(box), box.mean(axis=2)))
        centres.append(box.mean(axis=2))
    parts: list[Region | Plate] = [*model.regions, *model.plates]
    part = np.repeat(np.arange(len(parts)), [len(cells.sites) for cells in groups])
    corners, sites = join_cells(groups)
    return Blocks(
        corners=corners,
        centre=np.concatenate(centres),
        sites=sites,
        part=part,
        rigid=part >= len(model.regions),
        anchorage=np.array([item.anchorage for item in parts])[part],
        body=np.unique(["", *(item.body or "" for item in parts)], return_inverse=True)[1][1:][part],
        volume=np.concatenate([*volumes, np.zeros(len(model.plates))]),
        names={item.name: i for i, item in enumerate(parts) if item.name},
    )


def _volumes(region: Region, corners: Floats) -> Floats:
    """By Green's theorem: around each cell, the rise of each side times the section's area up to it."""
    if region.thickness:
        return region.thickness * areas_of(corners)
    along = "xy".index(region.axis)
    sides, across = sides_of(corners), corners[..., 1 - along] - np.mean(region.across)
    places = across[..., None] + sides[..., 1 - along, None] * (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    passed = strip(region.shape, np.zeros_like(places), places)[0].mean(axis=-1)
    return np.abs((passed * sides[..., along]).sum(axis=-1))
