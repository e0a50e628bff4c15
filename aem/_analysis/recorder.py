"""Turns accepted steps into rows and frames, and the end of a run into its outcome."""

import time
from typing import Any

import numpy as np

from aem._mesh.springs import Role
from aem._results.store import Writer

from .damage import DamageLog
from .plan import Leg
from .static import StaticSolver, Step

_SPACED_FRAMES, _REVERSAL_FRAMES = 60, 200


class Recorder:
    """Writes a row for every step, and a frame for some."""

    def __init__(self, solver: StaticSolver, legs: list[Leg], writer: Writer) -> None:
        self.solver, self.writer, self.damage = solver, writer, DamageLog(solver.system)
        self._peak = 0.0
        self._peak_frame: dict[str, Any] | None = None
        self._started = time.perf_counter()
        self._spacing = max(sum(len(leg.goals) for leg in legs) // _SPACED_FRAMES, 1)
        self._step = self._framed = -1
        self._residuals: list[float] = []
        self.begin(0, legs[0])
        self.record(Step(0.0, -1, 0.0, converged=True))
        self.flush("interrupted", "The run was stopped before its end")

    def begin(self, stage: int, leg: Leg) -> None:
        """Prepare for a leg's steps."""
        self._stage, self._leg = stage, leg
        moves = np.diff(leg.goals)
        turns = np.flatnonzero(moves[:-1] * moves[1:] < 0) + 1
        kept = turns[np.argsort(-np.abs(leg.goals[turns]), kind="stable")[:_REVERSAL_FRAMES]]
        self._reversals = set(leg.targets[kept].tolist()) - {-1}
        self._slip_weights = self.solver.slip_weights(leg.index) if stage and leg.index is not None else None
        if stage == 1:
            self._slip_datum = self.solver.system.faces["slip"].copy()

    def record(self, step: Step) -> None:
        solver, leg, work = self.solver, self._leg, self.solver.system.work
        self._step += 1
        displacement = force = shear = rise = 0.0
        if leg.index is not None:
            rise = float(solver.displacement[leg.index // 3 * 3 + 1])
        if leg.index is not None and self._slip_weights is not None:
            displacement = solver.position(leg)
            force = leg.sign * solver.applied_force(leg.index % 3)
            shear = leg.sign * float(self._slip_weights @ (solver.system.faces["slip"] - self._slip_datum))
        self._row = {
            "stage": self._stage,
            "target": step.target,
            "displacement": displacement,
            "force": force,
            "shear_displacement": shear,
            "vertical_displacement": rise,
            "load_factor": 1.0 if leg.load is None else step.goal,
            "residual": step.residual,
            "converged": step.converged,
            "external_work": solver.external_work,
            "concrete_work": work[Role.BODY] + work[Role.COVER],
            "bar_work": work[Role.BAR],
            "tie_work": work[Role.TIE],
        }
        self.writer.add_step(self._row)
        if not step.converged:
            self._residuals.append(step.residual)
        news = self.damage.observe(self._step, displacement, force, shear)
        self._follow_peak(abs(force))
        if news or step.target in self._reversals or self._step % self._spacing == 0:
            self.add_frame()
        if self.writer.full:
            self.flush("interrupted", "The run was stopped before its end")

    def add_frame(self) -> None:
        """Store the model as it stands after the last recorded step, unless that is done."""
        if self._framed < self._step:
            self._framed, self._peak_frame = self._step, None
            self.writer.add_frame(self._frame())

    def _frame(self) -> dict[str, Any]:
        return {"step": self._step, "displacement": self.solver.displacement.reshape(-1, 3), **self.damage.frame()}

    def _follow_peak(self, force: float) -> None:
        """Hold on to the frame of a new largest force, and store it if the next step does not pass it."""
        if force > self._peak:
            self._peak, self._peak_frame = force, self._frame()
        elif self._peak_frame:
            self.writer.add_frame(self._peak_frame)
            self._peak_frame = None

    def flush(self, status: str, reason: str) -> None:
        """Bring the file up to date, with the outcome that holds if nothing more is written."""
        warnings = list(self.solver.system.notes)
        if self._residuals:
            worst = f"the worst left {max(self._residuals):.2%} of the reference force out of balance"
            warnings.append(f"{len(self._residuals)} of {self._step} steps did not converge; {worst}.")
        outcome: dict[str, Any] = {
            "status": status,
            "reason": f"{reason}." if status == "completed" else f"{reason}, after {self._position()}.",
            "failure_mode": self.damage.failure_mode(),
            "events": self.damage.events,
            "warnings": warnings,
            "elapsed_s": time.perf_counter() - self._started,
        }
        self.writer.flush(outcome)

    def _position(self) -> str:
        if self._leg.load is None:
            return f"a displacement of {self._row['displacement']:.4g} mm in stage {self._stage}"
        share = self._row["load_factor"] if self._row["stage"] == self._stage else 0.0
        return f"{share:.1%} of " + (f"the loads of stage {self._stage}" if self._stage else "its dead load")
