"""George's nested dissection: an order of the vertices that keeps the factors of a wide graph small.

The graph is halved again and again by lines of vertices. Node 1 of the tree is the first such line, nodes 2n and 2n + 1
are those of the two halves that node n leaves, and the last level holds all that is left.
"""

import math

import numpy as np

from aem._base.arrays import Floats, Ints

_LEAF = 12  # vertices
_HUB = 12  # neighbours, beyond which a hub goes into the line rather than they


def dissect(positions: Floats, pairs: Ints) -> tuple[Ints, int]:
    """The node of each vertex, and the depth of the tree. `pairs` are the vertices that are joined."""
    count = len(positions)
    depth = max(math.ceil(math.log2(max(count / _LEAF, 1))), 0)
    node, active, degree = np.ones(count, np.intp), np.arange(count), np.bincount(pairs.ravel(), minlength=count)
    ranks = np.array([np.lexsort(keys).argsort() for keys in (positions.T[::-1], positions.T)])
    for _ in range(depth):
        starts = np.flatnonzero(np.diff(node[active], prepend=0))
        sizes, points = np.diff(starts, append=len(active)), positions[active]
        extents = np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)
        active = active[np.argsort(node[active] * count + ranks[np.repeat(extents.argmax(axis=1), sizes), active])]
        # The line is taken out of the lower half, which is therefore given half a line more.
        line = np.sqrt(sizes * extents.min(axis=1) / (extents.max(axis=1) + 1e-9))
        side, lower = np.zeros(count, np.intp), (sizes + line) // 2
        side[active] = np.arange(len(active)) >= np.repeat(starts + lower, sizes)
        cut = pairs[side[pairs[:, 0]] != side[pairs[:, 1]]]
        low, high = np.where(side[cut[:, :1]], cut[:, ::-1], cut).T
        in_line = np.zeros(count, bool)
        in_line[np.where(degree[high] > np.maximum(degree[low], _HUB), high, low)] = True
        active, pairs = active[~in_line[active]], pairs[~in_line[pairs].any(axis=1)]
        node[active] = 2 * node[active] + side[active]
        active = active[np.argsort(node[active], kind="stable")]
        if not active.size:
            break
    return node, depth


def list_fronts(node: Ints, depth: int, pairs: Ints) -> Ints:
    """Sorted keys `n * vertices + b` of the vertices b in the front of each node n: its own, and those it hands on to.

    The vertices are numbered from the last node to the first, and `node` is in that order.
    """
    count = len(node)
    own = np.r_[node * count + np.arange(count), node[pairs.min(axis=1)] * count + pairs.max(axis=1)]
    levels, handed = [], np.empty(0, np.intp)
    for level in range(depth, -1, -1):
        levels.append(np.unique(np.r_[own[own // count >> level == 1], handed]))
        holder, vertex = np.divmod(levels[-1], count)
        handed = (holder // 2 * count + vertex)[node[vertex] != holder]
    return np.concatenate(levels[::-1])
