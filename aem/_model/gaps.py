"""Parts that miss each other by so little that they were surely meant to meet."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from aem._base.polygons import corners_of, outward_normals, sides_of

from .model import TOUCH, Model
from .parts import Plate, Region, Span
from .steel import Bar

_WIDEST = 1.0 + TOUCH  # mm: what rounding to whole millimetres leaves
_SHARE_OF_A_BLOCK = (0.01, 0.25)  # a gap under the first is a hairline at any scale, and one over the second at none
_FACING = 0.999  # the cosine between two sides
_MOST_NAMED = 3

Solid = Region | Plate


def hairline_gaps(model: Model) -> tuple[str, ...]:
    """A sentence for each of the first few gaps, and a count of the rest."""
    solids: list[Solid] = [*model.regions, *model.plates]
    found = list(dict.fromkeys([*_between_solids(solids), *_at_bar_ends(model, solids)]))
    more = len(found) - _MOST_NAMED
    return (*found[:_MOST_NAMED], *([f"There are {more} more such gaps."] if more > 0 else []))


def _between_solids(solids: list[Solid]) -> Iterator[str]:
    for one, other in combinations(solids, 2):
        if one.body != other.body or (isinstance(one, Plate) and isinstance(other, Plate)):
            continue
        if getattr(one, "corners", None) or getattr(other, "corners", None):
            yield from _between_polygons(one, other)
            continue
        for axis, across in ("xy", "yx"):
            beside = _shared(getattr(one, across), getattr(other, across))
            for gap in _clearances(one, other, axis) if beside[1] - beside[0] > TOUCH else ():
                middle = {axis: sum(gap) / 2, across: sum(beside) / 2}
                if _is_hairline(gap[1] - gap[0], one, other) and not any(_holds(part, middle) for part in solids):
                    yield (
                        f"Nothing joins {_name(one)} to {_name(other)}: a gap of {gap[1] - gap[0]:.3g} mm "
                        f"lies between {axis} = {gap[0]:.10g} and {gap[1]:.10g}. To join them, give both the same edge."
                    )


def _between_polygons(one: Solid, other: Solid) -> Iterator[str]:
    """Two sides that face each other along a stretch, with a hairline between them somewhere on it."""
    own, others = (
        part._outline if isinstance(part, Region) else corners_of(np.array([part.x, part.y])) for part in (one, other)
    )
    for start, side, normal in zip(own, sides_of(own), outward_normals(own), strict=True):
        for facing in np.flatnonzero(outward_normals(others) @ normal < -_FACING):
            ends = others[[(facing + 1) % len(others), facing]] - start
            along = ends @ side / (side @ side)
            shared = along.clip(0, 1)
            gap = float(np.abs(np.interp(shared, along, ends @ normal)).max())
            if np.ptp(shared) * np.hypot(*side) > _WIDEST and _is_hairline(gap, one, other):
                yield (
                    f"Nothing joins {_name(one)} to {_name(other)}: their sides are up to {gap:.3g} mm apart. "
                    "To join them, give both the same corners."
                )


def _clearances(one: Solid, other: Solid, axis: str) -> Iterator[Span]:
    """From each edge of one part to the edge of the other that faces it, the edges of openings included."""
    for first, second in ((one, other), (other, one)):
        low, high = getattr(second, axis)
        yield getattr(first, axis)[1], low
        for hole in getattr(first, "openings", ()):
            if all(min(a[1], b[1]) >= max(a[0], b[0]) for a, b in ((hole.x, second.x), (hole.y, second.y))):
                yield getattr(hole, axis)[0], low
                yield high, getattr(hole, axis)[1]


def _at_bar_ends(model: Model, solids: list[Solid]) -> Iterator[str]:
    """A bar that stops just short of a joint between two parts does not cross it, and so carries nothing there."""
    for bar in model.bars:
        for axis, end, sign in _anchored_ends(bar):
            for part in solids:
                edge = getattr(part, axis)[0 if sign > 0 else 1]
                short = sign * (edge - end[axis])
                if not TOUCH < short < _widest(model.regions) or not _holds(part, end | {axis: edge}):
                    continue
                if not any(_continues(other, bar, axis, edge) for other in model.bars):
                    yield (
                        f"The bar from {bar.start} to {bar.end} stops {short:.3g} mm short of {_name(part)}, and is "
                        f"not joined to it. To join them, end the bar at {axis} = {edge:.10g}."
                    )


def _anchored_ends(bar: Bar) -> Iterator[tuple[str, dict[str, float], float]]:
    """The axis of a bar that runs along one, each end that has no length of development, and the way it points."""
    for index, axis in enumerate("xy"):
        if bar.start[1 - index] == bar.end[1 - index]:
            for end, other, development in zip(
                (bar.start, bar.end), (bar.end, bar.start), bar.development, strict=True
            ):
                if not development:
                    yield axis, dict(zip("xy", end, strict=True)), 1.0 if end[index] > other[index] else -1.0


def _continues(other: Bar, bar: Bar, axis: str, edge: float) -> bool:
    """Whether another bar on the same line crosses the joint in its place."""
    index = "xy".index(axis)
    low, high = sorted((other.start[index], other.end[index]))
    in_line = other.start[1 - index] == other.end[1 - index] == bar.start[1 - index]
    return in_line and low - TOUCH <= edge <= high + TOUCH


def _is_hairline(gap: float, one: Solid, other: Solid) -> bool:
    return TOUCH < gap < _widest([part for part in (one, other) if isinstance(part, Region)])


def _widest(regions: Sequence[Region]) -> float:
    least, most = (share * min(region.block_size for region in regions) for share in _SHARE_OF_A_BLOCK)
    return min(max(_WIDEST, least), most)


def _shared(one: Span, other: Span) -> Span:
    return max(one[0], other[0]), min(one[1], other[1])


def _holds(part: Solid, point: dict[str, float]) -> bool:
    x, y = point["x"], point["y"]
    in_opening = any(h.x[0] < x < h.x[1] and h.y[0] < y < h.y[1] for h in getattr(part, "openings", ()))
    return part.x[0] <= x <= part.x[1] and part.y[0] <= y <= part.y[1] and not in_opening


def _name(part: Solid) -> str:
    kind = "plate" if isinstance(part, Plate) else "region"
    return f"the {kind} '{part.name}'" if part.name else f"the region at x = {part.x}, y = {part.y}"
