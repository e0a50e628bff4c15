"""What a line cuts, and the forces across it in stored frames.

A line seldom follows faces. The piece of a block beyond it is in equilibrium under the faces that lie beyond it, its
share by area of the block's load and inertia, and the force across the line. That last force is therefore a weighted
sum of the forces on the block's faces, and a cut balances all that acts beyond it, whatever the shape of the blocks.
"""

from typing import NamedTuple

import numpy as np

from aem._base.arrays import Flags, Floats, Integers, Ints
from aem._base.errors import InputError
from aem._base.polygons import cross, turned

from .frames import Frames, Geometry, carry
from .probes import Cut, CutForces

_ON_LINE = 1e-4  # mm


class Crossing(NamedTuple):
    """One cut through one mesh. Beyond is to the left of the line."""

    along: Floats
    """(2,) of unit length."""
    faces: Ints
    weights: Floats
    """With which each of those faces' forces counts."""
    beyond: Floats
    """(blocks,) the share of each that lies beyond the line."""
    within: Floats
    """(blocks,) how much of the line's stretch on each is within the cut. A contact counts by these two."""
    carriers: Ints
    points: Floats
    shares: Floats
    """The cut's middle is the mean, by these shares, of these points as their carriers take them along."""


class Contacts(NamedTuple):
    """One row for each contact or bearing that bears, in each frame."""

    step: Integers
    blocks: Integers
    force: Floats
    """With which the second block acts on the first."""
    point: Floats


def crossing_of(geometry: Geometry, cut: Cut) -> Crossing:
    """Raise `InputError` if the cut crosses nothing."""
    ends = np.array([cut.start, cut.end])
    length = float(np.linalg.norm(ends[1] - ends[0]))
    along = (ends[1] - ends[0]) / length
    box, rigid = geometry.block_box, geometry.block_rigid
    is_near = ((box[..., 0] < ends.max(axis=0) + _ON_LINE) & (box[..., 1] > ends.min(axis=0) - _ON_LINE)).all(axis=1)
    near = np.flatnonzero(is_near)

    station, height = _on_axes(geometry.block_corners[near], ends[0], along)
    low, high = _stretch_on_line(station, height)
    inside_low, inside_high = low.clip(0, length), high.clip(0, length)
    straddles = (height.min(axis=1) < 0) & (height.max(axis=1) > 0)
    level = _on_axes(geometry.block_centre, ends[0], along)[1]
    beyond, within, split = (level > 0).astype(float), np.zeros(len(box)), np.zeros(len(box))
    beyond[near[straddles]] = _area_beyond(station[straddles], height[straddles])
    within[near] = _share_within(low, high, length) * (straddles | (high - low > _ON_LINE) & ~rigid[near])
    split[near[straddles]] = within[near[straddles]]

    faces = np.flatnonzero(is_near[geometry.face_blocks].any(axis=1))
    first, second = geometry.face_blocks[faces].T
    face_station, face_height = _on_axes(geometry.face_ends[faces], ends[0], along)
    face_beyond, face_span = _length_beyond(*face_height.T), np.sort(face_station, axis=1)
    weights = split[first] * (face_beyond - beyond[first]) - split[second] * (face_beyond - beyond[second])
    on_line = ~face_height.any(axis=1) * _share_within(face_span[:, 0], face_span[:, 1], length)
    weights += on_line * np.sign(level[second] - level[first])

    # A side that is joined to nothing is a free edge, unless the cut follows a joint between two bodies.
    touching = (inside_high - inside_low > _ON_LINE) & ~straddles
    joined = np.isin(near, geometry.face_blocks[faces[on_line > 0]]) | _is_joint(touching, level[near])
    carried = (inside_high - inside_low) * (straddles + 0.5 * (touching & joined)) * ~rigid[near]
    if carried.sum() <= _ON_LINE:
        raise InputError(_miss(geometry, cut))
    beyond[rigid & (level == 0)] = float(carried @ level[near] < 0)  # a plate on the line faces the blocks on it
    kept, counted = carried > 0, np.abs(weights) > 1e-12
    points = ends[0] + (inside_low + inside_high)[kept, None] / 2 * along
    return Crossing(
        along, faces[counted], weights[counted], beyond, within, near[kept], points, carried[kept] / carried.sum()
    )


def forces_across(
    crossing: Crossing, geometry: Geometry, frames: Frames, face_force: Floats, contacts: Contacts
) -> CutForces:
    """In every frame. `face_force` is (frames, faces, 3), with a force and a couple for each."""
    carried = carry(geometry, frames.displacement, crossing.carriers, crossing.points[:, None])[:, :, 0]
    middle = np.einsum("c,fcx->fx", crossing.shares, carried)
    centres, (first, second) = geometry.face_ends[crossing.faces].mean(axis=1), geometry.face_blocks[crossing.faces].T
    sides = [carry(geometry, frames.displacement, blocks, centres[:, None])[:, :, 0] for blocks in (first, second)]
    weighted = face_force[:, crossing.faces] * crossing.weights[:, None]
    force = weighted[..., :2].sum(axis=1)
    moment = (weighted[..., 2] + cross((sides[0] + sides[1]) / 2 - middle[:, None], weighted[..., :2])).sum(axis=1)

    share = np.maximum(crossing.within[contacts.blocks[:, 0]], crossing.within[contacts.blocks[:, 1]])
    rows = np.flatnonzero(share)
    frame = np.searchsorted(frames.step, contacts.step[rows])
    pressed = contacts.force[rows] * share[rows, None] * np.diff(crossing.beyond[contacts.blocks[rows]], axis=1)
    np.add.at(force, frame, pressed)
    np.add.at(moment, frame, cross(contacts.point[rows] - middle[frame], pressed))
    return CutForces(force @ turned(crossing.along), force @ crossing.along, moment)


def extent_of(geometry: Geometry) -> str:
    low, high = geometry.block_box.min(axis=(0, 2)) + 0.0, geometry.block_box.max(axis=(0, 2)) + 0.0
    return f"the model lies between x = {low[0]:g} and {high[0]:g}, and y = {low[1]:g} and {high[1]:g} mm"


def _miss(geometry: Geometry, cut: Cut) -> str:
    line = "the line from ({:g}, {:g}) to ({:g}, {:g})".format(*cut.start, *cut.end)
    return f"{line} crosses no region; draw it across one ({extent_of(geometry)})"


def _is_joint(touching: Flags, level: Floats) -> bool:
    """Whether the line is touched from more than one side, where a plate that lies on it is a side."""
    return len(set(np.sign(level[touching]).tolist())) > 1


def _on_axes(points: Floats, start: Floats, along: Floats) -> tuple[Floats, Floats]:
    """How far along the line some points are, and how far beyond it."""
    height = (points - start) @ turned(along)
    return (points - start) @ along, np.where(np.abs(height) < _ON_LINE, 0.0, height)


def _stretch_on_line(station: Floats, height: Floats) -> tuple[Floats, Floats]:
    """Where the whole line enters and leaves each polygon. Both are far before its start if it passes by."""
    next_station, next_height = np.roll(station, -1, axis=1), np.roll(height, -1, axis=1)
    passes = height * next_height < 0
    place = station + (next_station - station) * _ratio(height * passes, height - next_height)
    meets = passes | (height == 0)
    high = np.where(meets, place, -1e300).max(axis=1)
    return np.minimum(np.where(meets, place, np.inf).min(axis=1), high), high


def _share_within(low: Floats, high: Floats, length: float) -> Floats:
    """Of some stretches of the line. One with no length, as on a thin plate, is wholly in or out."""
    inside = (low > -_ON_LINE) & (high < length + _ON_LINE)
    return np.where(inside, 1.0, _ratio(high.clip(0, length) - low.clip(0, length), high - low))


def _length_beyond(one: Floats, other: Floats) -> Floats:
    """The share of a side, from the heights of its ends."""
    return _ratio(np.maximum(one, 0) + np.maximum(other, 0), np.abs(one) + np.abs(other))


def _area_beyond(station: Floats, height: Floats) -> Floats:
    """The share of each polygon, by Green's theorem; or of its length, for a plate that is a line."""
    run, onward = np.roll(station, -1, axis=1) - station, np.roll(height, -1, axis=1)
    whole = (run * (height + onward)).sum(axis=1)
    part = (run * _length_beyond(height, onward) * (np.maximum(height, 0) + np.maximum(onward, 0))).sum(axis=1)
    of_length = _length_beyond(height.min(axis=1), height.max(axis=1))
    return np.where(np.abs(whole) > _ON_LINE, _ratio(part, whole), of_length)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros(above.shape), where=below != 0)
