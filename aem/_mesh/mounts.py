"""The links of a model as mounts: points at which three springs join two blocks, or a block and the ground."""

import math

import numpy as np

from aem._base.arrays import Flags, Floats, Ints, Records
from aem._base.errors import InputError
from aem._model.links import Link
from aem._model.model import Model

from .blocks import Blocks
from .faces import Faces
from .shapes import nearest_block

MOUNT = np.dtype(
    [(name, "i8") for name in ("link", "on", "at")]
    + [(name, "f8") for name in ("carried", "offset", "left", "right", "x", "y", "on_x0", "on_y0", "at_x0", "at_y0")]
    + [(name, "f8", 3) for name in ("stiffness", "elastic", "strength", "plastic_stiffness", "dashpot", "side", "gap")]
)
"""`carried` is one if it stands on a block, and zero if on the ground; `on` then repeats `at`. The offset is along x
from its link's point. Then its seat, its place, and the arms to it from the blocks' centres. Then the laws in x, y and
rotation: `elastic` is the stiffness as built, which an open gap lacks, and `side` the sign of the only force that there
can be, or zero."""

_FEWEST_IN_A_BED, _UNDER_A_BLOCK = 40, 4
_SIDES = {None: 0.0, "compression": -1.0, "tension": 1.0}


def lay_mounts(model: Model, blocks: Blocks, faces: Faces, fixed: Flags) -> Records:
    """One for each link, or a row of them for a bed."""
    groups = [np.zeros(0, MOUNT)]
    for number, link in enumerate(model.links):
        mounts = _place(link, blocks)
        mounts["link"] = number
        _give_laws(link, mounts)
        _check_ends(link, mounts, blocks, faces, fixed)
        groups.append(mounts)
    return np.concatenate(groups)


def _place(link: Link, blocks: Blocks) -> Records:
    own = blocks.shares(link.at)[0]
    boxes, count = blocks.box[own], 1
    underside = (boxes[:, 0].min() + boxes[:, 0].max()) / 2, boxes[:, 1].min()
    middle = np.array(link.point or (blocks.centre[own[0]] if blocks.rigid[own[0]] else underside))
    if link.length:
        if link.length > 2 * np.ptp(blocks.box, axis=(0, 2)).max():
            raise InputError(f"the bed at '{link.at}' is far longer than the model; give its length in mm", "links")
        narrowest = math.inf if blocks.rigid[own[0]] else np.median(np.ptp(boxes[:, 0], axis=1))
        count = max(_FEWEST_IN_A_BED, math.ceil(_UNDER_A_BLOCK * link.length / narrowest))
    mounts = np.zeros(count, MOUNT)
    mounts["carried"] = link.on is not None
    mounts["offset"] = (link.length or 0.0) * ((np.arange(count) + 0.5) / count - 0.5)
    points = middle + np.outer(mounts["offset"], (1, 0))
    mounts["x"], mounts["y"] = points.T
    mounts["left"], mounts["right"] = link.seat or (np.inf, np.inf)
    for end, name in (("at", link.at), ("on", link.on or link.at)):
        mounts[end] = [nearest_block(blocks, name, point, "links") for point in points]
        mounts[f"{end}_x0"], mounts[f"{end}_y0"] = (points - blocks.centre[mounts[end]]).T
    return mounts


def _give_laws(link: Link, mounts: Records) -> None:
    share = 1 / len(mounts)
    mounts["strength"] = np.inf
    for axis, law in enumerate(link._laws):
        if law:
            stiffness, gap = share * law.stiffness, getattr(law, "gap", 0.0)
            mounts["stiffness"][:, axis] = stiffness
            mounts["elastic"][:, axis] = 0.0 if gap else stiffness
            mounts["strength"][:, axis] = share * (law.strength or np.inf)
            mounts["plastic_stiffness"][:, axis] = stiffness * law.hardening / (1 - law.hardening)
            mounts["dashpot"][:, axis] = share * law.dashpot
            mounts["side"][:, axis] = _SIDES[getattr(law, "only", None)]
            mounts["gap"][:, axis] = gap


def _check_ends(link: Link, mounts: Records, blocks: Blocks, faces: Faces, fixed: Flags) -> None:
    if link.on is None:
        return
    ends = f"'{link.at}' and '{link.on}'"
    if fixed[mounts["at"]].all() and fixed[mounts["on"]].all():
        raise InputError(f"{ends} are both held, so their link carries nothing; take a support away", "links")
    parts = sorted((blocks.names[link.at], blocks.names[link.on]))
    if (np.sort(blocks.part[faces.blocks], axis=1) == parts).all(axis=1).any():
        raise InputError(f"{ends} touch, and so are joined beside their link; leave a gap between them", "links")


def check_linked(blocks: Blocks, group: Ints, fixed: Flags, mounts: Records) -> Flags:
    """Refuse parts that links and supports together leave free, and say which (blocks,) were judged here.

    Each `group` of joined blocks moves as a rigid body. A named body may rest on others by contact, and counts as held.
    """
    labels = np.unique(group[np.r_[mounts["on"], mounts["at"]]])
    judged = np.isin(group, labels)
    if not labels.size:
        return judged
    size, column = np.ptp(blocks.box, axis=(0, 2)).max(), 3 * np.searchsorted(labels, group)
    places = (blocks.centre - blocks.centre.mean(axis=0)) / size

    def motion(block: int, x: float = 0.0, y: float = 0.0) -> Floats:
        """(3, unknowns) of the end of an arm on a block."""
        rows = np.zeros((3, 3 * len(labels)))
        rows[:, column[block] : column[block] + 3] = np.eye(3)
        rows[:2, column[block] + 2] = -places[block, 1] - y / size, places[block, 0] + x / size
        return rows

    held = fixed | (blocks.body > 0)[:, None]
    rows = [motion(block)[held[block]] for block in np.flatnonzero(judged & held.any(axis=1)).tolist()]
    for mount in mounts:
        at, on = (motion(mount[end], mount[f"{end}_x0"], mount[f"{end}_y0"]) for end in ("at", "on"))
        rows.append((at - mount["carried"] * on)[mount["elastic"] > 0])
    _, values, modes = np.linalg.svd(np.vstack([np.zeros((3 * len(labels),) * 2), *rows]), full_matrices=False)
    if values[-1] < 1e-9:
        loose = np.abs(modes[-1]).reshape(-1, 3).max(axis=1).argmax()
        mode, (x, y) = np.abs(modes[-1]).reshape(-1, 3)[loose], blocks.centre[group == labels[loose]][0]
        way = "turn" if mode[2] > 1e-6 else f"move in {'xy'[mode[:2].argmax()]}"
        problem = f"the part of the model at x = {x:g}, y = {y:g} is free to {way}"
        raise InputError(f"{problem}; give its links a stiffness that holds it, with no gap, or support it", "links")
    return judged
