"""A shear wall."""

from itertools import pairwise
from typing import Any, ClassVar, Literal

from aem._base.errors import InputError
from aem._base.lists import NOTHING, OneOrMany
from aem._base.spec import Distance, Force, Length, Spec, Tonnes
from aem._model.actions import Control, Load, Mass
from aem._model.model import Model, Structure
from aem._model.parts import Opening, Plate, Region, Span
from aem._model.sections import Rectangle
from aem._model.steel import Bar, Ties
from aem.materials import Law

from .footing import Footing, uncracked
from .reinforcement import BarLayer, PerimeterBars, Placed, Reinforced, TieZone
from .web import WebBars, lay_web_bars

BLOCKS_ALONG, FEWEST_BLOCKS_UP = 16, 6


class BoundaryElement(Spec):
    """The boundary element at each end of a wall. The two are mirror images."""

    length: Length
    """Along the wall, from its end."""
    thickness: Length | None = None
    """The wall's if not given."""
    cover: Distance
    """Clear cover, to the outside of the ties, on all four sides."""
    bars: OneOrMany[PerimeterBars | BarLayer] = NOTHING
    """A layer's depth is measured from the end of the wall."""
    ties: OneOrMany[TieZone] = NOTHING


class Wall(Structure):
    """A cantilever wall, pushed sideways at a rigid plate named "top". Its base is centred on x = y = 0."""

    kind: ClassVar[str] = "wall"

    length: Length
    """Overall, the boundary elements included."""
    thickness: Length
    height: Length
    """From the top of the footing to the lateral load."""
    concrete: Law
    vertical_bars: WebBars | None = None
    """Between the boundary elements."""
    horizontal_bars: WebBars | None = None
    """Anchored at the wall's ends."""
    boundary: BoundaryElement | None = None
    openings: OneOrMany[Opening] = NOTHING
    """With x from the centre line and y from the base. Web bars stop at them."""
    clear_height: Length | None = None
    """To the underside of a loading beam. Without it, the wall reaches up to the load."""
    loading_beam: Literal["rigid", "elastic"] = "rigid"
    """What lies between the clear height and the load: a rigid block, or concrete that does not crack."""
    axial_load: Force = 0.0
    """Presses down on the top, and stays vertical. Give a negative value to pull."""
    top_mass: Tonnes = 0.0
    """Its weight acts as well as the axial load."""
    footing: Footing = Footing(rigid=True)
    block_size: Length | None = None
    """A sixteenth of the length if not given, or a sixth of the clear height if that is less."""

    def _check(self) -> None:
        if self.height < self.length / 50:
            raise InputError(f"is far less than the length ({self.length:g} mm); give it in mm", "height")
        if self._clear > self.height:
            raise InputError(f"is above the load, at {self.height:g} mm; lower it", "clear_height")
        if self.loading_beam == "elastic" and self._clear == self.height:
            raise InputError("has no depth; give a clear_height below the load", "loading_beam")
        low, high = self._web
        if high <= low:
            raise InputError(f"the two leave no web in a wall {self.length:g} mm long; shorten them", "boundary")
        for hole in self.openings:
            if hole.x[0] < low or hole.x[1] > high or hole.y[0] < 0 or hole.y[1] > self._clear:
                web = f"x = {low:g} to {high:g}, y = 0 to {self._clear:g}"
                raise InputError(f"x = {hole.x}, y = {hole.y} is not inside the web ({web}); move it", "openings")
        self.to_model()

    def to_model(self) -> Model:
        outline = Rectangle(width=max(self.thickness, self._end_thickness), depth=self.length)
        footing, ground, support = self.footing._parts(outline, self.concrete)
        size = self.block_size or min(self.length / BLOCKS_ALONG, self._clear / FEWEST_BLOCKS_UP)
        beam, top = self._head(outline, size)
        anchored = (ground.y[0], top.y[0])
        bars, ties = self._boundary_steel(anchored)
        ends, clear = (-self.length / 2, self.length / 2), (0.0, self._clear)
        if self.vertical_bars:
            bars += lay_web_bars(self.vertical_bars, "y", self._web, clear, self.openings, size, anchored)
        if self.horizontal_bars:
            bars += lay_web_bars(self.horizontal_bars, "x", clear, ends, self.openings, size)
        return Model(
            regions=(*self._regions(size), *beam, *footing),
            plates=(ground, top),
            bars=tuple(bars),
            ties=tuple(ties),
            supports=(support,),
            loads=(Load(at="top", fy=-self.axial_load),),
            masses=(Mass(at="top", mass=self.top_mass),),
            control=Control(at="top"),
            **self._options(),
        )

    @property
    def _clear(self) -> float:
        return self.clear_height or self.height

    @property
    def _web(self) -> Span:
        half = self.length / 2 - (self.boundary.length if self.boundary else 0.0)
        return -half, half

    @property
    def _end_thickness(self) -> float:
        return (self.boundary.thickness if self.boundary else None) or self.thickness

    def _regions(self, size: float) -> list[Region]:
        half = self.length / 2
        common: dict[str, Any] = {"material": self.concrete, "block_size": size}
        web: dict[str, Any] = {
            "name": "wall",
            "y": (0.0, self._clear),
            "thickness": self.thickness,
            "openings": self.openings,
        }
        if self._end_thickness == self.thickness:
            return [Region(x=(-half, half), **web, **common)]
        # The ends are cut at the levels of the openings, as the web is, so that their blocks line up.
        levels = sorted({0.0, self._clear, *(y for hole in self.openings for y in hole.y)})
        ends = [
            Region(x=x, y=y, thickness=self._end_thickness, **common)
            for x in ((-half, self._web[0]), (self._web[1], half))
            for y in pairwise(levels)
        ]
        return [Region(x=self._web, **web, **common), *ends]

    def _head(self, outline: Rectangle, size: float) -> tuple[list[Region], Plate]:
        """The loading beam, and the plate, whose centre is at the height of the load."""
        x, y = (-self.length / 2, self.length / 2), (self._clear, self.height)
        if self.loading_beam == "rigid":
            return [], Plate(name="top", x=x, y=(y[0], 2 * y[1] - y[0]), anchorage=y[0] < y[1])
        material = uncracked(self.concrete)
        beam = Region(name="loading-beam", x=x, y=y, thickness=outline.width, material=material, block_size=size)
        return [beam], Plate(name="top", x=x, y=(y[1], y[1]))

    def _boundary_steel(self, anchored: Span) -> tuple[list[Bar], list[Ties]]:
        if not (end := self.boundary):
            return [], []
        section = Rectangle(width=self._end_thickness, depth=end.length)
        try:
            member = Reinforced(section=section, concrete=self.concrete, cover=end.cover, bars=end.bars, ties=end.ties)
            left = Placed(member, "y", (0.0, self._clear), (end.length - self.length) / 2)
            bars, ties = left.bars(anchored), left.ties()
        except InputError as error:
            raise InputError(f"{error.field}: {error.problem}", "boundary") from None
        bars += [bar.replace(start=(-bar.start[0], bar.start[1]), end=(-bar.end[0], bar.end[1])) for bar in bars]
        return bars, ties + [cage.replace(x=(-cage.x[1], -cage.x[0])) for cage in ties]
