"""The shape of a cross-section, and a grid on it that is finest at its faces.

Points are (across, through): along the section's depth, which lies in the plane of a model, and along its width.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Ints
from aem._base.errors import InputError
from aem._model.sections import Circle, Section

Flags = NDArray[np.bool_]
Outline = tuple[tuple[float, Section], ...]
"""Rectangles side by side, each with the `across` of its centre; or one circle, centred on zero."""

LOW, HIGH, BACK, FRONT, INNER = range(5)
SIDES = {"left": LOW, "bottom": LOW, "right": HIGH, "top": HIGH, "back": BACK, "front": FRONT, "inner": INNER}
_FINE = 35.0  # the depth, in mm, beyond which cells grow in proportion to their depth
_MOST_NODES = 1_000_000


def contains(outline: Outline, across: Floats, through: Floats, *, filled: bool = False) -> Flags:
    """Which points lie in the concrete, or with `filled` in a hollow too."""
    inside = np.zeros(np.broadcast(across, through).shape, bool)
    for centre, section in outline:
        if isinstance(section, Circle):
            depth = section.diameter / 2 - np.hypot(across - centre, through)
        else:
            depth = np.minimum(section.depth / 2 - np.abs(across - centre), section.width / 2 - np.abs(through))
        inside |= (depth >= -1e-6) & (filled | (depth <= (section.wall or math.inf) + 1e-6))
    return inside


@dataclass(frozen=True)
class Grid:
    """Nodes where two families of lines cross: straight ones, or the rings and rays of a circle."""

    polar: bool
    lines: tuple[Floats, Floats]
    node: Ints
    """(lines, lines) the number of each crossing. A circle's centre and seam repeat theirs."""
    points: Floats
    """(lines, lines, 2)"""
    solid: Flags
    """(lines - 1, lines - 1) the cells of concrete."""
    edges: Ints
    """(edges, 2) the ends of each piece of the boundary, as flat indices of `node`."""
    side: Ints
    """(edges,)"""

    def locate(self, across: Floats, through: Floats) -> tuple[Ints, Floats]:
        """The four nodes around each point, and their weights."""
        place = (np.hypot(across, through), np.arctan2(through, across)) if self.polar else (across, through)
        cells, shares = [], []
        for lines, at in zip(self.lines, place, strict=True):
            cells.append(np.clip(np.searchsorted(lines, at) - 1, 0, len(lines) - 2))
            share = np.clip((at - lines[cells[-1]]) / np.diff(lines)[cells[-1]], 0.0, 1.0)
            shares.append((1 - share, share))
        corners = [(0, 0), (0, 1), (1, 0), (1, 1)]
        nodes = np.stack([self.node[cells[0] + i, cells[1] + j] for i, j in corners], axis=-1)
        return nodes, np.stack([shares[0][i] * shares[1][j] for i, j in corners], axis=-1)

    def distance(self, points: Floats, sides: frozenset[int] | None = None) -> Floats:
        """From each of (n, 2) points to the nearest face, or to the nearest of some."""
        ends = self.points.reshape(-1, 2)[self.edges[np.isin(self.side, list(range(5) if sides is None else sides))]]
        along, offset = ends[:, 1] - ends[:, 0], points[:, None] - ends[:, 0]
        share = np.clip((offset * along).sum(axis=2) / (along**2).sum(axis=1), 0.0, 1.0)
        return np.asarray(np.linalg.norm(offset - share[..., None] * along, axis=2).min(axis=1, initial=np.inf))


def lay_grid(outline: Outline, cell_size: float) -> Grid:
    """A grid whose cells are `cell_size` at the faces."""
    if isinstance(circle := outline[0][1], Circle):
        return _polar_grid(circle, cell_size)
    breaks: tuple[list[float], list[float]] = [], []
    for centre, section in outline:
        for layer in (0.0, section.wall or 0.0):
            breaks[0].extend(centre + sign * (section.depth / 2 - layer) for sign in (-1, 1))
            breaks[1].extend(sign * (section.width / 2 - layer) for sign in (-1, 1))
    across, through = (_graded(np.unique(np.round(edges, 6)), cell_size) for edges in breaks)
    middles = np.meshgrid(across[:-1] + np.diff(across) / 2, through[:-1] + np.diff(through) / 2, indexing="ij")
    solid, filled = (contains(outline, middles[0], middles[1], filled=fill) for fill in (False, True))
    node = np.arange(across.size * through.size).reshape(across.size, -1)
    edges, sides = [], []
    for (i, j), side in {(-1, 0): LOW, (1, 0): HIGH, (0, -1): BACK, (0, 1): FRONT}.items():
        next_solid, next_filled = (np.roll(np.pad(cells, 1), (-i, -j), (0, 1))[1:-1, 1:-1] for cells in (solid, filled))
        row, column = np.nonzero(solid & ~next_solid)
        edges.append(np.column_stack([node[row + (i > 0), column + (j > 0)], node[row + (i >= 0), column + (j >= 0)]]))
        sides.append(np.where(next_filled[row, column], INNER, side))
    points = np.stack(np.meshgrid(across, through, indexing="ij"), axis=-1)
    return Grid(False, (across, through), node, points, solid, np.concatenate(edges), np.concatenate(sides))


def _polar_grid(circle: Circle, cell_size: float) -> Grid:
    """Each outer face is the quarter of the circle that looks that way."""
    outer = circle.diameter / 2
    radii = _graded(np.array([outer - (circle.wall or outer), outer]), cell_size)
    angles = np.linspace(-math.pi, math.pi, 8 * math.ceil(32 / cell_size) + 1)
    flat = np.arange(radii.size * angles.size).reshape(radii.size, -1)
    node = flat.copy()
    node[:, -1] = node[:, 0]
    quarter = np.round((angles[:-1] + angles[1:]) / math.pi).astype(int) % 4
    edges, side = np.column_stack([flat[-1, :-1], flat[-1, 1:]]), np.array([HIGH, FRONT, LOW, BACK])[quarter]
    if circle.wall:
        edges, side = np.r_[edges, edges - flat[-1, 0]], np.r_[side, np.full_like(side, INNER)]
    else:
        node[0] = 0
    points = radii[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return Grid(True, (radii, angles), node, points, np.ones((radii.size - 1, angles.size - 1), bool), edges, side)


def _graded(breaks: Floats, cell_size: float) -> Floats:
    lines = [breaks[:1]]
    for low, high in pairwise(breaks):
        stretch = math.asinh((high - low) / 2 / _FINE)
        count = math.ceil(_FINE * stretch / cell_size)
        if 4 * count**2 > _MOST_NODES:
            raise InputError(f"would make over {_MOST_NODES:,} nodes; give a larger size, in mm", "cell_size")
        depths = _FINE * np.sinh(np.linspace(0, stretch, count + 1))
        lines += [low + depths[1:], high - depths[-2::-1]]
    return np.concatenate(lines)
