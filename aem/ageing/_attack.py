"""The loss of each bar and tie of a model, wherever it is asked for."""

from functools import cache
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._model.corrosion import Corrosion
from aem._model.model import TOUCH, Model
from aem._model.parts import Region
from aem._model.steel import Bar, Ties

from ._cuts import Cut, cut_at, half_width, places_of_bar, places_of_legs
from ._diffusion import CELL_SIZE, diffuse, grid_of
from ._outline import INNER, SIDES, Outline, contains
from ._rust import loss_from_current, loss_from_exposure, rust_expansion

THRESHOLD = 1.2
_TRACE = 1e-4  # of the surface chloride: less counts as none, or Kashima's first loss would reach every bar at once
_AROUND = np.linspace(0, 2 * np.pi, 8, endpoint=False)
_UNSEEN = (("left", "right"), ("bottom", "top"))  # by a cut normal to x, and to y

Point = tuple[float, float]


class Loss(NamedTuple):
    """Shares of the steel's mass. The last two count only the corrosion that pits, and that which takes bond."""

    area: float = 0.0
    pitting: float = 0.0
    bond: float = 0.0


class Rusted(NamedTuple):
    """The bars of one layer, side by side through the thickness."""

    through: tuple[float, ...]
    loss: tuple[float, ...]
    expansion: tuple[float, ...]
    """How far each bar's rust pushes the concrete."""
    depth: tuple[float, ...]
    """From each bar's centre to the nearest face."""
    mean: Loss
    worst: Loss


class Attack:
    """Where several of a model's `corrosion` entries reach a bar, the worst holds."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._reached: set[int] = set()
        self._cuts: dict[tuple[int, int, Point], Cut] = {}
        self._rusted = cache(self._rust)

    def cut(self, region: int, axis: int, point: Point) -> Cut:
        """The cross-section through a point inside a region, normal to an axis if the region has one that way."""
        if (region, axis, point) not in self._cuts:
            self._cuts[region, axis, point] = cut_at(self.model, self.model.regions[region], axis, point)
        return self._cuts[region, axis, point]

    def bar(self, bar: Bar, region: int, cut: Cut, point: Point) -> Rusted | None:
        """The state of a layer at a point of its length, or None where it is not exposed."""
        if not (active := self._active(self.model.regions[region], point)):
            return None
        covers = [cover for index in active if (cover := self.model.corrosion[index].cover) is not None]
        through = places_of_bar(self.model, bar, self.model.regions[region].shape.width, min(covers, default=None))
        if through is None:
            problem = f"nothing says how deep the bars from {bar.start} to {bar.end} lie behind the front and back"
            raise InputError(f"{problem}; give the corrosion a cover", "corrosion")
        return self._layer(active, cut, point, through, bar.diameter, bar.transverse)

    def legs(self, ties: Ties, region: int, cut: Cut, point: Point) -> Loss:
        """The mean loss of a tie's legs at a point."""
        active, through = self._active(self.model.regions[region], point), places_of_legs(ties, point[1 - cut.axis])
        return self._layer(active, cut, point, through, ties.diameter, True).mean if active else Loss()

    def hoop(self, ties: Ties, region: int, cut: Cut, level: float) -> Loss:
        """The worst loss around a tie, which is what sets the force that it can confine with."""
        worst = Loss()
        for share in (-1.0, -0.7, 0.0, 0.7, 1.0):
            offset = share * ties.shape.depth / 2
            across, half = sum(ties.across) / 2 + offset, half_width(ties.shape, offset)
            point = (across, level) if ties.axis == "y" else (level, across)
            if active := self._active(self.model.regions[region], point):
                through = (-half, 0.0, half) if abs(share) == 1 else (-half, half)
                worst = Loss(*map(max, worst, self._layer(active, cut, point, through, ties.diameter, True).worst))
        return worst

    def check_reached(self) -> None:
        """Refuse an entry that has met no steel behind an exposed face, as it would age nothing."""
        for index in sorted(set(range(len(self.model.corrosion))) - self._reached):
            which = f"entry {index} " * (len(self.model.corrosion) > 1)
            faces = "an upright member has left and right faces, and a beam a top and a bottom"
            raise InputError(f"{which}reaches no bar or tie; check its x, y, regions and faces ({faces})", "corrosion")

    def _active(self, region: Region, point: Point) -> tuple[int, ...]:
        def covers(corrosion: Corrosion) -> bool:
            spans = zip((corrosion.x, corrosion.y), point, strict=True)
            inside = all(span is None or span[0] - TOUCH <= at <= span[1] + TOUCH for span, at in spans)
            return inside and (corrosion.regions is None or region.name in corrosion.regions)

        return () if region.anchorage else tuple(i for i, each in enumerate(self.model.corrosion) if covers(each))

    def _layer(
        self, active: tuple[int, ...], cut: Cut, point: Point, through: tuple[float, ...], diameter: float, tie: bool
    ) -> Rusted:
        across = round(point[1 - cut.axis] - cut.origin, 6)
        return self._rusted(active, cut.axis, cut.outline, across, through, diameter, tie)

    def _rust(
        self,
        active: tuple[int, ...],
        axis: int,
        outline: Outline,
        across: float,
        through: tuple[float, ...],
        diameter: float,
        tie: bool,
    ) -> Rusted:
        centres = np.column_stack([np.full(len(through), across), through])
        grid = grid_of(outline, CELL_SIZE)
        inside = contains(outline, centres[:, 0], centres[:, 1])
        if not tie and not inside.all():
            problem = f"a bar lies outside the concrete, {centres[~inside][0, 1]:g} mm from the middle of the thickness"
            raise InputError(f"{problem}; correct its through", "bars")
        losses, expansion = np.zeros((len(Loss._fields), len(through))), np.zeros(len(through))
        for index in active:
            corrosion = self.model.corrosion[index]
            exposed, washed = _sides(corrosion, axis)
            if np.isin(grid.side, list(exposed)).any():
                self._reached.add(index)
            if corrosion.measured:
                beside = grid.distance(centres, exposed) <= grid.distance(centres) + diameter
                lost = (beside | (corrosion.faces is None)) * ((corrosion.tie_loss if tie else corrosion.bar_loss) or 0)
            else:
                lost = _computed_loss(corrosion, outline, (exposed, washed), centres, diameter) * inside
            swelling = rust_expansion(
                diameter, lost, corrosion.expansion_ratio, published=corrosion.expansion == "published"
            )
            losses = np.maximum(losses, np.outer((True, corrosion.pitting, corrosion.bond_loss), lost))
            expansion = np.maximum(expansion, swelling - corrosion.porous_zone)
        loss, pushed, depth = (tuple(values.tolist()) for values in (losses[0], expansion, grid.distance(centres)))
        mean, worst = (Loss(*values.tolist()) for values in (losses.mean(axis=1), losses.max(axis=1)))
        return Rusted(through, loss, pushed, depth, mean, worst)


def _sides(corrosion: Corrosion, axis: int) -> tuple[frozenset[int], frozenset[int]]:
    exposed, washed = (
        frozenset(SIDES[face] for face in faces if face not in _UNSEEN[axis])
        for faces in (corrosion.faces or (), corrosion.washed_faces)
    )
    return exposed if corrosion.faces else frozenset(range(INNER)) - washed, washed


def _computed_loss(
    corrosion: Corrosion, outline: Outline, sides: tuple[frozenset[int], frozenset[int]], centres: Floats, size: float
) -> Floats:
    """From the chloride at the worst point of each bar's surface."""
    age, surface = corrosion.age or 0.0, corrosion.surface_chloride or 0.0
    around = centres[:, :1] + size / 2 * np.cos(_AROUND), centres[:, 1:] + size / 2 * np.sin(_AROUND)
    modes = diffuse(outline, *sides, CELL_SIZE).at(grid_of(outline, CELL_SIZE), *around)
    if corrosion.current is not None:
        threshold = THRESHOLD if corrosion.threshold is None else corrosion.threshold
        start = modes.spread_to(threshold / max(surface, 1e-300)).min(axis=1) / corrosion.diffusivity
        return np.asarray(loss_from_current(size, corrosion.current, np.maximum(age - start, 0.0)))
    mean = modes.mean_level(corrosion.diffusivity * age).max(axis=1)
    rate = {name: getattr(corrosion, name) for name in ("time_unit", "loss_rate", "first_loss")}
    return np.asarray(loss_from_exposure(surface * age * mean * (mean > _TRACE), **rate))
