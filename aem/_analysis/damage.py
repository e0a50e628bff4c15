"""Reads damage off the springs: as first events, as a failure mode, and as frames to store."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from aem._mesh.springs import Role
from aem._results.records import Damage, Event
from aem._solver.system import System
from aem.materials import kernel

_PARTS = ("concrete", "concrete", "bar", "tie")
_EVENTS = {
    Damage.CRACKED: "cracking",
    Damage.YIELDED: "yield",
    Damage.SPALLED: "spalling",
    Damage.BUCKLED: "buckling",
    Damage.FRACTURED: "fracture",
}
_CRACKED, _CRUSHED, _YIELDED, _SPALLED, _BUCKLED, _FRACTURED = (int(bit) for bit in Damage)
_COVER = int(Role.COVER)
_STRENGTH_KEPT = 0.8
_SHEAR_SHARE = 0.35


@kernel
def _read_bits(springs: Any, roles: Any, spalled: Any, bits: Any, seen: Any) -> None:
    for k in range(springs.size):
        spring = springs[k]
        value = _CRACKED * spring.cracked + _CRUSHED * spring.crushed + _YIELDED * spring.yielded
        value += _BUCKLED * spring.buckled + _FRACTURED * spring.fractured
        value += _SPALLED * (roles[k] == _COVER and spalled[k] > 0.0)
        bits[k] = value
        seen[roles[k]] |= value


class DamageLog:
    """Follows a system from step to step."""

    def __init__(self, system: System) -> None:
        self.system, self.springs = system, system.mesh.springs
        self.events: list[Event] = []
        self._points = system.mesh.faces.points(self.springs.face, self.springs.position)
        self._bits, self._seen = np.zeros(len(self.springs), np.uint8), np.zeros(len(Role), np.uint8)
        self._logged = self._seen.copy()
        self._peak, self._reach = {True: 0.0, False: 0.0}, {True: 0.0, False: 0.0}
        self._shear_mode = ""

    def observe(self, step: int, displacement: float, force: float, shear_displacement: float) -> bool:
        """Log what is new in the step just accepted, and say whether there was anything."""
        count = len(self.events)
        self._moment = (step, displacement, force)
        _read_bits(self.system.springs, self.springs.role, self.system.spalled, self._bits, self._seen)
        if self._seen.tobytes() != self._logged.tobytes():
            self._log_springs()
        self._watch_shear(displacement, force, shear_displacement)
        return len(self.events) > count

    def log_collapse(self) -> None:
        """Place the collapse at the face that had moved most when equilibrium was lost."""
        faces = self.system.faces
        self._log("collapse", "structure", self._worst_face(np.hypot(faces["opening"], faces["slip"])))

    def failure_mode(self) -> str:
        if self._shear_mode:
            return self._shear_mode
        if self._has("collapse", "structure") and not any(self._reach.values()):
            return "axial"
        crushed = (self._seen[Role.BODY] | self._seen[Role.COVER]) & _CRUSHED
        return "flexure" if crushed or self._has("yield", "bar") or self._has("collapse", "structure") else "none"

    def frame(self) -> dict[str, NDArray[Any]]:
        """The damage fields of `Frames`, as they stand."""
        springs, system = self.springs, self.system
        body, count = springs.line < 0, len(system.faces)
        face_damage = np.zeros(count, np.uint8)
        np.bitwise_or.at(face_damage, springs.face[body], self._bits[body])
        built, lost = (np.bincount(springs.face, springs.area * body * share, count) for share in (1, system.spalled))
        fields = {
            "face_opening": system.faces["opening"],
            "face_slip": system.faces["slip"],
            "face_spalled": lost / built,
            "bar_strain": system.springs["strain"][~body],
            "bar_stress": system.springs["stress"][~body],
        }
        single = {name: values.astype(np.float32) for name, values in fields.items()}
        return single | {"face_damage": face_damage, "bar_damage": self._bits[~body]}

    def _log_springs(self) -> None:
        for role in Role:
            for bit, kind in _EVENTS.items():
                if self._seen[role] & bit and not self._has(kind, _PARTS[role]):
                    among = np.flatnonzero((self.springs.role == role) & (self._bits & bit > 0))
                    worst = among[np.abs(self.system.springs["strain"][among]).argmax()]
                    self._log(kind, _PARTS[role], self._points[worst])
        self._logged[:] = self._seen

    def _watch_shear(self, displacement: float, force: float, shear_displacement: float) -> None:
        """A shear failure is a loss of strength, near the furthest displacement yet, with much of it in slip."""
        side = displacement > 0
        force = force if side else -force
        self._peak[side], self._reach[side] = max(self._peak[side], force), max(self._reach[side], abs(displacement))
        at_front = abs(displacement) >= 0.99 * self._reach[side] > 0
        weak = force < _STRENGTH_KEPT * self._peak[side]
        if at_front and weak and shear_displacement / displacement > _SHEAR_SHARE and not self._shear_mode:
            self._shear_mode = "flexure-shear" if self._has("yield", "bar") else "shear"
            self._log("shear_failure", "structure", self._worst_face(np.abs(self.system.faces["slip"])))

    def _worst_face(self, measure: NDArray[np.float64]) -> NDArray[np.float64]:
        carrying = np.bincount(self.springs.face, self.system.links["area"] * (self.springs.role != Role.COVER)) > 0
        return self.system.mesh.faces.centre[np.nan_to_num(measure[: len(carrying)] * carrying).argmax()]

    def _has(self, kind: str, part: str) -> bool:
        return any(event.kind == kind and event.part == part for event in self.events)

    def _log(self, kind: str, part: str, point: NDArray[np.float64]) -> None:
        self.events.append(Event(kind, part, *self._moment, float(point[0]), float(point[1])))
