"""The shape of a loading path: its reversals and its envelope."""

from itertools import pairwise

import numpy as np

from aem._base.arrays import Floats

NOISE = 0.01
"""A move back of less than this share of the largest displacement is not a reversal."""
_REPEAT = 1.03  # a cycle that goes no further than this, over the last amplitude, repeats it


def corners(displacement: Floats, noise: float | None = None) -> list[int]:
    """The first row, each reversal, and the last row. A move back of up to `noise` is not a reversal."""
    if noise is None:
        noise = NOISE * float(np.abs(displacement).max())
    values = displacement.tolist()
    rows, furthest, heading = [0], 0, 0.0
    for row, value in enumerate(values):
        move = value - values[furthest]
        if move * heading > 0:
            furthest = row
        elif abs(move) > noise:
            if heading:
                rows.append(furthest)
            furthest, heading = row, move
    return [*rows, len(values) - 1]


def envelope(displacement: Floats, force: Floats) -> tuple[Floats, Floats]:
    """The backbone through the first cycle at each amplitude, from its negative end through zero to its positive."""
    turns = corners(displacement)
    pull, push = (_backbone(sign * displacement, sign * force, turns) for sign in (-1, 1))
    return (
        np.concatenate([displacement[pull[::-1]], [0.0], displacement[push]]),
        np.concatenate([force[pull[::-1]], [0.0], force[push]]),
    )


def _backbone(displacement: Floats, force: Floats, turns: list[int]) -> list[int]:
    rows: list[int] = []
    reach = strength = 0.0
    for start, end in pairwise(turns):
        leg = displacement[start : end + 1]
        if leg.max() <= max(_REPEAT * reach, leg[0]):
            continue
        beyond = start + np.flatnonzero((leg > reach) & (leg == np.maximum.accumulate(leg)))
        # Reloading passes the last tip from below, and joins the backbone only once it has made up what it can.
        joined = np.argmax(force[beyond] >= min(strength, force[beyond].max()))
        rows += beyond[joined:].tolist()
        reach, strength = displacement[rows[-1]], force[rows[-1]]
    return rows
