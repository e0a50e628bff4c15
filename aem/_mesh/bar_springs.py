"""The springs of bars and ties: one on each face that they cross, at their true position."""

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._base.errors import InputError
from aem._model.model import TOUCH, Model
from aem._model.parts import Bar
from aem.materials import Restraint, Site

from .blocks import Blocks
from .cages import cage_of_faces, restraint, tie_bars
from .faces import Faces
from .springs import Role, Springs, Use, Uses

_FIBRES = (-0.25, 0.25)
"""A bar inside ties is two springs, this many diameters from its centre, which gives it its bending stiffness. As one
spring it would be a chain once the concrete had crushed, and fold between two ties at any small load."""


class _Crossings:
    """Finds the faces on a line without looking at the rest."""

    def __init__(self, faces: Faces) -> None:
        self.faces = faces
        self.sorted = []
        for axis in (0, 1):
            chosen = np.flatnonzero(faces.axis == axis)
            chosen = chosen[np.argsort(faces.span[chosen, 0], kind="stable")]
            self.sorted.append((chosen, faces.span[chosen, 0], np.ptp(faces.span[chosen], axis=1).max(initial=0)))

    def find(self, axis: int, position: float, low: float, high: float) -> tuple[Ints, Floats]:
        """The faces in order, and the share of the bar on each: half, where it runs between two blocks."""
        chosen, starts, longest = self.sorted[axis]
        first, last = np.searchsorted(starts, [position - longest - TOUCH, position + TOUCH])
        near = chosen[first:last]
        level = self.faces.level[near]
        near = near[(self.faces.span[near, 1] >= position - TOUCH) & (level >= low - TOUCH) & (level <= high + TOUCH)]
        near = near[np.argsort(self.faces.level[near], kind="stable")]
        _, index, counts = np.unique(self.faces.level[near], return_inverse=True, return_counts=True)
        return near, 1 / counts[index]


def lay_bar_springs(model: Model, blocks: Blocks, faces: Faces, uses: Uses) -> list[Springs]:
    """Lay the springs of every bar and tie."""
    crossings, cage_of = _Crossings(faces), cage_of_faces(model, faces)
    restraints: list[Restraint | None] = [*(restraint(model, ties) for ties in model.ties), None]
    strengths = [region.material.nominal_strength for region in model.regions] + [np.inf] * len(model.plates)
    strength_at = np.array(strengths)[blocks.part[faces.blocks]].min(axis=1)
    lines = [(bar, Role.TIE if bar.transverse else Role.BAR) for bar in model.bars] + [
        (bar, Role.TIE) for ties in model.ties for bar in tie_bars(ties)
    ]
    groups = []
    for line, (bar, role) in enumerate(lines):
        axis = int(bar.start[0] == bar.end[0])
        ends, position = (bar.start[axis], bar.end[axis]), bar.start[1 - axis]
        face, share = crossings.find(axis, position, min(ends), max(ends))
        if line < len(model.bars):
            _check_inside(bar, blocks, faces, face)
        for end, development in zip(ends, bar.development, strict=True):
            if development:
                share = share * np.minimum(np.abs(faces.level[face] - end) / development, 1.0)
        face, share = face[share > 0], share[share > 0]
        if not face.size:
            continue
        held = np.array([role == Role.BAR and ties.holds(bar) for ties in model.ties] + [False])
        buried = blocks.anchorage[faces.blocks[face]]
        cage = np.where(held[cage_of[face]] & ~buried.all(axis=1), cage_of[face], -1)

        def describe(ties: float, strength: float, pulled: float = 0.0, bar: Bar = bar) -> Use:
            host = strength if np.isfinite(strength) else None
            return bar.material, Site(
                diameter=bar.diameter,
                restraint=restraints[int(ties)],
                concrete_strength=host,
                length=pulled or None,
                leaves_footing=pulled > 0,
            )

        length, pulled = faces.reach[face].sum(axis=1), np.zeros(len(face))
        for i in np.flatnonzero(buried[:, 0] != buried[:, 1]):
            law, site = describe(cage[i], strength_at[face[i]])
            outside = faces.reach[face[i]][~buried[i]].sum()
            if outside and law.penetration_length(site):
                length[i] = pulled[i] = outside + law.penetration_length(site)
        use = uses.number([cage, strength_at[face], pulled], describe)
        fibres = _FIBRES if held.any() else (0.0,)
        groups += [
            Springs(
                face=face,
                position=np.full(len(face), position + fibre * bar.diameter),
                area=share * bar.total_area / len(fibres),
                length=length,
                role=np.full(len(face), role),
                use=use,
                cage=cage,
                line=np.full(len(face), line),
            )
            for fibre in fibres
        ]
    return groups


def _check_inside(bar: Bar, blocks: Blocks, faces: Faces, crossed: Ints) -> None:
    place = f"the bar from {bar.start} to {bar.end}"
    if not crossed.size:
        raise InputError(
            f"{place} crosses no joint between blocks; move it into the concrete, or use smaller blocks", "bars"
        )
    axis = faces.axis[crossed[0]]
    pieces = np.unique(blocks.box[faces.blocks[crossed].ravel(), axis], axis=0)
    low, high = sorted((bar.start[axis], bar.end[axis]))
    reached = np.r_[low, np.maximum.accumulate(pieces[:, 1])]
    gaps = np.flatnonzero(np.r_[pieces[:, 0], high] > reached + TOUCH)
    if gaps.size:
        where = f"{'xy'[axis]} = {reached[gaps[0]]:g}"
        raise InputError(f"{place} is outside the concrete from {where}; end it at the face or opening", "bars")
