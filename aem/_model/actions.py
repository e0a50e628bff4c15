"""What holds, loads and moves the parts of a model."""

from typing import Annotated, Any, Literal

from pydantic import Field

from aem._base.lists import Many
from aem._base.spec import Force, Moment, Spec, Tonnes

from .parts import Name

Direction = Literal["x", "-x", "y", "-y", "rotation"]
_ALL_WAYS: Any = ("x", "y", "rotation")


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
    """The plate or region whose displacement is imposed or watched, and the direction that counts as positive."""

    at: Name
    """A region's displacement is the mean by volume, and its force is shared in the same way."""
    direction: Direction = "x"
    """A rotation is anticlockwise and in radians, and its force is a moment."""
