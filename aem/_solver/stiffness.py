"""A face's stiffness in opening, slip and turn, as the six terms of its upper triangle."""

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import Value
from aem._compiled.tables import Tiling, tile

from .kinematics import Triple

STIFFNESS = np.dtype([("terms", "f8", 6)])
Terms = tuple[Value, Value, Value, Value, Value, Value]

_WHOLE = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])


def matrices_of(tiling: Tiling, stiffness: Records) -> Floats:
    """(faces, 3, 3) from tiles."""
    return np.asarray(tiling.get(stiffness, "terms")[:, _WHOLE])


def set_matrices(tiling: Tiling, stiffness: Records, matrices: Floats) -> None:
    tiling.put(stiffness, "terms", matrices[:, *np.triu_indices(3)])


@bare_kernel
def copy_stiffness(into: Records, stiffness: Records) -> None:
    for t in range(into.size):
        tile(into, t).terms = tile(stiffness, t).terms


@inner_kernel
def resultants_of(k: Terms, start: Triple, move: Triple) -> Triple:
    """Those that follow from some others, along a stiffness."""
    opening, slip, turn = move
    axial = start[0] + (k[0] * opening + k[1] * slip + k[2] * turn)
    shear = start[1] + (k[1] * opening + k[3] * slip + k[4] * turn)
    moment = start[2] + (k[2] * opening + k[4] * slip + k[5] * turn)
    return axial, shear, moment


@inner_kernel
def mixed(a: Value, one: Terms, b: Value, other: Terms) -> Terms:
    """So much of one, and so much of the other."""

    def term(n: int) -> Value:
        return a * one[n] + b * other[n]

    return term(0), term(1), term(2), term(3), term(4), term(5)


@inner_kernel
def about_middle(normal: Value, cross: Value, shear: Value, offset: Value) -> Terms:
    """Of a spring that lies off the middle of its face."""
    return normal, cross, -normal * offset, shear, -cross * offset, normal * offset * offset


@inner_kernel
def difference(one: Triple, other: Triple) -> Triple:
    return one[0] - other[0], one[1] - other[1], one[2] - other[2]
