"""The trials of a descent, which ask the laws only where the answer could matter.

Each face is anchored where its laws were last asked, and follows their tangents from there. It is anchored anew once it
has drifted so far that its forces may be out by some `slack`. A slack of zero gives the true forces. Every descent
begins by asking all the laws, and ends with a true trial.
"""

from typing import Any

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.calls import GLANCE, TRY, call_range
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import WIDTH, Value, any_of, where
from aem._compiled.rows import add_rows, pick, read_rows
from aem._compiled.tables import Tile, Tiling, numbers, tile, window
from aem._compiled.threads import threaded
from aem._compiled.turns import pieces, threads_of

from .body import (
    RUN,
    SLIPPING,
    STEEL,
    Body,
    batches_of,
    blocks_of,
    clear_sums,
    gather_blocks,
    load_face,
    offer_face,
    place_blocks,
    publish_faces,
    springs_of,
    strain_slipping,
    strain_window,
    summed,
    tile_range,
    tiles_of,
    window_resultants,
    window_stiffness,
)
from .chords import chord_resultants, chord_stiffness, windows_on
from .kinematics import Triple, deformation_of, move_face
from .slips import carried_stresses, ease_bars, settle
from .stiffness import STIFFNESS, Terms, difference, mixed, resultants_of

_SCALES = ("by_opening", "by_slip", "by_turn")
ANCHOR = np.dtype(
    [("deformation", "f8", 3), ("resultants", "f8", 3), *STIFFNESS.descr, *numbers(*_SCALES, "doubt", "due")]
)
"""Where a face's laws were asked, and what they gave, without bars that slip. Then the force that a unit of each drift
would add to the face as built, and the share of that by which the tangent may be out. Nothing that changes in it
outlasts a descent."""
_CAUTION, _LEAST_DOUBT = 10.0, 0.04  # the first is the doubt over the share by which the tangent was last out


def make_anchors(tiling: Tiling, initial_stiffness: Records) -> Records:
    anchors = tiling.zeros(ANCHOR)
    normal, shear, bending = (initial_stiffness["terms"][:, n] for n in (0, 3, 5))
    anchors["by_opening"], anchors["by_slip"], anchors["by_turn"] = normal, shear, np.sqrt(normal * bending)
    return anchors


@threaded
def estimate(
    body: Body, anchors: Records, displacement: Floats, forces: Floats, slack: float, afresh: bool, turn: int
) -> None:
    """Set the forces with which a body resists a displacement, each face's within the slack.

    `afresh` asks every law whatever the slack, and forgets how well the tangents have served.
    """
    parts = len(body.part_work)
    for part in pieces(turn, parts):
        place_blocks(body, displacement, part)
    for part in pieces(turn, parts):
        move_anchored(body, anchors, 0.0 if afresh else slack, *tile_range(body, part))
        strain_slipping(body, part)
    for _ in pieces(turn, 1 if body.bars.points.size else 0):
        settle(body.bars, slack, afresh or not slack)
    for part in pieces(turn, parts):
        for batch in batches_of(body, part):
            sum_springs(body, batch, GLANCE if slack else TRY, *springs_of(body, batch))
        load_anchored(body, anchors, afresh, *tile_range(body, part))
        if not slack:
            publish_faces(body, part)
    for piece in pieces(turn, threads_of(turn)):
        gather_blocks(body, forces, *blocks_of(body, piece, turn))


@threaded
def blend_tangent(body: Body, anchors: Records, kept: float, tangent: Records, turn: int) -> None:
    """Keep a share of some tiles of stiffness, and take the rest from the last trial."""
    for _ in pieces(turn, 1):
        ease_bars(body.bars)
    for part in pieces(turn, len(body.part_work)):
        for t in tiles_of(body, part):
            clear_sums(body, t)
        for batch in batches_of(body, part):
            if body.kinds[batch] == SLIPPING:
                stiffen_slipping(body, *springs_of(body, batch))
        for t in tiles_of(body, part):
            blend_tile(body, anchors, kept, tangent, t)


@inner_kernel
def blend_tile(body: Body, anchors: Records, kept: float, tangent: Records, t: int) -> None:
    """Whose `sums` hold the stiffness of its bars that slip."""
    fresh = mixed(1.0, tile(anchors, t).terms, 1.0, summed(body, t)[1])
    tile(tangent, t).terms = mixed(kept, tile(tangent, t).terms, 1.0 - kept, fresh)


@bare_kernel
def move_anchored(body: Body, anchors: Records, slack: float, first: int, end: int) -> None:
    """Move some tiles of faces, and find which have drifted too far."""
    for t in range(first, end):
        face, anchor = tile(body.tiles, t), tile(anchors, t)
        move_face(face, body.poses)
        due = ~(anchor.doubt * _drift(face, anchor) < slack)  # or is no number
        anchor.due = where(due, 1.0, 0.0)
        offer_face(body, t, anchor.due)
        if any_of(due):
            clear_sums(body, t)


@inner_kernel
def _drift(face: Tile, anchor: Tile) -> Value:
    """As a force."""
    opening, slip, turn = difference(deformation_of(face), anchor.deformation)
    return anchor.by_opening * abs(opening) + anchor.by_slip * abs(slip) + anchor.by_turn * abs(turn)


@inner_kernel
def sum_springs(body: Body, batch: int, job: Any, start: int, end: int) -> None:
    """Add some of a batch's springs to their faces."""
    if body.kinds[batch] == SLIPPING:
        _pull_slipping(body, start, end)
    else:
        _ask_where_due(body, batch, job, start, end)


@bare_kernel
def _ask_where_due(body: Body, batch: int, job: int, start: int, end: int) -> None:
    """A window is asked whole. What it adds to the sums of faces that are not due is never read."""
    steel = body.kinds[batch] == STEEL
    waiting = start  # the first of a run of springs that have been strained
    for first in range(start, end, WIDTH):
        link = window(body.links, first, end)
        deformation = read_rows(body.deformations, link.slot)
        if not any_of(link.live & (deformation[3] > 0.0)):
            if waiting < first:
                _ask(body, batch, job, waiting, first)
            waiting = first + WIDTH
            continue
        strain_window(body, steel, first, end, deformation)
        last = min(first + WIDTH, end)
        if last == end or last - waiting == RUN:
            _ask(body, batch, job, waiting, last)
            waiting = last


@bare_kernel
def _ask(body: Body, batch: int, job: int, start: int, end: int) -> None:
    """Add some springs' resultants and stiffness to the sums of their faces."""
    law, steel = body.laws[batch], body.kinds[batch] == STEEL
    call_range(law, job, start - law.start, end - law.start)
    for first in range(start, end, WIDTH):
        found = window_resultants(body, steel, first, end) + window_stiffness(body, steel, first, end)
        add_rows(body.sums, window(body.links, first, end).slot, found)


@bare_kernel
def _pull_slipping(body: Body, start: int, end: int) -> None:
    for first in range(start, end, WIDTH):
        link, chord, spring = windows_on(body, first, end)
        axial, shear, moment = chord_resultants(link, chord, *carried_stresses(chord, spring))
        add_rows(body.pulls, link.slot, (axial, shear, moment, 0.0))


@bare_kernel
def stiffen_slipping(body: Body, start: int, end: int) -> None:
    for first in range(start, end, WIDTH):
        link, chord, spring = windows_on(body, first, end)
        terms = chord_stiffness(link, chord, spring, pick(body.bars.ease, chord.point))
        add_rows(body.sums, link.slot, (0.0, 0.0, 0.0, *terms))


@bare_kernel
def load_anchored(body: Body, anchors: Records, afresh: Any, first: int, end: int) -> None:
    """Give some tiles of faces their resultants, and let them push their blocks."""
    for t in range(first, end):
        face, anchor = tile(body.tiles, t), tile(anchors, t)
        resultants = resultants_of(
            anchor.terms, anchor.resultants, difference(deformation_of(face), anchor.deformation)
        )
        if any_of(anchor.due > 0.0):
            resultants = _move_anchor(face, anchor, resultants, *summed(body, t))
        if afresh:
            anchor.doubt = 1.0
        load_face(body, t, resultants)


@inner_kernel
def _move_anchor(face: Tile, anchor: Tile, expected: Triple, found: Triple, terms: Terms) -> Triple:
    """In the lanes that are due. Return the resultants of all."""
    due, before = anchor.due > 0.0, anchor.terms
    anchor.doubt = where(due, _doubt(anchor, difference(found, expected), _drift(face, anchor)), anchor.doubt)
    anchor.deformation = _either(due, deformation_of(face), anchor.deformation)
    anchor.resultants = _either(due, found, anchor.resultants)
    anchor.terms = _either(due, terms[:3], before[:3]) + _either(due, terms[3:], before[3:])
    return _either(due, found, expected)


@inner_kernel
def _either(chosen: Value, one: Triple, other: Triple) -> Triple:
    return where(chosen, one[0], other[0]), where(chosen, one[1], other[1]), where(chosen, one[2], other[2])


@inner_kernel
def _doubt(anchor: Tile, surprise: Triple, drift: Value) -> Value:
    """From how far the true resultants have turned out to be from those along the tangent."""
    forces = abs(surprise[0]) + abs(surprise[1])
    couple = abs(surprise[2]) * anchor.by_opening  # over `by_turn`, which gives it an arm
    share = (forces * anchor.by_turn + couple) / (drift * anchor.by_turn + 1e-30)
    return where(_CAUTION * share < 1.0, max(_CAUTION * share, _LEAST_DOUBT), 1.0)
