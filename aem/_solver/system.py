"""A mesh in motion: the forces with which it resists a displacement, and its memory of accepted steps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Ints, Records
from aem._contact.contacts import Contacts
from aem._contact.mounts import elastic_mount_work
from aem._mesh.inertia import inertia_of
from aem._mesh.mesh import Mesh
from aem.materials._fitted import FITTED

from . import neighbours
from .dashpots import DASHPOT
from .elastic import move_spare, push_with_spare
from .keeping import copy_fields, restore_body, state_of
from .lateral import make_fields
from .packing import pack_beside, pack_body
from .past import remember
from .sheaves import tile_points
from .smoothing import smoother
from .stiffness import STIFFNESS, matrices_of
from .trials import resist, sum_tangents

_DEFORMATION, _RESULTANTS = ("opening", "slip", "turn"), ("axial", "shear", "moment")


class System:
    """Packs a mesh into the arrays that the kernels take. Displacements and forces are flat, three to a block."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.size, self.inertia = mesh, mesh.size, inertia_of(mesh)
        self.contacts = Contacts(mesh, self.inertia)
        self.point_tiling = tile_points(mesh.chains)
        self.body, self.tiling = pack_body(mesh, self.contacts.touching, self.point_tiling)
        body, count = self.body, len(mesh.springs)
        self.faces, self.links, self.springs, self.batches = body.faces, body.links, body.springs, body.batches
        self.work, self.left = body.work, body.links.left
        self.small = body.most_threads == 1
        """Whether the mesh is in one part, which one thread takes through whole steps of compiled code."""
        self.spalled = np.zeros(count)
        """The share of each cover spring, or of each bar's cover, that has gone."""
        self.sound_area = mesh.springs.area.copy()
        """Each spring's area before any spalling. Fatigue lessens it."""
        self.near = neighbours.Neighbours(
            faces=self.faces,
            links=self.links,
            springs=self.springs,
            is_bar=mesh.springs.line >= 0,
            joints=self.contacts.joints,
            fields=make_fields(pack_beside(mesh), smoother(mesh)),
            gauges=mesh.gauges,
            sound_area=self.sound_area,
            spalled=self.spalled,
            bar_strains=np.zeros(count),
            cover_splitting=FITTED.cover_splitting,
        )
        self.look_ahead(np.zeros(mesh.fixed.size))
        self.prestress = self.resist(np.zeros(mesh.fixed.size))
        """The forces with which the blocks resist before anything has moved."""
        self.initial_stiffness = self.stiffness()
        body.chords.modulus[:], body.chords.dowel[:] = np.maximum(self.springs.tangent, 1.0), self.springs.shear_tangent
        self.links.last_force[:] = self.springs.stress * self.links.area  # of prestress
        self.links.last_opening[:] = self.springs.strain * self.links.length
        self.notes = list(mesh.notes)
        if mesh.past_strain is not None:
            remember(self.batches, self.springs, mesh.past_strain)

    def resist(self, displacement: Floats) -> Floats:
        """The forces at a trial displacement. Nothing is remembered until `commit`."""
        forces = np.empty(displacement.size)
        resist(self.body, displacement, forces)
        return forces

    def stiffness(self) -> Records:
        """The tiles of the faces' tangents at the last trial."""
        stiffness = self.tiling.zeros(STIFFNESS)
        sum_tangents(self.body, stiffness)
        return stiffness

    def elastic_response(self, displacement: Floats, shape: Floats) -> tuple[Floats, Floats]:
        """The (faces, 3) deformations and resultants of the undamaged structure for a unit of a small motion."""
        small = 1e-4
        deformation = (self._deformation(displacement + small * shape) - self._deformation(displacement)) / small
        return deformation, np.einsum("fab,fb->fa", matrices_of(self.tiling, self.initial_stiffness), deformation)

    def elastic_work(self, displacement: Floats, shape: Floats) -> float:
        """The undamaged structure's stiffness against a motion."""
        of_links = elastic_mount_work(self.contacts.mounts, shape) if self.mesh.mounts.size else 0.0
        return float(np.vdot(*self.elastic_response(displacement, shape))) + of_links

    def elastic_forces(self, displacement: Floats, shape: Floats) -> Floats:
        """The forces with which the undamaged faces resist a unit of a small motion."""
        tiles, forces = self._moved(displacement), np.zeros(shape.size)
        for name, values in zip(_RESULTANTS, self.elastic_response(displacement, shape)[1].T, strict=True):
            self.tiling.put(tiles, name, values)
        push_with_spare(self.body, tiles, forces)
        return forces

    def _moved(self, displacement: Floats) -> Records:
        spare = self.body.tiles.view(np.uint8).copy().view(self.body.tiles.dtype)  # as bytes, which is far quicker
        move_spare(self.body, spare, displacement)
        return spare

    def _deformation(self, displacement: Floats) -> Floats:
        tiles = self._moved(displacement)
        return np.column_stack([self.tiling.get(tiles, name) for name in _DEFORMATION])

    def crushes_through(self, start: Floats, end: Floats) -> bool:
        """Whether a move pushes two joined blocks a quarter of the way into each other."""
        before, after = (np.minimum(self._deformation(position)[:, 0], 0.0) for position in (start, end))
        return bool(((before - after) * self.contacts.faces_present > self.contacts.joints["length"] / 4).any())

    def look_ahead(self, displacement: Floats, keep: bool = False) -> bool:
        """List the blocks that may meet on the way to a displacement, and say whether the list has changed."""
        if changed := self.contacts.look_ahead(displacement, keep):
            self.body = self.body.replace(touching=self.contacts.touching)
        return changed

    def use_dashpots(self, used: bool) -> None:
        """Put a slack dashpot on every face, or take them all away."""
        dashpots = self.body.dashpots[:0].copy()
        if used:
            dashpots = self.tiling.zeros(DASHPOT)
            self.tiling.put(dashpots, "last", np.column_stack([self.faces[name] for name in _DEFORMATION]))
        self.body = self.body.replace(dashpots=dashpots)

    def limit_dashpots(self, share: float) -> None:
        """To a share of each face's strength as built. One with a spring that has no strength has no limit."""
        springs, faces = self.mesh.springs, len(self.faces)
        strengths = np.array([law.nominal_strength for law, _ in self.mesh.uses])[springs.use]
        endless = np.bincount(springs.face, np.isinf(strengths), faces) > 0
        forces = share * springs.area * np.where(np.isinf(strengths), 0.0, strengths)
        for name, arms in (("per_force", 1.0), ("per_moment", np.abs(springs.offset))):
            ceiling = np.bincount(springs.face, forces * arms, faces)
            self.tiling.put(self.body.dashpots, name, 1 / np.where(endless | (ceiling == 0), np.inf, ceiling))

    def remove(self, blocks: Ints) -> None:
        """Take blocks out of the model. What their springs had stored counts as spent."""
        self.contacts.present[blocks] = False
        cut = ~self.contacts.faces_present
        joints = self.contacts.joints
        joints["body"][cut], joints["ajar"][cut] = 0.0, True
        gone = cut[self.mesh.springs.face]
        self.left[gone] = self.links.last_force[gone] = self.links.last_shear[gone] = 0.0
        self._slacken_removed()
        neighbours.fade(self.near)

    def _slacken_removed(self) -> None:
        terms = self.tiling.get(self.initial_stiffness, "terms")
        self.tiling.put(self.initial_stiffness, "terms", terms * self.contacts.faces_present[:, None])

    def state(self) -> dict[str, Any]:
        """All that accepted steps have changed."""
        others = {"notes": self.notes, "clear": self.contacts.clear}
        return self._arrays() | state_of(self.body, self.tiling, self.point_tiling) | others

    def restore(self, state: dict[str, Any]) -> None:
        """Go back to a `state`."""
        self.notes, pairs = state["notes"], np.zeros(len(state["pairs"]), self.body.touching.pairs.dtype)
        self.contacts.touching = self.contacts.touching._replace(pairs=pairs)
        self.contacts.clear = state["clear"]
        self.body = self.body.replace(touching=self.contacts.touching)
        self.use_dashpots(len(state["dashpots"]) > 0)
        restore_body(self.body, self.tiling, self.point_tiling, state)
        for name, array in self._arrays().items():
            copy_fields(array, state[name])
        self._slacken_removed()

    def _arrays(self) -> dict[str, NDArray[Any]]:
        touching = self.body.touching
        return {
            "pairs": touching.pairs,
            **({"mounts": touching.mounts} if touching.mounts.size else {}),
            **{name: getattr(self, name) for name in ("work", "spalled", "sound_area", "left")},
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
