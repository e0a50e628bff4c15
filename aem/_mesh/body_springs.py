"""The springs that stand for the blocks' own material: on each face, a row of core springs and a row of cover."""

import math

import numpy as np
from scipy.spatial import KDTree

from aem._base.arrays import Flags, Floats, Ints
from aem._model.model import Model
from aem._model.parts import Region
from aem._model.sections import strip
from aem._model.steel import Ties
from aem.materials import Site
from aem.materials._fitted import FITTED

from .blocks import Blocks
from .cages import cage_of_faces, confining_pressure
from .faces import Faces
from .springs import Role, Springs, Use, Uses, distinct_rows, graded, join
from .webs import bare_regions, open_panels

_ACROSS_A_REGION = 12
_SMALL_PANEL = 500.0  # mm


def lay_body_springs(model: Model, blocks: Blocks, faces: Faces, uses: Uses) -> Springs:
    """Lay the springs of every face."""
    parts = blocks.part[faces.blocks]
    lender, owner, length = _joints(model, faces, parts)
    cage = cage_of_faces(model, faces)
    cage[blocks.anchorage[faces.blocks].all(axis=1)] = -1
    pressures = [*map(confining_pressure, model.ties), 0.0]

    sizes = np.array([min(region.shape.width, region.shape.depth) for region in model.regions])
    held = _restraint(blocks.anchorage[faces.blocks], faces, sizes[lender])
    plates = (blocks.rigid & ~blocks.anchorage)[faces.blocks]
    pressed = _restraint(plates, faces, 2 * sizes[lender]).round(1)
    spacing = _crack_spacing(open_panels(model)[lender], cage >= 0)
    strut_reach = np.where(bare_regions(model)[lender] & (cage < 0), np.inf, 2 * sizes[lender])
    surroundings = [
        owner,
        length if model.blocks == "square" else graded(length),
        held,
        pressed,
        spacing,
        sizes[lender],
        np.array([ties._opens for ties in model.ties] + [False], float)[cage],
        _near_bearings(model, faces, plates, lender, strut_reach),
    ]

    def describe(
        pressure: float,
        region: float,
        length: float,
        held: float,
        pressed: float,
        spacing: float,
        size: float,
        opens: float,
        direct: float,
    ) -> Use:
        site = Site(
            length=length,
            shear_factor=_shear_factor(model, model.regions[int(region)]),
            confining_pressure=pressure,
            end_restraint=held,
            plate_restraint=pressed,
            crack_spacing=spacing,
            member_size=size,
            open_hooks=bool(opens),
            direct_strut=bool(direct),
            oblique=model.blocks == "irregular",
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
                    offset=_positions(strips, model.spring_layout == "exact")[row, column],
                    area=strips[0, row, column],
                    length=length[face],
                    role=np.full(len(face), role),
                    use=uses.number([np.full(len(face), pressure), *(key[face] for key in surroundings)], describe),
                    cage=np.full(len(face), ties),
                    line=np.full(len(face), -1),
                    angle=np.zeros(len(face)),
                    behind=faces.reach[face, 0],
                    ahead=faces.reach[face, 1],
                    station=np.zeros(len(face)),
                    onward=np.zeros(len(face)),
                    chain=np.full(len(face), -1),
                )
            )
    return join(groups)


def _crack_spacing(panel: Floats, tied: Flags) -> Floats:
    """The length whose strain gathers in one diagonal crack. Its growth with the panel is the size effect in shear.

    Ties bring the cracks closer, but in a deep web no closer than the side of its panel.
    """
    spacing = FITTED.panel_cracks * panel * np.maximum(panel / _SMALL_PANEL, 1.0) ** FITTED.panel_growth
    return np.where(tied, np.minimum(spacing, np.maximum(panel, FITTED.tied_cracks)), spacing)


def _shear_factor(model: Model, region: Region) -> float:
    """Voronoi cells strain uniformly only if their shear springs are as stiff as their normal ones."""
    if model.blocks == "irregular" and not region.anchorage:
        return 2 * (1 + region.material.poisson)
    return 1.0 if model.shear_spring == "G" else 2.0


def _joints(model: Model, faces: Faces, parts: Ints) -> tuple[Ints, Ints, Floats]:
    """For each face: the region that lends its area (the thinner), that which lends its law (the weaker), and the
    length of the latter that would be as flexible as both sides together."""
    regions, rows = model.regions, np.arange(len(parts))
    areas = np.full(parts.shape, np.inf)
    for index, region in enumerate(regions):
        face, side = np.nonzero(parts == index)
        areas[face, side] = _strips(region, faces, face, 1)[0, :, 0]
    laws = [(r.material.nominal_strength, r.material.modulus, repr(r.material)) for r in regions]
    rank = np.array([sorted(laws).index(law) for law in laws] + [len(laws)] * len(model.plates))
    modulus = np.array([r.material.modulus for r in regions] + [np.inf] * len(model.plates))
    weaker = rank[parts].argmin(axis=1)
    equal = np.isclose(areas[:, 0], areas[:, 1])
    lender, owner = parts[rows, np.where(equal, weaker, areas.argmin(axis=1))], parts[rows, weaker]
    return lender, owner, (faces.reach / modulus[parts]).sum(axis=1) * modulus[owner]


def _restraint(buried: Flags, faces: Faces, reach: Floats) -> Floats:
    """One at the `buried` sides of faces, which are footings or plates, and nothing beyond Saint-Venant's reach."""
    joints = np.flatnonzero(buried[:, 0] != buried[:, 1])
    if not joints.size:
        return np.zeros(len(buried))
    joint = joints[KDTree(faces.centre[joints]).query(faces.centre)[1]]
    arms = faces.centre - faces.centre[joint]
    beyond = np.abs((arms * faces.tangent[joint]).sum(axis=1)) - faces.width[joint]
    distance = np.hypot((arms * faces.normal[joint]).sum(axis=1), np.maximum(beyond, 0.0))
    return np.where(buried.all(axis=1), 0.0, np.maximum(1 - distance / reach, 0.0) ** 2).round(2)


def _near_bearings(model: Model, faces: Faces, plates: Flags, lender: Ints, reach: Floats) -> Flags:
    """(faces,) within reach of a plate on the side of a member. One that caps its end sends no strut across it."""
    along = np.array(["xy".index(region.axis) for region in model.regions])[lender]
    return _restraint(plates & (faces.axis != along)[:, None], faces, reach).round(1) > 0


def _springs_per_face(region: Region, axis: int) -> int:
    blocks = max(round(np.ptp(region.x if axis else region.y) / region._size_in("yx"[axis])), 1)
    return max(2, math.ceil(_ACROSS_A_REGION / blocks))


def _strips(prism: Region | Ties, faces: Faces, chosen: Ints, count: int) -> Floats:
    """The area that a region or core has on equal strips of some faces, and its moment about each face's middle.

    They are (2, faces, count).
    """
    across = 1 - "xy".index(prism.axis)
    offsets = faces.width[chosen, None] * np.linspace(-0.5, 0.5, count + 1)
    start, end = offsets[:, :-1], offsets[:, 1:]
    depth, slant = faces.centre[chosen, across, None] - np.mean(prism.across), faces.tangent[chosen, across, None]
    lengthwise = np.abs(slant) < 1e-3
    slant = np.where(lengthwise, 1.0, slant)
    area, moment = strip(prism.shape, depth + slant * start, depth + slant * end) / slant
    slanted = np.array([area, (moment - area * depth) / slant])
    # A face that runs along the member is as thick as the section is wide there.
    half = prism.shape.depth / 2
    if isinstance(prism, Region):  # on its very edge, a circle still has a width by which to be joined
        depth = np.clip(depth, -0.99 * half, 0.99 * half)
    step = 1e-4 * half
    width = np.minimum(strip(prism.shape, depth - step, depth)[0], strip(prism.shape, depth, depth + step)[0]) / step
    return np.where(lengthwise, width * (end - start) * np.array([np.ones(start.shape), (start + end) / 2]), slanted)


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
