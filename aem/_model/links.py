"""Springs and dashpots between two parts, or between a part and the ground."""

from collections import Counter
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from aem._base.errors import InputError
from aem._base.spec import Distance, Length, Spec, Unit

from .actions import Support
from .parts import Name, Point

DIRECTIONS = ("x", "y", "rotation")

_Hardening = Annotated[float, Field(ge=0, lt=1)]


def _check_law(law: "Spring | RotationalSpring") -> None:
    if not (law.stiffness or law.dashpot):
        raise InputError("is missing or zero; give a stiffness, a dashpot or both", "stiffness")
    if law.strength and not law.stiffness:
        raise InputError("is missing or zero; give the stiffness up to the strength", "stiffness")
    if law.hardening and not law.strength:
        raise InputError("is missing; give the strength at which hardening begins, or leave out hardening", "strength")


class Spring(Spec):
    """The law of a link in x or in y: linear or bilinear, with a dashpot beside it."""

    stiffness: Annotated[float, Field(ge=0), Unit("kN_mm", 1e3)] = 0.0
    strength: Annotated[float, Field(gt=0), Unit("kN", 1e3)] | None = None
    """The force at which it first yields. It stays linear if not given."""
    hardening: _Hardening = 0.0
    """The stiffness after yield, over that before it. Hardening is kinematic."""
    dashpot: Annotated[float, Field(ge=0), Unit("kNs_m")] = 0.0
    """Force over speed."""
    only: Literal["compression", "tension"] | None = None
    """Compression resists a move of the linked part down or to the left, and tension one up or to the right."""
    gap: Distance = 0.0
    """How far the part moves before a spring that acts only one way takes hold."""

    def _check(self) -> None:
        _check_law(self)
        if self.only and not self.stiffness:
            raise InputError("is missing or zero; a spring that acts only one way needs a stiffness", "stiffness")
        if self.gap and not self.only:
            raise InputError('is missing; give "compression" or "tension" for the way that closes the gap', "only")


class RotationalSpring(Spec):
    """The law of a link in rotation. Its fields are those of a `Spring`, in moments and radians."""

    stiffness: Annotated[float, Field(ge=0), Unit("kNm_rad", 1e6)] = 0.0
    strength: Annotated[float, Field(gt=0), Unit("kNm", 1e6)] | None = None
    hardening: _Hardening = 0.0
    dashpot: Annotated[float, Field(ge=0), Unit("kNms_rad", 1e6)] = 0.0

    def _check(self) -> None:
        _check_law(self)


def _linear(law: type[Spec]) -> BeforeValidator:
    def convert(value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, Real):
            return value
        if not 0 < float(value) < float("inf"):
            raise ValueError("should be a stiffness greater than 0, or left out")
        return law(stiffness=value)

    return BeforeValidator(convert)


if TYPE_CHECKING:
    _Straight = Spring | float | None
    _Turning = RotationalSpring | float | None
else:
    _Straight = Annotated[Spring | None, _linear(Spring)]
    _Turning = Annotated[RotationalSpring | None, _linear(RotationalSpring)]


class Link(Spec):
    """Springs and dashpots that join a named part to another, or to the ground. A number is a linear stiffness.

    A link to the ground takes the place of any support at its part, in each direction for which it has a law.
    """

    at: Name
    on: Name | None = None
    """The part at the other end, with which the link's axes turn. The ground if not given."""
    point: Point | None = None
    """Where it acts. If not given: the centre of a plate, or the middle of the underside of a region."""
    length: Length | None = None
    """Spreads it evenly along x on both sides of the point, as a bed. The laws are those of the whole bed."""
    x: _Straight = None
    y: _Straight = None
    rotation: _Turning = None
    seat: tuple[Length, Length] | None = None
    """How far the part can move to the left and to the right before the link lets go, which is a collapse."""
    name: Name | None = None
    """In results; "link-1", "link-2" and so on if not given."""

    def _check(self) -> None:
        if self.at == self.on:
            raise InputError("is the same part as at; name the other end, or leave it out for the ground", "on")
        if not any(self._laws):
            raise InputError("is missing, as are y and rotation; give the link a law in at least one of them", "x")

    @property
    def _laws(self) -> tuple[Any, ...]:
        """In x, y and rotation: a spring, or None."""
        return self.x, self.y, self.rotation


def link_names(links: Sequence[Link]) -> list[str]:
    """The name of each, given or by default."""
    names = [link.name or f"link-{number}" for number, link in enumerate(links, 1)]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"the name '{name}' is used {count} times; give each link its own", "links")
    return names


def supports_left(supports: Sequence[Support], links: Sequence[Link]) -> list[Support]:
    """What links to the ground have not taken the place of."""
    grounded = [link for link in links if link.on is None]
    freed = {(link.at, way) for link in grounded for way in DIRECTIONS if getattr(link, way)}
    freed |= {(link.at, "rotation") for link in grounded if link.y and link.length}
    for part in {link.at for link in grounded}:
        if len({link.point for link in grounded if link.at == part and link.y}) > 1:
            freed.add((part, "rotation"))
    kept = [(support, [way for way in support.fix if (support.at, way) not in freed]) for support in supports]
    return [support.replace(fix=ways) for support, ways in kept if ways]
