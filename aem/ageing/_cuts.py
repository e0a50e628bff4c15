"""The cross-section of a model at some point, and where the bars lie through its thickness."""

import math
from typing import NamedTuple

import numpy as np

from aem._base.polygons import sides_of
from aem._model.model import TOUCH, Model
from aem._model.parts import Region
from aem._model.sections import Circle, Rectangle, Section
from aem._model.steel import Bar, Ties

from ._outline import Outline


class Cut(NamedTuple):
    """A cross-section normal to `axis`, whose `across` is measured from the coordinate `origin`."""

    axis: int
    origin: float
    outline: Outline


def cut_at(model: Model, region: Region, axis: int, point: tuple[float, float]) -> Cut:
    """The section through a point of a region, with every solid rectangle that joins it there."""
    if not _is_slab(region):
        return Cut("xy".index(region.axis), sum(region.across) / 2, ((0.0, region.shape),))
    pieces = sorted(piece for other in model.regions if _is_slab(other) for piece in _slabs(other, axis, point[axis]))
    joined: list[tuple[float, float, float]] = []
    for low, high, width in pieces:
        if joined and low > joined[-1][1] + TOUCH:
            if joined[-1][1] >= point[1 - axis]:
                break
            joined = []
        if joined and joined[-1][2] == width:
            low = joined.pop()[0]
        joined.append((low, high, width))
    origin = (joined[0][0] + joined[-1][1]) / 2
    outline = [(round((a + b) / 2 - origin, 6), Rectangle(width=w, depth=round(b - a, 6))) for a, b, w in joined]
    return Cut(axis, origin, tuple(outline))


def half_width(section: Section, offset: float) -> float:
    """Half the overall width at some distance from a section's centre."""
    if isinstance(section, Circle):
        return math.sqrt(max(section.diameter**2 / 4 - offset**2, 0.0))
    return section.width / 2


def places_of_bar(model: Model, bar: Bar, width: float, cover: float | None) -> tuple[float, ...] | None:
    """Where each bar of a layer lies through the thickness, or None if nothing says."""
    if bar.through or bar.count <= 1:
        return bar.through or (0.0,)
    if ties := next((ties for ties in model.ties if ties.holds(bar)), None):
        offset = ties._place_of(bar) - sum(ties.across) / 2
        half = half_width(ties.shape, offset) - (ties.diameter + bar.diameter) / 2
    elif cover is None:
        return None
    else:
        half = width / 2 - cover - bar.diameter / 2
    return tuple((max(half, 0.0) * np.linspace(-1, 1, math.ceil(bar.count))).tolist())


def places_of_legs(ties: Ties, across: float) -> tuple[float, ...]:
    """Where the legs in the plane lie through the thickness, at some coordinate across the member."""
    half = half_width(ties.shape, across - sum(ties.across) / 2)
    return tuple(np.linspace(half, -half, round(ties.legs)).tolist())


def _is_slab(region: Region) -> bool:
    return isinstance(region.shape, Rectangle) and not region.shape.wall


def _slabs(region: Region, axis: int, level: float) -> list[tuple[float, float, float]]:
    """The start, end and width of each piece of a region on a cut."""
    spans = (region.x, region.y)
    if not spans[axis][0] <= level < spans[axis][1]:
        return []
    boxes = [(hole.x, hole.y) for hole in region.openings]
    holes = sorted(box[1 - axis] for box in boxes if box[axis][0] < level < box[axis][1])
    pieces, (start, end) = [], _chord(region, axis, level) if region.corners else spans[1 - axis]
    for low, high in (*holes, (end, end)):
        if low > start + TOUCH:
            pieces.append((start, low, region.shape.width))
        start = max(start, high)
    return pieces


def _chord(region: Region, axis: int, level: float) -> tuple[float, float]:
    """Where a cut enters and leaves a polygon."""
    starts, sides = region._outline, sides_of(region._outline)
    cut = (starts[:, axis] <= level) != (starts[:, axis] + sides[:, axis] <= level)
    across = starts[cut, 1 - axis] + sides[cut, 1 - axis] * (level - starts[cut, axis]) / sides[cut, axis]
    return float(across.min()), float(across.max())
