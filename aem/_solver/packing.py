"""A mesh as the arrays that the kernels take."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Ints
from aem._compiled.batch import Batch
from aem._compiled.space import Space
from aem._compiled.spring_table import SpringTable
from aem._mesh.mesh import Mesh

from . import kinematics, neighbours

SPRINGS_A_PART, FEWEST_PARTS = 2000, 8
"""A part fits a core's cache. With fewer of them, waking a thread takes as long as the work that it saves."""
_CHUNK = 1 << 24  # bytes


def pack_faces(mesh: Mesh) -> NDArray[np.void]:
    faces = mesh.faces
    packed = np.zeros(len(faces.axis), kinematics.FACE)
    packed["normal_x0"], packed["normal_y0"] = faces.axis == 0, faces.axis == 1
    for name, blocks in zip(("first", "second"), faces.blocks.T, strict=True):
        packed[name] = blocks
        packed[f"{name}_x0"], packed[f"{name}_y0"] = (faces.centre - mesh.blocks.centre[blocks]).T
    return packed


def pack_links(mesh: Mesh) -> NDArray[np.void]:
    springs, faces = mesh.springs, mesh.faces
    links = np.zeros(len(springs), kinematics.LINK)
    links["face"], links["area"], links["inverse_length"] = springs.face, springs.area, 1 / springs.length
    links["offset"] = (springs.position - faces.span.mean(axis=1)[springs.face]) * (1 - 2 * faces.axis[springs.face])
    return links


def pack_beside(mesh: Mesh) -> NDArray[np.void]:
    faces = mesh.faces
    beside = np.zeros(len(faces.axis), neighbours.BESIDE)
    edges = mesh.blocks.box[faces.blocks, 1 - faces.axis[:, None]]
    widths, deformable = np.ptp(edges, axis=2), ~mesh.blocks.rigid[faces.blocks]
    beside["axis"], beside["other"] = faces.axis, 1 - faces.axis
    beside["share"] = deformable / deformable.sum(axis=1, keepdims=True)
    beside["start"] = (faces.span.mean(axis=1)[:, None] - edges[:, :, 0]) / widths
    beside["rate"] = (1 - 2 * faces.axis[:, None]) / widths
    beside["side"] = np.ptp(faces.span, axis=1)[:, None] / widths
    return beside


def pack_batches(mesh: Mesh, springs: SpringTable) -> tuple[list[Batch], Ints]:
    """A batch for each class of law in each part of the faces, and the `parts` of a body."""
    face, use, count = mesh.springs.face, mesh.springs.use, len(springs) // SPRINGS_A_PART
    count = count if count >= FEWEST_PARTS else 1
    edges = np.r_[0, np.sort(face)[np.arange(1, count) * len(face) // count], len(mesh.faces.axis)]
    classes = list(dict.fromkeys(type(law) for law, _ in mesh.uses))
    class_of = np.array([classes.index(type(law)) for law, _ in mesh.uses], np.intp)
    part = np.searchsorted(edges, face, side="right") - 1
    ends = np.flatnonzero(np.diff(part * len(classes) + class_of[use], prepend=-1, append=-1))
    runs = sorted(pairwise(ends.tolist()), key=lambda run: part[run[0]])
    batches, space = [], Space(_CHUNK * (count > 1))
    for start, end in runs:
        chosen, rows = np.unique(use[start:end], return_inverse=True)
        batches.append(Batch([mesh.uses[i] for i in chosen], rows, springs, start, space))
    starts = np.array([start for start, _ in runs], np.intp)
    return batches, np.column_stack([edges, np.searchsorted(part[starts], np.arange(count + 1))])
