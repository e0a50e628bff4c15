"""Quasi-static stepping: predicts, cuts steps that fail, and tells a collapse from a failed solve."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aem._model.sections import Floats
from aem._solver.equilibrium import Equilibrium, Outcome, Trial
from aem._solver.system import System

from .plan import Leg

TOLERANCE = 1e-3
"""The forces out of balance that a converged step may have, over the reference force."""
_ITERATIONS, _LAST_ITERATIONS = 60, 600
_STALL_CUTS, _RUNAWAY_CUTS = 2, 6
_HOPELESS = 0.1  # a residual beyond which an unconverged step is no answer at all
_SINKING = 0.05  # of the height of the loads


class Stop(Exception):
    """The analysis cannot go on, and this is its outcome."""

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status, self.reason = status, reason


@dataclass(frozen=True)
class Step:
    """An accepted step."""

    goal: float
    target: int
    residual: float
    converged: bool
    planned: bool = True
    """False for the earlier pieces of a step that was cut."""


class StaticSolver:
    """The state of a structure between steps."""

    def __init__(self, system: System) -> None:
        self.system, self.equilibrium = system, Equilibrium(system)
        size = system.mesh.fixed.size
        self.displacement, self.datum = np.zeros(size), np.zeros(size)
        self.load = np.zeros(size)
        """Everything that acts on the blocks, the reactions of supports and of the control included."""
        self.dead_load = np.zeros(size)
        self.external_work = 0.0
        self._reference = 0.0

    def end_gravity(self) -> None:
        """Measure displacements and forces from here on."""
        self.datum, self.dead_load = self.displacement, self.load * self.equilibrium.free
        self._reference *= 0.005

    def applied_force(self, axis: int) -> float:
        """The sum of all that the stages apply along x or y."""
        return float((self.load - self.dead_load)[axis::3] @ ~self.system.mesh.fixed[:, axis])

    def slip_weights(self, index: int) -> Floats:
        """What a unit slip on each face adds to one displacement: by virtual work, its shear under a unit force."""
        held = self.system.mesh.fixed.ravel().copy()
        held[index] = True
        self.equilibrium.hold(held)
        deformation, resultants = self.system.elastic_response(self.displacement, self.equilibrium.elastic_shape(index))
        return resultants[:, 1] / np.vdot(deformation, resultants)

    def run(self, leg: Leg) -> Iterator[Step]:
        """Take a leg's steps, yielding after each one that is accepted."""
        self._begin(leg)
        for goal, target in zip(leg.goals.tolist(), leg.targets.tolist(), strict=True):
            yield from self._advance(leg, goal, target, cuts=0)

    def _begin(self, leg: Leg) -> None:
        held = self.system.mesh.fixed.ravel().copy()
        self._base_load, self._rate, self._heading = self.load * ~held, np.zeros_like(self.load), 0.0
        self._goal = 0.0
        if leg.load is None:
            held[leg.index] = True
            self._goal = leg.sign * float((self.displacement - self.datum)[leg.index])
        self.equilibrium.hold(held)

    def _advance(self, leg: Leg, goal: float, target: int | None, cuts: int) -> Iterator[Step]:
        """One step: predict, find equilibrium, and either accept it or take two half steps."""
        change = goal - self._goal
        load = self._base_load if leg.load is None else self._base_load + goal * leg.load
        start = self.displacement + change * self._predicted_rate(leg, change)
        reference = self._reference_force(leg, goal, change)
        iterations = _ITERATIONS if cuts < _STALL_CUTS else _LAST_ITERATIONS
        trial = self.equilibrium.find(start, load, TOLERANCE * reference, iterations)
        converged = trial.outcome is Outcome.CONVERGED
        usable = converged or (trial.outcome is Outcome.STALLED and trial.residual < _HOPELESS * reference)
        if not converged and cuts < (_STALL_CUTS if usable or leg.load is None else _RUNAWAY_CUTS):
            yield from self._advance(leg, goal - change / 2, None, cuts + 1)
            yield from self._advance(leg, goal, target, cuts + 1)
            return
        if trial.outcome is Outcome.RAN_AWAY or (leg.load is None and self._has_sunk(leg, trial.displacement)):
            raise Stop("collapsed", "It can no longer carry its loads")
        if not usable:
            residual = trial.residual / reference
            found = f"{residual:.0%} of the forces stayed out of balance" if np.isfinite(residual) else "a law gave NaN"
            raise Stop("failed", f"No equilibrium was found: {found}")
        self._accept(leg, trial, load, goal)
        yield Step(goal, -1 if target is None else target, trial.residual / reference, converged, target is not None)

    def _predicted_rate(self, leg: Leg, change: float) -> Floats:
        """Carry on as in the last step; after a reversal, unload as the undamaged structure would."""
        if leg.index is not None and leg.load is None and change * self._heading <= 0 and change:
            self._rate, self._heading = leg.sign * self.equilibrium.elastic_shape(leg.index), change
        return self._rate

    def _reference_force(self, leg: Leg, goal: float, change: float) -> float:
        """The largest force that the stages have applied, and at least a small share of the dead load."""
        if leg.load is not None:
            return max(self._reference, self.equilibrium.norm(goal * leg.load))
        if not self._reference:
            self._reference = abs(change) * self.system.elastic_work(self.displacement, self._rate)
        return self._reference or 1.0

    def _accept(self, leg: Leg, trial: Trial, load: Floats, goal: float) -> None:
        self.system.commit()
        move, load = trial.displacement - self.displacement, np.where(self.equilibrium.free, load, trial.forces)
        self.external_work += 0.5 * float(move @ (self.load + load))
        change = goal - self._goal
        # A step much shorter than the one before it says little about the rate.
        if abs(change) > 0.2 * abs(self._heading):
            self._rate, self._heading = move / change, change
        if leg.load is None:
            self._reference = max(self._reference, abs(float((load - self.dead_load)[leg.index])))
        else:
            self._reference = max(self._reference, self.equilibrium.norm(goal * leg.load))
        self.displacement, self.load, self._goal = trial.displacement, load, goal

    def _has_sunk(self, leg: Leg, displacement: Floats) -> bool:
        """Whether the dead load has dropped much further than swaying explains. Blocks that have crushed can go on
        finding equilibria on the bars alone while they pass through each other, and that is no longer a structure."""
        weights = np.maximum(-self.dead_load[1::3], 0.0)
        if leg.index is None or leg.index % 3 or not weights.any():
            return False
        blocks, moved = self.system.mesh.blocks, (displacement - self.datum).reshape(-1, 3)
        height = float(weights @ blocks.box[:, 1, 1] / weights.sum() - blocks.box[:, 1, 0].min())
        sway, rise = weights @ moved[:, :2] / weights.sum()
        return bool(-rise > _SINKING * height + sway**2 / height)
