"""Bars slip through their blocks until the change of force along each is what its bond carries.

The slips are found within each trial, by Newton's method along the bars, so they add no unknowns to the structure's.
Each search starts from the last one's answer.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from aem._base.arrays import Flags, Integers, Record, Records
from aem._compiled.bundle import Bundle
from aem._compiled.calls import TRY, call_range
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import WIDTH
from aem._compiled.quads import stay_scalar
from aem._compiled.spring_table import SpringTable

from .grip import keep_grip
from .sliding import NEGLIGIBLE, ease, move_chain

_ITERATIONS = 16
_LEAST_MODULUS = 200.0  # MPa: it keeps a bar from floating between two yielded pieces
_SMOOTHER = 4.0  # times the slack, that a bar may drift: its law has far fewer corners than concrete's
_PULLED_OUT = 2.0  # mm of slip at a straight end, by which any bond has passed its peak


@dataclass(frozen=True, eq=False)
class Bars(Bundle):
    """Those that slip."""

    points: Records
    laws: Records
    """One `CALL` for each batch of their pieces."""
    starts: Integers
    """(chains + 1,) the first point of each."""
    unsettled: Flags
    """(chains,) scratch space, like the next."""
    due: Flags
    """One for each tile of the laws, which is set until its law has been asked."""


@bare_kernel
def settle(bars: Bars, links: Records, chords: Records, springs: SpringTable, slack: float) -> None:
    """Find the slips of pieces that have just been strained. With no slack, leave all their laws at the answer."""
    _load_points(bars, links, chords, springs)
    bars.unsettled[:] = True
    if not slack:
        bars.due[:] = True
    for iteration in range(_ITERATIONS):
        moved = False
        for chain in range(bars.unsettled.size):
            if bars.unsettled[chain]:
                points = bars.points[bars.starts[chain] : bars.starts[chain + 1]]
                bars.unsettled[chain] = move_chain(points, iteration > 0, slack if iteration else 0.0)
                if bars.unsettled[chain] or not iteration:
                    _mark_drifted(points, bars.due, _SMOOTHER * slack)
                    moved = True
        if not moved:
            break
        _ask_where_due(bars, links, chords, springs, iteration)


@bare_kernel
def carry_on(bars: Bars, links: Records, chords: Records, springs: SpringTable, first: Any, last: Any) -> None:
    """Give some pieces their slips, and the stresses that follow along the slopes from where their laws were asked."""
    for k in range(first, last):
        stay_scalar()
        chord = chords[k]
        _take_slip(bars.points, links[k], chord, springs, k)
        springs.stress[k] = _stress_at(chord, springs.strain[k])
        springs.shear_stress[k] = chord.tried_shear + springs.shear_tangent[k] * (
            springs.shear_strain[k] - chord.tried_slip
        )


@inner_kernel
def _stress_at(chord: Record, strain: float) -> float:
    return chord.tried_stress + chord.slope * (strain - chord.tried_strain)


@inner_kernel
def _take_slip(points: Records, link: Record, chord: Record, springs: SpringTable, k: Any) -> None:
    stretch = points[np.uint64(chord.point + 1)].slip - points[np.uint64(chord.point)].slip
    extra_strain = chord.prestrain + stretch * link.inverse_length
    springs.strain[k] += extra_strain - chord.extra_strain
    chord.extra_strain = extra_strain


@inner_kernel
def _load_points(bars: Bars, links: Records, chords: Records, springs: SpringTable) -> None:
    """Give each point the force, stiffness and drift of the springs that make up the piece after it."""
    for point in bars.points:
        point.force = point.tangent = point.stiffness = point.drift = point.sideways = 0.0
    for law in bars.laws:
        for k in range(np.uint64(law.start), np.uint64(law.start + law.count)):
            stay_scalar()
            link, chord = links[k], chords[k]
            point, size = bars.points[np.uint64(chord.point)], link.area * link.inverse_length
            point.force += link.area * _stress_at(chord, springs.strain[k])
            point.tangent += size * chord.slope
            point.stiffness += size * max(chord.slope, _LEAST_MODULUS)
            point.drift += link.area * chord.modulus * (springs.strain[k] - chord.tried_strain)
            point.sideways += link.area * chord.dowel * abs(springs.shear_strain[k] - chord.tried_slip)


@inner_kernel
def _mark_drifted(points: Records, due: Flags, slack: float) -> None:
    for point in points[:-1]:
        if abs(point.drift) + point.sideways > slack:
            for tile in range(point.tiles[0], point.tiles[1] + 1):
                due[tile] = True
            point.drift = point.sideways = 0.0


@inner_kernel
def _ask_where_due(bars: Bars, links: Records, chords: Records, springs: SpringTable, iteration: int) -> None:
    tile = 0
    for law in bars.laws:
        for first in range(0, law.count, WIDTH):
            if bars.due[tile]:
                bars.due[tile] = False
                _ask(bars, law, links, chords, springs, iteration, first)
            tile += 1


@inner_kernel
def _ask(
    bars: Bars, law: Record, links: Records, chords: Records, springs: SpringTable, iteration: int, first: int
) -> None:
    """About one tile. After the first iteration, no slope is less than the secant just crossed: a piece that leaps
    from yield in tension to yield in compression would otherwise leap back."""
    last = min(first + WIDTH, law.count)
    own = range(np.uint64(law.start + first), np.uint64(law.start + last))
    for k in own:
        stay_scalar()
        _take_slip(bars.points, links[k], chords[k], springs, k)
    call_range(law, np.int64(TRY), first, last)
    for k in own:
        stay_scalar()
        link, chord, slope = links[k], chords[k], max(springs.tangent[k], 0.0)
        change, rise = springs.strain[k] - chord.tried_strain, springs.stress[k] - chord.tried_stress
        if iteration and abs(change) > 1e-9 and rise * change > slope * change * change:
            slope = rise / change
        point, surprise = bars.points[np.uint64(chord.point)], rise - chord.slope * change
        point.force += link.area * surprise
        if slope != chord.slope:
            size = link.area * link.inverse_length
            point.tangent += size * (slope - chord.slope)
            point.stiffness += size * (max(slope, _LEAST_MODULUS) - max(chord.slope, _LEAST_MODULUS))
        if abs(surprise) > NEGLIGIBLE:
            bars.unsettled[point.chain] = True
        chord.tried_strain, chord.tried_stress, chord.slope = springs.strain[k], springs.stress[k], slope
        chord.tried_slip, chord.tried_shear = springs.shear_strain[k], springs.shear_stress[k]


@bare_kernel
def ease_bars(bars: Bars, chords: Records) -> None:
    """Set each piece's `ease` from the last trial."""
    ease(bars.points)
    for law in bars.laws:
        for k in range(np.uint64(law.start), np.uint64(law.start + law.count)):
            stay_scalar()
            chords[k].ease = bars.points[np.uint64(chords[k].point)].ratio


@bare_kernel
def accept_slips(bars: Bars, chords: Records, springs: SpringTable) -> float:
    """Keep the last trial's slips, mark the pieces at ends that have pulled out, and return the work on the bond."""
    points, laws = bars.points, bars.laws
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
def rewind_slips(bars: Bars, chords: Records) -> None:
    """Go back to the end of the last step, so that an attempt at a step owes nothing to those that were rejected."""
    for point in bars.points:
        point.slip, point.stress, point.slope = point.last_slip, point.last_stress, point.last_slope
    for law in bars.laws:
        for k in range(np.uint64(law.start), np.uint64(law.start + law.count)):
            stay_scalar()
            chord, kept = chords[k], chords[k].kept
            chord.extra_strain, chord.tried_strain, chord.tried_stress, chord.slope = kept[0], kept[1], kept[2], kept[3]
