"""A whole model, and the base of the builders that make one."""

from collections import Counter
from itertools import combinations
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field

from aem._base.errors import InputError
from aem._base.lists import NOTHING, Many, OneOrMany
from aem._base.pictured import Pictured
from aem._base.polygons import corners_of, depths_inside
from aem._base.spec import Spec, suggestion
from aem.materials import Law

from .actions import Control, Load, Mass, Support
from .contact import Bearing
from .corrosion import Corrosion
from .links import Link, link_names, supports_left
from .options import Options
from .parts import Plate, Region
from .steel import Bar, Ties

TOUCH = 1e-4
"""Edges nearer than this, in mm, are the same edge."""


class Structure(Options, Pictured):
    """Anything that can be run: a `Model`, or a member that builds one."""

    corrosion: OneOrMany[Corrosion] = NOTHING
    """Where several reach one bar, the worst holds."""
    links: OneOrMany[Link] = NOTHING
    """Springs and dashpots at named parts. One to the ground takes the place of a support there."""

    def to_model(self) -> "Model":
        """The regions, bars and supports that this stands for."""
        raise NotImplementedError

    def _resolved(self) -> Self:
        """This structure with every choice that its preset makes written out."""
        published = self.preset == "kuroda-meguro"
        if self.blocks == "irregular" and self.shear_spring:
            raise InputError('is a choice for square blocks; leave it out, or give blocks="square"', "shear_spring")
        shear_spring = self.shear_spring or ("G" if published else "2G")
        return (_apply_preset(self, self.preset) if published else self).replace(
            shear_spring=shear_spring if self.blocks == "square" else None,
            spring_layout=self.spring_layout or ("even" if published else "exact"),
        )

    def _options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Structure.model_fields}


class Model(Structure):
    """Any arrangement of regions, plates, bars and ties. Its loads and weights are applied first and then held."""

    kind: ClassVar[str] = "model"

    regions: Annotated[Many[Region], Field(min_length=1)]
    plates: Many[Plate] = NOTHING
    bars: Many[Bar] = NOTHING
    ties: Many[Ties] = NOTHING
    supports: Many[Support] = NOTHING
    loads: Many[Load] = NOTHING
    masses: Many[Mass] = NOTHING
    bearings: Many[Bearing] = NOTHING
    control: Control | None = None
    """Where stages push, unless they say otherwise."""

    def to_model(self) -> "Model":
        return self

    def _check(self) -> None:
        names = Counter(_names(self))
        for name, count in names.items():
            if count > 1:
                raise InputError(f"the name '{name}' is used {count} times; give each part its own", "regions")
        for field in ("supports", "loads", "masses"):
            for item in getattr(self, field):
                check_name(self, item.at, field)
        for name in (name for corrosion in self.corrosion for name in corrosion.regions or ()):
            check_name(self, name, "corrosion")
        for name in (name for bearing in self.bearings for name in (bearing.lower, bearing.upper)):
            check_name(self, name, "bearings")
        for name in set(link_names(self.links)) & {support.at for support in self.supports}:
            raise InputError(f"the name '{name}' is that of a support's reaction; give the link another", "links")
        for name in (name for link in self.links for name in (link.at, link.on) if name):
            check_name(self, name, "links")
        if self.control:
            check_control(self, self.control)
        self._check_overlaps()

    def _check_overlaps(self) -> None:
        solids: list[Region | Plate] = [*self.regions, *self.plates]
        for field, parts in (("regions", solids), ("ties", self.ties)):
            for one, other in combinations(parts, 2):
                if _overlap(one, other) and not (_in_opening(one, other) or _in_opening(other, one)):
                    problem = f"{_describe(one)} overlaps {_describe(other)}; let them touch at most"
                    raise InputError(problem, "plates" if isinstance(other, Plate) else field)


def check_name(model: Model, name: str, field: str) -> None:
    """Refuse a name that no plate or region has."""
    names = _names(model)
    if name not in names:
        mend = suggestion(name, names) if names else "add a plate there, or name a region"
        raise InputError(f"no plate or region is named '{name}'; {mend}", field)


def check_control(model: Model, control: Control) -> None:
    """Refuse a control that is not on a part free to move that way."""
    check_name(model, control.at, "control")
    way = control.direction.removeprefix("-")
    if any(held.at == control.at and way in held.fix for held in supports_left(model.supports, model.links)):
        raise InputError(f"'{control.at}' is held in {way}; free it, or push elsewhere", "control")


def _names(model: Model) -> list[str]:
    return [region.name for region in model.regions if region.name] + [plate.name for plate in model.plates]


def _apply_preset(value: Any, preset: str) -> Any:
    if isinstance(value, Law):
        return value.with_preset(preset)
    if isinstance(value, Spec):
        return value.replace(**{name: _apply_preset(getattr(value, name), preset) for name in value.model_fields_set})
    return tuple(_apply_preset(item, preset) for item in value) if isinstance(value, tuple) else value


def _overlap(one: Region | Plate | Ties, other: Region | Plate | Ties) -> bool:
    if not all(a[0] < b[1] - TOUCH and b[0] < a[1] - TOUCH for a, b in ((one.x, other.x), (one.y, other.y))):
        return False
    return not (_beyond_a_side(one, other) or _beyond_a_side(other, one))


def _beyond_a_side(part: Region | Plate | Ties, host: Region | Plate | Ties) -> bool:
    """Whether the host is a polygon, and the part lies wholly outside one of its sides."""
    if not (isinstance(host, Region) and host.corners):
        return False
    corners = part._outline if isinstance(part, Region) else corners_of(np.array([part.x, part.y]))
    return bool((depths_inside(host._outline, corners) < TOUCH).all(axis=0).any())


def _in_opening(part: Region | Plate | Ties, host: Region | Plate | Ties) -> bool:
    return isinstance(host, Region) and any(
        all(b[0] - TOUCH <= a[0] and a[1] <= b[1] + TOUCH for a, b in ((part.x, hole.x), (part.y, hole.y)))
        for hole in host.openings
    )


def _describe(part: Region | Plate | Ties) -> str:
    name = getattr(part, "name", None)
    return f"'{name}'" if name else f"the one at x = {part.x}, y = {part.y}"
