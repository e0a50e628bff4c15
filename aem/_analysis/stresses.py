"""The forces between blocks and the stresses in them, as a frame stores them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Record, Records
from aem._compiled.bundle import Bundle
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._compiled.lanes import WIDTH
from aem._compiled.rows import add_rows
from aem._compiled.space import Space
from aem._linalg.vectors import copy_bytes
from aem._solver.body import CONCRETE, PULL, Body, springs_of
from aem._solver.chords import windows_on
from aem._solver.links import spring_resultants
from aem._solver.system import System


@dataclass(frozen=True, eq=False)
class Exposure(Bundle):
    """What a snapshot keeps of each face: the whole of it, and the resultants of its concrete alone."""

    faces: Records
    concrete: Records


class Snapshot:
    """It outlasts the trials of a step that fails, which the faces and springs do not."""

    def __init__(self, system: System) -> None:
        self._system, volume = system, system.mesh.blocks.volume[:, None]
        self._per_volume = np.divide(1.0, volume, out=np.zeros_like(volume), where=volume > 0)
        self.exposure = Exposure(np.zeros_like(system.faces), Space().zeros(system.faces.shape, PULL))
        self._pairs = system.body.touching.pairs[:0]
        self._no_contacts = self._contacts(0, np.empty(0))

    def take(self) -> None:
        """Of the last trial."""
        body = self._system.body
        expose(self.exposure, body)
        if body.touching.pairs.size or self._pairs.size:
            self._pairs = body.touching.pairs[body.touching.pairs["normal_stiffness"] > 0]

    def frame(self, step: int, displacement: Floats) -> dict[str, NDArray[Any]]:
        face_force, moments = np.empty((len(self.exposure.faces), 3), np.float32), np.zeros((len(self._per_volume), 3))
        _sum_forces(self.exposure, self._pairs, face_force, moments)
        contacts = self._contacts(step, displacement) if self._pairs.size else self._no_contacts
        return {"face_force": face_force, "block_stress": (moments * self._per_volume).astype(np.float32), **contacts}

    def _contacts(self, step: int, displacement: Floats) -> dict[str, NDArray[Any]]:
        pairs, contacts = self._pairs, np.empty((len(self._pairs), 4))
        if pairs.size:
            _list_contacts(pairs, self._system.mesh.blocks.centre, displacement, contacts)
        return {
            "contact_step": np.full(len(pairs), step),
            "contact_blocks": np.column_stack([pairs["first"], pairs["second"]]),
            "contact_force": contacts[:, :2],
            "contact_point": contacts[:, 2:],
        }


@inner_kernel
def face_force(face: Record) -> tuple[float, float, float]:
    """The force in x and y, and the couple, with which a face's second block acts on its first."""
    fx = face.axial * face.normal_x - face.shear * face.normal_y
    fy = face.axial * face.normal_y + face.shear * face.normal_x
    return fx, fy, face.moment * face.turn_rate


@inner_kernel
def face_place(face: Record, centres: Floats, displacement: Floats) -> tuple[float, float]:
    """Where that force acts: half way across the gap."""
    block = np.int64(face.first)
    gap_x = face.opening * face.normal_x - face.slip * face.normal_y
    gap_y = face.opening * face.normal_y + face.slip * face.normal_x
    x = centres[block, 0] + displacement[3 * block] + face.first_x + 0.5 * gap_x
    y = centres[block, 1] + displacement[3 * block + 1] + face.first_y + 0.5 * gap_y
    return x, y


@inner_kernel
def contact_force(pair: Record) -> tuple[float, float]:
    """With which a pair's second block acts on its first."""
    normal, shear = pair.pressure + pair.trial_viscous, pair.trial_shear
    return -normal * pair.normal_x - shear * pair.normal_y, shear * pair.normal_x - normal * pair.normal_y


@bare_kernel
def _list_contacts(pairs: Any, centres: Floats, displacement: Floats, contacts: Floats) -> None:
    for k in range(pairs.size):
        pair = pairs[k]
        contacts[k, 0], contacts[k, 1] = contact_force(pair)
        contacts[k, 2] = centres[pair.first, 0] + displacement[3 * pair.first] + pair.first_x
        contacts[k, 3] = centres[pair.first, 1] + displacement[3 * pair.first + 1] + pair.first_y


@bare_kernel
def expose(exposure: Exposure, body: Body) -> None:
    """To the last trial."""
    copy_bytes(exposure.faces.view(np.uint8), body.faces.view(np.uint8))
    exposure.concrete.view(np.float64)[:] = 0.0
    for batch in range(body.laws.size):
        if body.kinds[batch] != CONCRETE:
            continue
        start, end = springs_of(body, batch)
        for first in range(start, end, WIDTH):
            link, _, spring = windows_on(body, first, end)
            axial, shear, moment = spring_resultants(link, spring)
            add_rows(exposure.concrete, link.face, (axial, shear, moment, 0.0))


@bare_kernel
def _sum_forces(exposure: Exposure, pairs: Records, face_forces: Any, moments: Floats) -> None:
    """A block's mean stress times its volume is the sum of arm times force over all that acts on its outline."""
    for f in range(exposure.faces.size):
        face, concrete = exposure.faces[f], exposure.concrete[f]
        face_forces[f, 0], face_forces[f, 1], face_forces[f, 2] = face_force(face)
        axial, shear, off_centre = concrete.axial, concrete.shear, -concrete.moment
        nx, ny = face.normal_x, face.normal_y
        fx, fy = axial * nx - shear * ny, axial * ny + shear * nx
        _add_dyad(moments, face.first, face.first_x, face.first_y, fx, fy)
        _add_dyad(moments, face.first, -ny, nx, off_centre * nx, off_centre * ny)
        _add_dyad(moments, face.second, face.second_x, face.second_y, -fx, -fy)
        _add_dyad(moments, face.second, -ny, nx, -off_centre * nx, -off_centre * ny)
    for pair in pairs:
        fx, fy = contact_force(pair)
        _add_dyad(moments, pair.first, pair.first_x, pair.first_y, fx, fy)
        _add_dyad(moments, pair.second, pair.second_x, pair.second_y, -fx, -fy)


@inner_kernel
def _add_dyad(moments: Floats, block: Any, x: float, y: float, fx: float, fy: float) -> None:
    moments[block, 0] += x * fx
    moments[block, 1] += y * fy
    moments[block, 2] += 0.5 * (x * fy + y * fx)
