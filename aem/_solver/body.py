"""The arrays of a mesh in motion, and the pieces of which every trial of a displacement is made.

A large mesh is cut into parts, which threads share. Each part has its own tiles of faces and batches of springs.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aem._base.arrays import Floats, Integers, Records
from aem._compiled.bundle import Bundle
from aem._compiled.calls import end_of
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import WIDTH, Value
from aem._compiled.rows import consecutive, read_rows, write_rows
from aem._compiled.spring_table import SpringTable
from aem._compiled.tables import numbers, tile, window
from aem._compiled.turns import share_of, threads_of
from aem._contact.forces import Touching, gather_contacts, press
from aem._contact.mounts import gather_mounts, strain_mounts

from .chords import Chords, chord_resultants, chord_stiffness, strain_chord, windows_on
from .dashpots import try_dashpot
from .kinematics import Triple, gather_forces, pose_blocks, publish_face, push_blocks
from .links import Links, spring_resultants, spring_stiffness, strain_spring
from .slips import Bars
from .stiffness import Terms

CONCRETE, STEEL, SLIPPING = 0, 1, 2
RUN = 64  # springs, which stay in the nearest cache between their strains, their law and their sum

DEFORMATION = np.dtype(numbers("opening", "slip", "turn", "due"))
"""Of a face, for its springs to read. Their laws are `due` to be asked if that is above zero."""
PULL = np.dtype(numbers("axial", "shear", "moment", "spare"))
SUM = np.dtype(numbers("axial", "shear", "moment", *(f"term_{n}" for n in range(9))))
"""Of springs on a face: their resultants, and in the second their stiffness too. Both fill whole vector registers."""
_NO_PULL, _NO_SUM = (0.0,) * 4, (0.0,) * 9


@dataclass(frozen=True, eq=False)
class Body(Bundle):
    """The arrays of a mesh that change as it moves."""

    tiles: Records
    """Of the faces. A part's last tile is filled up with faces that have no springs."""
    faces: Records
    """One `FACE` for each, as the last true trial left it."""
    ends: Integers
    """(faces, 2) their blocks, for a thread to pick out its own faces without reading the rest."""
    sides: Integers
    side_starts: Integers
    """(blocks + 1,) where each block's own begin among `sides`, which are places in the flat `pushes`."""
    links: Links
    chords: Chords
    springs: SpringTable
    laws: Records
    """One `CALL` for each batch of springs."""
    kinds: Integers
    """(batches,) `CONCRETE`, `STEEL` or `SLIPPING`."""
    bars: Bars
    parts: Integers
    """(parts + 1, 3) the first face, batch and tile of each part."""
    dashpots: Records
    """One tile for each of the faces', or none at all."""
    touching: Touching
    work: Floats
    """Done so far on the springs of each role, and then on the dashpots."""
    part_work: Floats
    """Scratch space, like the rest: each part's work in one step."""
    poses: Records
    deformations: Records
    """(slots,) like the next two."""
    pulls: Records
    sums: Records
    pushes: Records
    """(2, slots)"""
    batches: Any = field(repr=False)
    """They own the arrays whose addresses are in `laws`."""

    @property
    def most_threads(self) -> int:
        """One for each part."""
        return len(self.part_work)


@inner_kernel
def blocks_of(body: Body, piece: int, turn: int) -> tuple[int, int]:
    """One range for each thread, since each looks through all the contacts for those of its blocks."""
    return share_of(body.poses.size, piece, threads_of(turn))


@inner_kernel
def faces_of(body: Body, part: int) -> slice:
    return slice(body.parts[part, 0], body.parts[part + 1, 0])


@inner_kernel
def batches_of(body: Body, part: int) -> range:
    return range(body.parts[part, 1], body.parts[part + 1, 1])


@inner_kernel
def tile_range(body: Body, part: int) -> tuple[int, int]:
    """The first and the end."""
    return body.parts[part, 2], body.parts[part + 1, 2]


@inner_kernel
def tiles_of(body: Body, part: int) -> range:
    return range(*tile_range(body, part))


@inner_kernel
def faces_in(body: Body, part: int, t: int) -> tuple[int, int]:
    """The first of a tile's faces, and how many there are."""
    first = body.parts[part, 0] + WIDTH * (t - body.parts[part, 2])
    return first, min(body.parts[part + 1, 0] - first, WIDTH)


@inner_kernel
def slots_in(t: int) -> Any:
    return consecutive(WIDTH * t, WIDTH)


@inner_kernel
def springs_of(body: Body, batch: int) -> tuple[int, int]:
    """The first and the end."""
    return body.laws[batch].start, end_of(body.laws[batch])


@inner_kernel
def place_blocks(body: Body, displacement: Floats, part: int) -> None:
    """Pose one share of the blocks, and find the forces in one share of the contacts and of the links."""
    parts, touching = len(body.part_work), body.touching
    pose_blocks(displacement, body.poses, *share_of(body.poses.size, part, parts))
    press(touching, displacement, *share_of(touching.pairs.size, part, parts))
    mounts, per_step = touching.mounts, touching.settings[2]
    strain_mounts(mounts, touching.present, displacement, per_step, *share_of(mounts.size, part, parts))


@inner_kernel
def offer_face(body: Body, t: int, due: Value) -> None:
    """Hand a tile that has been moved to its springs, and clear their pull on it."""
    face = tile(body.tiles, t)
    write_rows(body.deformations, slots_in(t), (face.opening, face.slip, face.turn, due))
    clear_pulls(body, t)


@inner_kernel
def clear_pulls(body: Body, t: int) -> None:
    write_rows(body.pulls, slots_in(t), _NO_PULL)


@inner_kernel
def clear_sums(body: Body, t: int) -> None:
    write_rows(body.sums, slots_in(t), _NO_SUM)


@inner_kernel
def strain_window(body: Body, steel: bool, first: int, end: int, deformation: Any) -> None:
    link, chord, spring = windows_on(body, first, end)
    if steel:
        strain_chord(link, chord, spring, deformation[0], deformation[1], deformation[2])
    else:
        strain_spring(link, spring, deformation[0], deformation[1], deformation[2])


@bare_kernel
def strain_range(body: Body, steel: Any, start: int, end: int) -> None:
    for first in range(start, end, WIDTH):
        strain_window(body, steel, first, end, read_rows(body.deformations, window(body.links, first, end).slot))


@inner_kernel
def strain_slipping(body: Body, part: int) -> None:
    for batch in batches_of(body, part):
        if body.kinds[batch] == SLIPPING:
            strain_range(body, np.bool_(True), *springs_of(body, batch))


@inner_kernel
def window_resultants(body: Body, steel: bool, first: int, end: int) -> Triple:
    link, chord, spring = windows_on(body, first, end)
    if steel:
        return chord_resultants(link, chord, spring.stress, spring.shear_stress)
    return spring_resultants(link, spring)


@inner_kernel
def window_stiffness(body: Body, steel: bool, first: int, end: int) -> Terms:
    """As if no bar could slip."""
    link, chord, spring = windows_on(body, first, end)
    return chord_stiffness(link, chord, spring, 1.0) if steel else spring_stiffness(link, spring)


@inner_kernel
def summed(body: Body, t: int) -> tuple[Triple, Terms]:
    """A tile's `sums`."""
    found = read_rows(body.sums, slots_in(t))
    return found[:3], found[3:9]


@inner_kernel
def load_face(body: Body, t: int, others: Triple) -> None:
    """Give a tile its resultants, from the `pulls` on it, its dashpots and some others, and let it push its blocks."""
    face, (axial, shear, moment, _) = tile(body.tiles, t), read_rows(body.pulls, slots_in(t))
    axial, shear, moment = axial + others[0], shear + others[1], moment + others[2]
    if body.dashpots.size:
        viscous = try_dashpot(tile(body.dashpots, t), face)
        axial, shear, moment = axial + viscous[0], shear + viscous[1], moment + viscous[2]
    face.axial, face.shear, face.moment = axial, shear, moment
    push_blocks(face, body.pushes, slots_in(t))


@bare_kernel
def publish_faces(body: Body, part: int) -> None:
    for t in tiles_of(body, part):
        first, count = faces_in(body, part, t)
        publish_face(tile(body.tiles, t), body.faces, consecutive(first, count))


@bare_kernel
def gather_blocks(body: Body, forces: Floats, low: int, high: int) -> None:
    """Set the forces of the last trial on a range of blocks."""
    gather_forces(body.side_starts, body.sides, body.pushes, forces, low, high)
    gather_contacts(body.touching.pairs, forces, low, high)
    gather_mounts(body.touching.mounts, forces, low, high)
