"""The solid parts of a model. x runs to the right and y upwards."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.lists import NOTHING, Listed, Many
from aem._base.polygons import areas_of, box_of, corners_of, depths_inside
from aem._base.spec import Coordinate, Distance, Length, Spec
from aem.materials import Law

from .sections import Circle, Rectangle, Section

Span = tuple[Coordinate, Coordinate]
Point = tuple[Coordinate, Coordinate]
Axis = Literal["x", "y"]
Name = Annotated[str, Field(min_length=1)]

# Beyond these, a value was given in metres, in tonnes or kN for each cubic metre, or in Pa.
_SMALLEST, _LIGHTEST, _STIFFEST = 1.0, 5e-11, 1e9


class _Box(Spec):
    x: Span
    y: Span

    def _check(self) -> None:
        for name, (low, high) in (("x", self.x), ("y", self.y)):
            if high <= low:
                raise InputError(f"runs from {low:g} to {high:g}; give the smaller value first", name)


class Opening(_Box):
    """A rectangular hole through a region."""


class Prism(_Box):
    thickness: Length | None = None
    section: Rectangle | Circle | None = None
    """In place of a thickness: a cross-section, whose depth spans the box."""
    axis: Axis = "y"
    """The direction in which the member runs."""

    def _check(self) -> None:
        super()._check()
        if (self.thickness is None) == (self.section is None):
            raise InputError("give either a thickness or a section", "thickness")
        low, high = self.across
        if self.section and not math.isclose(self.section.depth, high - low, rel_tol=1e-6):
            problem = f"is {self.section.depth:g} mm deep, but the box is {high - low:g} mm across its axis"
            raise InputError(f"{problem}; make them equal, or change the axis", "section")

    @property
    def along(self) -> Span:
        return self.x if self.axis == "x" else self.y

    @property
    def across(self) -> Span:
        return self.y if self.axis == "x" else self.x

    @property
    def shape(self) -> Section:
        """The cross-section, however it was given."""
        if self.section:
            return self.section
        assert self.thickness
        return Rectangle(width=self.thickness, depth=self.across[1] - self.across[0])


class Region(Prism):
    """A rectangle or convex polygon of one material, cut into blocks. Regions that touch are joined."""

    x: Span = (0.0, 0.0)
    y: Span = (0.0, 0.0)
    corners: Annotated[Listed[Point], Field(min_length=3, max_length=24)] | None = None
    """In place of x and y: the corners of a convex polygon, in order around it."""
    material: Law
    block_size: Length
    """Blocks are stretched a little to fill the region."""
    block_width: Length | None = None
    """Their size across the axis, if that is to differ."""
    coarse: Many[tuple[Distance, Distance]] = NOTHING
    """Stretches along the axis, from the region's start, in which square blocks grow up to four times as long."""
    name: Name | None = None
    openings: Many[Opening] = NOTHING
    anchorage: bool = False
    """Whether this stands for a footing, from which bars pull out."""
    body: Name | None = None
    """Parts of a named body are joined only to each other. They rest on the others by contact or on bearings."""

    def model_post_init(self, context: Any) -> None:
        if self.corners:
            for name, span in zip("xy", box_of(np.array(self.corners)).tolist(), strict=True):
                if name not in self.model_fields_set:
                    self.__dict__[name] = tuple(span)

    def _size_in(self, axis: str) -> float:
        """Of a block, in x or in y."""
        return self.block_size if axis == self.axis else self.block_width or self.block_size

    @property
    def _outline(self) -> Floats:
        """(corners, 2) anticlockwise."""
        corners = np.array(self.corners, float) if self.corners else corners_of(np.array([self.x, self.y], float))
        return corners if areas_of(corners) > 0 else corners[::-1]

    def _check_polygon(self) -> None:
        outline = self._outline
        if not np.allclose(box_of(outline), (self.x, self.y)):
            raise InputError("set the region's x and y; leave those out", "corners")
        if self.section or self.openings:
            raise InputError("make a plain slab; give it a thickness, and no section or openings", "corners")
        if len(np.unique(outline, axis=0)) < len(outline):
            raise InputError("name one point twice; give each corner once", "corners")
        depths = depths_inside(outline, outline)
        if depths.min() < -1e-6 or depths.max(axis=0).min() < _SMALLEST:
            raise InputError("are not those of a convex polygon in order; split it into convex regions", "corners")

    def _check(self) -> None:
        if self.corners:
            self._check_polygon()
        elif missing := sorted({"x", "y"} - self.model_fields_set):
            raise InputError("is missing; give x and y, or the corners of a polygon", missing[0])
        super()._check()
        for hole in self.openings:
            if hole.x[0] < self.x[0] or hole.x[1] > self.x[1] or hole.y[0] < self.y[0] or hole.y[1] > self.y[1]:
                raise InputError(f"x = {hole.x}, y = {hole.y} is not inside the region; move it", "openings")
        if any(high <= low for low, high in self.coarse):
            raise InputError("has a stretch that ends before it starts; give the smaller distance first", "coarse")
        if self.coarse and (self.corners or self.openings):
            raise InputError("is for plain rectangles; leave it out, or leave out corners and openings", "coarse")
        if self.material.density:  # one with no mass is a device, such as a link, and may well be thin and stiff
            self._check_units()

    def _check_units(self) -> None:
        name, law = f"'{self.name}'" if self.name else "the region", self.material
        for field, size in (
            ("x", self.x[1] - self.x[0]),
            ("y", self.y[1] - self.y[0]),
            ("thickness", self.shape.width),
        ):
            if size < _SMALLEST:
                way = "thick" if field == "thickness" else f"long in {field}"
                raise InputError(f"{name} is only {size:g} mm {way}; give all sizes in mm", field)
        if law.density < _LIGHTEST:
            problem = f"{name} has a density of only {law.density * 1e12:g} kg/m3"
            raise InputError(f"{problem}; give it in kg/m3 in a file, and in tonne/mm3 in Python", "material")
        if law.modulus > _STIFFEST:
            raise InputError(f"{name} has a modulus of {law.modulus:g} MPa; give it in MPa, not in Pa", "material")


class Plate(Spec):
    """One rigid block, joined to the regions that it touches. It may be a line, with x or y given twice.

    Supports, loads and imposed displacements act at its centre.
    """

    name: Name
    x: Span
    y: Span
    anchorage: bool = False
    """Whether this stands for a footing, from which bars pull out."""
    body: Name | None = None
    """As for a region."""

    def _check(self) -> None:
        for name, (low, high) in (("x", self.x), ("y", self.y)):
            if high < low:
                raise InputError(f"runs from {low:g} to {high:g}; give the smaller value first", name)
        if self.x[0] == self.x[1] and self.y[0] == self.y[1]:
            raise InputError("and y make a point; give the plate a length along the face that it bears on", "x")
