"""Newton's method along one bar, whose points are joined by the stiffness of its pieces and held by their bond."""

import numpy as np

from aem._base.arrays import Record, Records
from aem._compiled.kernels import inner_kernel

from .grip import try_grip

TOLERANCE = 0.05
"""MPa, of the stress in a bar."""
NEGLIGIBLE = 0.1 * TOLERANCE
"""A move that changes no stress by so much is not made, and so spares the laws."""
_OVERSHOOT = 0.3  # the energy's rise at the end of a move, over its fall at the start, from which the move is cut
_LEAST_GRIP = 2e-3  # of the bond's first slope: it keeps a bar from floating between two yielded pieces
_LONGEST_MOVE = 1.0  # mm in one iteration: between two broken pieces, Newton's method would leap out of the member


@inner_kernel
def move_chain(points: Records, goes_on: bool, slack: float) -> bool:
    """Take one bar's slips towards their balance, unless they are within the slack of it, and say whether they moved.

    If this `goes_on` from another move, that one may be cut instead.
    """
    before, balanced, fall = 0.0, True, 0.0
    for point in points:
        point.unbalanced = point.free * (point.force - before - point.surface * point.stress)
        before = point.force
        balanced &= abs(point.unbalanced) <= max(TOLERANCE * point.area, slack)
        fall += point.unbalanced * point.move
    if balanced:
        points[0].fall = 0.0
        return False
    at_start = points[0].fall if goes_on else 0.0
    if fall < -_OVERSHOOT * at_start < 0.0:
        kept = max(at_start / (at_start - fall), 0.1)
        _slide_chain(points, kept - 1.0)
        for point in points:
            point.move *= kept
        points[0].fall *= kept
    else:
        points[0].fall = _aim(points)
        _slide_chain(points, 1.0)
    return True


@inner_kernel
def _aim(points: Records) -> float:
    """Find Newton's moves by Thomas's two sweeps, and return the rate at which the energy falls along them."""
    behind = ratio = move = 0.0
    for point in points:
        inverse = point.free / (behind * (1.0 - ratio) + point.stiffness + _grip(point))
        move, ratio = (point.unbalanced + behind * move) * inverse, point.stiffness * inverse
        point.move, point.ratio, behind = move, ratio, point.stiffness
    move = fall = longest = 0.0
    for j in range(points.size - 1, -1, -1):
        point = points[np.uint64(j)]
        point.move = move = point.move + point.ratio * move
        fall, longest = fall + point.unbalanced * move, max(longest, abs(move))
    if longest > _LONGEST_MOVE:
        for point in points:
            point.move *= _LONGEST_MOVE / longest
        fall *= _LONGEST_MOVE / longest
    return fall


@inner_kernel
def _slide_chain(points: Records, share: float) -> None:
    """Make a share of the moves, and carry on the force of the piece after each."""
    ahead = 0.0
    for j in range(points.size - 1, -1, -1):
        point = points[np.uint64(j)]
        move = share * point.move
        if abs(move) * (point.stiffness + point.surface * point.rigidity) < NEGLIGIBLE * point.area:
            move = 0.0
        point.force += point.tangent * (ahead - move)
        point.drift += point.elastic * (ahead - move)
        ahead = move
        if move != 0.0:
            _slide(point, move)


@inner_kernel
def _slide(point: Record, move: float) -> None:
    before = point.stress
    point.slip += move
    try_grip(point)
    if (point.stress - before) * move > point.slope * move * move:  # no slope is less than the secant just crossed
        point.slope = min((point.stress - before) / move, point.rigidity)


@inner_kernel
def ease(points: Records) -> None:
    """Set each `ratio` to the share of a piece's stiffness that is left when it alone opens, and draws its bar in."""
    compliance = behind = 0.0
    for point in points:
        compliance = _compliance(point, behind, compliance)
        point.ratio, behind = compliance, point.stiffness
    compliance = 0.0
    for j in range(points.size - 1, -1, -1):
        point = points[np.uint64(j)]
        of_both_ends = point.ratio + compliance
        compliance = _compliance(point, point.stiffness, compliance)
        point.ratio = 1.0 / (1.0 + point.stiffness * of_both_ends)


@inner_kernel
def _compliance(point: Record, piece: float, beyond: float) -> float:
    """Of a point that is held by its grip, and through the stiffness of a piece by the compliance beyond that."""
    softening = 1.0 + piece * beyond
    return point.free * softening / (_grip(point) * softening + piece)


@inner_kernel
def _grip(point: Record) -> float:
    return point.surface * max(point.slope, _LEAST_GRIP * point.rigidity) + 1e-6
