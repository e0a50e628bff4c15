"""The springs that stand for the blocks' own material: on each face, a row of core springs and a row of cover."""

import math

import numpy as np
from scipy.spatial import KDTree

from aem._base.arrays import Floats, Ints
from aem._model.model import Model
from aem._model.parts import Region, Ties
from aem._model.sections import strip
from aem.materials import Site

from .blocks import Blocks
from .cages import cage_of_faces, confining_pressure
from .faces import Faces
from .springs import Role, Springs, Use, Uses, distinct_rows, join

_ACROSS_A_REGION = 12
_CRACK_SPACING = 300.0  # of diagonal cracks that bars control (Bentz, Vecchio and Collins, 2006)


def lay_body_springs(model: Model, blocks: Blocks, faces: Faces, uses: Uses) -> Springs:
    """Lay the springs of every face."""
    parts = blocks.part[faces.blocks]
    lender, owner, length = _joints(model, faces, parts)
    cage = cage_of_faces(model, faces)
    cage[blocks.anchorage[faces.blocks].all(axis=1)] = -1
    pressures = [*map(confining_pressure, model.ties), 0.0]
    factor = 2.0 if model.shear_spring == "2G" else 1.0

    sizes = np.array([min(region.shape.width, region.shape.depth) for region in model.regions])
    held = _end_restraint(blocks, faces, sizes[lender])
    spacing = _crack_spacing(model, lender, cage)

    def describe(region: float, length: float, pressure: float, held: float, spacing: float, size: float) -> Use:
        site = Site(
            length=length,
            shear_factor=factor,
            confining_pressure=pressure,
            end_restraint=held,
            crack_spacing=spacing,
            member_size=size,
        )
        return model.regions[int(region)].material, site

    groups = []
    kinds, kind_of = distinct_rows(np.column_stack([lender, cage, faces.axis]))
    for kind, (region, ties, axis) in enumerate(kinds.tolist()):
        chosen = np.flatnonzero(kind_of == kind)
        count = model.springs_per_face or _springs_per_face(model.regions[region], axis)
        whole = _strips(model.regions[region], faces, chosen, count)
        core = _strips(model.ties[ties], faces, chosen, count) if ties >= 0 else whole
        core = np.where(core[0] > whole[0], whole, core)
        for role, strips, pressure in ((Role.BODY, core, pressures[ties]), (Role.COVER, whole - core, 0.0)):
            row, column = np.nonzero(strips[0] > 1e-9 * whole[0].max())
            face = chosen[row]
            groups.append(
                Springs(
                    face=face,
                    position=_positions(strips, model.spring_layout == "exact")[row, column],
                    area=strips[0, row, column],
                    length=length[face],
                    role=np.full(len(face), role),
                    use=uses.number(
                        [
                            owner[face],
                            length[face],
                            np.full(len(face), pressure),
                            held[face],
                            spacing[face],
                            sizes[lender[face]],
                        ],
                        describe,
                    ),
                    cage=np.full(len(face), ties),
                    line=np.full(len(face), -1),
                )
            )
    return join(groups)


def _joints(model: Model, faces: Faces, parts: Ints) -> tuple[Ints, Ints, Floats]:
    """For each face: the region that lends its area (the thinner), that which lends its law (the weaker), and the
    length of the latter that would be as flexible as both sides together."""
    regions, rows = model.regions, np.arange(len(parts))
    areas = np.full(parts.shape, np.inf)
    for index, region in enumerate(regions):
        for axis in (0, 1):
            face, side = np.nonzero((parts == index) & (faces.axis == axis)[:, None])
            areas[face, side] = _strips(region, faces, face, 1)[0, :, 0]
    laws = [(r.material.nominal_strength, r.material.modulus, repr(r.material)) for r in regions]
    rank = np.array([sorted(laws).index(law) for law in laws] + [len(laws)] * len(model.plates))
    modulus = np.array([r.material.modulus for r in regions] + [np.inf] * len(model.plates))
    weaker = rank[parts].argmin(axis=1)
    equal = np.isclose(areas[:, 0], areas[:, 1])
    lender, owner = parts[rows, np.where(equal, weaker, areas.argmin(axis=1))], parts[rows, weaker]
    return lender, owner, (faces.reach / modulus[parts]).sum(axis=1) * modulus[owner]


def _end_restraint(blocks: Blocks, faces: Faces, reach: Floats) -> Floats:
    """One at a footing, falling to nothing at a distance of the member's least side: as far as Saint-Venant reaches."""
    buried = blocks.anchorage[faces.blocks]
    joints = np.flatnonzero(buried[:, 0] != buried[:, 1])
    if not joints.size:
        return np.zeros(len(buried))
    centre, every = faces.centre, np.arange(len(buried))
    joint = joints[KDTree(centre[joints]).query(centre)[1]]
    beyond = np.abs(centre[every, 1 - faces.axis[joint]] - faces.span[joint].mean(axis=1)) - np.ptp(
        faces.span[joint], axis=1
    )
    distance = np.hypot(centre[every, faces.axis[joint]] - faces.level[joint], np.maximum(beyond, 0.0))
    return np.where(buried.all(axis=1), 0.0, np.maximum(1 - distance / reach, 0.0) ** 2).round(2)


def _crack_spacing(model: Model, lender: Ints, cage: Ints) -> Floats:
    """Where no steel crosses a member's depth, its cracks lie about a lever arm apart, and are that much wider."""
    spacing = []
    ends = np.sort(np.array([(bar.start, bar.end) for bar in model.bars]).reshape(-1, 2, 2), axis=1)
    for region in model.regions:
        box = np.array([region.x, region.y])
        inside = ends[((ends[:, 0] < box[:, 1]) & (ends[:, 1] > box[:, 0])).all(axis=1)]
        both_ways = (inside[:, 1] > inside[:, 0]).any(axis=0).all()
        spacing.append(_CRACK_SPACING if both_ways else 0.9 * np.ptp(box, axis=1).min())
    return np.where(cage >= 0, _CRACK_SPACING, np.array(spacing)[lender])


def _springs_per_face(region: Region, axis: int) -> int:
    blocks = max(round(np.ptp(region.x if axis else region.y) / region.block_size), 1)
    return max(2, math.ceil(_ACROSS_A_REGION / blocks))


def _strips(prism: Region | Ties, faces: Faces, chosen: Ints, count: int) -> Floats:
    """The area and first moment (2, faces, count) that a region or core has on equal strips of some parallel faces."""
    span = faces.span[chosen]
    edges = span[:, :1] + np.ptp(span, axis=1)[:, None] * np.linspace(0, 1, count + 1)
    low, high, middle = edges[:, :-1], edges[:, 1:], np.mean(prism.across)
    if not len(chosen) or faces.axis[chosen[0]] == "xy".index(prism.axis):
        area, moment = strip(prism.shape, low - middle, high - middle)
        return np.array([area, moment + area * middle])
    # These faces run along the member, and are as thick as its section is wide there.
    half = prism.shape.depth / 2
    depth = faces.level[chosen] - middle
    if isinstance(prism, Region):  # on its very edge, a circle still has a width by which to be joined
        depth = np.clip(depth, -0.99 * half, 0.99 * half)
    step = 1e-4 * half
    width = np.minimum(strip(prism.shape, depth - step, depth)[0], strip(prism.shape, depth, depth + step)[0]) / step
    area = width[:, None] * (high - low)
    return np.array([area, area * (low + high) / 2])


def _positions(strips: Floats, exact: bool) -> Floats:
    """Each strip's centroid. Springs there lack 1/n^2 of a face's bending stiffness, which spreading them restores."""
    area, moment = strips
    tiny = 1e-9 * max(area.max(), 1e-9)
    position = moment / np.maximum(area, tiny)
    if not exact:
        return position
    total = np.maximum(area.sum(axis=1, keepdims=True), tiny)
    centre = moment.sum(axis=1, keepdims=True) / total
    count = np.maximum((area > tiny).sum(axis=1, keepdims=True), 2)
    return centre + (position - centre) * count / np.sqrt(count**2 - 1)
