"""The trials of a descent, which ask the laws only where the answer could matter.

Each face is anchored where its laws were last asked, and follows their tangents from there. It is anchored anew once it
has drifted so far that its forces may be out by some `slack`. A slack of zero gives the true forces. Every descent
begins by asking all the laws, and ends with a true trial.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from aem._base.arrays import Floats, Integers, Record, Records
from aem._compiled.bundle import Bundle
from aem._compiled.calls import TRY, call_range
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import WIDTH
from aem._compiled.quads import stay_scalar
from aem._compiled.threads import threaded
from aem._compiled.turns import pieces, threads_of

from .body import (
    TILE,
    Body,
    batches_of,
    blocks_of,
    faces_of,
    gather_blocks,
    is_steel,
    place_blocks,
    slips,
    springs_of,
    strain_slipping,
)
from .chords import stiffen_chords, strain_chords, sum_chords
from .dashpots import add_dashpots
from .kinematics import push_blocks, strain_springs, sum_and_stiffen
from .slips import carry_on, ease_bars, settle

ANCHOR = np.dtype(
    [(name, "f8") for name in ("opening", "slip", "turn", "axial", "shear", "moment")]
    + [("stiffness", "f8", 6)]
    + [(name, "f8") for name in ("by_opening", "by_slip", "by_turn", "doubt")]
)
"""A face's deformation, and its resultants and the upper triangle of their tangent, with its dashpot and without bars
that slip. Then the force that a unit of each drift would add to the face as built, and the share of that by which the
tangent may be out."""
_CAUTION, _LEAST_DOUBT = 10.0, 0.04  # the first is the doubt over the share by which the tangent was last out
_UPPER = ((0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2))
_GAP = 2  # faces: runs that are closer share a tile, and are taken as one


@dataclass(frozen=True, eq=False)
class Anchors(Bundle):
    """Nothing that changes in it outlasts a descent."""

    faces: Records
    stiffness: Floats
    """(faces, 3, 3) the tangents of their springs alone."""
    firsts: Integers
    """(batches, faces of a part + 1) each face's first spring, counted within the batch."""


def make_anchors(body: Body, initial_stiffness: Floats) -> Anchors:
    faces = np.zeros(body.faces.size, ANCHOR)
    normal, shear, bending = np.einsum("faa->af", initial_stiffness)
    faces["by_opening"], faces["by_slip"], faces["by_turn"] = normal, shear, np.sqrt(normal * bending)
    firsts = np.zeros((len(body.laws), np.diff(body.parts[:, 0]).max() + 1), np.intp)
    for (first_face, first_batch), end_batch in zip(body.parts[:-1], body.parts[1:, 1], strict=True):
        for row, law in zip(firsts[first_batch:end_batch], body.laws[first_batch:end_batch], strict=True):
            own = body.links["face"][law["start"] : law["start"] + law["count"]].astype(np.intp)
            row[:] = np.searchsorted(own, first_face + np.arange(len(row)))
    return Anchors(faces, np.zeros_like(initial_stiffness), firsts)


@threaded
def estimate(body: Body, anchors: Anchors, displacement: Floats, forces: Floats, slack: float, turn: int) -> None:
    """Set the forces with which a body resists a displacement, each face's within the slack."""
    parts = len(body.part_work)
    for part in pieces(turn, parts):
        place_blocks(body, displacement, part)
    for part in pieces(turn, parts):
        strain_slipping(body, displacement, part)
    for _ in pieces(turn, 1 if body.bars.points.size else 0):
        settle(body.bars, body.links, body.chords, body.springs, slack)
    for part in pieces(turn, parts):
        _estimate_part(body, anchors, slack, part)
    for piece in pieces(turn, threads_of(turn)):
        gather_blocks(body, forces, *blocks_of(body, piece, turn))


@threaded
def blend_tangent(body: Body, anchors: Anchors, kept: float, tangent: Floats, turn: int) -> None:
    """Keep a share of the (faces, 3, 3) stiffness in opening, slip and turn, and take the rest from the last trial."""
    for _ in pieces(turn, 1):
        ease_bars(body.bars, body.chords)
    for part in pieces(turn, len(body.part_work)):
        own, fresh = tangent[faces_of(body, part)].reshape(-1), anchors.stiffness[faces_of(body, part)].reshape(-1)
        for n in range(own.size):
            own[n] = kept * own[n] + (1.0 - kept) * fresh[n]
        for batch in batches_of(body, part):
            if slips(body, batch):
                stiffen_chords(
                    body.links, body.chords, body.springs, 1.0 - kept, tangent, True, *springs_of(body, batch)
                )


@bare_kernel
def cast_off(body: Body, anchors: Anchors) -> None:
    """Make the next trial ask every law, whatever its slack."""
    body.bars.due[:] = True
    for anchor in anchors.faces:
        anchor.doubt = np.inf


@bare_kernel
def doubt_all(anchors: Anchors) -> None:
    """Forget how well the tangents have served."""
    for anchor in anchors.faces:
        anchor.doubt = 1.0


@inner_kernel
def _estimate_part(body: Body, anchors: Anchors, slack: float, part: int) -> None:
    own = faces_of(body, part)
    first = end = own.start  # of a run of faces that have drifted
    for f in range(own.start, own.stop):
        face, anchor = body.faces[np.uint64(f)], anchors.faces[np.uint64(f)]
        _follow_tangent(face, anchor)
        if not anchor.doubt * _drift(face, anchor) < slack:  # or is no number
            if first == end:
                first = f
            elif f >= end + _GAP:
                _anchor(body, anchors, part, first, end)
                first = f
            end = f + 1
    _anchor(body, anchors, part, first, end)
    for batch in batches_of(body, part):
        if slips(body, batch):
            if slack:
                carry_on(body.bars, body.links, body.chords, body.springs, *springs_of(body, batch))
            sum_chords(body.faces, body.links, body.chords, body.springs, *springs_of(body, batch))
    push_blocks(body.faces[own], body.pushes[own])


@inner_kernel
def _follow_tangent(face: Record, anchor: Record) -> None:
    opening, slip, turn = face.opening - anchor.opening, face.slip - anchor.slip, face.turn - anchor.turn
    k = anchor.stiffness
    face.axial = anchor.axial + (k[0] * opening + k[1] * slip + k[2] * turn)
    face.shear = anchor.shear + (k[1] * opening + k[3] * slip + k[4] * turn)
    face.moment = anchor.moment + (k[2] * opening + k[4] * slip + k[5] * turn)


@inner_kernel
def _drift(face: Record, anchor: Record) -> float:
    """As a force."""
    opening, slip, turn = face.opening - anchor.opening, face.slip - anchor.slip, face.turn - anchor.turn
    return anchor.by_opening * abs(opening) + anchor.by_slip * abs(slip) + anchor.by_turn * abs(turn)


@bare_kernel
def _anchor(body: Body, anchors: Anchors, part: int, first: Any, end: Any) -> None:
    """Ask the laws about a run of faces."""
    own, start = range(np.uint64(first), np.uint64(end)), faces_of(body, part).start
    for f in own:
        stay_scalar()
        _clear(body.faces[f], anchors.faces[f], anchors.stiffness[f])
    for batch in batches_of(body, part):
        low, high = anchors.firsts[batch, first - start], anchors.firsts[batch, end - start]
        if low < high and not slips(body, batch):
            _try_springs(body, anchors.stiffness, batch, low, high)
    add_dashpots(body.dashpots[first:end], body.faces[first:end])
    for f in own:
        stay_scalar()
        _move_anchor(body.faces[f], anchors.faces[f])
        for n, (a, b) in enumerate(_UPPER):
            viscous = body.dashpots[f].stiffness[a, b] if body.dashpots.size else 0.0
            anchors.faces[f].stiffness[n] = anchors.stiffness[f, a, b] + viscous


@inner_kernel
def _clear(face: Record, anchor: Record, stiffness: Floats) -> None:
    """Make a face ready for its springs' sums. Its anchor holds the estimate meanwhile, for `_doubt` to compare."""
    anchor.axial, anchor.shear, anchor.moment = face.axial, face.shear, face.moment
    face.axial = face.shear = face.moment = 0.0
    for a in range(3):
        for b in range(3):
            stiffness[a, b] = 0.0


@inner_kernel
def _move_anchor(face: Record, anchor: Record) -> None:
    anchor.doubt = _doubt(face, anchor)
    anchor.opening, anchor.slip, anchor.turn = face.opening, face.slip, face.turn
    anchor.axial, anchor.shear, anchor.moment = face.axial, face.shear, face.moment


@inner_kernel
def _doubt(face: Record, expected: Record) -> float:
    """From how far the true resultants have turned out to be from those along the tangent."""
    forces = abs(face.axial - expected.axial) + abs(face.shear - expected.shear)
    couple = abs(face.moment - expected.moment) * expected.by_opening  # over `by_turn`, which gives it an arm
    share = (forces * expected.by_turn + couple) / (_drift(face, expected) * expected.by_turn + 1e-30)
    return max(_CAUTION * share, _LEAST_DOUBT) if _CAUTION * share < 1.0 else 1.0


@inner_kernel
def _try_springs(body: Body, stiffness: Floats, batch: int, low: int, high: int) -> None:
    """Add some of a batch's springs to their faces. Others in their lanes repeat what they last found."""
    law, steel = body.laws[batch], is_steel(body, batch)
    for first in range(low - low % WIDTH, high, TILE):
        last = min(first + TILE, high)
        tile = np.uint64(law.start + max(first, low)), np.uint64(law.start + last)
        if steel:
            strain_chords(body.faces, body.links, body.chords, body.springs, *tile)
        else:
            strain_springs(body.faces, body.links, body.springs, *tile)
        call_range(law, np.int64(TRY), first, min(last + -last % WIDTH, law.count))
        if steel:
            sum_chords(body.faces, body.links, body.chords, body.springs, *tile)
            stiffen_chords(body.links, body.chords, body.springs, 1.0, stiffness, False, *tile)
        else:
            sum_and_stiffen(body.faces, body.links, body.springs, stiffness, *tile)
