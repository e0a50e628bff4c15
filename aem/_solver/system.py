"""A mesh in motion: the forces with which it resists a displacement, and its memory of accepted steps."""

import numpy as np
from numpy.typing import NDArray

from aem._mesh.mesh import Mesh
from aem._mesh.springs import Role
from aem._model.sections import Floats
from aem.materials._batch import Batch
from aem.materials._law import SPRING

from . import kinematics, neighbours
from .past import remember
from .smoothing import smoother


class System:
    """Packs a mesh into the arrays that the kernels take. Displacements and forces are flat, three to a block."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        count = len(mesh.springs)
        self.faces, self.links = _pack_faces(mesh), _pack_links(mesh)
        self.springs = np.zeros(count, SPRING)
        self.batches, calls = _batches(mesh, self.springs)
        self.body = kinematics.Body(self.faces, self.links, self.springs, calls)
        self.spalled = np.zeros(count)
        """The share of each cover spring, or of each bar's cover, that has gone."""
        self.work = np.zeros(len(Role))
        """The work done so far on the springs of each role."""
        self.sound_area = mesh.springs.area.copy()
        """Each spring's area before any spalling. Fatigue lessens it."""
        self._last = np.zeros((count, 4))
        self._beside = _pack_beside(mesh)
        body = np.where(mesh.springs.line < 0, mesh.springs.area, 0.0)
        self._body_share = body / np.bincount(mesh.springs.face, body)[mesh.springs.face]
        self._smooth = smoother(mesh)
        self._sides = np.zeros((len(mesh.mass), 2, 2, 2))
        self.resist(np.zeros(mesh.fixed.size))
        self.initial_stiffness = self.stiffness()
        self.notes = list(mesh.notes)
        if mesh.past_strain is not None:
            remember(self.batches, self.springs, mesh.past_strain)

    def resist(self, displacement: Floats) -> Floats:
        """The forces at a trial displacement. Nothing is remembered until `commit`."""
        return kinematics.resist(self.body, displacement)

    def stiffness(self) -> Floats:
        """The (faces, 3, 3) tangents at the last trial."""
        stiffness = np.zeros((len(self.faces), 3, 3))
        kinematics.gather_stiffness(self.links, self.springs, 0.0, stiffness)
        return stiffness

    def elastic_response(self, displacement: Floats, shape: Floats) -> tuple[Floats, Floats]:
        """The (faces, 3) deformations and resultants of the undamaged structure for a unit of a small motion."""
        faces, small = self.faces.copy(), 1e-4
        states = []
        for position in (displacement, displacement + small * shape):
            kinematics.move_faces(position.reshape(-1, 3), faces)
            states.append(np.column_stack([faces["opening"], faces["slip"], faces["turn"]]))
        deformation = (states[1] - states[0]) / small
        return deformation, np.einsum("fab,fb->fa", self.initial_stiffness, deformation)

    def elastic_work(self, displacement: Floats, shape: Floats) -> float:
        """The undamaged structure's stiffness against a motion."""
        return float(np.vdot(*self.elastic_response(displacement, shape)))

    def commit(self) -> None:
        """Accept the last trial, and pass on what neighbouring springs need to know for the next step."""
        springs = self.mesh.springs
        for batch in self.batches:
            batch.commit()
        neighbours.add_work(self.links, self.springs, springs.role, self._last, self.work)
        neighbours.share_lateral(self.faces, self._beside, self.links, self._body_share, self.springs, self._sides)
        openings = np.maximum(self._sides[:, :, :, 1], 0.0)
        neighbours.share_openings(
            self.faces, self._beside, self.links, self._smooth(openings[:, :, 0] + openings[:, :, 1]) / 2, self.springs
        )
        neighbours.share_along_bars(self.mesh.gauges, self.sound_area, self.spalled, self.links, self.springs)


def _pack_faces(mesh: Mesh) -> NDArray[np.void]:
    faces = mesh.faces
    packed = np.zeros(len(faces.axis), kinematics.FACE)
    packed["normal_x0"], packed["normal_y0"] = faces.axis == 0, faces.axis == 1
    for name, blocks in zip(("first", "second"), faces.blocks.T, strict=True):
        packed[name] = blocks
        packed[f"{name}_x0"], packed[f"{name}_y0"] = (faces.centre - mesh.blocks.centre[blocks]).T
    return packed


def _pack_links(mesh: Mesh) -> NDArray[np.void]:
    springs, faces = mesh.springs, mesh.faces
    links = np.zeros(len(springs), kinematics.LINK)
    links["face"], links["area"], links["inverse_length"] = springs.face, springs.area, 1 / springs.length
    links["offset"] = (springs.position - faces.span.mean(axis=1)[springs.face]) * (1 - 2 * faces.axis[springs.face])
    return links


def _pack_beside(mesh: Mesh) -> NDArray[np.void]:
    faces = mesh.faces
    beside = np.zeros(len(faces.axis), neighbours.BESIDE)
    edges = mesh.blocks.box[faces.blocks, 1 - faces.axis[:, None]]
    widths, deformable = np.ptp(edges, axis=2), ~mesh.blocks.rigid[faces.blocks]
    beside["axis"] = faces.axis
    beside["share"] = deformable / deformable.sum(axis=1, keepdims=True)
    beside["start"] = (faces.span.mean(axis=1)[:, None] - edges[:, :, 0]) / widths
    beside["rate"] = (1 - 2 * faces.axis[:, None]) / widths
    beside["side"] = np.ptp(faces.span, axis=1)[:, None] / widths
    return beside


def _batches(mesh: Mesh, springs: NDArray[np.void]) -> tuple[list[Batch], NDArray[np.int64]]:
    classes = dict.fromkeys(type(law) for law, _ in mesh.uses)
    batches, calls = [], np.zeros((len(classes), 1, 8), np.int64)
    for law_class, call in zip(classes, calls, strict=True):
        chosen = [i for i, (law, _) in enumerate(mesh.uses) if type(law) is law_class]
        members = np.flatnonzero(np.isin(mesh.springs.use, chosen))
        rows = np.searchsorted(chosen, mesh.springs.use[members])
        batches.append(Batch([mesh.uses[i] for i in chosen], rows, springs[members[0] : members[-1] + 1], call))
    return batches, calls[:, 0]
