"""One simply supported span on two piers, seen from the side."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar, TypeVar

from aem._base.errors import InputError
from aem._base.spec import Length, Tonnes
from aem._model.actions import Control, Mass
from aem._model.contact import Bearing, Friction
from aem._model.model import Model, Structure
from aem._model.parts import Plate, Region
from aem._model.steel import Bar, Ties
from aem.materials import Elastic

from .column import Column
from .footing import uncracked

Part = TypeVar("Part", Region, Plate, Ties)
_BEARING_HEIGHT = 0.1  # of the girder's depth


class Bridge(Structure):
    """An elastic girder, pinned on the left pier and sliding on the right. The left pier's base is at x = y = 0.

    Its parts are "girder", and those of each pier with "left-" or "right-" before their names. It watches "left-top".
    A link at "girder" on "left-top" or "right-top" acts at the bearing there, and replaces it if it has a law in y.
    """

    kind: ClassVar[str] = "bridge"

    pier: Column
    """It needs a cap. Its top mass stands for whatever else it carries, such as the next span."""
    right_pier: Column | None = None
    """The same as the left if not given. Its cap is level with the left one's."""
    span: Length
    """Between the piers' centre lines."""
    girder_depth: Length
    girder_mass: Tonnes
    seat: Length
    """From each end of the girder, where its bearing is, to the edge of the cap."""
    friction: Friction = 0.1
    """Of the sliding bearing."""
    gap: Length | None = None
    """Between the sliding end and a wall on the cap behind it. There is no wall if not given."""

    def _check(self) -> None:
        for name, pier in (("pier", self.pier), ("right_pier", self.right_pier or self.pier)):
            if pier.cap is None:
                raise InputError("has nothing for the girder to rest on; give it a cap", name)
            if self.seat + (self.gap or 0.0) >= pier.cap.length:
                raise InputError("leaves no room on the cap for the girder's end and any gap; lengthen the cap", "seat")
            if self.span < 2 * max(pier.cap.length, pier.footing.length or 2 * pier.section.depth):
                raise InputError("is too short for the caps and footings; give it in mm", "span")
            if chosen := [key for key, field in Structure.model_fields.items() if getattr(pier, key) != field.default]:
                raise InputError(f"{chosen.pop()} holds for the whole bridge; give it there", name)
        if not self.girder_mass:
            raise InputError("must be more than zero; give it in tonnes", "girder_mass")
        self.to_model()

    def to_model(self) -> Model:
        left, right = self.pier.to_model(), (self.right_pier or self.pier).to_model()
        rise = left.plates[-1].y[1] - right.plates[-1].y[1]
        one, other = _moved(left, "left-", 0.0, 0.0), _moved(right, "right-", self.span, rise)
        parts: dict[str, Any] = {field: [*one[field], *other[field]] for field in one}
        caps = one["plates"][-1], other["plates"][-1]
        level = caps[0].y[1] + _BEARING_HEIGHT * self.girder_depth
        ends = (caps[0].x[1] - self.seat, caps[1].x[0] + self.seat)
        concrete, width = uncracked(self.pier.concrete), self.pier.section.width
        girder = Region(
            name="girder",
            body="girder",
            x=ends,
            y=(level, level + self.girder_depth),
            thickness=width,
            material=Elastic(modulus=concrete.modulus, density=0.0),
            block_size=self.girder_depth / 2,
        )
        parts["regions"].append(girder)
        parts["masses"].append(Mass(at="girder", mass=self.girder_mass))
        if self.gap:
            wall = (girder.x[1] + self.gap, caps[1].x[1])
            size = min(wall[1] - wall[0], self.girder_depth) / 2
            parts["regions"].append(
                Region(x=wall, y=(caps[1].y[1], girder.y[1]), thickness=width, material=concrete, block_size=size)
            )
        seat = (self.seat, caps[1].x[1] - ends[1])
        bearings = (
            Bearing(lower="left-top", upper="girder", point=(ends[0], level)),
            Bearing(
                lower="right-top",
                upper="girder",
                point=(ends[1], level),
                sliding=True,
                friction=self.friction,
                seat=seat,
            ),
        )
        return Model(**parts, control=Control(at="left-top"), **self._options() | self._on_links(bearings))

    def _on_links(self, bearings: Sequence[Bearing]) -> dict[str, Any]:
        """The links, and the bearings that none of them replaces."""
        left, right = bearings
        room = self.pier.cap.length - self.seat if self.pier.cap else math.inf
        seats = {left.lower: (left.point, (room, self.seat)), right.lower: (right.point, right.seat)}
        links, replaced = [], set()
        for link in self.links:
            if link.on == "girder" and link.at in seats:
                raise InputError(f'one has its ends exchanged; give at="girder" and on="{link.at}"', "links")
            if link.at == "girder" and link.on in seats:
                (point, seat), sway = seats[link.on], link._laws[0]
                link = link.replace(point=link.point or point, seat=link.seat or (seat if link.y else None))
                if link.y:
                    replaced.add(link.on)
                elif sway and sway.stiffness and not sway.only:
                    problem = f"the one on '{link.on}' cannot carry the girder, so the bearing would stay beside it"
                    raise InputError(f"{problem}; give it a stiffness in y", "links")
            links.append(link)
        return {"links": links, "bearings": [bearing for bearing in bearings if bearing.lower not in replaced]}


def _moved(model: Model, prefix: str, dx: float, dy: float) -> dict[str, list[Any]]:
    """The parts of a pier, in another place and under other names."""

    def box(part: Part) -> Part:
        named = {"name": prefix + name} if (name := getattr(part, "name", None)) else {}
        return part.replace(x=(part.x[0] + dx, part.x[1] + dx), y=(part.y[0] + dy, part.y[1] + dy), **named)

    def line(bar: Bar) -> Bar:
        return bar.replace(start=(bar.start[0] + dx, bar.start[1] + dy), end=(bar.end[0] + dx, bar.end[1] + dy))

    return {
        **{field: [box(part) for part in getattr(model, field)] for field in ("regions", "plates", "ties")},
        **{
            field: [item.replace(at=prefix + item.at) for item in getattr(model, field)]
            for field in ("supports", "loads", "masses")
        },
        "bars": [line(bar) for bar in model.bars],
    }
