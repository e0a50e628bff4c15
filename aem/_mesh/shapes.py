"""The outlines with which blocks, plates and the ground meet, and the blocks that bearings lie between."""

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Records
from aem._base.errors import InputError
from aem._base.polygons import corners_of, outward_normals, padded, sides_of, turned
from aem._model.model import TOUCH, Model

from .blocks import Blocks
from .faces import Faces

SHAPE = np.dtype(
    [("block", "i8"), ("first", "i8"), ("last", "i8"), ("large", "?"), ("outer", "?")]
    + [(name, "f8") for name in ("x", "y", "offset_x", "offset_y", "half_x", "half_y", "thickness", "compliance")]
    + [("skin", "f8")],
    align=True,
)
"""A convex polygon, whose sides run from the first up to the last, on the block whose centre is (x, y). The box around
it lies at an offset from that centre. An outer one has a free side. A search takes it as larger by its skin."""
SIDE = np.dtype([(name, "f8") for name in ("x", "y", "normal_x", "normal_y", "low", "high")])
"""The corner at which it starts, from the block's centre; its outward normal; and how far the whole shape reaches along
it, anticlockwise."""
SEAT = np.dtype(
    [("lower", "i8"), ("upper", "i8")]
    + [(name, "f8") for name in ("x", "y", "stiffness", "vertical_stiffness", "friction", "strength", "left", "right")]
)
"""A bearing. A sliding one has no strength."""

_SOFTNESS = 0.2  # a contact's stiffness over a face's: stiffer ones would shorten the explicit step
_GROUND = 100.0  # its half size, over the model's size


def lay_shapes(model: Model, blocks: Blocks, faces: Faces, fixed: NDArray[np.bool_]) -> tuple[Records, Records]:
    """One shape for each block, and then the ground if there is one; and all their sides."""
    sides, solid = np.ptp(blocks.box, axis=2), ~blocks.rigid
    moduli = np.array([region.material.modulus for region in model.regions])
    shapes = np.zeros(len(sides), SHAPE)
    shapes["block"], shapes["large"] = np.arange(len(sides)), blocks.rigid
    shapes["x"], shapes["y"] = blocks.centre.T
    shapes["thickness"][solid] = blocks.volume[solid] / blocks.area[solid]
    shapes["compliance"][solid] = sides[solid].min(axis=1) / 2 / moduli[blocks.part[solid]] / _SOFTNESS
    # A plate is taken as no harder than the blocks, so that a contact's stiffness never rests on a guess about it.
    shapes["thickness"][~solid] = shapes["thickness"].max()
    shapes["compliance"][~solid] = shapes["compliance"][solid].max()
    box = _thickened(blocks, faces, float(np.median(sides[solid])))
    shapes["half_x"], shapes["half_y"] = np.ptp(box, axis=2).T / 2
    shapes["offset_x"], shapes["offset_y"] = (box.mean(axis=2) - blocks.centre).T
    joined = np.bincount(faces.blocks.ravel(), np.repeat(faces.width, 2), len(sides))
    shapes["outer"] = blocks.rigid | (joined < 0.999 * np.linalg.norm(sides_of(blocks.corners), axis=2).sum(axis=1))
    shapes = np.concatenate([shapes, _ground(model, blocks, shapes, np.all(fixed, axis=1))])
    middle, half = (np.column_stack([shapes[f"{name}_x"], shapes[f"{name}_y"]]) for name in ("offset", "half"))
    corners = padded(corners_of(np.stack([middle - half, middle + half], axis=2)), blocks.corners.shape[1])
    corners[np.flatnonzero(solid)] = (blocks.corners - blocks.centre[:, None])[solid]
    return shapes, _lay_sides(shapes, corners)


def _lay_sides(shapes: Records, corners: Floats) -> Records:
    """Also sets where each shape's sides lie."""
    real = np.linalg.norm(sides_of(corners), axis=2) > 100 * TOUCH
    shapes["last"] = np.cumsum(real.sum(axis=1))
    shapes["first"] = shapes["last"] - real.sum(axis=1)
    normals = outward_normals(corners)
    along = turned(normals) @ corners.transpose(0, 2, 1)
    sides = np.zeros(real.sum(), SIDE)
    sides["x"], sides["y"] = corners[real].T
    sides["normal_x"], sides["normal_y"] = normals[real].T
    sides["low"], sides["high"] = along[real].min(axis=1), along[real].max(axis=1)
    return sides


def lay_seats(model: Model, blocks: Blocks, shapes: NDArray[np.void]) -> NDArray[np.void]:
    """Tie each bearing to the nearest block of its two parts."""
    seats = np.zeros(len(model.bearings), SEAT)
    for index, bearing in enumerate(model.bearings):
        point = np.array(bearing.point)
        ends = [nearest_block(blocks, name, point, "bearings") for name in (bearing.lower, bearing.upper)]
        pair = shapes[ends]
        width = 2 * np.maximum(pair["half_x"], pair["half_y"]).min()
        contact = width * pair["thickness"].min() / pair["compliance"].sum()
        shear = bearing.stiffness or contact
        vertical = bearing.vertical_stiffness or max(contact, shear)
        strength = 0.0 if bearing.sliding else bearing.strength or np.inf
        seats[index] = (*ends, *point, shear, vertical, bearing.friction, strength, *(bearing.seat or (np.inf,) * 2))
    return seats


def nearest_block(blocks: Blocks, name: str, point: Floats, field: str) -> int:
    """Of a named part, to a point that must not be far from it."""
    members = blocks.shares(name)[0]
    gaps = np.hypot(*(np.clip(point, *blocks.box[members].transpose(2, 0, 1)) - point).T)
    if gaps.min() > np.ptp(blocks.box[members], axis=(0, 2)).max() / 2:
        raise InputError(f"{tuple(point.tolist())} is far from '{name}'; move the point to its edge", field)
    return int(members[gaps.argmin()])


def _thickened(blocks: Blocks, faces: Faces, depth: float) -> Floats:
    """The blocks' boxes, where a plate that is a line has grown away from what lies on it."""
    box = blocks.box.copy()
    for block, axis in np.argwhere(np.ptp(box, axis=2) == 0):
        joins_before = (faces.blocks[faces.axis == axis, 1] == block).any()
        box[block, axis, int(joins_before)] += depth if joins_before else -depth
    return box


def _ground(model: Model, blocks: Blocks, shapes: NDArray[np.void], held: NDArray[np.bool_]) -> NDArray[np.void]:
    level, lowest = model.contact.ground, blocks.box[:, 1, 0].min()
    width, height = np.ptp(blocks.box, axis=2).T
    # An upright plate is a wall that holds a beam's end, and says nothing of where the ground is.
    carriers = np.flatnonzero(held & blocks.rigid & (blocks.box[:, 1, 0] == lowest) & (width >= height))
    # A ground that touched a part on links would carry it in their place.
    linked = np.isin(blocks.part, [blocks.names[link.at] for link in model.links if link.on is None])
    if (blocks.box[linked, 1, 0] <= (lowest if level is None else level) + TOUCH).any():
        if level is not None:
            raise InputError("the ground touches a part that stands on links, and would carry it; lower it", "contact")
        carriers = carriers[:0]
    if level is not None:
        carriers = np.r_[carriers, np.flatnonzero(held)]
        if level > lowest + TOUCH or not carriers.size:
            problem = f"the ground must be no higher than y = {lowest:g}, and moves with a part that is wholly fixed"
            raise InputError(f"{problem}; lower it, or add such a support", "contact")
    ground, half = shapes[carriers[:1]], _GROUND * np.ptp(blocks.box, axis=(0, 2)).max()
    ground["large"] = ground["outer"] = True
    ground["half_x"] = ground["half_y"] = half
    ground["offset_x"], ground["offset_y"] = 0.0, (lowest if level is None else level) - half - ground["y"]
    return ground
