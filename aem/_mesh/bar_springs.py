"""The springs of bars and ties: one on each face that they cross, at their true position and angle."""

from dataclasses import replace

import numpy as np

from aem._base.arrays import Floats, Ints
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
from .crossings import Crossings, Pieces, direction_of
from .faces import Faces
from .springs import Role, Springs, Use, Uses, graded
from .webs import bare_regions

_FIBRES = (-0.25, 0.25)
"""A bar inside ties is two springs, this many diameters from its centre, which gives it its bending stiffness. As one
spring it would be a chain once the concrete had crushed, and fold between two ties at any small load. Bars that
share all their faces with others need no more than one, for the spread between them resists the turn."""
_SHORTEST = 0.4  # of a face's length: a piece that only clips a corner is no stiffer than one this long
_SHALLOWEST = 0.5  # the cosine to a face's normal, beyond which fibres are spread no further along it


def lay_bar_springs(model: Model, blocks: Blocks, faces: Faces, uses: Uses) -> list[Springs]:
    """Lay the springs of every bar, and then of every tie."""
    crossings, groups = Crossings(blocks, faces), []
    traced = [crossings.of(bar) for bar in model.bars]
    for bar, pieces in zip(model.bars, traced, strict=True):
        crossings.check_inside(bar, pieces)
    traced = [_developed(bar, pieces) for bar, pieces in zip(model.bars, traced, strict=True)]
    layer = _Layer(model, blocks, faces, uses, _spreads(model, faces, traced))
    for line, (bar, pieces) in enumerate(zip(model.bars, traced, strict=True)):
        groups += layer.lay(line, bar, pieces, Role.TIE if bar.transverse else Role.BAR)
    for line, (cage, bar) in enumerate(tie_lines(model), len(model.bars)):
        groups += layer.lay(line, bar, crossings.of(bar), Role.TIE, model.ties[cage]._opens)
    return groups


def _offsets(bar: Bar, faces: Faces, pieces: Pieces) -> tuple[Floats, Floats]:
    """Where a bar crosses its faces: the points, and their distances from the faces' middles."""
    points = bar.start + pieces.station[:, None] * direction_of(bar)[0]
    return points, ((points - faces.centre[pieces.face]) * faces.tangent[pieces.face]).sum(axis=1)


def _spreads(model: Model, faces: Faces, traced: list[Pieces]) -> Floats:
    """(faces,) the distance between the outermost bonded bars on each."""
    lowest, highest = np.full(len(faces), np.inf), np.full(len(faces), -np.inf)
    for bar, pieces in zip(model.bars, traced, strict=True):
        if bar.bonded and not bar.transverse:
            offset = _offsets(bar, faces, pieces)[1]
            np.minimum.at(lowest, pieces.face, offset)
            np.maximum.at(highest, pieces.face, offset)
    return highest - lowest


def _slips(bar: Bar) -> bool:
    """Shear steel is hooked around the bars at short intervals, and is left out."""
    return not bar.bonded or (not bar.transverse and bar.material._bond(Site(diameter=bar.diameter)) is not None)


def _developed(bar: Bar, pieces: Pieces) -> Pieces:
    """Near an end that is not anchored, only a share of the bar has taken up its force."""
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
    """Knows what surrounds a bar at each face."""

    def __init__(self, model: Model, blocks: Blocks, faces: Faces, uses: Uses, spreads: Floats) -> None:
        self.model, self.faces, self.uses, self.spreads = model, faces, uses, spreads
        self.cage_of = cage_of_faces(model, faces)
        self.restraints: list[Restraint | None] = [*(restraint(model, ties) for ties in model.ties), None]
        self.buried = blocks.anchorage[faces.blocks]
        self.rigid = blocks.rigid[faces.blocks]
        self.soft_footing = np.logical_or(*(self.buried & ~self.rigid).T)
        parts, plates = blocks.part[faces.blocks], len(model.plates)
        strengths = [region.material.nominal_strength for region in model.regions] + [np.inf] * plates
        self.strength = np.array(strengths)[parts].min(axis=1)
        self.region = parts.min(axis=1)
        self.bare = bare_regions(model)[self.region] & (self.cage_of < 0) & ~self.buried.any(axis=1)

    def lay(self, line: int, bar: Bar, pieces: Pieces, role: Role, open_hooks: bool = False) -> list[Springs]:
        if not (face := pieces.face).size:
            return []
        faces, direction = self.faces, direction_of(bar)[0]
        facing = faces.normal[face] @ direction
        behind, ahead = np.where(facing > 0, (pieces.back, pieces.forth), (pieces.forth, pieces.back))
        angle = np.arctan(cross(faces.normal[face], direction) / facing)
        points, offset = _offsets(bar, faces, pieces)
        held = np.array([role == Role.BAR and ties.holds(bar) for ties in self.model.ties] + [False])
        cage = np.where(held[self.cage_of[face]] & ~self.buried[face].all(axis=1), self.cage_of[face], -1)

        def describe(
            ties: float, strength: float, pulled: float = 0.0, width: float = 0.0, lap: float = 0.0, length: float = 0.0
        ) -> Use:
            return bar.material, Site(
                diameter=bar.diameter,
                restraint=self.restraints[int(ties)],
                concrete_strength=strength if np.isfinite(strength) else None,
                length=pulled or length or None,
                leaves_footing=pulled > 0,
                open_hooks=open_hooks,
                splitting_width=width or None,
                lap=lap or None,
            )

        length = np.maximum(behind + ahead, _SHORTEST * faces.reach[face].sum(axis=1))
        pulled = np.zeros(len(face))
        slips = line < len(self.model.bars) and _slips(bar)
        in_footing = slips and slips_in_footings(bar, self.soft_footing[face[[0, -1]]])
        anchored = self.buried[face] & ~(in_footing & ~self.rigid[face])
        for i in np.flatnonzero((anchored.sum(axis=1) == 1) & ~self.buried[face].all(axis=1)):
            law, site = describe(cage[i], self.strength[face[i]])
            outside = ahead[i] if self.buried[face[i], 0] else behind[i]
            if outside and law.penetration_length(site):
                length[i] = pulled[i] = outside + law.penetration_length(site)
        widths = self._splitting_widths(bar, face, points)
        laps = _lap_lengths(bar, pieces)
        slides = (widths > 0) | (laps > 0) | slips  # only then does the law need the spring's length
        use = self.uses.number([cage, self.strength[face], pulled, widths, laps, graded(length) * slides], describe)
        fibres = _FIBRES if held.any() and self.spreads[face].min() < bar.diameter else (0.0,)
        area, spread = pieces.share * bar.total_area / len(fibres), bar.diameter / np.maximum(abs(facing), _SHALLOWEST)
        roles, lines = np.full(len(face), role), np.full(len(face), line)
        along = pieces.station, np.sign(facing), np.where(slips, 2 * line + pieces.trace, -1)
        middle = Springs(face, offset, area, length, roles, use, cage, lines, angle, behind, ahead, *along)
        return [replace(middle, offset=offset + fibre * spread) for fibre in fibres]

    def _splitting_widths(self, bar: Bar, face: Ints, points: Floats) -> Floats:
        """The concrete beside each bar of an outer layer, where no steel holds their cover on; and otherwise zero."""
        widths = np.zeros(len(face))
        for index in np.unique(self.region[face[self.bare[face]]]):
            inside = self.bare[face] & (self.region[face] == index)
            region, across = self.model.regions[index], int(np.abs(direction_of(bar)[0]).argmin())
            low, high = (region.x, region.y)[across]
            outer = np.abs(points[inside, across] - (low + high) / 2) > (high - low) / 4
            net = _thickness(region, points[inside]) / bar.count - bar.diameter
            widths[inside] = outer * np.maximum(net, bar.diameter / 4).round(1)
        return widths


def _thickness(region: Region, points: Floats) -> Floats:
    depth = points[:, 1 - "xy".index(region.axis)] - np.mean(region.across)
    return strip(region.shape, depth - 0.1, depth + 0.1)[0] / 0.2
