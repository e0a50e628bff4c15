"""What a run gives back. Everything is in N and mm, and every array is plain numpy."""

from dataclasses import dataclass
from enum import IntFlag
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Integers
from aem._base.errors import InputError
from aem._base.pictured import Pictured

from .event_names import check_event_names
from .frames import Frames, Geometry
from .readings import Readable, Readings

Status = Literal["completed", "collapsed", "failed", "interrupted"]


ENERGIES = (
    *("concrete_work", "bar_work", "tie_work", "kinetic_energy", "damping_work"),
    *("contact_energy", "friction_work", "impact_work", "numerical_work"),
)


class Damage(IntFlag):
    """The bits of `Frames.face_damage` and `Frames.bar_damage`. A fractured face has parted for good."""

    CRACKED = 1
    CRUSHED = 2
    YIELDED = 4
    SPALLED = 8
    BUCKLED = 16
    FRACTURED = 32
    PULLED_OUT = 64


@dataclass(frozen=True, eq=False)
class Curve:
    """A measured force (N) against displacement (mm), in the order of the test."""

    displacement: Floats
    force: Floats

    def __post_init__(self) -> None:
        for name in ("displacement", "force"):
            try:
                values = np.array(getattr(self, name), dtype=float)
            except (TypeError, ValueError):
                raise InputError("must be a list of numbers", name, "Curve") from None
            if values.ndim != 1 or values.size < 2 or not np.isfinite(values).all():
                raise InputError("must be a list of at least two finite numbers", name, "Curve")
            object.__setattr__(self, name, values)
        if len(self.force) != len(self.displacement):
            raise InputError("must have one value for each displacement", "force", "Curve")


@dataclass(frozen=True)
class Event:
    """The first time and place of one kind of damage in one kind of part."""

    kind: str
    """cracking, yield, spalling, buckling, fracture, pull_out, shear_failure, unseating, local_collapse or collapse."""
    part: str
    """concrete, bar, tie, bearing or structure."""
    step: int
    """The row of the history."""
    displacement: float
    force: float
    time: float
    x: float
    y: float
    """Where, in the model as built."""
    member: str = ""
    """The name of the region there, if it has one."""


@dataclass(frozen=True, eq=False)
class History:
    """One row for the unloaded state, and one for each accepted step."""

    stage: Integers
    """Counted from zero, which is gravity."""
    target: Integers
    """The index of the stage's displacement target that this step reached, or -1 if it lies between two."""
    time: Floats
    """Since the start of the first time history. It stands still in other stages."""
    displacement: Floats
    """Of the control plate, relative to the ground, from where it stood after gravity."""
    force: Floats
    """On the control plate, the sum of the loads added by stages, or the base force, in the control's direction.

    Each is the change since gravity. `Results.reactions` has the totals.
    """
    shear_displacement: Floats
    """The part of the displacement that comes from slip between blocks."""
    vertical_displacement: Floats
    """Of the control plate, upwards, from the unloaded state."""
    sag: Floats
    """Of what rested on a removed region, downwards from where it stood after gravity. Zero before any removal."""
    ground_acceleration: Floats
    """In the direction of the control, as are the next two."""
    relative_velocity: Floats
    absolute_acceleration: Floats
    """Of the control plate, with the ground's included."""
    load_factor: Floats
    """The share of the stage's loads that is applied, or 1 in a stage that imposes displacement."""
    residual: Floats
    """The forces out of balance, over the reference force."""
    converged: NDArray[np.bool_]
    external_work: Floats
    """Of loads, weights and the ground's shaking, on the motion relative to the ground."""
    concrete_work: Floats
    """Stored and dissipated in the blocks' material, whatever it is."""
    bar_work: Floats
    tie_work: Floats
    kinetic_energy: Floats
    damping_work: Floats
    contact_energy: Floats
    """Stored where blocks press on each other, and in bearings."""
    friction_work: Floats
    impact_work: Floats
    numerical_work: Floats
    """Damped by the implicit scheme itself."""

    @property
    def energy_gap(self) -> Floats:
        """The external work that is found in none of the other energies, each of which is computed for itself."""
        return self.external_work - sum(getattr(self, name) for name in ENERGIES)

    @property
    def _energy_error(self) -> float:
        return float(np.abs(self.energy_gap).max(initial=0.0) / (np.abs(self.external_work).max(initial=0.0) or 1.0))


@dataclass(frozen=True, eq=False, repr=False)
class Results(Pictured, Readable):
    """The outcome of a run, its history, and its frames."""

    title: str
    status: Status
    reason: str
    """The outcome in a sentence."""
    failure_mode: str
    """none, flexure, flexure-shear, shear, axial or unseating."""
    events: tuple[Event, ...]
    warnings: tuple[str, ...]
    elapsed: float
    input: dict[str, Any]
    """The structure and stages as a model file would give them, with every default filled in."""
    history: History
    geometry: Geometry
    frames: Frames
    measured: Curve | None
    _readings: Readings | None = None
    """None in a file of format 1 or 2."""

    @property
    def time(self) -> Floats:
        return self.history.time

    @property
    def displacement(self) -> Floats:
        return self.history.displacement

    @property
    def force(self) -> Floats:
        return self.history.force

    @property
    def peak_force(self) -> float:
        """The largest force in either direction, up to any collapse."""
        return float(np.abs(self.force[self._standing]).max(initial=0.0))

    @property
    def peak_displacement(self) -> float:
        """The largest displacement in either direction, up to any collapse."""
        return float(np.abs(self.displacement[self._standing]).max(initial=0.0))

    @property
    def _standing(self) -> slice:
        """The rows up to any collapse. After it, forces are those of impacts and displacements those of debris."""
        collapse = self.event("collapse")
        return slice(collapse.step + 1 if collapse else None)

    @property
    def _loaded(self) -> slice:
        """Those of them from the end of gravity on, among which a force that includes gravity has its extremes."""
        return slice(int((self.history.stage == 0).sum()) - 1, self._standing.stop)

    @property
    def unconverged_steps(self) -> int:
        return int((~self.history.converged).sum())

    @property
    def energy_error(self) -> float:
        """The largest gap in the energy balance, over the largest external work."""
        return self.history._energy_error

    def event(self, kind: str, part: str | None = None) -> Event | None:
        """The first event of a kind, or None if it never happened."""
        check_event_names(kind, part, ((event.kind, event.part) for event in self.events))
        return next((event for event in self.events if event.kind == kind and part in (None, event.part)), None)

    def __repr__(self) -> str:
        return f"<Results: {self.status}, {len(self.force) - 1} steps, peak force {self.peak_force / 1e3:.4g} kN>"
