"""How parts that are not joined bear on each other."""

from typing import Annotated

from pydantic import Field

from aem._base.errors import InputError
from aem._base.spec import Coordinate, Length, Spec, Unit

Friction = Annotated[float, Field(ge=0, le=2)]


class Contact(Spec):
    """What happens where any two blocks meet, or a block meets the ground."""

    friction: Friction = 0.6
    restitution: Annotated[float, Field(ge=0.1, le=1)] = 0.3
    """The speed at which two blocks part, over that at which they met."""
    ground: Coordinate | None = None
    """The level of the ground. If not given: the model's foot, if a fixed plate lies flat there, or else none."""


class Bearing(Spec):
    """A pin or a slider at one point between two named parts. It turns freely, and tilts with the lower part."""

    lower: Annotated[str, Field(min_length=1)]
    upper: Annotated[str, Field(min_length=1)]
    point: tuple[Coordinate, Coordinate]
    sliding: bool = False
    """A sliding bearing can also lift off. A fixed one holds in both directions."""
    friction: Friction = 0.1
    strength: Annotated[float, Field(gt=0), Unit("kN", 1e3)] | None = None
    """The shear that breaks a fixed bearing, which then slides."""
    seat: tuple[Length, Length] | None = None
    """How far the upper part can slide to the left and to the right before it drops off."""
    stiffness: Annotated[float, Field(gt=0), Unit("kN_mm", 1e3)] | None = None
    """In shear; that of one block in contact if not given."""
    vertical_stiffness: Annotated[float, Field(gt=0), Unit("kN_mm", 1e3)] | None = None
    """If not given: that of one block in contact, or the stiffness in shear if that is more."""

    def _check(self) -> None:
        if self.lower == self.upper:
            raise InputError("is the same part as lower; name the part that rests on the bearing", "upper")
        if self.sliding and self.strength:
            raise InputError("is for a fixed bearing; leave it out, or leave out sliding", "strength")
