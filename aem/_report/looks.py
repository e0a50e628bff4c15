"""What a frame shows and from where it is seen, for plots, the animation and the report's slider alike."""

from collections.abc import Sequence
from enum import IntEnum
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Integers
from aem._base.errors import InputError
from aem._base.polygons import areas_of
from aem._results.frames import carry
from aem._results.records import Damage, Geometry, Results

_MOST_MOVEMENT, _MOST_GAP = 0.05, 0.15  # of the model's size and of a block's, once magnified
_MAGNIFICATIONS = [digit * 10**power for power in range(5) for digit in (1, 2, 5)]
_STRAYS = 0.02  # the share of the model's area that may leave the view on each side
_FURTHEST = 2.5  # of the model's size: room to topple and slide, but not to fall without end


class Steel(IntEnum):
    """The worst that has happened to a piece of a bar or tie."""

    SOUND = 0
    YIELDED = 1
    BUCKLED = 2
    FRACTURED = 3


class Look(NamedTuple):
    """The damage to draw in one frame. A face or piece beside a removed block shows none."""

    present: NDArray[np.bool_]
    """(blocks,)"""
    spalled: Floats
    """(blocks,) the share that is lost of its worst face."""
    crushed: NDArray[np.bool_]
    """(blocks,)"""
    cracked: NDArray[np.bool_]
    """(faces,) cracked, and still a joint."""
    parted: NDArray[np.bool_]
    """(faces,) with two sides that go their own ways."""
    steel: Integers
    """(pieces,) `Steel` values."""


def look_of(results: Results, frame: int) -> Look:
    frames, geometry = results.frames, results.geometry
    present, faces = frames.block_present[frame], frames.face_damage[frame]
    kept = present[geometry.face_blocks].all(axis=1)
    parted = kept & (faces & Damage.FRACTURED.value > 0)
    steel = np.zeros(len(geometry.bar_face), np.uint8)
    for state in (Steel.YIELDED, Steel.BUCKLED, Steel.FRACTURED):
        steel[frames.bar_damage[frame] & Damage[state.name].value > 0] = state
    steel[frames.bar_damage[frame] & Damage.PULLED_OUT.value > 0] = Steel.FRACTURED
    return Look(
        present=present,
        spalled=_on_blocks(geometry, frames.face_spalled[frame] * kept),
        crushed=_on_blocks(geometry, 1.0 * (kept & (faces & Damage.CRUSHED.value > 0))) > 0,
        cracked=kept & ~parted & (faces & Damage.CRACKED.value > 0),
        parted=parted,
        steel=steel * kept[geometry.bar_face],
    )


def _on_blocks(geometry: Geometry, values: Floats) -> Floats:
    """The worst of each block's faces. A face is left out of a much larger block, such as a footing's, and a plate."""
    worst, marked = np.zeros(len(geometry.block_box)), values > 0
    blocks = geometry.face_blocks[marked]
    area = np.where(geometry.block_rigid, np.inf, areas_of(geometry.block_corners))[blocks]
    np.maximum.at(worst, blocks, values[marked, None] * (area < 2 * area.min(axis=1, keepdims=True)))
    return worst


def view_of(results: Results, frames: Sequence[int], scale: float) -> Floats:
    """(2, 2) the low and the high corner of a box around these frames, less any fragments that have flown off."""
    geometry, corners = results.geometry, results.geometry.block_corners
    built, every = np.array([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))]), np.arange(len(corners))
    low, high = np.full((len(every), 2), np.inf), np.full((len(every), 2), -np.inf)
    for frame in frames:
        moved = carry(geometry, scale * results.frames.displacement[frame], every, corners)
        moved[~results.frames.block_present[frame]] = built.mean(axis=0)
        low, high = np.fmin(low, moved.min(axis=1)), np.fmax(high, moved.max(axis=1))
    area, size = areas_of(geometry.block_corners), size_of(geometry)
    bulk = np.array([[sign * _bulk(sign * ends, area) for ends in side.T] for sign, side in ((-1, low), (1, high))])
    # Whatever is only a little beyond the bulk, such as a top corner, is no stray.
    near = bulk + np.array([[-0.15], [0.15]]) * size
    seen = np.array(
        [np.where(low >= near[0], low, np.inf).min(axis=0), np.where(high <= near[1], high, -np.inf).max(axis=0)]
    )
    reach = _FURTHEST * size
    return np.array([np.clip(seen[0], built[0] - reach, built[0]), np.clip(seen[1], built[1], built[1] + reach)])


def _bulk(values: Floats, weights: Floats) -> float:
    """The largest value, once a small share of the weight is left out."""
    order = np.argsort(-values)
    return float(values[order[np.searchsorted(weights[order].cumsum(), _STRAYS * weights.sum())]])


def check_frame(results: Results, frame: int) -> None:
    count = len(results.frames.step)
    if not isinstance(frame, Integral) or not -count <= frame < count:
        raise InputError(f"is {frame!r}, and the run has {count} frames; give 0 to {count - 1}, or -1", "frame")


def chosen_scale(results: Results, frames: Sequence[int], scale: float | None) -> float:
    """The caller's magnification, checked, or else one that suits all these frames."""
    if scale is None:
        moving = [frame for frame in frames if results.frames.displacement[frame].any()]
        return min((_visible_scale(results, frame) for frame in moving), default=1)
    if not isinstance(scale, Real) or not 0 <= scale < np.inf:
        raise InputError(f"is {scale!r}; give 1 for true scale, more to magnify, or 0 for the shape as built", "scale")
    return scale


def _visible_scale(results: Results, frame: int) -> float:
    """The largest round magnification that moves the model little, and keeps its blocks near their neighbours."""
    frames, geometry = results.frames, results.geometry
    present = frames.block_present[frame]
    moved = np.abs(frames.displacement[frame, present]).max(axis=0, initial=0.0)
    gaps = np.hypot(frames.face_opening[frame], frames.face_slip[frame])[present[geometry.face_blocks].all(axis=1)]
    parted = gaps.max(initial=0.0) / (_MOST_GAP * block_size_of(geometry))
    most = max(moved[:2].max() / (_MOST_MOVEMENT * size_of(geometry)), moved[2] / (2 * _MOST_GAP), parted)
    return max((scale for scale in _MAGNIFICATIONS if scale * most <= 1), default=1)


def spaced_frames(results: Results, most: int) -> list[int]:
    """Every frame, or this many of them with the first and the last."""
    count = len(results.frames.step)
    return [int(frame) for frame in np.linspace(0, count - 1, min(count, most)).round()]


def block_size_of(geometry: Geometry) -> float:
    """The side of a typical block."""
    return float(np.median(np.ptp(geometry.block_box[~geometry.block_rigid], axis=2)))


def size_of(geometry: Geometry) -> float:
    """The longer side of the box around a model."""
    return float(np.ptp(geometry.block_box, axis=(0, 2)).max())
