"""Turns accepted steps into rows and frames, and the end of a run into its outcome."""

import math
import time
from typing import Any

import numpy as np

from aem._base.arrays import Floats
from aem._results.control import quantities
from aem._results.writer import Writer

from .damage import DamageLog
from .instruments import Instruments
from .leg import Leg
from .plan import is_axial
from .readings import READING, Probe, Watch, take_reading
from .static import StaticSolver
from .steps import Step, Stop
from .stresses import Snapshot

_SPACED_FRAMES, _REVERSAL_FRAMES = 60, 200
_TIMED_FRAMES, _FALLING_FRAME = 120, 0.04  # in a time history, and the seconds between them after a collapse
_STILL = {"ground_acceleration": 0.0, "relative_velocity": 0.0, "absolute_acceleration": 0.0}


class Recorder:
    """Writes a row for every step, and a frame for some."""

    KEPT = (
        *("_peak", "_peak_frame", "_step", "_framed", "_frame_time", "_misses", "_worst", "_row"),
        *("_slip_weights", "_slip_datum", "_stage_time", "_elapsed"),
    )

    def __init__(self, solver: StaticSolver, legs: list[Leg], writer: Writer, instruments: Instruments) -> None:
        self.solver, self.writer, self.instruments = solver, writer, instruments
        self.snapshot = Snapshot(solver.system)
        self.damage = DamageLog(solver.system, is_axial(solver.system.mesh, legs), turns=legs[0].axis == 2)
        self._peak = [0.0, 0.0]
        self._worst = self._elapsed = self._stage_time = self._frame_time = 0.0
        self._peak_frame: dict[str, Any] | None = None
        self._clock = time.perf_counter()
        self._spacing = max(sum(len(leg.goals) for leg in legs if not leg.timed) // _SPACED_FRAMES, 1)
        self._step = self._framed = -1
        self._misses, self._stage, self._leg, self._reversals = 0, 0, legs[0], set[int]()
        self._slip_weights: Floats | None = None
        self._slip_datum = np.zeros(len(solver.system.faces))
        self._row: dict[str, Any] = {"time": 0.0}
        self.probe = self._place_probe()

    def start(self) -> None:
        """Record the unloaded state."""
        self.record(Step(0.0, -1, 0.0, converged=True))

    def begin(self, stage: int, leg: Leg, fresh: bool) -> None:
        """Prepare for a leg's steps, or for the rest of them."""
        self._stage, self._leg = stage, leg
        self.instruments.begin(stage)
        self.snapshot.take()  # after a restart, the next step may be the one that fails
        moves = np.diff(leg.goals)
        turns = np.flatnonzero(moves[:-1] * moves[1:] < 0) + 1
        kept = turns[np.argsort(-np.abs(leg.goals[turns]), kind="stable")[:_REVERSAL_FRAMES]]
        self._reversals = set(leg.targets[kept].tolist()) - {-1}
        if fresh:
            self._slip_weights = self.solver.slip_weights(leg) if stage and leg.index is not None else None
            self._stage_time = self._frame_time = self._row["time"]
        if fresh and stage == 1:
            self._slip_datum = self.solver.system.faces["slip"].copy()
        self.probe = self._place_probe()

    def watch(self) -> Watch:
        """Within which steps need no frame, and no look at the springs."""
        low, high = self.damage.band
        if not self._leg.timed:
            return Watch(low, high, self._peak[False], math.inf)
        sway = self._peak[True] if self.probe.sign else math.inf
        until = self._next_frame_time() * (1 - 1e-12) - self._stage_time
        return Watch(max(low, -sway), min(high, sway), math.inf, until)

    @property
    def unframed(self) -> int:
        """How many static steps there are up to the next that is framed for its number, that one included."""
        return self._spacing - self._step % self._spacing

    def record(self, step: Step) -> None:
        self._step += 1
        self._row = row = self._row_of(step)
        self.writer.add_step(row)
        if not step.motion and step.reading is None:  # a time history or a stretch reads its own steps
            self.instruments.read_static(self.solver.displacement, self.solver.load, row["load_factor"])
            self.snapshot.take()
        if not step.converged:
            self._misses, self._worst = self._misses + 1, max(self._worst, step.residual)
        news = self.damage.observe(self._step, row, step)
        # What is worth a picture is the largest force of a push, and the largest sway in an earthquake.
        self._follow_peak(abs(row["displacement" if self._leg.timed else "force"]))
        # The last step of a time history is framed while its dashpots still carry their forces.
        last = self._leg.timed and step.goal == self._leg.goals.item(-1) and step.reading is None
        if news or last or step.target in self._reversals or self._frame_is_due():
            self.add_frame()
        if self.writer.full:
            self.flush("interrupted", "The run was stopped before its end")

    def add_frame(self) -> None:
        """Store the model as it stands after the last recorded step, unless that is done."""
        if self._framed < self._step:
            self._framed, self._peak_frame, self._frame_time = self._step, None, self._row["time"]
            self.writer.add_frame(self._frame())

    def end_early(self, stop: Stop) -> None:
        """Record a collapse or a failed solve."""
        if stop.status == "collapsed":
            self.damage.log_collapse()
        if not self._leg.timed:
            self.solver.system.resist(self.solver.displacement)
        if stop.status == "collapsed" or not self._leg.timed:
            self.add_frame()
        self.flush(stop.status, stop.reason)

    def flush(self, status: str, reason: str) -> None:
        """Bring the file up to date, with the outcome that holds if nothing more is written."""
        if status != "interrupted":
            self.damage.conclude()
        warnings = list(self.solver.system.notes)
        if self._misses:
            worst = f"the worst left {self._worst:.2%} of the reference force out of balance"
            warnings.append(f"{self._misses} of {self._step} steps did not converge; {worst}.")
        now = time.perf_counter()
        self._elapsed, self._clock = self._elapsed + now - self._clock, now
        outcome: dict[str, Any] = {
            "status": status,
            "reason": f"{reason}." if status == "completed" else f"{reason}{self._position()}.",
            "failure_mode": self.damage.failure_mode(),
            "events": self.damage.events,
            "warnings": warnings,
            "elapsed_s": self._elapsed,
        }
        self.writer.add_tables(self.instruments.drain())
        self.writer.flush(outcome)

    def _row_of(self, step: Step) -> dict[str, Any]:
        solver, leg = self.solver, self._leg
        reading = step.reading or take_reading(solver.system.body, self.probe, solver.displacement)
        force = step.force
        if force is None:
            force = (
                leg.sign * solver.applied_force(self.probe.index % 3) if self.probe.sign and not step.motion else 0.0
            )
        return {
            "stage": self._stage,
            "target": step.target,
            "time": self._stage_time + step.goal * leg.timed,
            "force": force,
            **dict(zip(READING, reading, strict=True)),
            **_STILL,
            **(step.motion or {}),
            "load_factor": 1.0 if leg.load is None else step.goal,
            "residual": step.residual,
            "converged": step.converged,
            "external_work": solver.external_work,
            "kinetic_energy": solver.kinetic_energy,
            "numerical_work": solver.numerical_work,
        }

    def _place_probe(self) -> Probe:
        leg, weights, damage = self._leg, self._slip_weights, self.damage
        sign, weights = (0.0, np.empty(0)) if weights is None else (float(leg.sign), weights)
        index = -1 if leg.index is None else leg.index
        return Probe(
            index, sign, self.solver.datum, self._slip_datum, weights, damage.bits, damage.seen, leg.control, leg.above
        )

    def _frame_is_due(self) -> bool:
        return self._row["time"] >= self._next_frame_time() if self._leg.timed else self._step % self._spacing == 0

    def _next_frame_time(self) -> float:
        interval = self._leg.goals.item(-1) / _TIMED_FRAMES
        if self.damage.has("collapse"):
            interval = _FALLING_FRAME if self._leg.goals[-1] > 1 else interval
        return float(self._frame_time + interval * (1 - 1e-6))

    def _frame(self) -> dict[str, Any]:
        displacement = self.solver.displacement
        if self._leg.timed:
            self.snapshot.take()
        forces = self.snapshot.frame(self._step, displacement)
        return {"step": self._step, "displacement": displacement.reshape(-1, 3), **self.damage.frame(), **forces}

    def _follow_peak(self, value: float) -> None:
        """Hold on to the frame of a new largest value, and store it if the next step does not pass it."""
        if value > self._peak[self._leg.timed] and not self.damage.has("collapse"):
            self._peak[self._leg.timed], self._peak_frame = value, self._frame()
        elif self._peak_frame:
            self.writer.add_frame(self._peak_frame)
            self._peak_frame = None

    def _position(self) -> str:
        if self._leg.timed:
            return f" at {self._row['time']:.4g} s"
        if self._leg.load is None:
            moved = quantities(self._leg.axis == 2)[0]
            return f", after a {moved.name} of {self._row['displacement']:.4g} {moved.unit} in stage {self._stage}"
        share = self._row["load_factor"] if self._row["stage"] == self._stage else 0.0
        return f", after {share:.1%} of " + (f"the loads of stage {self._stage}" if self._stage else "its dead load")
