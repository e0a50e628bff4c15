"""One true trial of a displacement, and its acceptance: the two calls that every integrator is built on."""

from typing import Any

import numpy as np

from aem._base.arrays import Floats, Records
from aem._compiled.calls import KEEP, TRY, call_range
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import WIDTH, sum_of, where
from aem._compiled.rows import add_rows, read_rows
from aem._compiled.tables import tile, window
from aem._compiled.threads import threaded
from aem._compiled.turns import pieces, threads_of
from aem._contact.forces import accept_contacts
from aem._mesh.springs import Role

from .body import (
    CONCRETE,
    RUN,
    SLIPPING,
    Body,
    batches_of,
    blocks_of,
    clear_pulls,
    clear_sums,
    gather_blocks,
    load_face,
    offer_face,
    place_blocks,
    publish_faces,
    slots_in,
    springs_of,
    strain_range,
    strain_slipping,
    summed,
    tiles_of,
    window_resultants,
    window_stiffness,
)
from .chords import windows_on
from .dashpots import Viscous, accept_dashpot, charge_dashpot, damped_stiffness
from .kinematics import move_face
from .slips import accept_slips, settle

_BODY, _COVER, _BAR, _TIE = (int(role) for role in Role)
_RATE_MEMORY = 1e-3  # s, over which rates of strain are smoothed


@threaded
def resist(body: Body, displacement: Floats, forces: Floats, turn: int) -> None:
    """Set the forces with which a body resists a displacement. Both are flat, three to a block."""
    visit(body, displacement, np.int64(TRY), turn)
    for part in pieces(turn, len(body.part_work)):
        publish_faces(body, part)
    for piece in pieces(turn, threads_of(turn)):
        gather_blocks(body, forces, *blocks_of(body, piece, turn))


@threaded
def accept(body: Body, displacement: Floats, turn: int) -> None:
    """Make the last trial, which was at this displacement, the start of the next step."""
    visit(body, displacement, np.int64(KEEP), turn)


@bare_kernel
def visit(body: Body, displacement: Floats, jobs: Any, turn: int) -> None:
    """Try a displacement, keep it, or do both in one pass through memory. The faces are left unpublished."""
    parts = len(body.part_work)
    for part in pieces(turn, parts if jobs & TRY else 0):
        place_blocks(body, displacement, part)
    for part in pieces(turn, parts if jobs & TRY and body.bars.points.size else 0):
        _move_faces(body, part)
        strain_slipping(body, part)
    for _ in pieces(turn, 1 if jobs & TRY and body.bars.points.size else 0):
        settle(body.bars, 0.0, np.bool_(True))
    for piece in pieces(turn, 1 + parts):
        if piece:
            _visit_part(body, jobs, piece - 1)
        elif jobs & KEEP:
            body.work[-1] += accept_contacts(body.touching, displacement)
    for _ in pieces(turn, 1 if jobs & KEEP else 0):
        body.work[_BAR] += accept_slips(body.bars)
        for done in body.part_work:
            for role in range(done.size):
                body.work[role] += done[role]


@threaded
def set_dashpots(body: Body, viscous: Viscous, turn: int) -> None:
    """Make each dashpot a multiple of its face's tangent, for the coming steps."""
    for part in pieces(turn, len(body.part_work) if body.dashpots.size else 0):
        for t in tiles_of(body, part):
            clear_pulls(body, t)
        for batch in batches_of(body, part):
            start, end = springs_of(body, batch)
            for first in range(start, end, WIDTH):
                link, _, spring = windows_on(body, first, end)
                add_rows(body.pulls, link.slot, damped_stiffness(link, spring))
        for t in tiles_of(body, part):
            charge_dashpot(tile(body.dashpots, t), read_rows(body.pulls, slots_in(t)), viscous)


@bare_kernel
def sum_tangents(body: Body, tangent: Records) -> None:
    """Set tiles of stiffness to the last trial's, as if no bar could slip."""
    for t in range(tangent.size):
        clear_sums(body, t)
    for batch in range(body.laws.size):
        start, end = springs_of(body, batch)
        for first in range(start, end, WIDTH):
            terms = window_stiffness(body, body.kinds[batch] != CONCRETE, first, end)
            add_rows(body.sums, window(body.links, first, end).slot, (0.0, 0.0, 0.0, *terms))
    for t in range(tangent.size):
        tile(tangent, t).terms = summed(body, t)[1]


@bare_kernel
def _move_faces(body: Body, part: int) -> None:
    for t in tiles_of(body, part):
        move_face(tile(body.tiles, t), body.poses)
        offer_face(body, t, 1.0)


@inner_kernel
def _visit_part(body: Body, jobs: Any, part: int) -> None:
    """Move the faces, strain the springs, ask the laws and sum the forces; and then commit.

    Where bars slip, the faces have been moved already, and those bars have been tried.
    """
    work, damped = body.part_work[part], 0.0
    if jobs & TRY and not body.bars.points.size:
        _move_faces(body, part)
    if jobs & KEEP:
        work[:] = 0.0
    for batch in batches_of(body, part):
        law, steel = body.laws[batch], body.kinds[batch] != CONCRETE
        left = jobs & KEEP if body.kinds[batch] == SLIPPING else jobs
        for first in range(0, law.count, RUN):
            last = min(first + RUN, law.count)
            if left & TRY:
                strain_range(body, steel, law.start + first, law.start + last)
            if left:
                call_range(law, left, first, last)
            if jobs & TRY:
                _pull(body, steel, law.start + first, law.start + last)
            if jobs & KEEP:
                _add_work(body, work, steel, law.start + first, law.start + last)
    for t in tiles_of(body, part):
        if jobs & TRY:
            load_face(body, t, (0.0, 0.0, 0.0))
        if jobs & KEEP and body.dashpots.size:
            damped += accept_dashpot(tile(body.dashpots, t), tile(body.tiles, t), body.touching.settings[2])
    if jobs & KEEP:
        work[-1] = sum_of(damped)


@inner_kernel
def _pull(body: Body, steel: bool, start: int, end: int) -> None:
    for first in range(start, end, WIDTH):
        axial, shear, moment = window_resultants(body, steel, first, end)
        add_rows(body.pulls, window(body.links, first, end).slot, (axial, shear, moment, 0.0))


@bare_kernel
def _add_work(body: Body, work: Floats, steel: bool, start: int, end: int) -> None:
    """Of the step, on some springs, whose rates of strain are also brought up to date."""
    per_step = body.touching.settings[2]
    fresh = 1.0 / (1.0 + _RATE_MEMORY * per_step)
    one, other = (_BAR, _TIE) if steel else (_BODY, _COVER)
    on_one = on_other = 0.0
    for first in range(start, end, WIDTH):
        link, _, spring = windows_on(body, first, end)
        force, shear = spring.stress * link.area, spring.shear_stress * link.area
        opening, slip = spring.strain * link.length, spring.shear_strain * link.length
        opened, slid = opening - link.last_opening, slip - link.last_slip
        done = where(link.live, (force + link.last_force) * opened + (shear + link.last_shear) * slid, 0.0)
        on_one += where(link.role == one, done, 0.0)
        on_other += where(link.role == other, done, 0.0)
        spring.strain_rate += fresh * (abs(opened) * link.inverse_length * per_step - spring.strain_rate)
        link.last_force, link.last_opening, link.last_shear, link.last_slip = force, opening, shear, slip
    work[one] += 0.5 * sum_of(on_one)
    work[other] += 0.5 * sum_of(on_other)
