"""A moment frame of regular bays and storeys."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate, pairwise
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import Field

from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._base.lists import OneOrMany
from aem._base.spec import Length, Unit
from aem._model.actions import Control, Load, Mass, Support
from aem._model.model import Model, Structure
from aem._model.parts import Plate, Region, Span
from aem._model.sections import Rectangle
from aem._model.steel import Bar, Ties

from .grading import Duty, coarse_stretches, is_graded
from .reinforcement import LineLoad, Placed, Reinforced

BLOCKS_DEEP = 6
_HEAVIEST_FLOOR = 0.2  # t/mm
_SHORT = 0.01  # mm by which a bar stops short of a joint's far face, so that it does not cross into the next member

T = TypeVar("T")
LineMass = Annotated[float, Field(ge=0), Unit("t_m", 1e-3)]

_UNLOADED: Any = (0.0,)


class ReinforcedSection(Reinforced):
    """The cross-section of a frame's columns or beams, with its bars and ties.

    Cut-offs and tie zones are measured along the clear length of each member, from its foot or its left end.
    """

    def _check(self) -> None:
        super()._check()
        if not isinstance(self.section, Rectangle) or self.section.wall:
            raise InputError("must be a solid rectangle, for the joints of a frame to be formed", "section")


class Frame(Structure):
    """A frame on fixed bases, pushed sideways at its roof. The foot of its left column is centred on x = y = 0.

    Counting from 1, upwards and from the left, its regions are "column-STOREY-LINE", "joint-STOREY-LINE" and
    "beam-STOREY-BAY". A plate "floor-STOREY" on the outer face of each left joint takes lateral loads.
    """

    kind: ClassVar[str] = "frame"

    bays: Annotated[OneOrMany[Length], Field(min_length=1)]
    """Widths between the columns' centre lines, from the left."""
    storeys: Annotated[OneOrMany[Length], Field(min_length=1)]
    """Heights between the beams' centre lines, the first from the base."""
    columns: OneOrMany[ReinforcedSection]
    """One for all storeys, or one for each."""
    beams: OneOrMany[ReinforcedSection]
    """One for all storeys, or one for each."""
    joint_ties: bool = True
    """Whether a column's last tie zone goes on through the joint above it."""
    floor_load: OneOrMany[LineLoad] = _UNLOADED
    """Presses down between the outer columns' centre lines. One for all storeys, or one for each."""
    floor_mass: OneOrMany[LineMass] = _UNLOADED
    """Spread in the same way. Its weight acts as well as the floor load."""
    block_size: Length | None = None
    """If not given: a sixth of the shallowest member's depth, and larger where nothing but bending can happen."""

    def _check(self) -> None:
        for name in ("columns", "beams", "floor_load", "floor_mass"):
            if (count := len(getattr(self, name))) not in (1, len(self.storeys)):
                raise InputError(f"has {count} entries for {len(self.storeys)} storeys; give one, or one each", name)
        if any(upper.section.depth > lower.section.depth for lower, upper in pairwise(self.columns)):
            raise InputError("one is deeper than that below it; list them from the ground up", "columns")
        if min(self.bays) <= (depth := self.columns[0].section.depth):
            raise InputError(f"one is no wider than the columns ({depth:g} mm); give them in mm", "bays")
        if any(high <= low for low, high in self._clear_heights()):
            raise InputError("one leaves no height between the beams; give them in mm", "storeys")
        if (heaviest := max(self.floor_mass)) > _HEAVIEST_FLOOR:
            problem = f"is {heaviest * 1e3:g} t/m; give it in t/m in a file, and in t/mm in Python"
            raise InputError(problem, "floor_mass")
        self.to_model()

    def to_model(self) -> Model:
        size = self.block_size or min(member.section.depth for member in (*self.columns, *self.beams)) / BLOCKS_DEEP
        with _blame("columns"):
            columns, column_bars, column_ties = self._columns(size)
        with _blame("beams"):
            beams, beam_bars, beam_ties = self._beams(size)
        reach = self.columns[0].section.depth
        plates = [Plate(name="ground", x=(-reach, sum(self.bays) + reach), y=(0.0, 0.0), anchorage=True)]
        for storey, (column, floor) in enumerate(zip(self._each(self.columns), self._floors(), strict=True), 1):
            plates.append(Plate(name=f"floor-{storey}", x=(-column.section.depth / 2,) * 2, y=floor))
        return Model(
            regions=(*columns, *beams),
            plates=tuple(plates),
            bars=(*column_bars, *beam_bars),
            ties=(*column_ties, *beam_ties),
            supports=(Support(at="ground"),),
            loads=tuple(Load(at=name, fy=-load) for name, load in self._spread(self.floor_load)),
            masses=tuple(Mass(at=name, mass=mass) for name, mass in self._spread(self.floor_mass)),
            control=Control(at=plates[-1].name),
            **self._options(),
        )

    def _each(self, values: Sequence[T]) -> list[T]:
        return list(values) * (len(self.storeys) // len(values))

    def _lines(self) -> list[float]:
        return [0.0, *accumulate(self.bays)]

    def _floors(self) -> list[Span]:
        """The soffit and top of each storey's beams."""
        levels = zip(accumulate(self.storeys), self._each(self.beams), strict=True)
        return [(level - beam.section.depth / 2, level + beam.section.depth / 2) for level, beam in levels]

    def _clear_heights(self) -> list[Span]:
        return [(below[1], above[0]) for below, above in pairwise([(0.0, 0.0), *self._floors()])]

    def _weights(self) -> list[float]:
        """On each millimetre of each floor, with its beams."""
        floors = zip(self._each(self.beams), self._each(self.floor_load), self._each(self.floor_mass), strict=True)
        return [
            load + GRAVITY * (mass + beam.concrete.density * beam.section.width * beam.section.depth)
            for beam, load, mass in floors
        ]

    def _tributary(self, line: int) -> float:
        """The length of floor that the columns of one line carry."""
        return sum(self.bays[max(line - 2, 0) : line]) / 2

    def _coarse(self, member: Placed, duty: Duty) -> list[Span]:
        return coarse_stretches(member, duty) if is_graded(self, self.block_size) else []

    def _columns(self, size: float) -> tuple[list[Region], list[Bar], list[Ties]]:
        """The columns, and the joints on top of them."""
        regions, bars, ties = [], [], []
        storeys = list(zip(self._each(self.columns), self._clear_heights(), self._floors(), strict=True))
        for line, x in enumerate(self._lines(), 1):
            lengths, start = [], 0.0
            for storey, (member, clear, floor) in enumerate(storeys, 1):
                column = Placed(member, "y", clear, x)
                hoops = [zone.replace(length=None) for zone in member.ties[-1:] if self.joint_ties]
                joint = Placed(member.replace(ties=hoops, bars=()), "y", floor, x)
                duty = Duty((True, True), axial_load=self._tributary(line) * sum(self._weights()[storey - 1 :]))
                regions += [
                    column.region(size, f"column-{storey}-{line}", self._coarse(column, duty)),
                    joint.region(size, f"joint-{storey}-{line}"),
                ]
                ties += column.ties() + joint.ties()
                lengths.append(column.bars((start, floor[1] - _SHORT)))
                start = floor[0] + _SHORT
            bars += _run_through(lengths, 1)
        return regions, bars, ties

    def _beams(self, size: float) -> tuple[list[Region], list[Bar], list[Ties]]:
        regions, bars, ties = [], [], []
        storeys = zip(self._each(self.beams), self._each(self.columns), accumulate(self.storeys), strict=True)
        for storey, (member, column, level) in enumerate(storeys, 1):
            half, lengths = column.section.depth / 2, []
            for bay, (left, right) in enumerate(pairwise(self._lines()), 1):
                beam = Placed(member, "x", (left + half, right - half), level)
                coarse = self._coarse(beam, Duty((True, True), line_load=self._weights()[storey - 1]))
                own_size = member.section.depth / BLOCKS_DEEP if coarse else size
                regions.append(beam.region(own_size, f"beam-{storey}-{bay}", coarse))
                ties += beam.ties()
                # On the left the bars reach the floor's plate, which can then pull as well as push.
                lengths.append(beam.bars((left - half + _SHORT * (bay > 1), right + half - _SHORT)))
            bars += _run_through(lengths, 0)
        return regions, bars, ties

    def _spread(self, amounts: Sequence[float]) -> list[tuple[str, float]]:
        """What falls to each beam and joint, of some amount a millimetre on each floor."""
        shares = []
        for storey, (amount, column) in enumerate(zip(self._each(amounts), self._each(self.columns), strict=True), 1):
            depth = column.section.depth
            for bay, width in enumerate(self.bays, 1):
                shares.append((f"beam-{storey}-{bay}", amount * (width - depth)))
                shares += [(f"joint-{storey}-{line}", amount * depth / 2) for line in (bay, bay + 1)]
        return [share for share in shares if share[1]]


@contextmanager
def _blame(field: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{error.field}: {error.problem}", field) from None


def _run_through(members: Sequence[list[Bar]], axis: int) -> list[Bar]:
    """The bars of members in a row. Like bars that meet in a joint become one; the rest stay lapped there."""

    def likeness(bar: Bar) -> tuple[object, ...]:
        return bar.start[1 - axis], bar.diameter, bar.total_area, bar.material, bar.prestress, bar.bonded

    def meet(before: Bar, bar: Bar) -> bool:
        anchored = not (before.straight[1] or bar.straight[0])
        return anchored and likeness(before) == likeness(bar) and before.end[axis] > bar.start[axis]

    done: list[Bar] = []
    last: list[Bar] = []
    for member in members:
        joined = []
        for bar in member:
            before = next((b for b in last if meet(b, bar)), None)
            if before:
                last.remove(before)
                shift = bar.start[axis] - before.start[axis]
                laps = [*before.laps, *((low + shift, high + shift) for low, high in bar.laps)]
                ends = {name: (getattr(before, name)[0], getattr(bar, name)[1]) for name in ("development", "straight")}
                bar = bar.replace(start=before.start, laps=laps, **ends)
            joined.append(bar)
        done, last = done + last, joined
    return done + last
