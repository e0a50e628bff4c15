"""Newton's method along bars, whose points are joined by the stiffness of their pieces and held by their bond.

Each function takes the tiles of a sheaf: eight bars side by side, one in each lane. The shorter end in empty points.
"""

import numpy as np

from aem._base.arrays import Records
from aem._compiled.kernels import inner_kernel
from aem._compiled.lanes import WIDTH, Value, any_of, where
from aem._compiled.rows import consecutive, read_rows
from aem._compiled.tables import Tile, numbers, tile

from .grip import grip_at

PIECE = np.dtype(numbers("force", "tangent", "stiffness", "spare"))
"""The sums over the springs between one point and the next."""

TOLERANCE = 0.05
"""MPa, of the stress in a bar."""
_NEGLIGIBLE = 0.1 * TOLERANCE  # a move that changes no stress by so much is not made, and so spares the laws
_OVERSHOOT = 0.3  # the energy's rise at the end of a move, over its fall at the start, from which the move is cut
_LEAST_GRIP = 2e-3  # of the bond's first slope: it keeps a bar from floating between two yielded pieces
_LONGEST_MOVE = 1.0  # mm in one iteration: between two broken pieces, Newton's method would leap out of the member


@inner_kernel
def move_sheaf(points: Records, pieces: Records, loose: range, goes_on: bool, slack: float) -> bool:
    """Take each bar's slips towards their balance, unless they are within the slack of it. Say whether any moved.

    Points that are not `loose` are held. If this `goes_on` from another move, that one may be cut instead.
    """
    excess, fall = _weigh(points, pieces, loose, slack)
    head, moving = tile(points, 0), excess > 0.0
    at_start, head.fall = head.fall if goes_on else 0.0, 0.0
    if not any_of(moving):
        return False
    cut = moving & (at_start > 0.0) & (fall < -_OVERSHOOT * at_start)
    kept = where(cut, max(at_start / (at_start - fall), 0.1), 0.0)
    aimed_fall, longest = _aim(points, loose)
    taken = where(moving & ~cut, min(_LONGEST_MOVE / longest, 1.0), 0.0)
    head.fall = kept * at_start + taken * aimed_fall
    ahead = 0.0
    for j in range(points.size - 1, -1, -1):
        point = tile(points, j)
        move = where(cut, (kept - 1.0) * point.move, taken * point.aim)
        point.move = where(cut, kept * point.move, move)
        move = _slide(point, move)
        point.carried += point.tangent * (ahead - move)
        ahead = move
    return True


@inner_kernel
def _weigh(points: Records, pieces: Records, loose: range, slack: float) -> tuple[Value, Value]:
    """Set the forces out of balance. Return the most by which one is too large, and their work on the last move."""
    before = excess = fall = 0.0
    for j in range(points.size):
        point = tile(points, j)
        force, point.tangent, point.stiffness, _ = read_rows(pieces, consecutive(WIDTH * j, WIDTH))
        force += point.carried
        point.unbalanced = _freedom(point, j, loose) * (force - before - point.surface * point.stress)
        excess = max(excess, abs(point.unbalanced) - max(TOLERANCE * point.area, slack))
        fall += point.unbalanced * point.move
        before = force
    return excess, fall


@inner_kernel
def _aim(points: Records, loose: range) -> tuple[Value, Value]:
    """Find Newton's moves by Thomas's sweeps. Return how fast the energy falls along them, and the longest."""
    behind = ratio = move = 0.0
    for j in range(points.size):
        point = tile(points, j)
        inverse = _freedom(point, j, loose) / ((behind + point.stiffness + _grip(point)) - behind * ratio)
        move, ratio = (point.unbalanced + behind * move) * inverse, point.stiffness * inverse
        point.aim, point.ratio, behind = move, ratio, point.stiffness
    move = fall = longest = 0.0
    for j in range(points.size - 1, -1, -1):
        point = tile(points, j)
        point.aim = move = point.aim + point.ratio * move
        fall, longest = fall + point.unbalanced * move, max(longest, abs(move))
    return fall, longest


@inner_kernel
def _freedom(point: Tile, number: int, loose: range) -> Value:
    return point.free * (1.0 if loose.start <= number < loose.stop else 0.0)


@inner_kernel
def _slide(point: Tile, wanted: Value) -> Value:
    """Return the move that was made."""
    moves = abs(wanted) * (point.stiffness + point.surface * point.rigidity) > _NEGLIGIBLE * point.area
    move = where(moves, wanted, 0.0)
    if any_of(moves):
        point.slip += move
        stress, slope = grip_at(point, point.slip)
        secant = min((stress - point.stress) / move, point.rigidity)  # no slope is less than the one just crossed
        point.stress, point.slope = where(moves, stress, point.stress), where(moves, max(slope, secant), point.slope)
    return move


@inner_kernel
def ease(points: Records, pieces: Records) -> None:
    """Set each `ratio` to the share of a piece's stiffness that is left when it alone opens, and draws its bar in."""
    compliance = behind = 0.0
    for j in range(points.size):
        point = tile(points, j)
        point.stiffness = read_rows(pieces, consecutive(WIDTH * j, WIDTH))[2]
        compliance = _compliance(point, behind, compliance)
        point.ratio, behind = compliance, point.stiffness
    compliance = 0.0
    for j in range(points.size - 1, -1, -1):
        point = tile(points, j)
        of_both_ends = point.ratio + compliance
        compliance = _compliance(point, point.stiffness, compliance)
        point.ratio = 1.0 / (1.0 + point.stiffness * of_both_ends)


@inner_kernel
def _compliance(point: Tile, piece: Value, beyond: Value) -> Value:
    """Of a point that is held by its grip, and through the stiffness of a piece by the compliance beyond that."""
    softening = 1.0 + piece * beyond
    return point.free * softening / (_grip(point) * softening + piece)


@inner_kernel
def _grip(point: Tile) -> Value:
    return point.surface * max(point.slope, _LEAST_GRIP * point.rigidity) + 1e-6
