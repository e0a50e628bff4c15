"""What corrosion has done to a structure, bar by bar."""

from dataclasses import dataclass

import numpy as np

from aem._base.errors import InputError
from aem._base.polygons import depths_inside
from aem._model.model import Model, Structure

from ._attack import Attack


@dataclass(frozen=True)
class BarLoss:
    """One bar, where a cross-section cuts it."""

    x: float
    y: float
    through: float
    """From the middle of the thickness."""
    diameter: float
    loss: float
    """The share of its area."""
    expansion: float
    """How far its rust has pushed the concrete, once the porous zone was full."""


def bar_losses(structure: Structure, *, x: float | None = None, y: float | None = None) -> list[BarLoss]:
    """Every exposed bar that a cut at some x, or at some y, passes through."""
    if (x is None) == (y is None):
        raise InputError("give either x or y, as the place of the cut")
    model, axis, level = structure.to_model(), int(x is None), (y if x is None else x) or 0.0
    attack, found = Attack(model), []
    for bar in model.bars:
        low, high = sorted((bar.start[axis], bar.end[axis]))
        if low == high or not low <= level <= high:
            continue
        point = bar._point_at(axis, level)
        if (region := _region_at(model, point)) is None:
            continue
        if rusted := attack.bar(bar, region, attack.cut(region, 1 - axis if bar.transverse else axis, point), point):
            each = zip(rusted.through, rusted.loss, rusted.expansion, strict=True)
            found += [BarLoss(*point, through, bar.diameter, loss, expansion) for through, loss, expansion in each]
    return found


def _region_at(model: Model, point: tuple[float, float]) -> int | None:
    for index, region in enumerate(model.regions):
        boxes = (region, *region.openings)
        inside = [box.x[0] <= point[0] < box.x[1] and box.y[0] <= point[1] < box.y[1] for box in boxes]
        if inside[0] and not any(inside[1:]) and depths_inside(region._outline, np.array([point])).min() >= 0:
            return index
    return None
