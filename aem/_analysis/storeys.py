"""The storeys and members of a frame, and the member at a point of any model."""

from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._base.polygons import outward_normals, sides_of
from aem._members.frame import Frame
from aem._mesh.mesh import Mesh
from aem._model.model import TOUCH, Structure
from aem._results.probes import Cut
from aem._results.readings import Member


class Storey(NamedTuple):
    height: float
    joints: Ints
    """The blocks of the joints on top of it, whose sway is the floor's."""
    floor: Ints
    """Those and all the others that hold the floor's mass."""
    cut: Cut
    """Through all its columns, half way up."""


def storeys_of(structure: Structure, mesh: Mesh) -> list[Storey]:
    """From the ground up. Only a frame has any."""
    if not isinstance(structure, Frame):
        return []
    blocks, storeys = mesh.blocks, []

    def named(*starts: str) -> Ints:
        parts = [part for name, part in blocks.names.items() if f"{name}-".startswith(starts)]
        return np.flatnonzero(np.isin(blocks.part, parts))

    for number, height in enumerate(structure.storeys, 1):
        box = blocks.box[named(f"column-{number}-")]
        level = float(box[:, 1].min() + box[:, 1].max()) / 2
        cut = Cut(name="storey", start=(box[:, 0].min(), level), end=(box[:, 0].max(), level))
        floor = named(f"joint-{number}-", f"beam-{number}-", f"floor-{number}-")
        storeys.append(Storey(height, named(f"joint-{number}-"), floor, cut))
    return storeys


def members_of(structure: Structure, mesh: Mesh) -> list[Member]:
    """The columns and beams of a frame, by name."""
    members = []
    for region in mesh.model.regions if isinstance(structure, Frame) else ():
        name, (left, right), (foot, top) = region.name or "", region.x, region.y
        if name.startswith("column-"):
            members.append(Member(name, ((left + right) / 2, foot), ((left + right) / 2, top), right - left))
        elif name.startswith("beam-"):
            members.append(Member(name, (left, (foot + top) / 2), (right, (foot + top) / 2), top - foot))
    return sorted(members)


def distances_outside(mesh: Mesh, point: Floats) -> Floats:
    """(blocks,) how far a point is beyond the furthest side of each, or zero for one that holds it."""
    corners, box = mesh.blocks.corners, mesh.blocks.box
    beyond_sides = ((point - corners) * outward_normals(corners)).sum(axis=2)
    beyond_sides *= np.linalg.norm(sides_of(corners), axis=2) > 100 * TOUCH  # rounding sets a tiny side's direction
    beyond_box = np.linalg.norm(point - np.clip(point, box[..., 0], box[..., 1]), axis=1)
    return np.maximum(beyond_sides.max(axis=1), beyond_box)


def member_at(mesh: Mesh, point: Floats) -> str:
    """The name of the region at a point. Where two meet, it is the longer: a member, and not its joint or footing."""
    distance = np.where(mesh.blocks.rigid, np.inf, distances_outside(mesh, point))
    regions = [mesh.model.regions[part] for part in np.unique(mesh.blocks.part[distance <= distance.min() + TOUCH])]
    return (
        max(regions, key=lambda region: (not region.anchorage, np.ptp([region.x, region.y], axis=1).max())).name or ""
    )
