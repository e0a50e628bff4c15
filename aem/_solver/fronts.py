"""Cholesky factors of a wide mesh, by Duff and Reid's multifrontal method on a nested dissection.

Each node of the tree sums a dense front from its own terms and its children's updates, eliminates its own blocks with
LAPACK, and leaves an update for its parent. Branches share nothing, so threads take them side by side.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite.binding import add_symbol
from numba import njit, types
from numba.extending import get_cython_function_address

from aem._mesh.blocks import Ints
from aem._model.sections import Floats
from aem.materials._compile import bare_kernel, inner_kernel

from .dissection import dissect, list_fronts
from .threads import spread
from .turns import pieces, thread_of
from .vectors import dot

Array = Any

_BRANCH_LEVEL = 4  # below which one thread takes a whole branch
NODE = np.dtype([(name, "i8") for name in ("own", "size", "block", "row", "panel", "update", "apart", "term", "terms")])
"""How many blocks a node has, and its front; and where its blocks, rows, factors, update and terms begin. Each
thread's update begins `apart` from the last one's."""


def _routine(library: str, name: str, arguments: int) -> Any:
    add_symbol(f"aem_{name}", get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(f"aem_{name}", types.void(*[types.uintp] * arguments))


_potrf, _trsm, _syrk = _routine("lapack", "dpotrf", 5), _routine("blas", "dtrsm", 11), _routine("blas", "dsyrk", 10)
_view = njit(inline="always")  # a bare kernel cannot return a part of an array


class Fronts(NamedTuple):
    """The lower triangle as 3 x 3 terms of nine `values`, column by column, and the space for its factors."""

    values: Array
    keys: Array
    """`column * blocks + row` of each term, sorted."""
    places: Array
    """(terms, 2) its row and column in its front."""
    nodes: Array
    onward: Array
    """For each row of each front, the same block's row in the parent's."""
    unknowns: Array
    """The displacement that each equation stands for."""
    factors: Array
    updates: Array
    vectors: Array
    letters: Array
    ones: Array
    sizes: Array
    """With the two before: LAPACK's arguments, which it takes by address. Each thread has a row of its own."""


def make_fronts(blocks: Ints, centres: Floats, pairs: Ints) -> Fronts:
    """An empty matrix of some blocks, with one value to spare at its end. `pairs` count among those blocks."""
    node, depth = dissect(centres, pairs)
    order, count, numbers = np.argsort(-node, kind="stable"), len(node), np.arange(2 << depth)
    node, pairs = node[order], order.argsort()[pairs]
    rows = list_fronts(node, depth, pairs)
    keys = np.unique(np.r_[pairs.min(axis=1) * count + pairs.max(axis=1), np.arange(count) * (count + 1)])
    nodes = np.zeros(len(numbers), NODE)
    nodes["own"], nodes["size"] = (np.bincount(held, minlength=len(nodes)) for held in (node, rows // count))
    nodes["block"], nodes["row"] = count - np.cumsum(nodes["own"]), _starts(nodes["size"])
    nodes["term"] = np.searchsorted(keys, nodes["block"] * count)
    nodes["terms"] = np.searchsorted(keys, (nodes["block"] + nodes["own"]) * count) - nodes["term"]
    panels, level = 9 * nodes["own"] * nodes["size"], np.log2(np.maximum(numbers, 1)).astype(np.intp)
    # A branch is done depth first, so its thread holds only two updates of each level at a time, on its own shelves.
    inner = level > _BRANCH_LEVEL
    shelf = np.unique(np.where(inner, 2 * level + numbers % 2 + len(numbers), numbers), return_inverse=True)[1]
    shelves = np.zeros(shelf.max() + 1, np.intp)
    np.maximum.at(shelves, shelf, 9 * (nodes["size"] - nodes["own"]) ** 2)
    nodes["panel"], nodes["update"] = _starts(panels), _starts(shelves)[shelf]
    own_shelves = shelves[np.unique(shelf[inner])].sum()
    nodes["apart"] = own_shelves * inner

    def row_in(holder: Ints, block: Ints) -> Ints:
        return np.searchsorted(rows, holder * count + block) - nodes["row"][holder]

    return Fronts(
        values=np.zeros(9 * len(keys) + 1),
        keys=keys,
        places=np.column_stack([row_in(node[keys // count], block) for block in (keys % count, keys // count)]),
        nodes=nodes,
        onward=row_in(rows // count // 2, rows % count),
        unknowns=(3 * blocks[order, None] + np.arange(3)).ravel(),
        factors=np.empty(panels.sum()),
        # Shelves that no thread uses take no memory.
        updates=np.empty(shelves.sum() + own_shelves * ((1 << _BRANCH_LEVEL) - 1)),
        vectors=np.empty(3 * len(rows)),
        letters=np.array(list(b"LRTN"), np.uint8),
        ones=np.array([1.0, -1.0]),
        sizes=np.zeros((1 << _BRANCH_LEVEL, 32), np.int32),
    )


def place_in_fronts(matrix: Fronts, row: Ints, column: Ints) -> Ints:
    """Where some 3 x 3 terms of the lower triangle begin among the values."""
    return 9 * np.searchsorted(matrix.keys, column * (len(matrix.unknowns) // 3) + row)


def factorise_fronts(matrix: Fronts) -> bool:
    """False if the matrix is not positive definite."""
    branches, sound = _branches(len(matrix.nodes)), np.ones(1, bool)
    spread(_factorise, len(branches), matrix, branches, sound)
    return bool(sound[0])


def solve_fronts(matrix: Fronts, forces: Floats, displacement: Floats) -> None:
    """Set the displacements under some forces."""
    branches = _branches(len(matrix.nodes))
    spread(_solve, len(branches), matrix, branches, forces, displacement)


def _starts(sizes: Ints) -> Ints:
    return np.cumsum(sizes) - sizes


@cache
def _branches(count: int) -> Ints:
    """(branches, nodes) each from its leaves to its root. The level above them has half as many nodes, and so on."""

    def branch(node: int) -> list[int]:
        return [*branch(2 * node), *branch(2 * node + 1), node] if node < count else []

    top = min(_BRANCH_LEVEL, count.bit_length() - 2)
    return np.array([branch(node) for node in range(1 << top, 2 << top)])


@_view
def _panel(matrix: Fronts, node: Any) -> Array:
    """(columns, rows)"""
    return matrix.factors[node.panel : node.panel + 9 * node.own * node.size].reshape(3 * node.own, 3 * node.size)


@_view
def _update(matrix: Fronts, node: Any, thread: int) -> Array:
    side, start = 3 * (node.size - node.own), node.update + thread * node.apart
    return matrix.updates[start : start + side * side].reshape(side, side)


@_view
def _vector(matrix: Fronts, node: Any) -> Array:
    return matrix.vectors[3 * node.row : 3 * (node.row + node.size)]


@_view
def _onward(matrix: Fronts, node: Any) -> Array:
    return matrix.onward[node.row + node.own : node.row + node.size]


@bare_kernel
def _factorise(matrix: Fronts, branches: Array, sound: Array, turn: int) -> None:
    for piece in pieces(turn, len(branches)):
        for number in branches[piece]:
            _eliminate(matrix, number, thread_of(turn), sound)
    width = len(branches)
    while width > 1:
        width //= 2
        for piece in pieces(turn, width):
            _eliminate(matrix, width + piece, thread_of(turn), sound)


@bare_kernel
def _solve(matrix: Fronts, branches: Array, forces: Array, displacement: Array, turn: int) -> None:
    for piece in pieces(turn, len(branches)):
        for number in branches[piece]:
            _go_up(matrix, number, forces)
    for _ in pieces(turn, 1):
        for number in range(len(branches) - 1, 0, -1):
            _go_up(matrix, number, forces)
        for number in range(1, len(branches)):
            _go_down(matrix, number, displacement)
    for piece in pieces(turn, len(branches)):
        for number in branches[piece, ::-1]:
            _go_down(matrix, number, displacement)


@bare_kernel
def _eliminate(matrix: Fronts, number: int, thread: int, sound: Array) -> None:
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
        _potrf(lower, own, pivot, whole, info)
        if sizes[3] or not np.isfinite(_panel(matrix, node)[-1, sizes[0] - 1]):
            sound[0] = False
        elif sizes[1]:
            below, update = pivot + np.uint64(24 * node.own), _update(matrix, node, thread).ctypes.data
            _trsm(right, lower, transposed, plain, rest, own, one, pivot, whole, below, whole)
            _syrk(lower, plain, rest, own, minus_one, below, whole, one, update, rest)


@inner_kernel
def _addresses(array: Array) -> Any:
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
            block = onward[column // 3]
            target, shift = (panel, 0) if block < node.own else (update, node.own)
            into, source = target[3 * (block - shift) + column % 3], given[column]
            for row in range(u(column // 3), u(onward.size)):
                at = u(3 * (onward[row] - shift))
                for n in range(u(3)):
                    into[at + n] += source[u(3) * row + n]


@bare_kernel
def _go_up(matrix: Fronts, number: int, forces: Array) -> None:
    node = matrix.nodes[number]
    panel, x = _panel(matrix, node), _vector(matrix, node)
    for n in range(x.size):
        x[n] = forces[matrix.unknowns[3 * node.block + n]] if n < len(panel) else 0.0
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
def _go_down(matrix: Fronts, number: int, displacement: Array) -> None:
    node = matrix.nodes[number]
    panel, x, onward = _panel(matrix, node), _vector(matrix, node), _onward(matrix, node)
    known = _vector(matrix, matrix.nodes[number // 2])
    for n in range(3 * onward.size):
        x[len(panel) + n] = known[3 * onward[n // 3] + n % 3]
    for n in range(len(panel) - 1, -1, -1):
        x[n] = (x[n] - dot(panel[n][n + 1 :], x[n + 1 :])) / panel[n, n]
        displacement[matrix.unknowns[3 * node.block + n]] = x[n]
