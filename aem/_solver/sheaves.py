"""Lays the bars that slip side by side, eight to a sheaf."""

import numpy as np

from aem._base.arrays import Ints, Records
from aem._compiled.lanes import WIDTH
from aem._compiled.space import Space
from aem._compiled.spring_table import SpringTable
from aem._compiled.tables import Tiling
from aem._mesh.chains import Chains
from aem._mesh.mesh import Mesh
from aem.materials._bond import Bond

from .chords import Chords
from .grip import POINT, STEEPEST
from .links import Links
from .sliding import PIECE
from .slips import Bars


def tile_points(chains: Chains) -> Tiling:
    """A sheaf has a tile for each point of its longest bar."""
    firsts, lengths, rank, starts = _bind(chains)
    first_slots = WIDTH * starts[rank // WIDTH] + rank % WIDTH
    slots = WIDTH * np.arange(len(chains.free)) + np.repeat(first_slots - WIDTH * firsts, lengths)
    return Tiling(slots, int(starts[-1]))


def _bind(chains: Chains) -> tuple[Ints, Ints, Ints, Ints]:
    """Each bar's first point, number of points and rank by that; and the first tile of each sheaf."""
    ends, lengths = np.unique(chains.chain_end, return_counts=True)
    order = np.argsort(-lengths, kind="stable")
    return ends - lengths, lengths, np.argsort(order), np.r_[0, np.cumsum(lengths[order[::WIDTH]])].astype(np.intp)


def pack_bars(mesh: Mesh, tiling: Tiling, calls: Records, links: Links, chords: Chords, springs: SpringTable) -> Bars:
    """Those that slip, among the batches that have these calls."""
    laws, starts = calls[mesh.chains.point_of[calls["start"]] >= 0], _bind(mesh.chains)[3]
    slots, space = WIDTH * tiling.tiles, Space()
    return Bars(
        points=_pack_points(mesh, tiling),
        starts=starts,
        laws=laws,
        spans=np.column_stack([np.arange(len(starts) - 1), starts[:-1], starts[1:]]),
        runs=np.column_stack([np.arange(len(laws)), laws["start"], laws["start"] + laws["count"]]),
        links=links,
        chords=chords,
        springs=springs,
        unsettled=np.zeros(len(starts) - 1, bool),
        pieces=space.zeros((slots,), PIECE),
        **{name: space.zeros((slots,), float) for name in ("stretch", "ease", "strain", "bare", "drawn")},
    )


def _pack_points(mesh: Mesh, tiling: Tiling) -> Records:
    chains, slipping = mesh.chains, mesh.chains.point_of >= 0
    points, bond = tiling.zeros(POINT), Bond(*chains.bond.T)
    points["weakened"] = 1.0  # of the empty points, which then divide by no zero
    area = np.bincount(chains.point_of[slipping], mesh.springs.area[slipping], len(chains.free))
    given = {"free": chains.free, "tip": chains.tip, "surface": chains.surface, "kept": 1.0}
    given["area"] = np.maximum(area, np.roll(area, 1))
    given |= dict.fromkeys(("rigidity", "slope", "last_slope"), STEEPEST * bond.peak / bond.peak_slip)
    for name, values in (bond._asdict() | given).items():
        tiling.put(points, name, values)
    return points
