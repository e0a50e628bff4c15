"""The strain that rust puts on the concrete around bars, carried from the cross-section on to the plane's springs.

Around each bar, a cylinder that reaches the nearest face is cracked radially and moves outwards by the rust's
expansion u, so that its hoop strain is u / r. Springs along the bar feel that as a lateral strain, except where ties
keep the cracks shut. Across the bar, the cylinder parts by 2 u on the nearest joint. A spring that lies partly in
a cylinder is split in two, so that a crack in the side cover does not spread through the whole thickness.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._model.model import TOUCH, Model
from aem.ageing._attack import Rusted
from aem.ageing._cuts import Cut
from aem.ageing._outline import Outline, contains

from .blocks import Blocks
from .faces import Faces
from .springs import Role, Springs

_CELLS, _MOST_CELLS = 8, 400  # in the radius of the smallest cylinder, and along a side of the section
_SLIGHT = 0.01  # of a spring's area: no smaller share is split off


class Layer(NamedTuple):
    """A layer of rusted bars, within one block."""

    line: int
    block: int
    cut: Cut
    position: float
    """Its coordinate across the member."""
    diameter: float
    rusted: Rusted


class _Strips(NamedTuple):
    """A section in strips through its thickness. The sums are (2, strips): for the core, and for the rest."""

    edges: Floats
    concrete: Floats
    strained: Floats
    strain: Floats
    opening: Floats


def split_by_rust(
    model: Model, blocks: Blocks, faces: Faces, springs: Springs, layers: Sequence[Layer]
) -> tuple[Springs, Floats]:
    """The springs, and the (springs, 2) normal and lateral strains that each has been through."""
    share, past = np.zeros(len(springs)), np.zeros((len(springs), 2))
    body, sample = springs.line < 0, cache(_sample)
    stations = defaultdict(list)
    for layer in layers:
        stations[layer.cut, blocks.part[layer.block], round(blocks.centre[layer.block, layer.cut.axis], 6)].append(
            layer
        )
    pairs, normal = faces.blocks[springs.face], faces.axis[springs.face]
    points = faces.points(springs.face, springs.offset).round(6)
    pieces = np.bincount(2 * springs.face[body] + springs.role[body], minlength=2 * len(faces)).reshape(-1, 2)
    half = faces.width[springs.face] / (2 * pieces.max(axis=1)[springs.face])
    for (cut, part, level), group in stations.items():
        low, high = blocks.box[:, cut.axis].T
        row, levels = (blocks.part == part) & (low < level) & (level < high), points[:, 1 - cut.axis]
        near = np.flatnonzero(body & row[pairs].any(axis=1))
        bars = frozenset((round(each.position - cut.origin, 6), each.diameter, each.rusted) for each in group)
        strips = sample(cut.outline, _cores(model, cut, level), bars)

        along = near[(normal[near] == cut.axis) & ((springs.role[near] == Role.COVER) | (springs.cage[near] < 0))]
        ends = levels[along] - cut.origin + np.outer((-1, 1), half[along])
        concrete, strained, strain = (_between(strips.edges, sums[1], ends) for sums in strips[1:4])
        _keep_worse(share, past[:, 1], along, strained / np.maximum(concrete, 1e-9), strain, strained)

        for layer in group:
            own = near[(normal[near] != cut.axis) & (pairs[near] == layer.block).any(axis=1)]
            joints = faces.centre[springs.face[own], 1 - cut.axis].round(6)
            gap = np.abs(joints - layer.position)
            nearest = gap <= gap.min(initial=np.inf) + TOUCH
            own, joints = own[nearest], joints[nearest]
            at = np.searchsorted(strips.edges, layer.position - cut.origin) - 1
            zone = ((springs.role[own] == Role.COVER) | (springs.cage[own] < 0)).astype(int)
            concrete, strained, opening = (
                sums[zone, at] for sums in (strips.concrete, strips.strained, strips.opening)
            )
            opening = opening / (springs.length[own] * max(len(np.unique(joints)), 1))
            _keep_worse(share, past[:, 0], own, strained / np.maximum(concrete, 1e-9), opening, strained)
    return _split(springs, share, past)


def _cores(model: Model, cut: Cut, level: float) -> Outline:
    cages = [ties for ties in model.ties if ties.axis == "xy"[cut.axis] and ties.along[0] <= level <= ties.along[1]]
    return tuple((round(sum(ties.across) / 2 - cut.origin, 6), ties.shape) for ties in cages)


def _sample(outline: Outline, cores: Outline, layers: frozenset[tuple[float, float, Rusted]]) -> _Strips:
    depth, width = 2 * outline[-1][0] + outline[-1][1].depth, max(section.width for _, section in outline)
    cell = min(min(rusted.depth) for _, _, rusted in layers) / _CELLS
    edges, rows = (
        np.linspace(-size / 2, size / 2, min(int(size / max(cell, 1e-3)) + 2, _MOST_CELLS)) for size in (depth, width)
    )
    across, through = (edges[:-1, None] + edges[1:, None]) / 2, (rows[:-1] + rows[1:]) / 2
    strain, opening = np.zeros((2, len(across), len(through)))
    for position, diameter, rusted in sorted(layers):
        for place, expansion, reach in zip(rusted.through, rusted.expansion, rusted.depth, strict=True):
            radius = np.hypot(across - position, through - place)
            strain += (radius <= reach) * expansion / np.maximum(radius, diameter / 2)
            opening = np.maximum(opening, (radius <= reach) * 2 * expansion)
    core = contains(cores, across, through)
    zones = np.array([core, ~core]) & contains(outline, across, through)
    return _Strips(edges, *((zones * values).sum(axis=2) for values in (1.0, strain > 0, strain, opening)))


def _between(edges: Floats, sums: Floats, ends: Floats) -> Floats:
    running = np.interp(ends, edges, np.r_[0.0, np.cumsum(sums)])
    return np.asarray(running[1] - running[0])


def _keep_worse(share: Floats, strain: Floats, rows: Ints, shares: Floats, total: Floats, count: Floats) -> None:
    share[rows] = np.maximum(share[rows], shares)
    strain[rows] = np.maximum(strain[rows], total / np.maximum(count, 1e-9))


def _split(springs: Springs, share: Floats, past: Floats) -> tuple[Springs, Floats]:
    share = np.where(share < _SLIGHT, 0.0, np.where(share > 1 - _SLIGHT, 1.0, share))
    shares = np.column_stack([1 - share, share])
    rows, strained = np.nonzero(shares)
    return replace(springs.take(rows), area=springs.area[rows] * shares[rows, strained]), past[rows] * strained[:, None]
