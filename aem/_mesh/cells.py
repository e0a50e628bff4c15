"""A region as convex cells: the squares of a grid, or Voronoi cells around seeded points."""

from itertools import chain, pairwise, product
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.polygons import centroids_of, corners_of, depths_inside, outward_normals, padded
from aem._model.model import Model
from aem._model.parts import Region

from .grid import cover_depths, grid_lines, lengthened

_SCATTER = 0.45  # of a cell's side: how far a point is thrown from its place in the grid
_RELAXATIONS = 2  # of Lloyd's. More would even the cells into a honeycomb, which has its own three directions.
_CLEARANCE = 0.2  # of the block size: no point is nearer to a polygon's side


class Cells(NamedTuple):
    corners: Floats
    """(cells, corners, 2)"""
    sites: Floats
    """(cells, 2) the points between which springs measure their length."""


def join_cells(groups: list[Cells]) -> Cells:
    most = max(group.corners.shape[1] for group in groups)
    corners = np.concatenate([padded(group.corners, most) for group in groups])
    return Cells(corners, np.concatenate([group.sites for group in groups]))


def cut_region(model: Model, region: Region) -> Cells:
    """A footing that is kept elastic never cracks, so it stays in squares."""
    x, y = (grid_lines(region, axis, cover_depths(model, region, axis)) for axis in "xy")
    irregular = model.blocks == "irregular" and not region.anchorage
    if region.coarse and not irregular:
        x, y = (lengthened(x, region), y) if region.axis == "x" else (x, lengthened(y, region))
    # By its place among the others, so that neither the order of the input nor a material changes the cells.
    rank = sum((other.x, other.y) < (region.x, region.y) for other in model.regions)
    random = np.random.default_rng([model.mesh_seed, rank]) if irregular else None
    if region.corners:
        return _cut_polygon(region, _boxes(x, y), random)
    if random is None:
        boxes = _boxes(x, y).reshape(-1, 2, 2)
        boxes = boxes[[not _in_opening(region, box) for box in boxes]] if region.openings else boxes
        groups = [Cells(corners_of(boxes), boxes.mean(axis=2))] if len(boxes) else []
    else:
        groups = [_cut_rectangle(boxes, random) for boxes in _solid_rectangles(region, x, y)]
    if not groups:
        raise InputError(f"leave nothing of the region at x = {region.x}, y = {region.y}; remove it", "openings")
    return join_cells(groups)


def _boxes(x: Floats, y: Floats) -> Floats:
    """(rows, columns, 2, 2) between some grid lines."""
    boxes = np.empty((len(y) - 1, len(x) - 1, 2, 2))
    boxes[..., 0, :] = np.column_stack([x[:-1], x[1:]])
    boxes[..., 1, :] = np.column_stack([y[:-1], y[1:]])[:, None]
    return boxes


def _in_opening(region: Region, box: Floats) -> bool:
    x, y = box.mean(axis=1)
    return any(hole.x[0] < x < hole.x[1] and hole.y[0] < y < hole.y[1] for hole in region.openings)


def _solid_rectangles(region: Region, x: Floats, y: Floats) -> list[Floats]:
    """The grid of each rectangle that the edges of the openings leave."""
    runs = []
    for axis, lines in (("x", x), ("y", y)):
        edges = np.ravel([getattr(box, axis) for box in (region, *region.openings)])
        at = np.unique(np.abs(lines[:, None] - edges).argmin(axis=0))
        runs.append([lines[first : last + 1] for first, last in pairwise(at)])
    grids = [_boxes(*lines) for lines in product(*runs)]
    return [boxes for boxes in grids if not _in_opening(region, boxes[0, 0])]


def _cut_rectangle(boxes: Floats, random: np.random.Generator) -> Cells:
    """Points next to an edge move only along it, so that the outer cells take in the bars under the cover."""
    free = np.ones((*boxes.shape[:2], 2))
    free[:, [0, -1], 0] = free[[0, -1], :, 1] = 0.0
    outline = corners_of(np.column_stack([boxes[0, 0, :, 0], boxes[-1, -1, :, 1]]))
    sites = boxes.mean(axis=3) + free * _throws(boxes, random)
    return _relaxed(outline, sites.reshape(-1, 2), free.reshape(-1, 2))


def _cut_polygon(region: Region, boxes: Floats, random: np.random.Generator | None) -> Cells:
    outline = region._outline
    sites = (boxes.mean(axis=3) + (0.0 if random is None else _throws(boxes, random))).reshape(-1, 2)
    sites = sites[depths_inside(outline, sites).min(axis=1) > _CLEARANCE * np.ptp(boxes, axis=3).min()]
    if len(sites) < 2:
        return Cells(outline[None], centroids_of(outline)[None])
    return Cells(_voronoi(outline, sites), sites) if random is None else _relaxed(outline, sites, np.ones(sites.shape))


def _throws(boxes: Floats, random: np.random.Generator) -> Floats:
    return _SCATTER * np.ptp(boxes, axis=3) * random.uniform(-1, 1, (*boxes.shape[:2], 2))


def _relaxed(outline: Floats, sites: Floats, free: Floats) -> Cells:
    for _ in range(_RELAXATIONS):
        sites = sites + free * (centroids_of(_voronoi(outline, sites)) - sites)
    return Cells(_voronoi(outline, sites), sites)


def _voronoi(outline: Floats, sites: Floats) -> Floats:
    """The cells within a convex outline. A point's mirror image in a side cuts its cell off at that side."""
    from scipy.spatial import Voronoi

    origin = outline.mean(axis=0)
    depths, normals = depths_inside(outline, sites), outward_normals(outline)
    images = [sites + 2 * depth[:, None] * normal for depth, normal in zip(depths.T, normals, strict=True)]
    diagram = Voronoi(np.concatenate([sites, *images]) - origin)
    cells = [diagram.regions[number] for number in diagram.point_region[: len(sites)]]
    counts = np.array([len(cell) for cell in cells])
    cell = np.repeat(np.arange(len(cells)), counts)
    points = diagram.vertices[list(chain.from_iterable(cells))] + origin
    arms = points - sites[cell]
    points = points[np.lexsort((np.arctan2(arms[:, 1], arms[:, 0]), cell))]
    places = np.minimum(np.arange(counts.max()), counts[:, None] - 1)
    return points[(np.cumsum(counts) - counts)[:, None] + places]
