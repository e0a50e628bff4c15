"""The blocks at which a run is watched: those of its control, and those above a lost member."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._compiled.kernels import inner_kernel
from aem._mesh.mesh import Mesh

_OVERHEAD = 0.5  # the least upward part of the normal of a face that a member bears


class Mean(NamedTuple):
    """Of some displacements."""

    indices: Ints
    """Among all of them."""
    shares: Floats


class Above(NamedTuple):
    """What rested on the members that have been removed."""

    indices: Ints
    """Of the blocks' displacements in y."""
    shares: Floats
    """(members, blocks)"""


NOWHERE = Mean(np.zeros(0, np.intp), np.zeros(0))
NOTHING_ABOVE = Above(np.zeros(0, np.intp), np.zeros((0, 0)))


def above_removed(mesh: Mesh, names: Iterable[str]) -> Above:
    """The blocks that are left on the top of each of these regions."""
    part, faces = mesh.blocks.part, mesh.faces
    gone = [mesh.blocks.names[name] for name in names]
    level = faces.blocks[np.abs(faces.normal[:, 1]) > _OVERHEAD]
    lower, upper = np.take_along_axis(level, mesh.blocks.centre[level, 1].argsort(axis=1), axis=1).T
    borne = np.isin(part[lower], gone) & ~np.isin(part[upper], gone)
    if not borne.any():
        return NOTHING_ABOVE
    members = part[lower[borne]]
    on_member = np.unique(members)[:, None] == members
    return Above(3 * upper[borne].astype(np.intp) + 1, on_member / on_member.sum(axis=1, keepdims=True))


@inner_kernel
def mean_move(mean: Mean, displacement: Floats, datum: Floats) -> float:
    total = 0.0
    for n, k in enumerate(mean.indices):
        total += mean.shares[n] * (displacement[k] - datum[k])
    return total


@inner_kernel
def largest_sag(above: Above, displacement: Floats, datum: Floats) -> float:
    """Downwards, over whichever member it is largest."""
    largest = 0.0
    for member in range(len(above.shares)):
        sag = 0.0
        for n, k in enumerate(above.indices):
            sag += above.shares[member, n] * (datum[k] - displacement[k])
        largest = max(largest, sag) if member else sag
    return largest
