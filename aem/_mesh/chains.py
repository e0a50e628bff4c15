"""The points at which bars slip: one in each block that a bar passes through, between two of its pieces."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Flags, Floats, Ints
from aem._model.model import TOUCH, Model
from aem._model.steel import Bar
from aem.materials._bond import Bond

from .blocks import Blocks
from .crossings import direction_of
from .faces import Faces
from .springs import Springs, Use, distinct_rows


class Chains(NamedTuple):
    """The points of all the bars, end to end. A piece runs from its own point to the next."""

    point_of: Ints
    """(springs,) or -1 for one that does not slip."""
    chain_end: Ints
    """(points,) one beyond the last point of the same bar."""
    free: Flags
    """False where the bar is anchored."""
    tip: Flags
    """Whether it is a straight end."""
    surface: Floats
    """Of the bar, inside the point's block."""
    bond: Floats
    """(points, fields of `Bond`)"""


def slips_in_footings(bar: Bar, ends_in_footing: Flags) -> bool:
    """A bar that is bonded and anchored in a footing is left to its law's pull-out."""
    return not bar.bonded or bool((ends_in_footing & bar.straight).any())


def link_chains(model: Model, blocks: Blocks, faces: Faces, springs: Springs, uses: Sequence[Use]) -> Chains:
    """Find the points of every bar that slips."""
    point_of, count = np.full(len(springs), -1, np.intp), 0
    bonds = np.array([law._bond(site) or Bond() for law, site in uses]).reshape(-1, len(Bond._fields))
    girths = np.array([4 / (site.diameter or 1.0) for _, site in uses])  # over the area
    columns = [(np.empty(0, np.intp), np.empty(0, bool), np.empty(0, bool), np.empty(0), bonds[:0])]
    steel = np.flatnonzero(springs.chain >= 0)
    steel = steel[np.argsort(springs.chain[steel], kind="stable")]
    for own in np.split(steel, np.flatnonzero(np.diff(springs.chain[steel])) + 1) if steel.size else []:
        bar = model.bars[springs.line[own[0]]]
        crossings, crossing_of = distinct_rows(np.column_stack([springs.station[own], springs.face[own]]))
        one_of_each = np.empty(len(crossings), np.intp)
        one_of_each[crossing_of] = own
        pieces = springs.take(one_of_each)
        free, tip, lengths = _points(bar, blocks, faces, pieces)
        girth = np.bincount(crossing_of, springs.area[own]) * girths[pieces.use]
        before, after = np.r_[0, : len(pieces)], np.r_[: len(pieces), len(pieces) - 1]
        bond = bonds[pieces.use] if bar.bonded else np.tile(Bond(), (len(pieces), 1))
        strength = bond[:, Bond._fields.index("strength")]
        weaker = np.where(strength[before] <= strength[after], before, after)
        surface = lengths * (girth[before] + girth[after]) / 2
        point_of[own] = count + crossing_of
        count += len(free)
        columns.append((np.full(len(free), count), free, tip, surface, bond[weaker]))
    return Chains(point_of, *(np.concatenate(column) for column in zip(*columns, strict=True)))


def _points(bar: Bar, blocks: Blocks, faces: Faces, pieces: Springs) -> tuple[Flags, Flags, Floats]:
    """Of one chain: whether each point is free, whether it is a tip, and the length of bar that it stands for."""
    pairs = np.where(pieces.onward[:, None] > 0, faces.blocks[pieces.face], faces.blocks[pieces.face, ::-1])
    block = np.r_[pairs[0, 0], pairs[:, 1]]
    lengths = np.diff(np.r_[0.0, pieces.station, direction_of(bar)[1]])
    soft_footing = blocks.anchorage[block] & ~blocks.rigid[block]
    held = blocks.rigid[block] | blocks.anchorage[block]
    if slips_in_footings(bar, soft_footing[[0, -1]]):
        held = blocks.rigid[block]
    unbroken = pairs[:-1, 1] == pairs[1:, 0]
    tip = np.zeros(len(block), bool)
    tip[[0, -1]] = np.array(bar.straight) & ~held[[0, -1]]
    return tip | (np.r_[False, unbroken, False] & ~held), tip, np.maximum(lengths, TOUCH)
