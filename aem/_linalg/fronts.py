"""Cholesky factors of a wide graph, by Duff and Reid's multifrontal method on a nested dissection.

Each node of the tree sums a dense front from its own terms and its children's updates, eliminates its own vertices with
LAPACK, and leaves an update for its parent. Branches share nothing, so threads take them side by side.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from aem._base.arrays import Flags, Floats, Integers, Ints, Records
from aem._compiled.kernels import bare_kernel, inner_kernel, view_kernel
from aem._compiled.lapack import potrf, serial_lapack, syrk, trsm
from aem._compiled.threads import spread
from aem._compiled.turns import pieces, thread_of

from .dissection import dissect, list_fronts
from .terms import places_of
from .vectors import dot

_BRANCH_LEVEL = 4  # below which one thread takes a whole branch
NODE = np.dtype(
    [(name, "i8") for name in ("own", "size", "vertex", "row", "panel", "update", "apart", "term", "terms")]
)
"""How many vertices a node has, and its front; and where its vertices, rows, factors, update and terms begin. Each
thread's update begins `apart` from the last one's."""


class Fronts(NamedTuple):
    """The lower triangle as 3 x 3 terms of nine `values`, column by column, and the space for its factors."""

    values: Floats
    keys: Integers
    """`column * vertices + row` of each term, sorted."""
    places: Integers
    """(terms, 2) its row and column in its front."""
    nodes: Records
    onward: Integers
    """For each row of each front, the same vertex's row in the parent's."""
    unknowns: Integers
    """The unknown that each equation stands for."""
    factors: Floats
    updates: Floats
    vectors: Floats
    letters: Integers
    ones: Floats
    sizes: Integers
    """With the two before: LAPACK's arguments, which it takes by address. Each thread has a row of its own."""


def make_fronts(vertices: Ints, positions: Floats, pairs: Ints) -> Fronts:
    """An empty matrix of some vertices, with one value to spare at its end. `pairs` count among those vertices."""
    node, depth = dissect(positions, pairs)
    order, count, numbers = np.argsort(-node, kind="stable"), len(node), np.arange(2 << depth)
    node, pairs = node[order], order.argsort()[pairs]
    rows = list_fronts(node, depth, pairs)
    keys = np.unique(np.r_[pairs.min(axis=1) * count + pairs.max(axis=1), np.arange(count) * (count + 1)])
    nodes = np.zeros(len(numbers), NODE)
    nodes["own"], nodes["size"] = (np.bincount(held, minlength=len(nodes)) for held in (node, rows // count))
    nodes["vertex"], nodes["row"] = count - np.cumsum(nodes["own"]), _starts(nodes["size"])
    nodes["term"] = np.searchsorted(keys, nodes["vertex"] * count)
    nodes["terms"] = np.searchsorted(keys, (nodes["vertex"] + nodes["own"]) * count) - nodes["term"]
    panels, level = 9 * nodes["own"] * nodes["size"], np.log2(np.maximum(numbers, 1)).astype(np.intp)
    # A branch is done depth first, so its thread holds only two updates of each level at a time, on its own shelves.
    inner = level > _BRANCH_LEVEL
    shelf = np.unique(np.where(inner, 2 * level + numbers % 2 + len(numbers), numbers), return_inverse=True)[1]
    shelves = np.zeros(shelf.max() + 1, np.intp)
    np.maximum.at(shelves, shelf, 9 * (nodes["size"] - nodes["own"]) ** 2)
    nodes["panel"], nodes["update"] = _starts(panels), _starts(shelves)[shelf]
    own_shelves = shelves[np.unique(shelf[inner])].sum()
    nodes["apart"] = own_shelves * inner

    def row_in(holder: Ints, vertex: Ints) -> Ints:
        return np.searchsorted(rows, holder * count + vertex) - nodes["row"][holder]

    return Fronts(
        values=np.zeros(9 * len(keys) + 1),
        keys=keys,
        places=np.column_stack([row_in(node[keys // count], vertex) for vertex in (keys % count, keys // count)]),
        nodes=nodes,
        onward=row_in(rows // count // 2, rows % count),
        unknowns=(3 * vertices[order, None] + np.arange(3)).ravel(),
        factors=np.empty(panels.sum()),
        # Shelves that no thread uses take no memory.
        updates=np.empty(shelves.sum() + own_shelves * ((1 << _BRANCH_LEVEL) - 1)),
        vectors=np.empty(3 * len(rows)),
        letters=np.array(list(b"LRTN"), np.uint8),
        ones=np.array([1.0, -1.0]),
        sizes=np.zeros((1 << _BRANCH_LEVEL, 32), np.int32),
    )


def place_in_fronts(matrix: Fronts, row: Ints, column: Ints) -> Integers:
    """(n, 3, 3) the places of some terms of the lower triangle among the values."""
    return places_of(np.searchsorted(matrix.keys, column * (len(matrix.unknowns) // 3) + row))


def factorise_fronts(matrix: Fronts) -> bool:
    """False if the matrix is not positive definite."""
    branches, sound = _branches(len(matrix.nodes)), np.ones(1, bool)
    with serial_lapack():
        spread(_factorise, len(branches), matrix, branches, sound)
    return bool(sound[0])


def solve_fronts(matrix: Fronts, right: Floats, solution: Floats) -> None:
    """Set the unknowns for a right-hand side."""
    branches = _branches(len(matrix.nodes))
    spread(_solve, len(branches), matrix, branches, right, solution)


def _starts(sizes: Ints) -> Ints:
    return np.cumsum(sizes) - sizes


@cache
def _branches(count: int) -> Ints:
    """(branches, nodes) each from its leaves to its root. The level above them has half as many nodes, and so on."""

    def branch(node: int) -> list[int]:
        return [*branch(2 * node), *branch(2 * node + 1), node] if node < count else []

    top = min(_BRANCH_LEVEL, count.bit_length() - 2)
    return np.array([branch(node) for node in range(1 << top, 2 << top)])


@view_kernel
def _panel(matrix: Fronts, node: Any) -> Floats:
    """(columns, rows)"""
    return matrix.factors[node.panel : node.panel + 9 * node.own * node.size].reshape(3 * node.own, 3 * node.size)


@view_kernel
def _update(matrix: Fronts, node: Any, thread: int) -> Floats:
    side, start = 3 * (node.size - node.own), node.update + thread * node.apart
    return matrix.updates[start : start + side * side].reshape(side, side)


@view_kernel
def _vector(matrix: Fronts, node: Any) -> Floats:
    return matrix.vectors[3 * node.row : 3 * (node.row + node.size)]


@view_kernel
def _onward(matrix: Fronts, node: Any) -> Integers:
    return matrix.onward[node.row + node.own : node.row + node.size]


@bare_kernel
def _factorise(matrix: Fronts, branches: Integers, sound: Flags, turn: int) -> None:
    for piece in pieces(turn, len(branches)):
        for number in branches[piece]:
            _eliminate(matrix, number, thread_of(turn), sound)
    width = len(branches)
    while width > 1:
        width //= 2
        for piece in pieces(turn, width):
            _eliminate(matrix, width + piece, thread_of(turn), sound)


@bare_kernel
def _solve(matrix: Fronts, branches: Integers, right: Floats, solution: Floats, turn: int) -> None:
    for piece in pieces(turn, len(branches)):
        for number in branches[piece]:
            _go_up(matrix, number, right)
    for _ in pieces(turn, 1):
        for number in range(len(branches) - 1, 0, -1):
            _go_up(matrix, number, right)
        for number in range(1, len(branches)):
            _go_down(matrix, number, solution)
    for piece in pieces(turn, len(branches)):
        for number in branches[piece, ::-1]:
            _go_down(matrix, number, solution)


@bare_kernel
def _eliminate(matrix: Fronts, number: int, thread: int, sound: Flags) -> None:
    """Does nothing once any node has been found not to be positive definite."""
    if not sound[0]:
        return
    (lower, right, transposed, plain), (one, minus_one, _, _) = _addresses(matrix.letters), _addresses(matrix.ones)
    sizes, node = matrix.sizes[thread], matrix.nodes[number]
    own, rest, whole, info = _addresses(sizes)
    _sum_front(matrix, number, thread)
    if node.own:
        sizes[0], sizes[1], sizes[2] = 3 * node.own, 3 * (node.size - node.own), 3 * node.size
        pivot = _panel(matrix, node).ctypes.data
        potrf(lower, own, pivot, whole, info)
        if sizes[3] or not np.isfinite(_panel(matrix, node)[-1, sizes[0] - 1]):
            sound[0] = False
        elif sizes[1]:
            below, update = pivot + np.uint64(24 * node.own), _update(matrix, node, thread).ctypes.data
            trsm(right, lower, transposed, plain, rest, own, one, pivot, whole, below, whole)
            syrk(lower, plain, rest, own, minus_one, below, whole, one, update, rest)


@inner_kernel
def _addresses(array: Floats | Integers) -> Any:
    at, step = array.ctypes.data, np.uint64(array.itemsize)
    return at, at + step, at + step + step, at + step + step + step


@bare_kernel
def _sum_front(matrix: Fronts, number: int, thread: int) -> None:
    node, u = matrix.nodes[number], np.uint64
    panel, update = _panel(matrix, node), _update(matrix, node, thread)
    for columns in (panel, update):
        for column in range(len(columns)):
            columns[column, column - column % 3 :] = 0.0
    for term in range(node.term, node.term + node.terms):
        for n in range(9):
            panel[3 * matrix.places[term, 1] + n // 3, 3 * matrix.places[term, 0] + n % 3] = matrix.values[9 * term + n]
    for child in matrix.nodes[2 * number : 2 * number + 2]:
        given, onward = _update(matrix, child, thread), _onward(matrix, child)
        for column in range(len(given)):
            vertex = onward[column // 3]
            target, shift = (panel, 0) if vertex < node.own else (update, node.own)
            into, source = target[3 * (vertex - shift) + column % 3], given[column]
            for row in range(u(column // 3), u(onward.size)):
                at = u(3 * (onward[row] - shift))
                for n in range(u(3)):
                    into[at + n] += source[u(3) * row + n]


@bare_kernel
def _go_up(matrix: Fronts, number: int, right: Floats) -> None:
    node = matrix.nodes[number]
    panel, x = _panel(matrix, node), _vector(matrix, node)
    for n in range(x.size):
        x[n] = right[matrix.unknowns[3 * node.vertex + n]] if n < len(panel) else 0.0
    for child in matrix.nodes[2 * number : 2 * number + 2]:
        given, onward = _vector(matrix, child)[3 * child.own :], _onward(matrix, child)
        for n in range(given.size):
            x[3 * onward[n // 3] + n % 3] += given[n]
    for n in range(len(panel)):
        x[n] = value = x[n] / panel[n, n]
        column = panel[n]
        for row in range(np.uint64(n + 1), np.uint64(x.size)):
            x[row] -= value * column[row]


@bare_kernel
def _go_down(matrix: Fronts, number: int, solution: Floats) -> None:
    node = matrix.nodes[number]
    panel, x, onward = _panel(matrix, node), _vector(matrix, node), _onward(matrix, node)
    known = _vector(matrix, matrix.nodes[number // 2])
    for n in range(3 * onward.size):
        x[len(panel) + n] = known[3 * onward[n // 3] + n % 3]
    for n in range(len(panel) - 1, -1, -1):
        x[n] = (x[n] - dot(panel[n][n + 1 :], x[n + 1 :])) / panel[n, n]
        solution[matrix.unknowns[3 * node.vertex + n]] = x[n]
