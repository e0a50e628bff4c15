"""A mesh as the arrays that the kernels take."""

import math
from dataclasses import fields
from itertools import pairwise

import numpy as np

from aem._base.arrays import Ints, Records
from aem._compiled.batch import Batch
from aem._compiled.calls import CALL
from aem._compiled.lanes import WIDTH
from aem._compiled.space import Space
from aem._compiled.spring_table import SpringTable
from aem._compiled.tables import Tiling, padded
from aem._contact.forces import Touching
from aem._mesh.mesh import Mesh
from aem._mesh.springs import Role, kinds_of

from .body import DEFORMATION, PULL, SUM, Body
from .chords import Chords
from .dashpots import DASHPOT
from .kinematics import FACE, POSE, PUSH, TILED_FACE
from .lateral import BESIDE
from .links import Links
from .sheaves import pack_bars

SPRINGS_A_PART, FEWEST_PARTS = 2000, 8
"""A part fits a core's cache. With fewer of them, waking a thread takes as long as the work that it saves."""
_CHUNK = 1 << 24  # bytes


def pack_body(mesh: Mesh, touching: Touching, point_tiling: Tiling) -> tuple[Body, Tiling]:
    """The body as built, and the tiling of its faces."""
    springs, count = SpringTable.zeros(len(mesh.springs)), len(mesh.mass)
    batches, parts = _pack_batches(mesh, springs)
    tiling, first_tiles = _tile_parts(parts[:, 0])
    laws, slots = np.array([batch.call[0] for batch in batches], CALL), WIDTH * tiling.tiles
    links, chords = _pack_links(mesh, tiling), _pack_chords(mesh, point_tiling)
    ends, space = mesh.faces.blocks.ravel(), Space()
    by_block = np.argsort(ends, kind="stable")
    faces = np.zeros(len(mesh.faces), FACE)
    faces["first"], faces["second"] = mesh.faces.blocks.T
    body = Body(
        tiles=_pack_faces(mesh, tiling),
        faces=faces,
        ends=mesh.faces.blocks.astype(np.uint32, order="C"),
        sides=(tiling.slots[:, None] + np.array([0, slots])).ravel()[by_block].astype(np.uint32),
        side_starts=np.searchsorted(ends[by_block], np.arange(count + 1)),
        links=links,
        chords=chords,
        springs=springs,
        laws=laws,
        kinds=np.add(mesh.springs.line >= 0, mesh.springs.chain >= 0, dtype=np.intp)[laws["start"]],
        bars=pack_bars(mesh, point_tiling, laws, links, chords, springs),
        parts=np.column_stack([parts, first_tiles]),
        dashpots=tiling.zeros(DASHPOT)[:0].copy(),
        touching=touching,
        work=np.zeros(len(Role) + 1),
        part_work=np.zeros((len(parts) - 1, len(Role) + 1)),
        poses=space.zeros((count,), POSE),
        deformations=space.zeros((slots,), DEFORMATION),
        pulls=space.zeros((slots,), PULL),
        sums=space.zeros((slots,), SUM),
        pushes=space.zeros((2, slots), PUSH),
        batches=batches,
    )
    return body, tiling


def _tile_parts(edges: Ints) -> tuple[Tiling, Ints]:
    """So that no two parts share a tile. Also the first tile of each."""
    sizes = np.diff(edges)
    first_tiles = np.cumsum([0, *(math.ceil(size / WIDTH) for size in sizes)])
    slots = np.arange(edges[-1]) + np.repeat(WIDTH * first_tiles[:-1] - edges[:-1], sizes)
    return Tiling(slots, int(first_tiles[-1])), first_tiles


def _pack_faces(mesh: Mesh, tiling: Tiling) -> Records:
    faces, tiles = mesh.faces, tiling.zeros(TILED_FACE)
    vectors = {"normal": faces.normal}
    for name, blocks in zip(("first", "second"), faces.blocks.T, strict=True):
        tiling.put(tiles, name, blocks)
        vectors[name] = faces.centre - mesh.blocks.centre[blocks]
    for name, vector in vectors.items():
        tiling.put(tiles, f"{name}_x0", vector[:, 0])
        tiling.put(tiles, f"{name}_y0", vector[:, 1])
    return tiles


def _pack_links(mesh: Mesh, tiling: Tiling) -> Links:
    springs, kinds = mesh.springs, {"face": np.uint32, "slot": np.uint32, "role": np.uint8}
    links = Links(*(padded(len(springs), kinds.get(field.name, float)) for field in fields(Links)))
    links.face[:], links.slot[:], links.role[:] = springs.face, tiling.slots[springs.face], springs.role
    links.offset[:], links.area[:], links.left[:] = springs.offset, springs.area, 1.0
    links.length[:], links.inverse_length[:] = springs.length, 1 / springs.length
    concrete = np.where(springs.line < 0, springs.area, 0.0)
    links.body_share[:] = concrete / np.bincount(springs.face, concrete)[springs.face]
    return links


def _pack_chords(mesh: Mesh, point_tiling: Tiling) -> Chords:
    springs, point_of = mesh.springs, mesh.chains.point_of
    chords = Chords(*(padded(len(springs), np.uint32 if field.name == "point" else float) for field in fields(Chords)))
    steel, slipping = springs.line >= 0, point_of >= 0
    chords.cos[steel], chords.sin[steel] = np.cos(springs.angle[steel]), np.sin(springs.angle[steel])
    chords.point[slipping] = point_tiling.slots[point_of[slipping]]
    for line, bar in enumerate(mesh.model.bars):
        for k in np.flatnonzero(springs.line == line) if bar.prestress else ():
            law, site = mesh.uses[springs.use[k]]
            strain = bar.prestress / law.constants(site).get("modulus", law.modulus)
            chords.prestrain[k] = chords.extra_strain[k] = chords.kept_extra_strain[k] = strain
    return chords


def pack_beside(mesh: Mesh) -> Records:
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


def _pack_batches(mesh: Mesh, springs: SpringTable) -> tuple[list[Batch], Ints]:
    """A batch for each kind of spring in each part of the faces, and the first face and batch of each part."""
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
