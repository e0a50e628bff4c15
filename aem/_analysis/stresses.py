"""The forces between blocks and the stresses in them, as a frame stores them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Flags, Floats, Record
from aem._compiled.kernels import bare_kernel, inner_kernel
from aem._solver.body import Body
from aem._solver.system import System


class Snapshot:
    """It outlasts the trials of a step that fails, which the faces and springs do not."""

    def __init__(self, system: System) -> None:
        self._system, volume = system, system.mesh.blocks.volume[:, None]
        self._per_volume = np.divide(1.0, volume, out=np.zeros_like(volume), where=volume > 0)
        self._face_force, self._moments = np.zeros((len(system.faces), 3), np.float32), np.zeros((len(volume), 3))
        self._pairs = system.body.touching.pairs[:0]
        self._no_contacts = self._contacts(0, np.empty(0))

    def take(self) -> None:
        """Of the last trial."""
        body = self._system.body
        _sum_forces(body, self._system.near.is_bar, self._face_force, self._moments)
        if body.touching.pairs.size or self._pairs.size:
            self._pairs = body.touching.pairs[body.touching.pairs["normal_stiffness"] > 0]

    def frame(self, step: int, displacement: Floats) -> dict[str, NDArray[Any]]:
        stress = (self._moments * self._per_volume).astype(np.float32)
        contacts = self._contacts(step, displacement) if self._pairs.size else self._no_contacts
        return {"face_force": self._face_force.copy(), "block_stress": stress, **contacts}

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
def _sum_forces(body: Body, is_bar: Flags, face_forces: Any, moments: Floats) -> None:
    """A block's mean stress times its volume is the sum of arm times force over all that acts on its outline."""
    moments.reshape(-1)[:] = 0.0
    for f in range(body.faces.size):
        face_forces[f, 0], face_forces[f, 1], face_forces[f, 2] = face_force(body.faces[f])
    k = 0
    while k < is_bar.size:
        number = body.links[k].face
        axial = shear = off_centre = 0.0
        while k < is_bar.size and body.links[k].face == number:
            area = 0.0 if is_bar[k] else body.links[k].area
            axial += body.springs.stress[k] * area
            shear += body.springs.shear_stress[k] * area
            off_centre += body.springs.stress[k] * area * body.links[k].offset
            k += 1
        face = body.faces[number]
        nx, ny = face.normal_x, face.normal_y
        fx, fy = axial * nx - shear * ny, axial * ny + shear * nx
        _add_dyad(moments, face.first, face.first_x, face.first_y, fx, fy)
        _add_dyad(moments, face.first, -ny, nx, off_centre * nx, off_centre * ny)
        _add_dyad(moments, face.second, face.second_x, face.second_y, -fx, -fy)
        _add_dyad(moments, face.second, -ny, nx, -off_centre * nx, -off_centre * ny)
    for k in range(body.touching.pairs.size):
        pair = body.touching.pairs[k]
        if pair.normal_stiffness > 0.0:
            fx, fy = contact_force(pair)
            _add_dyad(moments, pair.first, pair.first_x, pair.first_y, fx, fy)
            _add_dyad(moments, pair.second, pair.second_x, pair.second_y, -fx, -fy)


@inner_kernel
def _add_dyad(moments: Floats, block: Any, x: float, y: float, fx: float, fy: float) -> None:
    moments[block, 0] += x * fx
    moments[block, 1] += y * fy
    moments[block, 2] += 0.5 * (x * fy + y * fx)
