"""Finds the pairs of shapes that may meet within a step, at a cost in proportion to their number."""

import math
from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Flags, Floats, Integers, Ints, Records
from aem._compiled.kernels import fast_kernel, inner_kernel

from .overlap import least_depth, pose_of

_MARGIN = 0.1  # of the smaller shape's half side


class Joins(NamedTuple):
    """Block b is joined to `blocks[starts[b]:starts[b + 1]]` by those `faces`, for as long as they are `whole`."""

    starts: Integers
    blocks: Integers
    faces: Integers
    whole: Flags


@fast_kernel
def find_pairs(
    shapes: Records, sides: Records, chosen: Integers, moving: Flags, joins: Joins, start: Floats, end: Floats
) -> Ints:
    """Sorted keys `i * len(shapes) + j`, with i < j, of the chosen shapes that may touch between two displacements."""
    boxes, poses = _swept_boxes(shapes, chosen, start, end)
    near = _boxes_that_meet(boxes, shapes["large"][chosen])
    keys, count = np.empty(len(near), np.int64), 0
    for m, n in near:
        one, other = shapes[chosen[m]], shapes[chosen[n]]
        a, b = one.block, other.block
        if not (moving[a] or moving[b]) or _held_together(joins, a, b):
            continue
        reach = math.hypot(*_relative_move(start, end, a, b)) + _swing(one, start, end) + _swing(other, start, end)
        reach += _MARGIN * min(one.half_x, one.half_y, other.half_x, other.half_y) + one.skin + other.skin
        if least_depth(sides, (one, other), (_row(poses, m), _row(poses, n)), -reach)[0] > -reach:
            keys[count] = chosen[min(m, n)] * shapes.size + chosen[max(m, n)]
            count += 1
    return np.sort(keys[:count])


@inner_kernel
def _row(poses: Floats, k: int) -> Any:
    return poses[k, 0], poses[k, 1], poses[k, 2], poses[k, 3]


@inner_kernel
def _relative_move(start: Floats, end: Floats, a: int, b: int) -> tuple[float, float]:
    a, b = 3 * a, 3 * b
    return end[a] - start[a] - end[b] + start[b], end[a + 1] - start[a + 1] - end[b + 1] + start[b + 1]


@inner_kernel
def _swing(shape: Any, start: Floats, end: Floats) -> float:
    """No corner moves further than this about its block's centre."""
    turn = abs(end[3 * shape.block + 2] - start[3 * shape.block + 2])
    return min(turn, 2.0) * (abs(shape.offset_x) + abs(shape.offset_y) + shape.half_x + shape.half_y)


@fast_kernel
def _swept_boxes(shapes: Records, chosen: Integers, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    boxes, poses = np.empty((chosen.size, 4)), np.empty((chosen.size, 4))
    for k in range(chosen.size):
        shape = shapes[chosen[k]]
        pose = pose_of(shape, start)
        for n in range(4):
            poses[k, n] = pose[n]
        x, y, cos, sin = pose
        middle = x + cos * shape.offset_x - sin * shape.offset_y, y + sin * shape.offset_x + cos * shape.offset_y
        halves = shape.half_x + shape.skin, shape.half_y + shape.skin
        grown = _swing(shape, start, end) + _MARGIN * min(halves)
        for axis in range(2):
            half = abs(cos) * halves[axis] + abs(sin) * halves[1 - axis] + grown
            move = end[3 * shape.block + axis] - start[3 * shape.block + axis]
            boxes[k, axis] = middle[axis] - half + min(move, 0.0)
            boxes[k, 2 + axis] = middle[axis] + half + max(move, 0.0)
    return boxes, poses


@fast_kernel
def _boxes_that_meet(boxes: Floats, large: Flags) -> list[tuple[int, int]]:
    """Small boxes are hashed into a grid by their low corner. The few large ones are tried against all."""
    count, cell, small = len(boxes), 0.0, 0
    for k in range(count):
        if not large[k]:
            cell, small = cell + max(boxes[k, 2] - boxes[k, 0], boxes[k, 3] - boxes[k, 1]), small + 1
    cell = 1.5 * cell / max(small, 1)
    slots = 1 << int(math.log2(4 * count + 4))
    heads, nexts, cells = np.full(slots, -1), np.empty(count, np.int64), np.empty((count, 2), np.int64)
    gridded = np.zeros(count, np.bool_)
    for k in range(count):
        if not large[k] and max(boxes[k, 2] - boxes[k, 0], boxes[k, 3] - boxes[k, 1]) <= cell:
            cells[k, 0], cells[k, 1], gridded[k] = math.floor(boxes[k, 0] / cell), math.floor(boxes[k, 1] / cell), True
            slot = _slot(cells[k, 0], cells[k, 1], slots)
            nexts[k], heads[slot] = heads[slot], k
    found, others = [(0, 0) for _ in range(0)], np.flatnonzero(~gridded)
    for k in range(count):
        wide = not (boxes[k, 2] - boxes[k, 0] + cell) * (boxes[k, 3] - boxes[k, 1] + cell) < count * cell * cell
        if wide and not gridded[k]:
            for other in range(count):
                if gridded[other] and _meet(boxes, k, other):
                    found.append((k, other))
            continue
        for column in range(math.floor(boxes[k, 0] / cell) - 1, math.floor(boxes[k, 2] / cell) + 1):
            for row in range(math.floor(boxes[k, 1] / cell) - 1, math.floor(boxes[k, 3] / cell) + 1):
                other = heads[_slot(column, row, slots)]
                while other >= 0:
                    here = cells[other, 0] == column and cells[other, 1] == row
                    if here and (other > k or not gridded[k]) and _meet(boxes, k, other):
                        found.append((k, other))
                    other = nexts[other]
    # The rest are swept from left to right.
    others = others[np.argsort(boxes[others, 0])]
    for m in range(others.size):
        for n in range(m + 1, others.size):
            if boxes[others[n], 0] > boxes[others[m], 2]:
                break
            if _meet(boxes, others[m], others[n]):
                found.append((others[m], others[n]))
    return found


@inner_kernel
def _slot(column: int, row: int, slots: int) -> int:
    return (column * 73856093 + row * 19349663) & (slots - 1)


@inner_kernel
def _meet(boxes: Floats, m: int, n: int) -> bool:
    across = boxes[m, 0] <= boxes[n, 2] and boxes[n, 0] <= boxes[m, 2]
    return across and boxes[m, 1] <= boxes[n, 3] and boxes[n, 1] <= boxes[m, 3]


@fast_kernel
def _held_together(joins: Joins, a: int, b: int) -> bool:
    """Whether springs still speak for two blocks: they share a whole face, or each shares one with a third."""
    if joins.starts[a + 1] - joins.starts[a] > joins.starts[b + 1] - joins.starts[b]:
        a, b = b, a
    for m in range(joins.starts[a], joins.starts[a + 1]):
        if joins.blocks[m] == b:
            return joins.whole[joins.faces[m]]
    for m in range(joins.starts[a], joins.starts[a + 1]):
        third = joins.blocks[m]
        if joins.whole[joins.faces[m]]:
            low, high = joins.starts[third], joins.starts[third + 1]
            n = low + np.searchsorted(joins.blocks[low:high], b)
            if n < high and joins.blocks[n] == b and joins.whole[joins.faces[n]]:
                return True
    return a == b
