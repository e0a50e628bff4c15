"""The parts of a model. x runs to the right and y upwards."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field

from aem._base.errors import InputError
from aem._base.lists import NOTHING, Many
from aem._base.spec import MM, Area, Coordinate, Count, Distance, Force, Length, Moment, Spec, Tonnes
from aem.materials import Law

from .contact import Contact
from .sections import Circle, Rectangle, Section

Span = tuple[Coordinate, Coordinate]
Point = tuple[Coordinate, Coordinate]
Axis = Literal["x", "y"]
Direction = Literal["x", "-x", "y", "-y"]
Name = Annotated[str, Field(min_length=1)]
Diameter = Annotated[float, Field(ge=0.1), MM]

# Beyond these, a value was given in metres, in tonnes or kN for each cubic metre, or in Pa.
_SMALLEST, _LIGHTEST, _STIFFEST = 1.0, 5e-11, 1e9
_ALL_WAYS: Any = ("x", "y", "rotation")


class _Box(Spec):
    x: Span
    y: Span

    def _check(self) -> None:
        for name, (low, high) in (("x", self.x), ("y", self.y)):
            if high <= low:
                raise InputError(f"runs from {low:g} to {high:g}; give the smaller value first", name)


class Opening(_Box):
    """A rectangular hole through a region."""


class _Prism(_Box):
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


class Region(_Prism):
    """A rectangle of one material, cut into blocks. Regions that touch are joined."""

    material: Law
    block_size: Length
    """Blocks are stretched a little to fill the region."""
    name: Name | None = None
    openings: Many[Opening] = NOTHING
    anchorage: bool = False
    """Whether this stands for a footing, from which bars pull out."""
    body: Name | None = None
    """Parts of a named body are joined only to each other. They rest on the others by contact or on bearings."""

    def _check(self) -> None:
        super()._check()
        for hole in self.openings:
            if hole.x[0] < self.x[0] or hole.x[1] > self.x[1] or hole.y[0] < self.y[0] or hole.y[1] > self.y[1]:
                raise InputError(f"x = {hole.x}, y = {hole.y} is not inside the region; move it", "openings")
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


class Bar(Spec):
    """A straight bar parallel to x or y, or several side by side through the thickness."""

    start: Point
    end: Point
    diameter: Diameter
    material: Law
    count: Annotated[float, Field(gt=0)] = 1
    area: Area | None = None
    """Of one bar, if not that of the diameter."""
    development: tuple[Distance, Distance] = (0.0, 0.0)
    """The lengths from the start and from the end over which the bar takes up its force; zero if anchored."""
    transverse: bool = False
    """Whether it is there for shear. Results then count it among the ties."""
    through: Many[Coordinate] = NOTHING
    """Where each bar lies from the middle of the thickness, for corrosion; evenly spread if not given."""

    def _check(self) -> None:
        if self.through and len(self.through) != math.ceil(self.count):
            raise InputError(f"places {len(self.through)} bars of {self.count:g}; give one place for each", "through")
        if (self.start[0] == self.end[0]) == (self.start[1] == self.end[1]):
            raise InputError(
                "must differ from start in x or in y, but not both: inclined bars are not supported", "end"
            )

    @property
    def total_area(self) -> float:
        return self.count * (self.area or math.pi * self.diameter**2 / 4)


class Ties(_Prism):
    """A cage of ties around a core. The box and its thickness or section are the core's, to the ties' centreline.

    The cage carries shear, confines the core, holds the bars in it against buckling, and marks what is cover.
    """

    diameter: Diameter
    spacing: Length
    material: Law
    legs: Annotated[float, Field(ge=1)] = 2
    """Legs in the plane of the model; an inclined leg counts in part."""
    cross_legs: Annotated[float, Field(ge=1)] | None = None
    """Legs across the plane; as many as `legs` if not given."""

    def _check(self) -> None:
        super()._check()
        if self.spacing < self.diameter:
            raise InputError(f"is less than the ties' diameter ({self.diameter:g} mm); give it in mm", "spacing")

    def holds(self, bar: Bar) -> bool:
        """Whether a bar runs along the inside of this cage, were both long enough."""
        across, (low, high) = 1 - "xy".index(self.axis), self.across
        return bar.start[across] == bar.end[across] and low - 1e-4 <= bar.start[across] <= high + 1e-4


class Support(Spec):
    """Holds a plate, or every block of a region."""

    at: Name
    fix: Annotated[Many[Literal["x", "y", "rotation"]], Field(min_length=1)] = _ALL_WAYS


class Load(Spec):
    """A force and an anticlockwise moment on a plate, or shared by volume over a region. It keeps its direction."""

    at: Name
    fx: Force = 0.0
    fy: Force = 0.0
    moment: Moment = 0.0


class Mass(Spec):
    """A mass on a plate, or shared by volume over a region. Its weight acts unless `weight` is false."""

    at: Name
    mass: Tonnes
    weight: bool = True


class Control(Spec):
    """The plate whose displacement is imposed or watched, and the direction that counts as positive."""

    at: Name
    direction: Direction = "x"


class Options(Spec):
    """Choices that apply to a whole structure."""

    preset: Literal["default", "kuroda-meguro"] = "default"
    """A named set of choices for the springs and every law. Whatever is given explicitly still holds."""
    self_weight: bool = True
    contact: Contact = Contact()
    shear_spring: Literal["2G", "G"] | None = None
    """The published G gives a mesh half the true shear modulus. By the preset if not given."""
    springs_per_face: Annotated[Count, Field(le=50)] | None = None
    """If not given: at least two, and at least twelve across a region."""
    spring_layout: Literal["exact", "even"] | None = None
    """Spread for a face's exact bending stiffness, or in the middle of equal strips. By the preset if not given."""
