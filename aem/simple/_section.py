"""One cross-section of a column, as the codes see it. Compression is positive; depths start at the squeezed face."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._members.column import Column
from aem._members.reinforcement import BarLayer, PerimeterBars, TieZone
from aem._model.sections import Circle, Section, area, strip
from aem.materials import Law

_STRIPS = 400
_LAYERS = 0.25  # of the depth: layers this near the stretched face are tension steel


class TooLittleLoad(InputError):
    """The section cannot be brought to some strain, however far it is bent."""


class Layer(NamedTuple):
    depth: float
    area: float
    fy: float
    modulus: float
    in_tension_steel: bool
    """As the shear formulas count it."""


class Web(NamedTuple):
    """The rectangle that stands for a section in the shear formulas."""

    width: float
    effective_depth: float
    tension_area: float


@dataclass(frozen=True)
class Station:
    """The section at one height, for a push in the positive direction."""

    column: Column
    height: float
    layers: tuple[Layer, ...]
    ties: TieZone | None
    axial_load: float

    @property
    def fc(self) -> float:
        return strength(self.column.concrete, "concrete")

    def web(self) -> Web:
        """A circle becomes the square of equal area, and the webs of a hollow section are put side by side."""
        section, steel = self.column.section, [layer for layer in self.layers if layer.in_tension_steel]
        steel = steel or [max(self.layers, key=lambda layer: layer.depth)]
        total = sum(layer.area for layer in steel)
        centroid = sum(layer.area * layer.depth for layer in steel) / total
        squared = math.sqrt(math.pi) / 2 if isinstance(section, Circle) else 1.0
        width = squared * (2 * section.wall if section.wall else section.width)
        return Web(width, centroid - section.depth * (1 - squared) / 2, total)

    def tie_shear(self) -> float:
        """By a truss at 45 degrees, with a lever arm of d / 1.15."""
        if self.ties is None:
            return 0.0
        legs = self.ties.legs * math.pi * self.ties.diameter**2 / 4
        return legs * strength(self.ties.material, "ties") * self.web().effective_depth / 1.15 / self.ties.spacing

    def bend(
        self, stress: Callable[[Floats], Floats], at: float, strain: float, top: float = 0.0
    ) -> tuple[float, float]:
        """The moment and curvature when the depth `at` has some strain. Concrete above the depth `top` is left out."""
        from scipy.optimize import brentq

        depth = self.column.section.depth
        edges = np.linspace(top, depth, _STRIPS + 1)
        middles, areas = (
            (edges[1:] + edges[:-1]) / 2,
            strip(self.column.section, edges[:-1] - depth / 2, edges[1:] - depth / 2)[0],
        )
        bars, bar_areas, fy, modulus, _ = np.array(self.layers, float).T

        def forces(curvature: float) -> Floats:
            steel = np.clip(modulus * (strain + curvature * (at - bars)), -fy, fy) * bar_areas
            return np.append(stress(np.maximum(strain + curvature * (at - middles), 0)) * areas, steel)

        # The first balance on the way up, since softening concrete can give a second.
        trials = np.geomspace(1e-4, 2.0, 80) / depth
        excess = np.array([forces(trial).sum() for trial in trials]) - self.axial_load
        crossings = np.flatnonzero(excess[:-1] * excess[1:] <= 0)
        if not crossings.size:
            little = excess[0] > 0
            problem = f"{self.axial_load / 1e3:.5g} kN, with the weights, is too {'little' if little else 'much'}"
            state = "bars to yield" if strain < 0 else "concrete to reach its ultimate strain"
            mend = "the code's formulas do not apply, so check the load or use the block model"
            refusal = TooLittleLoad if little else InputError
            raise refusal(f"{problem} for the {state}; {mend}", "axial_load", "Column")
        curvature = brentq(lambda each: forces(each).sum() - self.axial_load, *trials[crossings[0] :][:2], xtol=1e-16)
        return float(forces(curvature) @ (depth / 2 - np.append(middles, bars))), float(curvature)


def strength(law: Law, part: str) -> float:
    """A law's fc or fy."""
    if not math.isfinite(law.nominal_strength):
        raise InputError("has a material with no strength; the code formulas need Concrete and steel", part, "Column")
    return law.nominal_strength


def second_moment(section: Section) -> float:
    """Of the whole concrete, about its centre."""
    factor, wall = math.pi / 64 if isinstance(section, Circle) else 1 / 12, section.wall
    hollow = (section.width - 2 * wall) * (section.depth - 2 * wall) ** 3 if wall else 0.0
    return factor * (section.width * section.depth**3 - hollow)


def shear_span(column: Column) -> float:
    return column.height / 2 if column.top == "guided" else column.height


def stretches(column: Column) -> list[tuple[float, float]]:
    """The lengths of a column over which its bars and ties do not change."""
    if not isinstance(column, Column):
        raise InputError(f"should be an aem.Column, but is {column!r:.60}", "column")
    cuts = [cut for group in column.bars for cut in (group.start, group.end) if cut is not None]
    return list(pairwise(sorted({round(at, 6) for at in (0.0, column.height, *cuts, *_tie_tops(column))})))


def station(column: Column, height: float) -> Station:
    """The section just above a height. A bar counts in full as far as its cut-off."""
    inside = min(height + 1e-3, column.height - 1e-3)
    groups = [group for group in column.bars if (group.start or 0) <= inside <= (group.end or math.inf)]
    layers = tuple(layer for group in groups for layer in _layers(column, group))
    if not any(layer.depth >= column.section.depth / 2 for layer in layers):
        raise InputError(
            f"leave the left half with no steel {height:g} mm up; the formulas need some", "bars", "Column"
        )
    ties = next((zone for zone, top in zip(column.ties, _tie_tops(column), strict=True) if inside <= top), None)
    above = column.top_mass + column.concrete.density * area(column.section) * (column.height - height)
    return Station(column, height, layers, ties, column.axial_load + GRAVITY * above)


def _tie_tops(column: Column) -> list[float]:
    rest = column.height - sum(zone.length or 0.0 for zone in column.ties)
    return np.cumsum([zone.length or rest for zone in column.ties]).tolist()


def _layers(column: Column, group: PerimeterBars | BarLayer) -> list[Layer]:
    section, clear = column.section, column.cover + max((zone.diameter for zone in column.ties), default=0.0)
    counts = group.layers(section, clear)
    one, fy = group.area or math.pi * group.diameter**2 / 4, strength(group.material, "bars")

    def share(offset: float) -> float:
        """How much of a layer is tension steel: a face's bars, or those in a quarter of a ring."""
        if isinstance(group, BarLayer):
            return offset <= (_LAYERS - 0.5) * section.depth
        if not isinstance(section, Circle):
            return offset == min(counts)
        radius = section.depth / 2 - clear - group.inset - group.diameter / 2
        angle = math.acos(min(max(-offset / radius, -1), 1))
        return min(max(0.5 + (math.pi / 4 - angle) * (group.count or 0) / (2 * math.pi), 0), 1)

    return [
        Layer(section.depth / 2 - offset, count * one * part, fy, group.material.modulus, counted)
        for offset, count in counts.items()
        for counted, part in ((True, share(offset)), (False, 1 - share(offset)))
        if part > 0
    ]
