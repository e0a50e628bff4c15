"""Which meetings of blocks are no impacts, and so need no short steps."""

import numpy as np

from aem._base.arrays import Flags, Floats, Ints, Records
from aem._base.constants import GRAVITY
from aem._mesh.mesh import Mesh

_NEIGHBOURHOOD = 5.0  # block sizes, which is about the length of a hinge
_SHORT_DROP = 0.05  # of the model's size: what meets a footing or the ground from further off has fallen
_SLIGHT = 0.003  # of the work done so far
_CRUMB, _LIGHT_TOUCH = 1e-3, 0.01  # of the whole structure's mass, and of its weight


class Meetings:
    """Judges the pairs of one mesh."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self._total_mass = mesh, float(mesh.mass.sum())
        self._built_piece = self._pieces(np.ones(len(mesh.faces), bool))
        self._rig = mesh.blocks.rigid & ~mesh.blocks.anchorage
        """Plates that bear on a member. It can lift off them and strike back, as it cannot from a footing."""
        self._parted, self._crumbs = 0, np.zeros(len(mesh.mass), bool)

    def gentle(self, pairs: Records, joints: Records, work: float) -> Flags:
        """(pairs,) true where a hinge crushes, or where a crumb strikes with nothing heavy behind it.

        Neither may store more than a slight share of the `work` that the loads have done.
        """
        crumbs = self._find_crumbs(joints["body"] > 0)
        light = np.abs(pairs["pressure"]) < _LIGHT_TOUCH * GRAVITY * self._total_mass
        crumb_alone = (crumbs[pairs["first"]] | crumbs[pairs["second"]]) & light
        return np.asarray((self._built_together(pairs) | crumb_alone) & (pairs["energy"] <= _SLIGHT * abs(work)))

    def _built_together(self, pairs: Records) -> Flags:
        one, other = self._mesh.shapes[pairs["one"]], self._mesh.shapes[pairs["other"]]
        gap = np.hypot(*(_gap_between(one, other, axis) for axis in "xy"))
        size = 2 * np.sqrt(np.minimum(one["half_x"] * one["half_y"], other["half_x"] * other["half_y"]))
        joined = self._built_piece[pairs["first"]] == self._built_piece[pairs["second"]]
        reach = np.where(one["large"] | other["large"], _SHORT_DROP * self._mesh.size, np.inf)
        on_a_rig = self._rig[pairs["first"]] | self._rig[pairs["second"]]
        return np.asarray(joined & ~on_a_rig & (gap < np.minimum(_NEIGHBOURHOOD * size, reach)))

    def _find_crumbs(self, holding: Flags) -> Flags:
        """(blocks,) those in a light fragment that has broken off. A face that has parted never holds again."""
        if (parted := np.count_nonzero(~holding)) != self._parted:
            piece = self._pieces(holding)
            broken_off = np.bincount(piece)[piece] < np.bincount(self._built_piece)[self._built_piece]
            light = np.bincount(piece, self._mesh.mass)[piece] < _CRUMB * self._total_mass
            self._parted, self._crumbs = int(parted), broken_off & light & ~self._mesh.blocks.rigid
        return self._crumbs

    def _pieces(self, holding: Flags) -> Ints:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        ends, count = self._mesh.faces.blocks[holding], len(self._mesh.mass)
        graph = coo_array((np.ones(len(ends)), ends.T), shape=(count, count))
        return np.asarray(connected_components(graph, directed=False)[1])


def _gap_between(one: Records, other: Records, axis: str) -> Floats:
    """Along one axis, between the boxes around two shapes as they were built."""
    apart = np.abs(one[axis] + one[f"offset_{axis}"] - other[axis] - other[f"offset_{axis}"])
    return np.asarray(np.maximum(apart - one[f"half_{axis}"] - other[f"half_{axis}"], 0.0))
