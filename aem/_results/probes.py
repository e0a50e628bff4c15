"""Probes as users write them, and what each kind reads."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Literal

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import Coordinate, Spec, Unit

Place = tuple[Coordinate, Coordinate]

_NAME = re.compile(r"[^\W_][\w .-]{0,59}")


class Probe(Spec):
    """Something that is read at every step."""

    name: str

    def _check(self) -> None:
        if not _NAME.fullmatch(self.name):
            mend = "start with a letter, and use up to 60 letters, digits, spaces and . - _"
            raise InputError(f"{self.name!r:.70} cannot head a column; {mend}", "name")


class Cut(Probe):
    """The total force and moment across a line, drawn on the model as built."""

    kind: ClassVar[str] = "cut"

    start: Place
    end: Place
    """Draw it from left to right across a column, and downwards across a beam, for the usual signs."""

    def _check(self) -> None:
        super()._check()
        if math.dist(self.start, self.end) < 1e-3:
            raise InputError("is where the cut starts; draw it from one side of a member to the other", "end")


class Point(Probe):
    """The motion of a point of the model."""

    kind: ClassVar[str] = "point"

    at: Place | str
    """Its place as built; or the name of a plate or a region, for the mean motion of that part."""


class BarGauge(Probe):
    """The strain and stress of the bar that passes a point."""

    kind: ClassVar[str] = "bar-gauge"

    at: Place
    part: Literal["bar", "tie"] = "bar"


PROBES: tuple[type[Probe], ...] = (Cut, Point, BarGauge)


@dataclass(frozen=True, eq=False)
class CutForces:
    """What the part on the left of the line does to the part on its right, gravity included."""

    axial: Floats
    """Across the line as drawn. Tension is positive."""
    shear: Floats
    """Along it, towards its end."""
    moment: Floats
    """About the middle of the material that is cut. It is positive with tension towards the line's end."""


@dataclass(frozen=True, eq=False)
class PointMotion:
    """From the unloaded state. Displacement and velocity are relative to the ground, and acceleration is absolute."""

    dx: Floats
    dy: Floats
    rotation: Floats
    vx: Floats
    vy: Floats
    ax: Floats
    ay: Floats


@dataclass(frozen=True, eq=False)
class BarReading:
    """Tension is positive."""

    strain: Floats
    stress: Floats


READINGS: dict[str, Any] = {Cut.kind: CutForces, Point.kind: PointMotion, BarGauge.kind: BarReading}
UNITS = {
    **dict.fromkeys(("axial", "shear"), Unit("kN", 1e3)),
    "moment": Unit("kNm", 1e6),
    **dict.fromkeys(("dx", "dy"), Unit("mm")),
    "rotation": Unit("rad"),
    **dict.fromkeys(("vx", "vy"), Unit("m_s", 1e3)),
    **dict.fromkeys(("ax", "ay"), Unit("m_s2", 1e3)),
    "strain": Unit(""),
    "stress": Unit("MPa"),
}
"""Of each quantity in tables, studies and the report."""


def quantities_of(kind: str) -> list[str]:
    return [field.name for field in fields(READINGS[kind])]


def values_of(reading: Any, quantity: str, rows: slice) -> Floats:
    """In the unit of tables, without the rows after the probe's part was removed. Any NaN that is left is unknown."""
    there = ~np.isnan(next(iter(vars(reading).values()))[rows])
    return np.asarray(getattr(reading, quantity)[rows][there] / UNITS[quantity].size)


def as_word(name: str) -> str:
    """A name as it can stand in a formula."""
    return re.sub(r"\W", "_", name)


def column_name(probe: str, quantity: str) -> str:
    return f"{as_word(probe)}_{quantity}_{UNITS[quantity].suffix}".removesuffix("_")


def checked_probes(probes: Probe | Iterable[Probe]) -> tuple[Probe, ...]:
    """Refuse what is no probe, and two that have one name."""
    listed = tuple(probes) if isinstance(probes, Iterable) and not isinstance(probes, Spec | str) else (probes,)
    seen: dict[str, Probe] = {}
    for probe in listed:
        if not isinstance(probe, Probe):
            raise InputError(f"{probe!r:.60} is not a probe; give a list of Cut, Point and BarGauge", "probes")
        if twin := seen.get(as_word(probe.name)):
            raise InputError(f"'{twin.name}' and '{probe.name}' would share a column; rename one", "probes")
        seen[as_word(probe.name)] = probe
    return tuple(seen.values())
