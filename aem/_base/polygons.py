"""Convex polygons as (..., corners, 2) arrays, anticlockwise. One with fewer corners repeats its last."""

import numpy as np

from .arrays import Floats


def corners_of(box: Floats) -> Floats:
    """Of (..., 2, 2) boxes, each with its low and high edge in x and then in y."""
    return np.stack([box[..., 0, [0, 1, 1, 0]], box[..., 1, [0, 0, 1, 1]]], axis=-1)


def box_of(corners: Floats) -> Floats:
    return np.stack([corners.min(axis=-2), corners.max(axis=-2)], axis=-1)


def padded(corners: Floats, count: int) -> Floats:
    """The same polygons with room for more corners."""
    return corners[..., np.minimum(np.arange(count), corners.shape[-2] - 1), :]


def sides_of(corners: Floats) -> Floats:
    """From each corner to the next."""
    return np.roll(corners, -1, axis=-2) - corners


def cross(one: Floats, other: Floats) -> Floats:
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


def turned(vectors: Floats) -> Floats:
    """By a quarter, anticlockwise."""
    return vectors[..., ::-1] * (-1, 1)


def outward_normals(corners: Floats) -> Floats:
    """Of unit length, and zero for a side that has none."""
    sides = sides_of(corners)
    return -turned(sides) / np.maximum(np.linalg.norm(sides, axis=-1, keepdims=True), 1e-300)


def depths_inside(polygon: Floats, points: Floats) -> Floats:
    """(points, sides) how far each point lies inside each side of one polygon."""
    normals = outward_normals(polygon)
    return (polygon * normals).sum(axis=1) - points @ normals.T


def areas_of(corners: Floats) -> Floats:
    arms = corners - corners[..., :1, :]
    return cross(arms, sides_of(arms)).sum(axis=-1) / 2


def centroids_of(corners: Floats) -> Floats:
    """Of polygons that have an area."""
    arms = corners - corners[..., :1, :]
    onward = np.roll(arms, -1, axis=-2)
    fans = cross(arms, onward)[..., None]
    return corners[..., 0, :] + (fans * (arms + onward)).sum(axis=-2) / (3 * fans.sum(axis=-2))


def gyrations_of(corners: Floats, centres: Floats) -> Floats:
    """The square of the polar radius of gyration, of polygons that have an area."""
    arms = corners - centres[..., None, :]
    onward = np.roll(arms, -1, axis=-2)
    fans = cross(arms, onward)
    return (fans * (arms * arms + arms * onward + onward * onward).sum(axis=-1)).sum(axis=-1) / (6 * fans.sum(axis=-1))
