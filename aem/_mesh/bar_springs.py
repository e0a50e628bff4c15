"""The springs of bars and ties: one on each face that they cross, at their true position and angle."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Flags, Floats, Ints
from aem._base.errors import InputError
from aem._base.polygons import cross
from aem._model.model import TOUCH, Model
from aem._model.parts import Region
from aem._model.sections import strip
from aem._model.steel import Bar
from aem.materials import Restraint, Site

from .blocks import Blocks
from .cages import cage_of_faces, restraint, tie_lines
from .chains import slips_in_footings
from .crossings import Crossings, Pieces, direction_of, end_to_end
from .faces import Faces
from .springs import Role, Springs, Use, Uses, graded
from .webs import bare_regions

_FIBRES = (-0.25, 0.25)
"""A bar inside ties is two springs, this many diameters from its centre, which gives it its bending stiffness. As one
spring it would be a chain once the concrete had crushed, and fold between two ties at any small load. Bars that
share all their faces with others need no more than one, for the spread between them resists the turn."""
_SHORTEST = 0.4  # of a face's length: a piece that only clips a corner is no stiffer than one this long
_SHALLOWEST = 0.5  # the cosine to a face's normal, beyond which fibres are spread no further along it


class _Line(NamedTuple):
    """A bar or a set of ties, and where it runs."""

    number: int
    bar: Bar
    pieces: Pieces
    role: Role
    slips: bool = False
    open_hooks: bool = False


def lay_bar_springs(model: Model, blocks: Blocks, faces: Faces, uses: Uses) -> list[Springs]:
    """Lay the springs of every bar, and then of every tie."""
    crossings, ties = Crossings(blocks, faces), tie_lines(model)
    traced = crossings.of(model.bars)
    for bar, pieces in zip(model.bars, traced, strict=True):
        crossings.check_inside(bar, pieces)
    lines = [
        _Line(number, bar, _developed(bar, pieces), Role.TIE if bar.transverse else Role.BAR, _slips(bar))
        for number, (bar, pieces) in enumerate(zip(model.bars, traced, strict=True))
    ]
    for (cage, bar), pieces in zip(ties, crossings.of([bar for _, bar in ties]), strict=True):
        lines.append(_Line(len(lines), bar, pieces, Role.TIE, open_hooks=model.ties[cage]._opens))
    lines = [line for line in lines if line.pieces.face.size]
    return [_Layer(model, blocks, faces, lines).lay(uses)] if lines else []


def _slips(bar: Bar) -> bool:
    """Shear steel is hooked around the bars at short intervals, and is left out."""
    return not bar.bonded or (not bar.transverse and bar.material._bond(Site(diameter=bar.diameter)) is not None)


def _developed(bar: Bar, pieces: Pieces) -> Pieces:
    """Near an end that is not anchored, only a share of the bar has taken up its force."""
    if not any(bar.development + bar.straight):
        return pieces
    share = pieces.share
    for end, development, straight in zip((0.0, direction_of(bar)[1]), bar.development, bar.straight, strict=True):
        if straight and not development and not _slips(bar):
            problem = f"the bar from {bar.start} to {bar.end} does not slip, so no bond can hold its straight end"
            raise InputError(f"{problem}; give that end a development", "bars")
        if development and not (straight and _slips(bar)):
            share = share * np.minimum(np.abs(pieces.station - end).round(6) / development, 1.0)
    return Pieces._make(values[share > 0] for values in pieces._replace(share=share))


def _lap_lengths(bar: Bar, pieces: Pieces) -> Floats:
    """Of the lap that each piece reaches into, or zero."""
    lengths = np.zeros(len(pieces.face))
    for low, high in bar.laps:
        lengths[(pieces.station + pieces.forth > low + TOUCH) & (pieces.station - pieces.back < high - TOUCH)] = (
            high - low
        )
    return lengths


class _Layer:
    """Lays all lines at once. Its arrays have a row for each of their pieces, end to end."""

    def __init__(self, model: Model, blocks: Blocks, faces: Faces, lines: list[_Line]) -> None:
        self.model, self.faces, self.lines = model, faces, lines
        self.pieces = end_to_end([line.pieces for line in lines])
        face, sizes = self.pieces.face, [len(line.pieces.face) for line in lines]
        self.owner = np.repeat(np.arange(len(lines)), sizes)
        """The index of its line."""
        self.edges = np.cumsum([0, *sizes])
        """(lines + 1,) where the pieces of each begin."""
        self.restraints: list[Restraint | None] = [*(restraint(model, ties) for ties in model.ties), None]
        self.cage_of = cage_of_faces(model, faces)[face]
        pairs, plates = faces.blocks[face], len(model.plates)
        self.buried, self.rigid = blocks.anchorage[pairs], blocks.rigid[pairs]
        strengths = [region.material.nominal_strength for region in model.regions] + [np.inf] * plates
        self.strength = np.array(strengths)[blocks.part[pairs]].min(axis=1)
        self.region = blocks.part[pairs].min(axis=1)
        self.bare = bare_regions(model)[self.region] & (self.cage_of < 0) & ~self.buried.any(axis=1)

    def lay(self, uses: Uses) -> Springs:
        faces, lines, pieces, owner, face = self.faces, self.lines, self.pieces, self.owner, self.pieces.face
        directions = np.array([direction_of(line.bar)[0] for line in lines])
        facing = np.concatenate([faces.normal[line.pieces.face] @ directions[k] for k, line in enumerate(lines)])
        behind, ahead = np.where(facing > 0, (pieces.back, pieces.forth), (pieces.forth, pieces.back))
        angle = np.arctan(cross(faces.normal[face], directions[owner]) / facing)
        points = np.array([line.bar.start for line in lines])[owner] + pieces.station[:, None] * directions[owner]
        offset = ((points - faces.centre[face]) * faces.tangent[face]).sum(axis=1)

        held = self._held()
        cage = np.where(held[owner, self.cage_of] & ~self.buried.all(axis=1), self.cage_of, -1)
        pulled = self._pulled_lengths(cage, np.where(self.buried[:, 0], ahead, behind))
        length = np.where(pulled > 0, pulled, np.maximum(behind + ahead, _SHORTEST * faces.reach[face].sum(axis=1)))
        widths = self._splitting_widths(points)
        laps = np.concatenate([_lap_lengths(line.bar, line.pieces) for line in lines])
        number, role, slips = np.array([(line.number, line.role, line.slips) for line in lines])[owner].T
        slides = (widths > 0) | (laps > 0) | (slips > 0)  # only then does the law need the spring's length
        use = uses.number([owner, cage, self.strength, pulled, widths, laps, graded(length) * slides], self._describe)

        area = pieces.share * np.array([line.bar.total_area for line in lines])[owner]
        along = pieces.station, np.sign(facing), np.where(slips, 2 * number + pieces.trace, -1)
        middles = Springs(face, offset, area, length, role, use, cage, number, angle, behind, ahead, *along)
        return self._as_fibres(middles, held, facing)

    def _describe(
        self,
        index: float,
        ties: float,
        strength: float,
        pulled: float = 0.0,
        width: float = 0.0,
        lap: float = 0.0,
        length: float = 0.0,
    ) -> Use:
        line = self.lines[int(index)]
        return line.bar.material, Site(
            diameter=line.bar.diameter,
            restraint=self.restraints[int(ties)],
            concrete_strength=strength if math.isfinite(strength) else None,
            length=pulled or length or None,
            leaves_footing=pulled > 0,
            open_hooks=line.open_hooks,
            splitting_width=width or None,
            lap=lap or None,
        )

    def _held(self) -> Flags:
        """(lines, cages + 1) whether each cage would hold each line. The last column is for no cage."""
        held = np.zeros((len(self.lines), len(self.model.ties) + 1), bool)
        for index, line in enumerate(self.lines):
            if line.role == Role.BAR:
                held[index, :-1] = [ties.holds(line.bar) for ties in self.model.ties]
        return held

    def _pulled_lengths(self, cage: Ints, outside: Floats) -> Floats:
        """Of a piece that leaves a footing: its length `outside`, and the depth to which it strains. Otherwise 0."""
        soft_footing = np.logical_or(*(self.buried & ~self.rigid).T)
        ends = np.column_stack([soft_footing[self.edges[:-1]], soft_footing[self.edges[1:] - 1]])
        in_footing = np.array(
            [line.slips and slips_in_footings(line.bar, ends[k]) for k, line in enumerate(self.lines)]
        )
        anchored = self.buried & ~(in_footing[self.owner, None] & ~self.rigid)
        pulled = np.zeros(len(cage))
        for i in np.flatnonzero((anchored.sum(axis=1) == 1) & ~self.buried.all(axis=1)):
            law, site = self._describe(self.owner[i], cage[i], self.strength[i])
            if outside[i] and (within := law.penetration_length(site)):
                pulled[i] = outside[i] + within
        return pulled

    def _splitting_widths(self, points: Floats) -> Floats:
        """The concrete beside each bar of an outer layer, where no steel holds their cover on; and otherwise zero."""
        widths = np.zeros(len(points))
        for line, index in sorted(
            set(zip(self.owner[self.bare].tolist(), self.region[self.bare].tolist(), strict=True))
        ):
            own, bar = np.arange(self.edges[line], self.edges[line + 1]), self.lines[line].bar
            inside = own[self.bare[own] & (self.region[own] == index)]
            region, across = self.model.regions[index], int(np.abs(direction_of(bar)[0]).argmin())
            low, high = (region.x, region.y)[across]
            outer = np.abs(points[inside, across] - (low + high) / 2) > (high - low) / 4
            net = _thickness(region, points[inside]) / bar.count - bar.diameter
            widths[inside] = outer * np.maximum(net, bar.diameter / 4).round(1)
        return widths

    def _as_fibres(self, middles: Springs, held: Flags, facing: Floats) -> Springs:
        """With `_FIBRES` in place of the middles of each line that a cage holds, if it has some face to itself."""
        diameter = np.array([line.bar.diameter for line in self.lines])
        alone = np.minimum.reduceat(self._spreads(middles.offset)[middles.face], self.edges[:-1]) < diameter
        fibres = [_FIBRES if split else (0.0,) for split in alone & held.any(axis=1)]
        rows = [np.arange(self.edges[k], self.edges[k + 1]) for k, own in enumerate(fibres) for _ in own]
        fibre = np.repeat([place for own in fibres for place in own], [len(own) for own in rows])
        piece = np.concatenate(rows)
        springs, owner = middles.take(piece), self.owner[piece]
        spread = diameter[owner] / np.maximum(np.abs(facing[piece]), _SHALLOWEST)
        count = np.array([len(own) for own in fibres])[owner]
        return replace(springs, offset=springs.offset + fibre * spread, area=springs.area / count)

    def _spreads(self, offset: Floats) -> Floats:
        """(faces,) the distance between the outermost bonded bars on each."""
        bonded = np.array([line.bar.bonded and line.role == Role.BAR for line in self.lines])[self.owner]
        lowest, highest = np.full(len(self.faces), np.inf), np.full(len(self.faces), -np.inf)
        np.minimum.at(lowest, self.pieces.face[bonded], offset[bonded])
        np.maximum.at(highest, self.pieces.face[bonded], offset[bonded])
        return highest - lowest


def _thickness(region: Region, points: Floats) -> Floats:
    depth = points[:, 1 - "xy".index(region.axis)] - np.mean(region.across)
    return strip(region.shape, depth - 0.1, depth + 0.1)[0] / 0.2
