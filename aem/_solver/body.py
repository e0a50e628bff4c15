"""One trial of a displacement, and its acceptance: the two calls that every integrator is built on.

A large mesh is cut into parts, which threads share.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aem._base.arrays import Floats, Integers, Records
from aem._compiled.bundle import Bundle
from aem._compiled.calls import KEEP, TRY, call_range
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.spring_table import SpringTable
from aem._compiled.threads import threaded
from aem._compiled.turns import pieces, share_of, threads_of
from aem._contact.forces import Touching, accept_contacts, gather_contacts, press
from aem._contact.mounts import gather_mounts, strain_mounts
from aem._mesh.springs import Role

from .chords import stiffen_chords, strain_chords, sum_chords
from .dashpots import Viscous, accept_dashpots, add_dashpots, charge_dashpots, slacken_dashpots, stiffen_dashpots
from .kinematics import (
    gather_forces,
    move_faces,
    push_blocks,
    strain_springs,
    sum_and_stiffen,
    sum_springs,
    turn_blocks,
)
from .slips import Bars, accept_slips, settle

_BODY, _COVER, _BAR, _TIE = (int(role) for role in Role)
_RATE_MEMORY = 1e-3  # s, over which rates of strain are smoothed
TILE = 64  # springs, which stay in the nearest cache between their strains, their law and their sum


@dataclass(frozen=True, eq=False)
class Body(Bundle):
    """The arrays of a mesh that change as it moves."""

    faces: Records
    ends: Integers
    """(faces, 2) their blocks, for a thread to pick out its own faces without reading the rest."""
    links: Records
    chords: Records
    """(springs,) of which only the bars' and ties' are used."""
    springs: SpringTable
    laws: Records
    """One `CALL` for each batch of springs."""
    bars: Bars
    parts: Integers
    """(parts + 1, 2) the first face and the first batch of each part."""
    dashpots: Records
    """One for each face, or none at all."""
    touching: Touching
    roles: Integers
    last: Floats
    """(springs, 4) the forces and extensions at the end of the last step."""
    work: Floats
    """Done so far on the springs of each role, and then on the dashpots."""
    part_work: Floats
    """Scratch space, like the rest: each part's work in one step."""
    half_turns: Floats
    pushes: Records
    batches: Any = field(repr=False)
    """They own the arrays whose addresses are in `laws`."""

    @property
    def most_threads(self) -> int:
        """One for each part."""
        return len(self.part_work)


@threaded
def resist(body: Body, displacement: Floats, forces: Floats, turn: int) -> None:
    """Set the forces with which a body resists a displacement. Both are flat, three to a block."""
    visit(body, displacement, np.int64(TRY), turn)
    for piece in pieces(turn, threads_of(turn)):
        gather_blocks(body, forces, *blocks_of(body, piece, turn))


@threaded
def accept(body: Body, displacement: Floats, turn: int) -> None:
    """Make the last trial, which was at this displacement, the start of the next step."""
    visit(body, displacement, np.int64(KEEP), turn)


@bare_kernel
def visit(body: Body, displacement: Floats, jobs: Any, turn: int) -> None:
    """Try a displacement, keep it, or do both in one pass through memory."""
    parts = len(body.part_work)
    for part in pieces(turn, parts if jobs & TRY else 0):
        place_blocks(body, displacement, part)
    for part in pieces(turn, parts if jobs & TRY and body.bars.points.size else 0):
        strain_slipping(body, displacement, part)
    for _ in pieces(turn, 1 if jobs & TRY and body.bars.points.size else 0):
        settle(body.bars, body.links, body.chords, body.springs, 0.0)
    for piece in pieces(turn, 1 + parts):
        if piece:
            _visit_part(body, displacement, jobs, piece - 1)
        elif jobs & KEEP:
            body.work[-1] += accept_contacts(body.touching, displacement)
    for _ in pieces(turn, 1 if jobs & KEEP else 0):
        body.work[_BAR] += accept_slips(body.bars, body.chords, body.springs)
        for done in body.part_work:
            for role in range(done.size):
                body.work[role] += done[role]


@inner_kernel
def place_blocks(body: Body, displacement: Floats, part: int) -> None:
    """Turn one share of the blocks, and find the forces in one share of the contacts and of the links."""
    parts, touching = len(body.part_work), body.touching
    low, high = share_of(len(body.half_turns), part, parts)
    turn_blocks(displacement.reshape(-1, 3)[low:high], body.half_turns[low:high])
    press(touching, displacement, *share_of(touching.pairs.size, part, parts))
    mounts, per_step = touching.mounts, touching.settings[2]
    strain_mounts(mounts, touching.present, displacement, per_step, *share_of(mounts.size, part, parts))


@bare_kernel
def gather_blocks(body: Body, forces: Floats, low: int, high: int) -> None:
    """Set the forces of the last trial on a range of blocks."""
    gather_forces(body.ends, body.pushes, forces.reshape(-1, 3), low, high)
    gather_contacts(body.touching.pairs, forces, low, high)
    gather_mounts(body.touching.mounts, forces, low, high)


@inner_kernel
def blocks_of(body: Body, piece: int, turn: int) -> tuple[int, int]:
    """One range for each thread, since each looks through all the faces for those of its blocks."""
    return share_of(len(body.half_turns), piece, threads_of(turn))


@inner_kernel
def faces_of(body: Body, part: int) -> slice:
    return slice(body.parts[part, 0], body.parts[part + 1, 0])


@inner_kernel
def batches_of(body: Body, part: int) -> range:
    return range(body.parts[part, 1], body.parts[part + 1, 1])


@inner_kernel
def springs_of(body: Body, batch: int) -> tuple[Any, Any]:
    """The first and the end. They are unsigned, which spares numba its test for negative indices."""
    law = body.laws[batch]
    return np.uint64(law.start), np.uint64(law.start + law.count)


@threaded
def set_dashpots(body: Body, viscous: Viscous, turn: int) -> None:
    """Make each dashpot a multiple of its face's tangent, for the coming steps."""
    for part in pieces(turn, len(body.part_work) if body.dashpots.size else 0):
        slacken_dashpots(body.dashpots[faces_of(body, part)])
        for batch in batches_of(body, part):
            stiffen_dashpots(body.dashpots, body.links, body.springs, viscous.scale, *springs_of(body, batch))
        charge_dashpots(body.dashpots[faces_of(body, part)], viscous)


@bare_kernel
def sum_tangents(body: Body, spare: Records, tangent: Floats) -> None:
    """Add the last trial's to the (faces, 3, 3) stiffness in opening, slip and turn, as if no bar could slip.

    `spare` faces take the forces that are found on the way.
    """
    for batch in range(body.laws.size):
        if is_steel(body, batch):
            stiffen_chords(body.links, body.chords, body.springs, 1.0, tangent, False, *springs_of(body, batch))
        else:
            sum_and_stiffen(spare, body.links, body.springs, tangent, *springs_of(body, batch))


@inner_kernel
def is_steel(body: Body, batch: int) -> bool:
    """A batch holds either bars and ties or none."""
    return body.roles[body.laws[batch].start] >= _BAR


@inner_kernel
def slips(body: Body, batch: int) -> bool:
    return body.chords[body.laws[batch].start].point >= 0


@inner_kernel
def strain_slipping(body: Body, displacement: Floats, part: int) -> None:
    move_faces(displacement.reshape(-1, 3), body.half_turns, body.faces[faces_of(body, part)])
    for batch in batches_of(body, part):
        if slips(body, batch):
            strain_chords(body.faces, body.links, body.chords, body.springs, *springs_of(body, batch))


@inner_kernel
def _visit_part(body: Body, displacement: Floats, jobs: Any, part: int) -> None:
    """Move the faces, strain the springs, ask the laws and sum the forces; and then commit.

    Where bars slip, the faces have been moved already, and those bars have been tried.
    """
    own, work = faces_of(body, part), body.part_work[part]
    if jobs & TRY and not body.bars.points.size:
        move_faces(displacement.reshape(-1, 3), body.half_turns, body.faces[own])
    if jobs & KEEP:
        work[:] = 0.0
    for batch in batches_of(body, part):
        law, steel = body.laws[batch], is_steel(body, batch)
        left = jobs & KEEP if slips(body, batch) else jobs
        for first in range(0, law.count, TILE):
            last = min(first + TILE, law.count)
            tile = np.uint64(law.start + first), np.uint64(law.start + last)
            if left & TRY and steel:
                strain_chords(body.faces, body.links, body.chords, body.springs, *tile)
            elif left & TRY:
                strain_springs(body.faces, body.links, body.springs, *tile)
            if left:
                call_range(law, left, first, last)
            if jobs & TRY and steel:
                sum_chords(body.faces, body.links, body.chords, body.springs, *tile)
            elif jobs & TRY:
                sum_springs(body.faces, body.links, body.springs, *tile)
            if jobs & KEEP:
                _add_work(body, work, *tile)
    if jobs & TRY:
        add_dashpots(body.dashpots[own], body.faces[own])
        push_blocks(body.faces[own], body.pushes[own])
    if jobs & KEEP:
        work[-1] = accept_dashpots(body.dashpots[own], body.faces[own], body.touching.settings[2])


@bare_kernel
def _add_work(body: Body, work: Floats, first: Any, last: Any) -> None:
    """Of the step, on some springs, whose rates of strain are also brought up to date."""
    per_step = body.touching.settings[2]
    fresh = 1.0 / (1.0 + _RATE_MEMORY * per_step)
    springs, concrete, cover, bars, ties = body.springs, work[_BODY], work[_COVER], work[_BAR], work[_TIE]
    for k in range(first, last):
        link, before = body.links[k], body.last[k]
        force, shear = springs.stress[k] * link.area, springs.shear_stress[k] * link.area
        length = 1.0 / link.inverse_length
        opening, slip = springs.strain[k] * length, springs.shear_strain[k] * length
        done = (force + before[0]) * (opening - before[1]) + (shear + before[2]) * (slip - before[3])
        rate = abs(opening - before[1]) * link.inverse_length * per_step
        springs.strain_rate[k] += fresh * (rate - springs.strain_rate[k])
        before[0], before[1], before[2], before[3] = force, opening, shear, slip
        role = body.roles[k]
        if role == _BODY:
            concrete += 0.5 * done
        elif role == _COVER:
            cover += 0.5 * done
        elif role == _BAR:
            bars += 0.5 * done
        else:
            ties += 0.5 * done
    work[_BODY], work[_COVER], work[_BAR], work[_TIE] = concrete, cover, bars, ties
