"""Probes, reactions, storeys, diagrams and stresses, as `Results` gives them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import suggestion

from .cutting import Contacts, crossing_of, forces_across
from .frames import Frames, Geometry
from .probes import Cut, CutForces

Value = TypeVar("Value")

STATIONS = 21


class Named(dict[str, Value]):
    """A dictionary that answers an unknown name with the mend."""

    def __init__(self, what: str, items: Mapping[str, Value] | Iterable[tuple[str, Value]]) -> None:
        super().__init__(items)
        self._what = what

    def __missing__(self, name: str) -> Value:
        mend = suggestion(str(name), self) if self else f"this run has no {self._what}s"
        raise InputError(f"no {self._what} is named {name!r:.60}; {mend}")


class Member(NamedTuple):
    """The clear length of a frame's column or beam, upwards or to the right."""

    name: str
    start: Sequence[float]
    end: Sequence[float]
    depth: float

    @property
    def across(self) -> Floats:
        """The direction of its cuts, and the side that a positive moment stretches."""
        run = np.subtract(self.end, self.start)
        return np.array([run[1], -run[0]]) / np.linalg.norm(run)


class Storeys(NamedTuple):
    """Each is (rows, storeys)."""

    drift: Floats
    shear: Floats
    acceleration: Floats


@dataclass(frozen=True, eq=False)
class Diagram(CutForces):
    """Each force is (frames, stations), along the clear length of a member."""

    distance: Floats
    """(stations,) from the foot of a column, or the left end of a beam."""
    points: Floats
    """(stations, 2) on its axis, as built."""


@dataclass(frozen=True, eq=False)
class Stresses:
    """The mean stress in each block's own material, without its bars. Each is (frames, blocks); tension is positive."""

    xx: Floats
    yy: Floats
    xy: Floats

    @property
    def major(self) -> Floats:
        """The larger principal stress."""
        return (self.xx + self.yy) / 2 + self._radius

    @property
    def minor(self) -> Floats:
        return (self.xx + self.yy) / 2 - self._radius

    @property
    def angle(self) -> Floats:
        """Of the larger principal stress, anticlockwise from x, in radians."""
        return np.arctan2(2 * self.xy, self.xx - self.yy) / 2

    @property
    def _radius(self) -> Floats:
        return np.hypot((self.xx - self.yy) / 2, self.xy)


@dataclass(frozen=True, eq=False)
class Readings:
    """What a results file holds since format 3."""

    probes: Named[Any]
    reactions: Named[Floats]
    storeys: Storeys | None
    members: tuple[Member, ...]
    face_force: Floats
    """(frames, faces, 3) the force and the couple with which each face's second block acts on its first."""
    block_stress: Floats
    """(frames, blocks, 3)"""
    contacts: Contacts
    defaults: frozenset[str]
    """The paths in the input of what the user did not give."""


class Readable:
    """The part of `Results` that rests on `Readings`."""

    geometry: Geometry
    frames: Frames
    _readings: Readings | None

    @property
    def probes(self) -> Mapping[str, Any]:
        """What each probe read, with a value for each row of the history."""
        return self._readings.probes if self._readings else Named("probe", {})

    @property
    def reactions(self) -> Mapping[str, Floats]:
        """(rows, 3) for each support: the x and y force and the moment that it exerts, gravity included."""
        return self._stored("reactions").reactions

    @property
    def storey_drifts(self) -> Floats:
        """(rows, storeys) of a frame: the sway of each floor on the one below, over the storey's height."""
        return self._storeys("storey drifts").drift

    @property
    def storey_shears(self) -> Floats:
        """(rows, storeys) of a frame: the horizontal force in each storey's columns, positive for a push along x."""
        return self._storeys("storey shears").shear

    @property
    def floor_accelerations(self) -> Floats:
        """(rows, storeys) of a frame: the absolute acceleration of each floor's mass along x."""
        return self._storeys("floor accelerations").acceleration

    @cached_property
    def diagrams(self) -> Mapping[str, Diagram]:
        """Axial force, shear and moment along each column and beam of a frame, in every stored frame."""
        self._storeys("diagrams")
        return Named("member", {member.name: self._diagram(member) for member in self._stored("diagrams").members})

    @property
    def stresses(self) -> Stresses:
        """In each block of every stored frame."""
        return Stresses(*np.moveaxis(self._stored("stresses").block_stress, 2, 0))

    def cut(self, start: Iterable[float], end: Iterable[float]) -> CutForces:
        """What a `Cut` between two points would have read, with a value for each stored frame."""
        stored, line = self._stored("forces on faces"), dict[str, Any](start=start, end=end)
        crossing = crossing_of(self.geometry, Cut(name="cut", **line))
        return forces_across(crossing, self.geometry, self.frames, stored.face_force, stored.contacts)

    @property
    def _has_storeys(self) -> bool:
        return bool(self._readings and self._readings.storeys)

    def _diagram(self, member: Member) -> Diagram:
        points, half = np.linspace(member.start, member.end, STATIONS), member.across * member.depth / 2
        cuts = [self.cut((point - half).tolist(), (point + half).tolist()) for point in points]
        axial, shear, moment = np.transpose([(cut.axial, cut.shear, cut.moment) for cut in cuts], (1, 2, 0))
        return Diagram(axial, shear, moment, np.linalg.norm(points - points[0], axis=1), points)

    def _stored(self, what: str) -> Readings:
        if self._readings is None:
            raise InputError(
                f"these results hold no {what}, because an earlier release wrote them; run the model again"
            )
        return self._readings

    def _storeys(self, what: str) -> Storeys:
        storeys = self._stored(what).storeys
        if storeys is None:
            raise InputError(f"only the results of a Frame have {what}; for another structure, use Cut and Point")
        return storeys
