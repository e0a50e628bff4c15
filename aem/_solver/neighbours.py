"""Compiled loops that tell each spring about its neighbours, once at the end of a step."""

from dataclasses import dataclass

import numpy as np

from aem._base.arrays import Flags, Floats, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.quads import stay_scalar
from aem._compiled.spring_table import SpringTable
from aem._compiled.threads import threaded
from aem._compiled.turns import pieces
from aem._contact.parting import part_faces
from aem._mesh.gauges import Gauges
from aem._mesh.springs import Role

from .body import Body
from .lateral import Fields, average_faces, load_blocks, share_lateral
from .links import Links
from .trials import accept

_COVER = int(Role.COVER)


@dataclass(frozen=True, eq=False)
class Neighbours(Bundle):
    """What the springs need to learn of each other."""

    faces: Records
    links: Links
    springs: SpringTable
    is_bar: Flags
    joints: Records
    fields: Fields
    gauges: Gauges
    sound_area: Floats
    spalled: Floats
    bar_strains: Floats
    """(springs,) scratch space."""
    cover_splitting: float
    """The strain at which a yielded bar has split the cover that holds a hook."""


@threaded
def commit(body: Body, near: Neighbours, displacement: Floats, turn: int) -> None:
    """Accept the last trial, which was at this displacement, and share what it found."""
    accept(body, displacement, turn)
    share(body, near, turn)


@threaded
def share(body: Body, near: Neighbours, turn: int) -> None:
    """Let faces part, and pass on what neighbouring springs need to know for the next step."""
    for _ in pieces(turn, 1):
        if part_faces(near.faces, near.joints, near.links.face, near.springs, near.is_bar):
            fade(near)
    for part in pieces(turn, len(body.part_work)):
        average_faces(body, near.fields, part)
    for piece in pieces(turn, 2):
        if piece:
            _share_along_bars(near)
            _share_around_cages(near)
        else:
            load_blocks(body, near.fields)
    for part in pieces(turn, len(body.part_work)):
        share_lateral(body, near.fields, part)


@bare_kernel
def fade(near: Neighbours) -> None:
    """Give each spring of concrete the share of its area that its joint has left. Bars stay until they are removed."""
    links = near.links
    for k in range(links.face.size):
        if not near.is_bar[k]:
            links.left[k] = near.joints[links.face[k]].body
        links.area[k] = near.sound_area[k] * links.left[k] * (1.0 - near.spalled[k] * (links.role[k] == _COVER))


@inner_kernel
def _share_along_bars(near: Neighbours) -> None:
    """Average each bar's strain over its gauge, and strip the cover over the gauges of bars that have thrown it off."""
    gauges, springs, spalled, left, u = near.gauges, near.springs, near.spalled, near.links.left, np.uint64
    strains = near.bar_strains
    for own in gauges.bars:
        strains[u(own)] = springs.strain[u(own)] if left[u(own)] > 0.0 else 0.0
    mean = 0.0
    for k in range(gauges.bars.size):
        own, entries = u(gauges.bars[k]), range(u(gauges.starts[k]), u(gauges.starts[k + 1]))
        if not gauges.repeats[k]:
            mean = 0.0
            for entry in entries:
                stay_scalar()
                mean += gauges.weights[entry] * strains[u(gauges.members[entry])]
        gone, spalling = left[own] == 0.0, springs.spalling[own]  # removed
        springs.mean_strain[own] = 0.0 if gone else mean
        if spalling > 0.0 and not gone:
            for entry in entries:
                member = u(gauges.members[entry])
                if spalling > spalled[member] and left[member] > 0.0:
                    spalled[member] = min(spalling, 1.0)
                    springs.exposed[member] = spalling >= 1.0


@inner_kernel
def _share_around_cages(near: Neighbours) -> None:
    """Take the cover off with that of its bars, bare the hooks under it or under a cover that a yielded bar has
    split, and free what ties held until they ended."""
    gauges, springs, spalled, u = near.gauges, near.springs, near.spalled, np.uint64
    for k in range(gauges.covers.size):
        cover = u(gauges.covers[k])
        spalled[cover] = max(spalled[u(gauges.owners[k, 0])], spalled[u(gauges.owners[k, 1])])
        near.links.area[cover] = near.sound_area[cover] * near.links.left[cover] * (1.0 - spalled[cover])
    for k in range(len(gauges.tied)):
        held, tie = u(gauges.tied[k, 0]), u(gauges.tied[k, 1])
        springs.untied[held] = springs.fractured[tie] | springs.pulled_out[tie]
        split = near.is_bar[held] and springs.mean_strain[held] > near.cover_splitting
        if springs.exposed[held] or split:
            springs.exposed[tie] = True
