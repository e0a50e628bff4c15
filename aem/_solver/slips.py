"""Bars slip through their blocks until the change of force along each is what its bond carries.

The slips are found within each trial, by Newton's method along the bars, so they add no unknowns to the structure's.
Each search starts from the last one's answer.
"""

from typing import Any

import numpy as np

from aem._base.arrays import Record, Records
from aem._compiled.calls import TRY, call_range
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import WIDTH
from aem._compiled.quads import stay_scalar
from aem._compiled.spring_table import SpringTable

from .grip import keep_grip, try_grip

_TOLERANCE = 0.05  # MPa, of the stress in a bar
_NEGLIGIBLE = 0.1  # of that: a move that changes no force by so much is not made, and so spares the laws
_ITERATIONS = 16
_OVERSHOOT = 0.3  # the energy's rise at the end of a move, over its fall at the start, from which the move is cut
_LEAST_GRIP = 2e-3  # of the bond's first slope, and
_LEAST_MODULUS = 200.0  # MPa: they keep a bar from floating between two yielded pieces
_LONGEST_MOVE = 1.0  # mm in one iteration: between two broken pieces, Newton's method would leap out of the member
_PULLED_OUT = 2.0  # mm of slip at a straight end, by which any bond has passed its peak


@bare_kernel
def settle(points: Records, laws: Records, links: Records, chords: Records, springs: SpringTable) -> None:
    """Find the slips, and leave the laws of these batches at their trial. Their chords have just been strained."""
    for iteration in range(_ITERATIONS):
        _load_points(points, laws, links, chords, springs)
        first, moved = 0, False
        while first < points.size:
            end = points[first].chain_end
            moved |= _move_chain(points[first:end], iteration)
            first = end
        if iteration and not moved:
            break
        for law in laws:
            _strain_anew(law, points, links, chords, springs, iteration)


@inner_kernel
def _strain_anew(
    law: Record, points: Records, links: Records, chords: Records, springs: SpringTable, iteration: int
) -> None:
    """Stretch one batch's pieces by the last moves, and ask the law about each run of tiles that has changed."""
    run: Any = np.int64(0)
    for start in range(0, law.count, WIDTH):
        end = min(start + WIDTH, law.count)
        tile = np.uint64(law.start + start), np.uint64(law.start + end)
        if not _stretch_pieces(points, links, chords, springs, *tile) and iteration:
            _ask(law, chords, springs, iteration, run, start)
            run = end
    _ask(law, chords, springs, iteration, run, law.count)


@inner_kernel
def _load_points(points: Records, laws: Records, links: Records, chords: Records, springs: SpringTable) -> None:
    """Give each point the force and stiffness of the piece after it."""
    for point in points:
        point.force = point.stiffness = 0.0
    for law in laws:
        for k in range(np.uint64(law.start), np.uint64(law.start + law.count)):
            stay_scalar()
            link, chord = links[k], chords[k]
            point = points[np.uint64(chord.point)]
            point.force += link.area * (chord.tried_stress + chord.slope * (springs.strain[k] - chord.tried_strain))
            point.stiffness += link.area * link.inverse_length * max(chord.slope, _LEAST_MODULUS)


@inner_kernel
def _move_chain(points: Records, iteration: int) -> bool:
    """Take one bar's slips towards their balance, and say whether they needed it."""
    before, balanced, fall = 0.0, True, 0.0
    for point in points:
        point.unbalanced = point.free * (point.force - before - point.surface * point.stress)
        before, point.stretch = point.force, 0.0
        balanced &= abs(point.unbalanced) <= _TOLERANCE * point.area
        fall += point.unbalanced * point.move
    if balanced:
        points[0].fall = 0.0
        return False
    at_start = points[0].fall if iteration else 0.0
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
        grip = point.surface * max(point.slope, _LEAST_GRIP * point.rigidity)
        inverse = point.free / (behind * (1.0 - ratio) + point.stiffness + grip + 1e-6)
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
    """Make a share of the moves, and note how each stretches the piece after it."""
    ahead = 0.0
    for j in range(points.size - 1, -1, -1):
        point = points[np.uint64(j)]
        move = share * point.move
        if abs(move) * (point.stiffness + point.surface * point.rigidity) < _NEGLIGIBLE * _TOLERANCE * point.area:
            move = 0.0
        point.stretch, ahead = ahead - move, move
        if move != 0.0:
            _slide(point, move)


@inner_kernel
def _slide(point: Record, move: float) -> None:
    before = point.stress
    point.slip += move
    try_grip(point)
    point.slope = max(point.slope, min((point.stress - before) / move, point.rigidity))


@inner_kernel
def _stretch_pieces(
    points: Records, links: Records, chords: Records, springs: SpringTable, first: Any, last: Any
) -> bool:
    """Say whether any has changed."""
    changed = False
    for k in range(first, last):
        stay_scalar()
        change = points[np.uint64(chords[k].point)].stretch * links[k].inverse_length
        chords[k].extra_strain += change
        springs.strain[k] += change
        changed |= change != 0.0
    return changed


@inner_kernel
def _ask(law: Record, chords: Records, springs: SpringTable, iteration: int, first: int, last: int) -> None:
    """After the first iteration, no slope is less than the secant just crossed: a piece that leaps from yield in
    tension to yield in compression would otherwise leap back."""
    if first < last:
        call_range(law, np.int64(TRY), first, last)
    for k in range(np.uint64(law.start + first), np.uint64(law.start + last)):
        stay_scalar()
        chord, slope = chords[k], max(springs.tangent[k], 0.0)
        change, rise = springs.strain[k] - chord.tried_strain, springs.stress[k] - chord.tried_stress
        if iteration and abs(change) > 1e-9 and rise * change > slope * change * change:
            slope = rise / change
        chord.tried_strain, chord.tried_stress, chord.slope = springs.strain[k], springs.stress[k], slope


@bare_kernel
def accept_slips(points: Records, laws: Records, chords: Records, springs: SpringTable) -> float:
    """Keep the last trial's slips, mark the pieces at ends that have pulled out, and return the work on the bond."""
    for point in points:
        point.stretch = point.bare = 0.0
    for law in laws:
        for k in range(np.uint64(law.start), np.uint64(law.start + law.count)):
            stay_scalar()
            chord, kept = chords[k], chords[k].kept
            kept[0], kept[1], kept[2], kept[3] = chord.extra_strain, chord.tried_strain, chord.tried_stress, chord.slope
            behind, ahead = points[np.uint64(chord.point)], points[np.uint64(chord.point + 1)]
            behind.stretch, behind.bare = max(behind.stretch, springs.strain[k]), max(behind.bare, springs.spalling[k])
            if max(behind.tip * behind.slip, -ahead.tip * ahead.slip) > _PULLED_OUT:
                springs.pulled_out[k] = True
    work = stretch = bare = 0.0
    for point in points:
        work += keep_grip(point, 0.5 * (stretch + point.stretch), 0.5 * (bare + point.bare))
        stretch, bare = point.stretch, point.bare
    return work


@bare_kernel
def rewind_slips(points: Records, laws: Records, chords: Records) -> None:
    """Go back to the end of the last step, so that an attempt at a step owes nothing to those that were rejected."""
    for point in points:
        point.slip, point.stress, point.slope = point.last_slip, point.last_stress, point.last_slope
    for law in laws:
        for k in range(np.uint64(law.start), np.uint64(law.start + law.count)):
            stay_scalar()
            chord, kept = chords[k], chords[k].kept
            chord.extra_strain, chord.tried_strain, chord.tried_stress, chord.slope = kept[0], kept[1], kept[2], kept[3]
