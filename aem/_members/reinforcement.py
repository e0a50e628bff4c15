"""Bars and ties as a drawing gives them, and their place in a straight member."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from aem._base.errors import InputError
from aem._base.lists import NOTHING, OneOrMany
from aem._base.spec import Area, Count, Distance, Length, Spec, Unit
from aem._model.model import TOUCH
from aem._model.parts import Axis, Region, Span
from aem._model.sections import Circle, Section, inset, strip
from aem._model.steel import Bar, Diameter, Hooks, Prestress, Ties
from aem.materials import Law

from .through import layer_places, ring_places

_CLOSE_TIES = 1 / 3  # of the depth
_ACROSS_IN_BENDING = 4  # blocks: sections stay plane, and each face has several springs
_BOND_STRESS = 0.8  # times sqrt(fc), along a bar that is cut off (Elwood and Eberhard)
_BUNDLE = 2  # bars that may lie one behind another and still be given as one layer

LineLoad = Annotated[float, Unit("kN_m")]


class _Bars(Spec):
    diameter: Diameter
    material: Law
    area: Area | None = None
    """Of one bar, if not that of the diameter."""
    start: Distance | None = None
    end: Distance | None = None
    """Where the bars are cut off, measured along the member. Without these they are anchored beyond its ends."""
    lap: Length | None = None
    """The length of a lap in all these bars."""
    lap_start: Distance = 0.0
    """Where it begins, measured along the member."""
    embedment: Length | None = None
    """How far bars without hooks run on into the footing or joint at each end. Without this they are anchored."""
    prestress: Prestress = 0.0
    """Their tension before it is released on to the concrete."""
    bonded: bool = True
    """False for tendons in ducts."""

    def _check(self) -> None:
        if self.lap_start and not self.lap:
            raise InputError("is missing; give the lap's length, or leave out lap_start", "lap")

    def layers(self, section: Section, clear: float) -> dict[float, int]:
        """The number of bars at each distance from the section's centre, behind some clear cover."""
        raise NotImplementedError

    def _through(self, section: Section, clear: float, offset: float, count: int) -> tuple[float, ...]:
        return layer_places(section, offset, count, clear + self.diameter / 2)


class BarLayer(_Bars):
    """Bars side by side at one depth."""

    kind: ClassVar[str] = "layer"

    count: Count
    depth: Length
    """To the bars' centre: from the left face of an upright member, and from the top of a beam."""

    def layers(self, section: Section, clear: float) -> dict[float, int]:
        if not self.diameter / 2 <= self.depth <= section.depth - self.diameter / 2:
            raise InputError(
                f"a layer at {self.depth:g} mm is outside a section {section.depth:g} mm deep; move it", "bars"
            )
        return {self.depth - section.depth / 2: self.count}


class PerimeterBars(_Bars):
    """Bars evenly spaced just inside the ties: `count` of them around a circle, or `across` and `along` a rectangle."""

    kind: ClassVar[str] = "perimeter"

    across: Annotated[int, Field(ge=2)] | None = None
    """On each face that bending stretches or compresses, the corner bars included."""
    along: Annotated[int, Field(ge=2, le=2000)] | None = None
    """On each side face, the corner bars included."""
    count: Annotated[int, Field(ge=4, le=2000)] | None = None
    inset: Distance = 0.0
    """How much further in than the ties they lie: for a second ring, or the inner face of a hollow section."""

    def layers(self, section: Section, clear: float) -> dict[float, int]:
        arm = section.depth / 2 - clear - self.inset - self.diameter / 2
        if arm <= 0:
            raise InputError("do not fit inside the cover and ties; check that all sizes are in mm", "bars")
        if section.wall and clear + self.inset + self.diameter > section.wall:
            raise InputError(f"lie in the hollow, behind a wall {section.wall:g} mm thick; reduce the inset", "bars")
        if isinstance(section, Circle):
            if self.count is None or self.across or self.along:
                raise InputError("around a circle, give count alone, without across and along", "bars")
            # The first bar lies on the neutral axis, so that an odd count is symmetrical too.
            angles = 2 * math.pi * np.arange(self.count) / self.count
            return Counter((arm * np.sin(angles)).round(6).tolist())
        if self.across is None or self.along is None or self.count:
            raise InputError("around a rectangle, give across and along, without count", "bars")
        depths = np.linspace(-arm, arm, self.along).tolist()
        return {depth: self.across if i in (0, self.along - 1) else 2 for i, depth in enumerate(depths)}

    def _through(self, section: Section, clear: float, offset: float, count: int) -> tuple[float, ...]:
        return ring_places(section, offset, count, clear + self.inset + self.diameter / 2)


class TieZone(Spec):
    """Ties, hoops or stirrups at one spacing."""

    diameter: Diameter
    spacing: Length
    material: Law
    legs: Annotated[float, Field(ge=1)] = 2
    """Legs in the direction of the shear; an inclined leg counts in part."""
    cross_legs: Annotated[float, Field(ge=1)] | None = None
    """Legs in the other direction; as many as `legs` if not given."""
    hooks: Hooks = 135
    """The angle of the hooks, in degrees. One of less than 135 lies in the cover, and opens when that splits."""
    cross_tie_spacing: Length | None = None
    """In a hollow section: the distance along the wall between the ties that join its two faces."""
    length: Length | None = None
    """Zones fill the member in order from its start. One of them may leave this out, and takes the rest."""

    def _check(self) -> None:
        if self.spacing < self.diameter:
            raise InputError(f"is less than the ties' diameter ({self.diameter:g} mm); give it in mm", "spacing")


class Reinforced(Spec):
    """The cross-section of a member, with its bars and ties."""

    section: Section
    concrete: Law
    cover: Distance
    """Clear cover, to the outside of the ties."""
    bars: OneOrMany[PerimeterBars | BarLayer] = NOTHING
    ties: OneOrMany[TieZone] = NOTHING

    def _check(self) -> None:
        section, thickest = self.section, max((zone.diameter for zone in self.ties), default=0.0)
        if 2 * (self.cover + thickest) >= min(section.depth, section.width, section.wall or math.inf):
            raise InputError("leaves no core in this section; check that all sizes are in mm", "cover")
        if 0 < self.cover < 0.5:
            raise InputError(f"is only {self.cover:g} mm; give it in mm, or as 0 for none", "cover")
        if sum(zone.length is None for zone in self.ties) > 1:
            raise InputError("only one zone can take the rest of the member; give the others a length", "ties")
        for group in self.bars:
            for offset, count in group.layers(section, self.cover + thickest).items():
                width = strip(section, np.array(offset - 0.1), np.array(offset + 0.1))[0] / 0.2
                if count * group.diameter > _BUNDLE * width:
                    layer = f"{count} bars of {group.diameter:g} mm at a depth of {offset + section.depth / 2:g} mm"
                    raise InputError(f"{layer} do not fit in the {width:.0f} mm there; use more layers", "bars")


@dataclass(frozen=True)
class Placed:
    """A reinforced member in the plane: it runs along `axis` over `along`, centred on `centre` in the other axis."""

    member: Reinforced
    axis: Axis
    along: Span
    centre: float

    @property
    def closely_tied(self) -> bool:
        """At its start. Between wider ties, a hinge ends as its bars bow out, which wide blocks would hinder."""
        ties = self.member.ties
        return bool(ties) and ties[0].spacing <= _CLOSE_TIES * self.member.section.depth

    def region(self, block_size: float, name: str | None = None, coarse: Sequence[Span] = ()) -> Region:
        section, material = self.member.section, self.member.concrete
        box = self._box(self.along, section.depth)
        blocks: dict[str, Any] = {"block_size": block_size, "coarse": coarse}
        if coarse and self.closely_tied:
            blocks["block_width"] = section.depth / _ACROSS_IN_BENDING
        return Region(**box, **blocks, section=section, material=material, name=name)

    def bars(self, anchored: Span | None = None) -> list[Bar]:
        """The bars. Those that are not cut off run over `anchored`, which may reach beyond the member."""
        return [bar for group in self.member.bars for bar in self._layers(group, anchored or self.along)]

    def _layers(self, group: _Bars, anchored: Span) -> list[Bar]:
        member = self.member
        clear = member.cover + max((zone.diameter for zone in member.ties), default=0.0)
        ends, straight = self._ends(group, anchored)
        bond = _BOND_STRESS * math.sqrt(member.concrete.nominal_strength)
        development = group.material.nominal_strength * group.diameter / (4 * bond)
        straight = [free and 0 < development < math.inf for free in straight]  # elastic parts hold at once
        lengths = [development if free else 0.0 for free in straight]
        lap = self.along[0] + group.lap_start - ends[0]
        if group.lap and (lap < 0 or ends[0] + lap + group.lap > min(ends[1], self.along[1])):
            raise InputError("are lapped beyond their ends or the member's; move or shorten the lap", "bars")
        steel: dict[str, Any] = {
            **{name: getattr(group, name) for name in ("diameter", "area", "material", "prestress", "bonded")},
            "development": lengths,
            "straight": straight,
            "laps": [(lap, lap + group.lap)] if group.lap else [],
        }
        bars = []
        for offset, count in group.layers(member.section, clear).items():
            start, end = ((self.centre + offset, at) if self.axis == "y" else (at, self.centre - offset) for at in ends)
            through = group._through(member.section, clear, offset, count)
            bars.append(Bar(start=start, end=end, count=count, through=through, **steel))
        return bars

    def _ends(self, group: _Bars, anchored: Span) -> tuple[list[float], list[bool]]:
        """Where some bars start and end, and whether they do so without an anchor."""
        (low, high), ends, straight = self.along, list(anchored), [False, False]
        for side, (cut, edge, outwards) in enumerate(((group.start, low, -1), (group.end, high, 1))):
            room = outwards * (anchored[side] - edge)
            if cut is not None:
                ends[side], straight[side] = low + cut, True
            elif group.embedment and room > TOUCH:
                ends[side], straight[side] = edge + outwards * min(group.embedment, room - 100 * TOUCH), True
        if group.embedment and low - anchored[0] <= TOUCH and anchored[1] - high <= TOUCH:
            problem = "have an embedment, but no footing or joint of blocks to lie in"
            raise InputError(f"{problem}; give the member one, or leave the embedment out", "bars")
        if ends[0] >= ends[1] or max(group.start or 0, group.end or 0) > high - low:
            raise InputError("are cut off outside the member, or end before they start; move start or end", "bars")
        return ends, straight

    def ties(self) -> list[Ties]:
        cages = []
        for zone, along in zip(self.member.ties, _zone_spans(self.member.ties, self.along), strict=True):
            if along[1] > along[0] + TOUCH:
                core = inset(self.member.section, self.member.cover + zone.diameter / 2)
                steel: dict[str, Any] = {name: value for name, value in zone if name != "length"}
                cages.append(Ties(**self._box(along, core.depth), section=core, **steel))
        return cages

    def _box(self, along: Span, depth: float) -> dict[str, Any]:
        across = (self.centre - depth / 2, self.centre + depth / 2)
        return {"axis": self.axis, self.axis: along, "y" if self.axis == "x" else "x": across}


def _zone_spans(zones: Sequence[TieZone], along: Span) -> list[Span]:
    rest = along[1] - along[0] - sum(zone.length or 0.0 for zone in zones)
    if rest < -TOUCH:
        raise InputError(f"the zones are {-rest:g} mm longer than the member; shorten one", "ties")
    if rest > TOUCH and zones and all(zone.length for zone in zones):
        raise InputError(f"the zones leave {rest:g} mm of the member bare; leave out the length of one", "ties")
    edges = np.cumsum([along[0], *(zone.length or max(rest, 0.0) for zone in zones)])
    return list(pairwise(edges.tolist()))
