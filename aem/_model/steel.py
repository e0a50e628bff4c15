"""The bars and ties of a model."""

import math
from typing import Annotated

from pydantic import Field

from aem._base.errors import InputError
from aem._base.lists import NOTHING, Many
from aem._base.spec import MM, Area, Coordinate, Distance, Length, Spec, Unit
from aem.materials import Law, Rebar

from .parts import Point, Prism

Diameter = Annotated[float, Field(ge=0.1), MM]
Prestress = Annotated[float, Field(ge=0), Unit("MPa")]
Hooks = Annotated[int, Field(ge=90, le=180)]

_OPEN_HOOKS = 135  # degrees: a hook that is bent less stays in the cover
_STEEPEST_HELD = 0.4  # the slope to a cage's axis beyond which a bar is a diagonal, and not one that follows a taper


class Bar(Spec):
    """A straight bar at any angle, or several side by side through the thickness."""

    start: Point
    end: Point
    diameter: Diameter
    material: Law
    count: Annotated[float, Field(gt=0)] = 1
    area: Area | None = None
    """Of one bar, if not that of the diameter."""
    development: tuple[Distance, Distance] = (0.0, 0.0)
    """The lengths from the start and from the end over which the bar takes up its force; zero if anchored."""
    straight: tuple[bool, bool] = (False, False)
    """Whether the start and the end have no hook, and so hold by bond alone. That replaces their development."""
    prestress: Prestress = 0.0
    """Its tension before it is released on to the concrete, whose shortening then lessens it."""
    bonded: bool = True
    """False for a tendon in a duct, which is held at its ends alone."""
    laps: Many[tuple[Distance, Distance]] = NOTHING
    """From where to where it is lapped, measured from its start."""
    transverse: bool = False
    """Whether it is there for shear. Results then count it among the ties."""
    through: Many[Coordinate] = NOTHING
    """Where each bar lies from the middle of the thickness, for corrosion; evenly spread if not given."""

    def _check(self) -> None:
        if self.through and len(self.through) != math.ceil(self.count):
            raise InputError(f"places {len(self.through)} bars of {self.count:g}; give one place for each", "through")
        if self.start == self.end:
            raise InputError("is the same point as start; give the bar a length", "end")
        for low, high in self.laps:
            if not low + self.diameter <= high <= math.dist(self.start, self.end) + 1e-4:
                raise InputError(f"({low:g}, {high:g}) is no stretch of this bar; give its two ends, in mm", "laps")
        if self.prestress >= self.material.nominal_strength:
            problem = f"is not below the yield stress ({self.material.nominal_strength:g} MPa)"
            raise InputError(f"{problem}; give the stress in MPa, not the force", "prestress")
        if not self.bonded and (any(self.straight) or any(self.development) or self.laps):
            raise InputError("is false, so only anchored ends can hold the bar; leave out cut-offs and laps", "bonded")
        if self.laps and not isinstance(self.material, Rebar):
            raise InputError(f"cannot slip in the law '{self.material.kind}'; use 'rebar', or leave them out", "laps")

    def _point_at(self, axis: int, level: float) -> Point:
        """Where the bar's line has some coordinate. It must not run square to that axis."""
        slope = (self.end[1 - axis] - self.start[1 - axis]) / (self.end[axis] - self.start[axis])
        other = self.start[1 - axis] + slope * (level - self.start[axis])
        return (other, level) if axis else (level, other)

    @property
    def total_area(self) -> float:
        return self.count * (self.area or math.pi * self.diameter**2 / 4)


class Ties(Prism):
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
    hooks: Hooks = 135
    """The angle of the hooks, in degrees. One of less than 135 lies in the cover, and opens when that splits."""
    cross_tie_spacing: Length | None = None
    """In a hollow section: the distance along the wall between the ties that join its two faces."""

    def _check(self) -> None:
        super()._check()
        if self.spacing < self.diameter:
            raise InputError(f"is less than the ties' diameter ({self.diameter:g} mm); give it in mm", "spacing")
        if self.cross_tie_spacing and not self.shape.wall:
            raise InputError("is for hollow sections; count the legs of a solid one in cross_legs", "cross_tie_spacing")

    @property
    def _opens(self) -> bool:
        return self.hooks < _OPEN_HOOKS

    def holds(self, bar: Bar) -> bool:
        """Whether a bar runs along the inside of this cage, were both long enough."""
        along, (low, high) = "xy".index(self.axis), self.across
        run, drift = (abs(bar.end[axis] - bar.start[axis]) for axis in (along, 1 - along))
        return drift <= _STEEPEST_HELD * run and low - 1e-4 <= self._place_of(bar) <= high + 1e-4

    def _place_of(self, bar: Bar) -> float:
        """The coordinate across the cage at which a bar along it passes its middle."""
        along = "xy".index(self.axis)
        return bar._point_at(along, sum(self.along) / 2)[1 - along]
