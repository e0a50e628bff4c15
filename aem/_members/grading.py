"""Where a member's blocks may be long: away from its hinges and its changes of detail, and only if shear cannot govern.

A diagonal crack needs short blocks. These hand formulas choose the mesh alone, and never a strength or a failure.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aem._model.model import Structure
from aem._model.parts import Span
from aem._model.sections import strip

from .reinforcement import Placed

_HINGE_SHARE = 0.3  # of the shear span
_OVERSTRENGTH, _SHEAR_FACTOR = 1.25, 0.75  # ACI 318's, on the bars' yield stress and on the shear capacity
_ARM, _EFFECTIVE = 0.4, 0.8  # of the depth: the arm of the bars and of the axial load, and the effective depth
_BALANCED = 0.4  # the axial load over the squash load, beyond which crushing spreads far along a member


class Duty(NamedTuple):
    """What a member has to carry."""

    hinges: tuple[bool, bool]
    """Whether its start and its end are held against turning."""
    axial_load: float = 0.0
    line_load: float = 0.0


def is_graded(structure: Structure, block_size: float | None) -> bool:
    """A size that is given holds everywhere. Irregular blocks and the paper's are never long."""
    return block_size is None and structure.blocks == "square" and structure.preset == "default"


def coarse_stretches(placed: Placed, duty: Duty) -> list[Span]:
    """Measured from the member's start."""
    length, depth = placed.along[1] - placed.along[0], placed.member.section.depth
    span = length / sum(duty.hinges)
    if not _yields_before_shear(placed, duty, span):
        return []
    hinge = max(depth, _HINGE_SHARE * span)
    fine = [(at - hinge, at + hinge) for at, held in zip((0.0, length), duty.hinges, strict=True) if held]
    fine += [(low - depth, high + depth) for low, high in _changes_of_detail(placed)]
    stretches, reached = [], 0.0
    for low, high in [*sorted(fine), (length, length)]:
        if min(low, length) - reached > depth / 2:
            stretches.append((reached, min(low, length)))
        reached = max(reached, high)
    return stretches


def _changes_of_detail(placed: Placed) -> list[Span]:
    """Cut-offs, laps, and the places where one zone of ties gives way to the next."""
    places = [cage.along[0] - placed.along[0] for _, cage in pairwise(placed.ties())]
    laps = []
    for group in placed.member.bars:
        places += [cut for cut in (group.start, group.end) if cut is not None]
        laps += [(group.lap_start, group.lap_start + group.lap)] if group.lap else []
    return [(place, place) for place in places] + laps


def _yields_before_shear(placed: Placed, duty: Duty, span: float) -> bool:
    member, cages = placed.member, placed.ties()
    depth, strength = member.section.depth, member.concrete.nominal_strength
    area = float(strip(member.section, np.array(-depth / 2), np.array(depth / 2))[0])
    if not (cages and member.bars) or not 0 <= duty.axial_load <= _BALANCED * strength * area:
        return False
    pull = _OVERSTRENGTH * sum(bar.total_area * bar.material.nominal_strength for bar in placed.bars())
    moment = (pull + duty.axial_load) * _ARM * depth
    demand = moment / span + abs(duty.line_load) * span
    by_concrete = 0.17 * math.sqrt(strength) * _EFFECTIVE * area
    flow = min(
        cage.legs * math.pi * cage.diameter**2 / 4 * cage.material.nominal_strength / cage.spacing for cage in cages
    )
    capacity = _SHEAR_FACTOR * (by_concrete + flow * _EFFECTIVE * depth)
    return demand <= capacity < math.inf
