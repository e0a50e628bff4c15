"""A mesh as the arrays that the kernels take."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Ints
from aem._compiled.batch import Batch
from aem._compiled.lanes import WIDTH
from aem._compiled.space import Space
from aem._compiled.spring_table import SpringTable
from aem._mesh.mesh import Mesh
from aem._mesh.springs import kinds_of
from aem.materials._bond import Bond

from . import kinematics
from .chords import CHORD
from .grip import POINT, STEEPEST
from .lateral import BESIDE
from .slips import Bars

SPRINGS_A_PART, FEWEST_PARTS = 2000, 8
"""A part fits a core's cache. With fewer of them, waking a thread takes as long as the work that it saves."""
_CHUNK = 1 << 24  # bytes


def pack_faces(mesh: Mesh) -> NDArray[np.void]:
    faces = mesh.faces
    packed = np.zeros(len(faces), kinematics.FACE)
    packed["normal_x0"], packed["normal_y0"] = faces.normal.T
    for name, blocks in zip(("first", "second"), faces.blocks.T, strict=True):
        packed[name] = blocks
        packed[f"{name}_x0"], packed[f"{name}_y0"] = (faces.centre - mesh.blocks.centre[blocks]).T
    return packed


def pack_links(mesh: Mesh) -> NDArray[np.void]:
    springs = mesh.springs
    links = np.zeros(len(springs), kinematics.LINK)
    links["face"], links["area"], links["inverse_length"] = springs.face, springs.area, 1 / springs.length
    links["offset"] = springs.offset
    return links


def pack_chords(mesh: Mesh) -> NDArray[np.void]:
    springs = mesh.springs
    chords = np.zeros(len(springs), CHORD)
    steel = springs.line >= 0
    chords["cos"][steel], chords["sin"][steel] = np.cos(springs.angle[steel]), np.sin(springs.angle[steel])
    chords["length"][steel] = springs.length[steel]
    chords["point"] = mesh.chains.point_of
    for line, bar in enumerate(mesh.model.bars):
        for k in np.flatnonzero(springs.line == line) if bar.prestress else ():
            law, site = mesh.uses[springs.use[k]]
            chords["extra_strain"][k] = bar.prestress / law.constants(site).get("modulus", law.modulus)
    chords["kept"][:, 0] = chords["prestrain"] = chords["extra_strain"]
    return chords


def pack_bars(mesh: Mesh, calls: NDArray[np.void]) -> Bars:
    """Those that slip, among the batches that have these calls."""
    points, point_of = _pack_points(mesh), mesh.chains.point_of
    ends, points["chain"] = np.unique(mesh.chains.chain_end, return_inverse=True)
    laws, tiles = calls[point_of[calls["start"]] >= 0], 0
    for start, count in laws[["start", "count"]].tolist():
        own = point_of[start : start + count]
        (used, first), from_end = np.unique(own, return_index=True), np.unique(own[::-1], return_index=True)[1]
        points["tiles"][used] = tiles + np.column_stack([first, count - 1 - from_end]) // WIDTH
        tiles += math.ceil(count / WIDTH)
    return Bars(points, laws, np.r_[0, ends].astype(np.intp), np.zeros(len(ends), bool), np.zeros(tiles, bool))


def _pack_points(mesh: Mesh) -> NDArray[np.void]:
    chains = mesh.chains
    points, slipping = np.zeros(len(chains.free), POINT), chains.point_of >= 0
    for name, values in zip(Bond._fields, chains.bond.T, strict=True):
        points[name] = values
    points["free"], points["tip"], points["surface"] = chains.free, chains.tip, chains.surface
    points["elastic"] = 1.0  # until `note_moduli`: any stiffness shows which pieces a slip has stretched
    area = np.bincount(chains.point_of[slipping], mesh.springs.area[slipping], len(points))
    points["area"], points["kept"] = np.maximum(area, np.roll(area, 1)), 1.0
    points["rigidity"] = points["slope"] = points["last_slope"] = STEEPEST * points["peak"] / points["peak_slip"]
    return points


def note_moduli(bars: Bars, links: NDArray[np.void], chords: NDArray[np.void], springs: SpringTable) -> None:
    """From the tangents of springs that are still as built."""
    chords["modulus"], chords["dowel"] = np.maximum(springs.tangent, 1.0), springs.shear_tangent
    elastic, slipping = links["area"] * links["inverse_length"] * chords["modulus"], chords["point"] >= 0
    bars.points["elastic"] = np.bincount(chords["point"][slipping], elastic[slipping], len(bars.points))


def pack_beside(mesh: Mesh) -> NDArray[np.void]:
    faces, blocks = mesh.faces, mesh.blocks
    beside = np.zeros(len(faces), BESIDE)
    deformable = ~blocks.rigid[faces.blocks]
    weight = deformable * faces.width[:, None] / np.where(deformable, blocks.area[faces.blocks], 1.0)
    arms = (faces.centre[:, None] - blocks.centre[faces.blocks]) * np.array([[1], [-1]])
    beside["normal_x"], beside["normal_y"] = faces.normal.T
    beside["share"] = deformable / deformable.sum(axis=1, keepdims=True)
    beside["arm_x"], beside["arm_y"] = weight * arms[..., 0], weight * arms[..., 1]
    beside["reach"] = weight * faces.reach
    return beside


def pack_batches(mesh: Mesh, springs: SpringTable) -> tuple[list[Batch], Ints]:
    """A batch for each kind of spring in each part of the faces, and the `parts` of a body."""
    face, use, count = mesh.springs.face, mesh.springs.use, len(springs) // SPRINGS_A_PART
    count = count if count >= FEWEST_PARTS else 1
    edges = np.r_[0, np.sort(face)[np.arange(1, count) * len(face) // count], len(mesh.faces)]
    kind = kinds_of(mesh.springs, mesh.uses)
    part = np.searchsorted(edges, face, side="right") - 1
    ends = np.flatnonzero(np.diff(part * (kind.max(initial=0) + 1) + kind, prepend=-1, append=-1))
    runs = sorted(pairwise(ends.tolist()), key=lambda run: part[run[0]])
    batches, space = [], Space(_CHUNK * (count > 1))
    for start, end in runs:
        chosen, rows = np.unique(use[start:end], return_inverse=True)
        batches.append(Batch([mesh.uses[i] for i in chosen], rows, springs, start, space))
    starts = np.array([start for start, _ in runs], np.intp)
    return batches, np.column_stack([edges, np.searchsorted(part[starts], np.arange(count + 1))])
