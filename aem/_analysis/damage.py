"""Reads damage off the springs: as first events, as a failure mode, and as frames to store."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Integers
from aem._compiled.kernels import bare_kernel
from aem._mesh.springs import Role
from aem._results.records import Damage
from aem._solver.neighbours import Neighbours
from aem._solver.system import System

from .readings import read_damage
from .steps import Step
from .storeys import member_at

_PARTS = ("concrete", "concrete", "bar", "tie")
_EVENTS = {
    Damage.CRACKED: "cracking",
    Damage.YIELDED: "yield",
    Damage.SPALLED: "spalling",
    Damage.BUCKLED: "buckling",
    Damage.FRACTURED: "fracture",
    Damage.PULLED_OUT: "pull_out",
}
_STRENGTH_KEPT = 0.9
_SHEAR_SHARE, _SHEAR_SHARE_PAST_TIES = 0.35, 0.15
_ONE_FALL = 0.5  # s: a part that falls so shortly before the whole is no local collapse
_SPLIT_WEB, _HAIRLINE = 2.0, 0.3  # times the widest crack at a bar, and mm
_LEAST_DRIFT = 5e-4  # of the model's size: below it, a loss of force is only cracking or vibration


@bare_kernel
def _sum_faces(near: Neighbours, bits: Integers, damage: Integers, lost: Floats) -> None:
    links = near.links
    for k in range(bits.size):
        if not near.is_bar[k]:
            damage[links.face[k]] |= bits[k]
            lost[links.face[k]] += links.body_share[k] * near.spalled[k]


class DamageLog:
    """Follows a system from step to step."""

    KEPT = ("events", "bits", "seen", "_logged", "_peak", "_reach", "_shear_mode", "_yielded_at_peak", "_moment")

    def __init__(self, system: System, axial: bool = False, turns: bool = False) -> None:
        self._least_reach = _LEAST_DRIFT * (1.0 if turns else system.size)
        self.system, self.springs, self._axial = system, system.mesh.springs, axial
        self._one_member = len({ties.axis for ties in system.mesh.model.ties}) <= 1
        self.events: list[dict[str, Any]] = []
        self._points = system.mesh.faces.points(self.springs.face, self.springs.offset)
        self.bits, self.seen = np.zeros(len(self.springs), np.uint8), np.zeros(len(Role), np.uint8)
        self._logged, self._bars = self.seen.copy(), np.flatnonzero(self.springs.line >= 0)
        self._peak, self._reach = [0.0, 0.0], [0.0, 0.0]
        self._shear_mode, self._yielded_at_peak = "", False
        self._moment: dict[str, Any] = {}

    def observe(self, step: int, row: dict[str, Any], taken: Step) -> bool:
        """Log what is new in a step, and say whether there was anything."""
        count, system = len(self.events), self.system
        self._moment = {"step": step, "displacement": row["displacement"], "force": row["force"], "time": row["time"]}
        if taken.reading is None:  # otherwise the springs have gone on since
            read_damage(system.near, self.bits, self.seen)
            if self.seen.tobytes() != self._logged.tobytes():
                self._log_springs()
        if not self.has("collapse") and not self._only_shaken():
            self._watch_shear(row["displacement"], row["force"], row["shear_displacement"])
        if system.mesh.seats.size:
            self._watch_bearings()
        if system.mesh.mounts.size:
            self._watch_links()
        if taken.lost_block is not None:
            self._log("local_collapse", "structure", system.mesh.blocks.centre[taken.lost_block])
        if taken.falls:
            self.log_collapse()
        return len(self.events) > count or taken.falls

    def log_collapse(self) -> None:
        """Place the collapse at the face that had moved most when equilibrium was lost."""
        if not self.has("collapse"):
            if any(self._reach) and not self.has("yield", "bar"):
                self._judge_shear()
            since = self._moment["time"] - _ONE_FALL
            self.events[:] = [e for e in self.events if e["kind"] != "local_collapse" or e["time"] < since]
            faces, unseated = self.system.faces, [(e["x"], e["y"]) for e in self.events if e["kind"] == "unseating"]
            place = unseated[0] if unseated else self._worst_face(np.hypot(faces["opening"], faces["slip"]))
            self._log("collapse", "structure", place)

    def conclude(self) -> None:
        """A run may end on a web that has split and crushed, before it has lost any strength."""
        if self._crushed and not (self.has("yield", "bar") or self.has("collapse") or self._only_shaken()):
            self._judge_shear()

    def failure_mode(self) -> str:
        if self.has("unseating"):
            return "unseating"
        if self._shear_mode:
            return self._shear_mode
        if self._only_shaken():
            return "none"
        if self.has("collapse", "structure") and not any(self._reach):
            return "axial"
        if self._crushed or self.has("yield", "bar") or self.has("collapse", "structure"):
            return "axial" if self._axial else "flexure"
        return "none"

    @property
    def _crushed(self) -> bool:
        return bool((self.seen[Role.BODY] | self.seen[Role.COVER]) & Damage.CRUSHED)

    def _only_shaken(self) -> bool:
        """Whether time has passed and no spring is damaged, so that a fall or a drop in force has another cause."""
        return bool(self._moment.get("time")) and not self._logged.tobytes().strip(b"\0")

    def frame(self) -> dict[str, NDArray[Any]]:
        """The damage fields of `Frames`, as they stand."""
        system, bars = self.system, self._bars
        face_damage, lost = np.zeros(len(system.faces), np.uint8), np.zeros(len(system.faces))
        _sum_faces(system.near, self.bits, face_damage, lost)
        fields = {
            "face_opening": system.faces["opening"],
            "face_slip": system.faces["slip"],
            "face_spalled": lost,
            "bar_strain": system.springs.strain[bars] * system.left[bars],
            "bar_stress": system.springs.stress[bars] * system.left[bars],
        }
        single = {name: values.astype(np.float32) for name, values in fields.items()}
        face_damage[system.contacts.joints["body"] == 0] |= int(Damage.FRACTURED)
        present = system.contacts.present.copy()
        return single | {"face_damage": face_damage, "bar_damage": self.bits[bars], "block_present": present}

    def _log_springs(self) -> None:
        for role in Role:
            for bit, kind in _EVENTS.items():
                if self.seen[role] & bit and not self.has(kind, _PARTS[role]):
                    among = np.flatnonzero((self.springs.role == role) & (self.bits & bit > 0) & (self.system.left > 0))
                    worst = among[np.abs(self.system.springs.strain[among]).argmax()]
                    self._log(kind, _PARTS[role], self._points[worst])
        self._logged[:] = self.seen

    def _watch_shear(self, displacement: float, force: float, shear_displacement: float) -> None:
        """A shear failure is a loss of strength, near the furthest displacement yet, with much of it in slip.

        Less is enough once a lone member's ties have yielded, unless buckled bars explain the loss. The joints of a
        sound frame slip that much. None is needed in a split web.
        """
        side = displacement > 0
        force = force if side else -force
        if force >= max(self._peak):
            self._yielded_at_peak = self.has("yield", "bar")
        self._peak[side], self._reach[side] = max(self._peak[side], force), max(self._reach[side], abs(displacement))
        at_front = abs(displacement) >= self._front(side)
        weak = force < _STRENGTH_KEPT * self._peak[side]
        if at_front and weak:
            past_ties = self._one_member and self.has("yield", "tie") and not self.has("buckling")
            share = _SHEAR_SHARE_PAST_TIES if past_ties else _SHEAR_SHARE
            self._judge_shear(slipped=shear_displacement / displacement > share)

    def _judge_shear(self, slipped: bool = False) -> None:
        """Log the one shear failure, if the structure has slipped or its web has split."""
        if not self._shear_mode and (slipped or self._web_is_split()):
            self._shear_mode = "flexure-shear" if self._yielded_at_peak else "shear"
            self._log("shear_failure", "structure", self._worst_face(np.abs(self.system.faces["slip"])))

    def _web_is_split(self) -> bool:
        """Whether a crack is far wider than any that the bars cross, which bending alone does not bring about."""
        bars = np.flatnonzero(self.springs.role == Role.BAR)
        if self._axial or not bars.size or self._yielded_at_peak or self.has("spalling"):
            return False
        system = self.system
        stretch = np.minimum(
            system.springs.strain[bars] * self.springs.length[bars], system.faces["opening"][self.springs.face[bars]]
        )
        widest = (system.faces["opening"] * system.contacts.faces_present).max()
        return bool(widest > max(_SPLIT_WEB * (stretch * system.left[bars]).max(), _HAIRLINE))

    def _front(self, side: bool) -> float:
        """The displacement to one side from which a shear failure is looked for. It never shrinks."""
        return max(0.99 * self._reach[side], 0.5 * max(self._reach), self._least_reach)

    @property
    def band(self) -> tuple[float, float]:
        """The displacements between which no shear failure can be found."""
        return (-math.inf, math.inf) if self._shear_mode else (-self._front(False), self._front(True))

    def _watch_bearings(self) -> None:
        seats, bearings = self.system.mesh.seats, self.system.contacts.bearings
        for kind, which in (
            ("fracture", (bearings["broken"] > 0) & (seats["strength"] > 0)),
            ("unseating", bearings["unseated"]),
        ):
            if which.any() and not self.has(kind, "bearing"):
                self._log(kind, "bearing", (seats["x"][which.argmax()], seats["y"][which.argmax()]))

    def _watch_links(self) -> None:
        if len(lost := self.system.contacts.unseated_links) and not self.has("unseating"):
            self._log("unseating", "bearing", (lost["x"][0], lost["y"][0]))

    def _worst_face(self, measure: NDArray[np.float64]) -> NDArray[np.float64]:
        mesh, present = self.system.mesh, self.system.contacts.faces_present
        if not measure.size:
            return mesh.blocks.centre[0]
        carrying = np.bincount(self.springs.face, self.springs.role != Role.COVER, len(measure)) > 0
        return mesh.faces.centre[np.nan_to_num(measure * carrying * present).argmax()]

    def has(self, kind: str, part: str | None = None) -> bool:
        """Whether such an event has been logged."""
        for event in self.events:  # noqa: SIM110 (a generator would cost as much as the rest of `observe`)
            if event["kind"] == kind and part in (None, event["part"]):
                return True
        return False

    def _log(self, kind: str, part: str, point: Any) -> None:
        place = {"x": float(point[0]), "y": float(point[1]), "member": member_at(self.system.mesh, np.array(point))}
        self.events.append({"kind": kind, "part": part, **self._moment, **place})
