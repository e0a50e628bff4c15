"""Bars slip through their blocks until the change of force along each is what its bond carries.

The slips are found within each trial, by Newton's method along the bars, so they add no unknowns to the structure's.
Each search starts from the last one's answer.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from aem._base.arrays import Flags, Floats, Integers, Record, Records
from aem._compiled.bundle import Bundle
from aem._compiled.calls import GLANCE, TRY, call_range, end_of
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import WIDTH, Value, any_of, sum_of, where
from aem._compiled.quads import stay_scalar
from aem._compiled.rows import add_rows, pick
from aem._compiled.spring_table import SpringTable
from aem._compiled.tables import Tile, tile, window

from .chords import Chords, windows_on
from .grip import keep_grip
from .links import Links
from .sliding import ease, move_sheaf

_ITERATIONS = 16
_LEAST_MODULUS = 200.0  # MPa: it keeps a bar from floating between two yielded pieces
_SMOOTHER = 4.0  # times the slack, that a bar may drift: its law has far fewer corners than concrete's
_PULLED_OUT = 2.0  # mm of slip at a straight end, by which any bond has passed its peak


@dataclass(frozen=True, eq=False)
class Bars(Bundle):
    """Those that slip. They lie in sheaves of eight, and a piece has the slot of the point behind it."""

    points: Records
    """Tiles."""
    starts: Integers
    """(sheaves + 1,) the first tile of each."""
    laws: Records
    """One `CALL` for each batch of their springs, which are taken a window at a time."""
    spans: Integers
    """(n, 3) the sheaf, the first and the end of each run of tiles that is settled. One that is less than its sheaf is
    held where it is cut off."""
    runs: Integers
    """(n, 3) the law, the first and the end of each run of windows that have a piece in those spans."""
    links: Links
    chords: Chords
    springs: SpringTable
    unsettled: Flags
    """(spans,) from here on, scratch space."""
    pieces: Records
    """(slots,) like the rest."""
    stretch: Floats
    """That which the slips add to a piece, in mm."""
    ease: Floats
    strain: Floats
    bare: Floats
    drawn: Floats
    """The slip out of a straight end, at either point of a piece."""


@bare_kernel
def settle(bars: Bars, slack: float, afresh: Any) -> None:
    """Find the slips of pieces that have just been strained. `afresh` asks all the laws, however little they drift.

    With no slack, their laws are all left at the answer.
    """
    load_pieces(bars)
    job = GLANCE if slack else TRY
    bars.unsettled[:] = True
    for iteration in range(_ITERATIONS):
        moved = not iteration
        for span in range(bars.unsettled.size):
            if bars.unsettled[span] and _move(bars, span, iteration > 0, slack if iteration else 0.0):
                moved = True
            elif iteration:
                bars.unsettled[span] = False
        if not moved:
            break
        allowed_drift = -np.inf if afresh and not iteration else _SMOOTHER * slack
        _follow_slips(bars, job, allowed_drift, iteration > 0)


@inner_kernel
def carried_stresses(chord: Tile, spring: Tile) -> tuple[Value, Value]:
    """Along and across a piece: those that follow along the slopes from where its law was asked."""
    along = chord.tried_stress + chord.slope * (spring.strain - chord.tried_strain)
    return along, chord.tried_shear + spring.shear_tangent * (spring.shear_strain - chord.tried_slip)


@inner_kernel
def _at(bars: Bars, t: int) -> Tile:
    """The scratch space of the pieces after a tile of points."""
    return window(bars, WIDTH * t, WIDTH * t + WIDTH)


@bare_kernel
def load_pieces(bars: Bars) -> None:
    """Sum the springs of those in the spans. Other pieces are spoilt."""
    for _, low, high in bars.spans:
        bars.pieces[WIDTH * low : WIDTH * high].view(np.float64)[:] = 0.0
        for t in range(low, high):
            tile(bars.points, t).carried = 0.0
        _find_stretches(bars, low, high)
    for _, start, end in bars.runs:
        for first in range(start, end, WIDTH):
            link, chord, spring = windows_on(bars, first, end)
            size, force = link.area * link.inverse_length, link.area * carried_stresses(chord, spring)[0]
            add_rows(
                bars.pieces, chord.point, (force, size * chord.slope, size * max(chord.slope, _LEAST_MODULUS), 0.0)
            )


@inner_kernel
def _find_stretches(bars: Bars, low: int, high: int) -> None:
    for t in range(low, high - 1):
        _at(bars, t).stretch = tile(bars.points, t + 1).slip - tile(bars.points, t).slip


@inner_kernel
def _move(bars: Bars, span: int, goes_on: bool, slack: float) -> bool:
    sheaf, low, high = bars.spans[span]
    loose = range(np.int64(low > bars.starts[sheaf]), high - low - (high < bars.starts[sheaf + 1]))
    if not move_sheaf(bars.points[low:high], bars.pieces[WIDTH * low :], loose, goes_on, slack):
        return False
    _find_stretches(bars, low, high)
    return True


@inner_kernel
def _follow_slips(bars: Bars, job: int, slack: float, goes_on: bool) -> None:
    """Strain the springs whose points have moved, and ask the laws where an elastic bar would be past the slack."""
    for law, start, end in bars.runs:
        for first in range(start, end, WIDTH):
            link, chord, spring = windows_on(bars, first, end)
            extra_strain = chord.prestrain + pick(bars.stretch, chord.point) * link.inverse_length
            if goes_on and not any_of(link.live & ~(extra_strain == chord.extra_strain)):
                continue
            strain = spring.strain + (extra_strain - chord.extra_strain)
            spring.strain, chord.extra_strain = strain, extra_strain
            along = chord.modulus * abs(strain - chord.tried_strain)
            across = chord.dowel * abs(spring.shear_strain - chord.tried_slip)
            if any_of(link.live & ~(link.area * (along + across) <= slack)):
                _ask(bars, bars.laws[law], job, first, goes_on)


@inner_kernel
def _ask(bars: Bars, law: Record, job: int, first: int, goes_on: bool) -> None:
    """About one window. After the first iteration, no slope is less than the secant just crossed: a piece that leaps
    from yield in tension to yield in compression would otherwise leap back."""
    call_range(law, job, first - law.start, min(first + WIDTH, end_of(law)) - law.start)
    link, chord, spring = windows_on(bars, first, end_of(law))
    change, rise = spring.strain - chord.tried_strain, spring.stress - chord.tried_stress
    slope, size = max(spring.tangent, 0.0), link.area * link.inverse_length
    if goes_on:
        slope = where(abs(change) > 1e-9, max(slope, rise / change), slope)
    surprise = link.area * (rise - chord.slope * change)
    stiffening = max(slope, _LEAST_MODULUS) - max(chord.slope, _LEAST_MODULUS)
    add_rows(bars.pieces, chord.point, (surprise, size * (slope - chord.slope), size * stiffening, 0.0))
    chord.tried_strain, chord.tried_stress, chord.slope = spring.strain, spring.stress, slope
    chord.tried_slip, chord.tried_shear = spring.shear_strain, spring.shear_stress


@bare_kernel
def ease_bars(bars: Bars) -> None:
    """Set each piece's `ease` from the last trial."""
    for _, low, high in bars.spans:
        ease(bars.points[low:high], bars.pieces[WIDTH * low :])
        for t in range(low, high):
            _at(bars, t).ease = tile(bars.points, t).ratio


@bare_kernel
def accept_slips(bars: Bars) -> float:
    """Keep the last trial's slips, mark the pieces at ends that have pulled out, and return the work on the bond."""
    _keep_pieces(bars)
    work, pulled_out = 0.0, False
    for sheaf in range(bars.starts.size - 1):
        strain = bare = 0.0
        last = bars.starts[sheaf + 1] - 1
        for t in range(bars.starts[sheaf], last + 1):
            point, ahead, piece = tile(bars.points, t), tile(bars.points, min(t + 1, last)), _at(bars, t)
            work += keep_grip(point, 0.5 * (strain + piece.strain), 0.5 * (bare + piece.bare))
            strain, bare = piece.strain, piece.bare
            piece.drawn = max(point.tip * point.slip, -ahead.tip * ahead.slip)
            pulled_out |= any_of(piece.drawn > _PULLED_OUT)
    if pulled_out:
        for law in bars.laws:
            for k in range(law.start, end_of(law)):
                bars.springs.pulled_out[k] |= bars.drawn[bars.chords.point[k]] > _PULLED_OUT
    return sum_of(work)


@inner_kernel
def _keep_pieces(bars: Bars) -> None:
    """And give each the largest strain and spalling of its springs."""
    bars.strain[:] = 0.0
    bars.bare[:] = 0.0
    for law in bars.laws:
        for first in range(law.start, end_of(law), WIDTH):
            chord = window(bars.chords, first, end_of(law))
            chord.kept_extra_strain, chord.kept_strain = chord.extra_strain, chord.tried_strain
            chord.kept_stress, chord.kept_slope = chord.tried_stress, chord.slope
        for k in range(np.uint64(law.start), np.uint64(end_of(law))):
            stay_scalar()
            piece = bars.chords.point[k]
            bars.strain[piece] = max(bars.strain[piece], bars.springs.strain[k])
            bars.bare[piece] = max(bars.bare[piece], bars.springs.spalling[k])


@bare_kernel
def rewind_slips(bars: Bars) -> None:
    """Go back to the end of the last step, so that an attempt at a step owes nothing to those that were rejected."""
    for t in range(bars.points.size):
        point = tile(bars.points, t)
        point.slip, point.stress, point.slope = point.last_slip, point.last_stress, point.last_slope
    for law in bars.laws:
        for first in range(law.start, end_of(law), WIDTH):
            chord = window(bars.chords, first, end_of(law))
            chord.extra_strain, chord.tried_strain = chord.kept_extra_strain, chord.kept_strain
            chord.tried_stress, chord.slope = chord.kept_stress, chord.kept_slope
