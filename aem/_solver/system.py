"""A mesh in motion: the forces with which it resists a displacement, and its memory of accepted steps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Ints
from aem._compiled.calls import CALL
from aem._compiled.spring_table import FIELDS, SpringTable
from aem._contact.contacts import Contacts
from aem._contact.mounts import elastic_mount_work
from aem._mesh.inertia import inertia_of
from aem._mesh.mesh import Mesh
from aem._mesh.springs import Role
from aem.materials._fitted import FITTED

from . import kinematics, neighbours
from .body import Body, resist, sum_tangents
from .dashpots import DASHPOT
from .lateral import Fields
from .packing import note_moduli, pack_bars, pack_batches, pack_beside, pack_chords, pack_faces, pack_links
from .past import remember
from .smoothing import smoother


class System:
    """Packs a mesh into the arrays that the kernels take. Displacements and forces are flat, three to a block."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.size, self.inertia = mesh, mesh.size, inertia_of(mesh)
        self.contacts = Contacts(mesh, self.inertia)
        count = len(mesh.springs)
        self.faces, self.links = pack_faces(mesh), pack_links(mesh)
        self.springs = SpringTable.zeros(count)
        self.batches, parts = pack_batches(mesh, self.springs)
        self.small = len(parts) == 2
        """Whether the mesh is in one part, which one thread takes through whole steps of compiled code."""
        self.spalled = np.zeros(count)
        """The share of each cover spring, or of each bar's cover, that has gone."""
        self.work = np.zeros(len(Role) + 1)
        """The work done so far on the springs of each role, and then on the dashpots."""
        self.sound_area = mesh.springs.area.copy()
        """Each spring's area before any spalling. Fatigue lessens it."""
        calls = np.array([batch.call[0] for batch in self.batches], CALL)
        self.body = Body(
            faces=self.faces,
            ends=mesh.faces.blocks.astype(np.uint32, order="C"),
            links=self.links,
            chords=pack_chords(mesh),
            springs=self.springs,
            laws=calls,
            bars=pack_bars(mesh, calls),
            parts=parts,
            dashpots=np.zeros(0, DASHPOT),
            touching=self.contacts.touching,
            roles=mesh.springs.role,
            last=np.zeros((count, 4)),
            work=self.work,
            part_work=np.zeros((len(parts) - 1, len(self.work))),
            half_turns=np.zeros((len(mesh.mass), 2)),
            pushes=np.zeros(len(self.faces), kinematics.PUSH),
            batches=self.batches,
        )
        self.left = np.ones(count)
        """The share of each spring that the parting of its face has spared."""
        body = np.where(mesh.springs.line < 0, mesh.springs.area, 0.0)
        self.body_share = body / np.bincount(mesh.springs.face, body)[mesh.springs.face]
        """Each spring's share of its face's built area, or zero for a bar."""
        self.near = neighbours.Neighbours(
            faces=self.faces,
            links=self.links,
            springs=self.springs,
            roles=mesh.springs.role,
            is_bar=mesh.springs.line >= 0,
            joints=self.contacts.joints,
            fields=Fields(pack_beside(mesh), self.body_share, smoother(mesh), *np.zeros((3, len(mesh.mass), 3))),
            gauges=mesh.gauges,
            sound_area=self.sound_area,
            left=self.left,
            spalled=self.spalled,
            bar_strains=np.zeros(count),
            cover_splitting=FITTED.cover_splitting,
        )
        self.look_ahead(np.zeros(mesh.fixed.size))
        self.prestress = self.resist(np.zeros(mesh.fixed.size))
        """The forces with which the blocks resist before anything has moved."""
        self.initial_stiffness = self.stiffness()
        note_moduli(self.body.bars, self.links, self.body.chords, self.springs)
        self.body.last[:, 0] = self.springs.stress * self.links["area"]  # of prestress
        self.body.last[:, 1] = self.springs.strain * mesh.springs.length
        self.notes = list(mesh.notes)
        if mesh.past_strain is not None:
            remember(self.batches, self.springs, mesh.past_strain)

    def resist(self, displacement: Floats) -> Floats:
        """The forces at a trial displacement. Nothing is remembered until `commit`."""
        forces = np.empty(displacement.size)
        resist(self.body, displacement, forces)
        return forces

    def stiffness(self) -> Floats:
        """The (faces, 3, 3) tangents at the last trial."""
        stiffness = np.zeros((len(self.faces), 3, 3))
        sum_tangents(self.body, np.zeros_like(self.faces), stiffness)
        return stiffness

    def elastic_response(self, displacement: Floats, shape: Floats) -> tuple[Floats, Floats]:
        """The (faces, 3) deformations and resultants of the undamaged structure for a unit of a small motion."""
        faces, small = self.faces.copy(), 1e-4
        states = []
        for position in (displacement, displacement + small * shape):
            self._move(faces, position)
            states.append(np.column_stack([faces["opening"], faces["slip"], faces["turn"]]))
        deformation = (states[1] - states[0]) / small
        return deformation, np.einsum("fab,fb->fa", self.initial_stiffness, deformation)

    def elastic_work(self, displacement: Floats, shape: Floats) -> float:
        """The undamaged structure's stiffness against a motion."""
        of_links = elastic_mount_work(self.contacts.mounts, shape) if self.mesh.mounts.size else 0.0
        return float(np.vdot(*self.elastic_response(displacement, shape))) + of_links

    def elastic_forces(self, displacement: Floats, shape: Floats) -> Floats:
        """The forces with which the undamaged faces resist a unit of a small motion."""
        faces, forces = self.faces.copy(), np.zeros(shape.size)
        self._move(faces, displacement)
        faces["axial"], faces["shear"], faces["moment"] = self.elastic_response(displacement, shape)[1].T
        kinematics.push_blocks(faces, self.body.pushes)
        kinematics.gather_forces(self.body.ends, self.body.pushes, forces.reshape(-1, 3), 0, len(forces) // 3)
        return forces

    def _move(self, faces: NDArray[np.void], displacement: Floats) -> None:
        kinematics.turn_blocks(displacement.reshape(-1, 3), self.body.half_turns)
        kinematics.move_faces(displacement.reshape(-1, 3), self.body.half_turns, faces)

    def crushes_through(self, start: Floats, end: Floats) -> bool:
        """Whether a move pushes two joined blocks a quarter of the way into each other."""
        joints, faces, closing = self.contacts.joints, self.faces.copy(), np.zeros(len(self.faces))
        for sign, position in ((1, start), (-1, end)):
            self._move(faces, position)
            closing += sign * np.minimum(faces["opening"], 0.0)
        return bool((closing * self.contacts.faces_present > joints["length"] / 4).any())

    def look_ahead(self, displacement: Floats, keep: bool = False) -> bool:
        """List the blocks that may meet on the way to a displacement, and say whether the list has changed."""
        if changed := self.contacts.look_ahead(displacement, keep):
            self.body = self.body.replace(touching=self.contacts.touching)
        return changed

    def use_dashpots(self, used: bool) -> None:
        """Put a slack dashpot on every face, or take them all away."""
        dashpots = np.zeros(len(self.faces) * used, DASHPOT)
        dashpots["last"] = np.column_stack([self.faces[name] for name in ("opening", "slip", "turn")])[: len(dashpots)]
        self.body = self.body.replace(dashpots=dashpots)

    def remove(self, blocks: Ints) -> None:
        """Take blocks out of the model. What their springs had stored counts as spent."""
        self.contacts.present[blocks] = False
        cut = ~self.contacts.faces_present
        joints = self.contacts.joints
        joints["body"][cut], joints["ajar"][cut] = 0.0, True
        self.initial_stiffness[cut] = 0.0
        self.left[cut[self.mesh.springs.face]] = 0.0
        self.body.last[cut[self.mesh.springs.face], ::2] = 0.0
        neighbours.fade(self.near)

    def state(self) -> dict[str, Any]:
        """All that accepted steps have changed."""
        return self._arrays() | {"springs": self.springs.records(), "notes": self.notes}

    def restore(self, state: dict[str, Any]) -> None:
        """Go back to a `state`. Fields are matched by name, and one that is new since then keeps its first value."""
        self.notes, pairs = state["notes"], np.zeros(len(state["pairs"]), self.body.touching.pairs.dtype)
        self.contacts.touching = self.contacts.touching._replace(pairs=pairs)
        self.body = self.body.replace(
            touching=self.contacts.touching, dashpots=np.zeros(len(state["dashpots"]), DASHPOT)
        )
        for name, array in self._arrays().items():
            for field in set(array.dtype.names or ()) & set(state[name].dtype.names or ()) or [...]:
                array[field] = state[name][field]
        for field in set(FIELDS) & set(state["springs"].dtype.names):
            getattr(self.springs, field)[:] = state["springs"][field]
        self.initial_stiffness[~self.contacts.faces_present] = 0.0

    def _arrays(self) -> dict[str, NDArray[Any]]:
        touching = self.body.touching
        return {
            **{name: getattr(self.body, name) for name in ("faces", "links", "chords", "last", "work", "dashpots")},
            "points": self.body.bars.points,
            "pairs": touching.pairs,
            **({"mounts": touching.mounts} if touching.mounts.size else {}),
            **{name: getattr(self, name) for name in ("spalled", "sound_area", "left")},
            **{f"contact_{name}": getattr(touching, name) for name in ("last", "mobility", "settings", "work")},
            **{name: getattr(self.contacts, name) for name in ("joints", "present", "survey", "crowded")},
            **{f"law_{number}": batch.committed for number, batch in enumerate(self.batches)},
        }

    def foresee(self, displacement: Floats) -> None:
        """Tell the springs what their neighbours would carry at a displacement, without accepting it."""
        self.resist(displacement)
        neighbours.share(self.body, self.near)

    def commit(self, displacement: Floats) -> None:
        """Accept the last trial, which was at this displacement."""
        neighbours.commit(self.body, self.near, displacement)
