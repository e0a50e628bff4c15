"""A structure and its stages: checked and meshed at once, and solved on request."""

import hashlib
import json
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from aem._base.errors import InputError
from aem._base.spec import as_table
from aem._base.version import MODEL_FORMAT_VERSION
from aem._mesh.geometry import geometry_of
from aem._mesh.memory import memory_explained
from aem._model.model import Structure
from aem._results.probes import Probe, checked_probes
from aem._results.records import Curve, Results
from aem._results.writer import Writer
from aem._solver.system import System
from aem._stages.static import Process, Stage
from aem._stages.time_history import TimeHistory

from .channels import with_channels
from .defaults import defaults_in
from .dynamic import DynamicSolver
from .instruments import Instruments
from .placing import Placement
from .plan import complete_stages, plan_legs
from .processes import driver_of
from .pushing import push
from .recorder import Recorder
from .static import StaticSolver
from .steering import steer
from .steps import Step, Stop
from .storeys import members_of, storeys_of
from .vetting import vetted_mesh

CHECKPOINT_INTERVAL = 10.0
"""Seconds between checkpoints, unless writing them would take over a twentieth of the time."""


class Analysis:
    """Making one runs every check on the input, and no compiled code."""

    def __init__(self, structure: Structure, stages: Sequence[Stage], probes: Probe | Iterable[Probe] = ()) -> None:
        if not isinstance(structure, Structure):
            raise InputError(f"is {structure!r:.60}; give a Model, Column, Beam, Wall, Frame or Bridge", "structure")
        if any(isinstance(stage, Probe) for stage in stages):
            raise InputError("hold a probe; give it as probes=[...]", "stages")
        self._given, self.probes = structure, checked_probes(probes)
        self.structure, self.stages = structure._resolved(), complete_stages(stages)
        self.mesh = vetted_mesh(self.structure, self.stages)
        self.legs = plan_legs(self.mesh, self.stages)
        self.geometry = geometry_of(self.mesh)
        self.placement = Placement(self.mesh, self.geometry, self.probes, storeys_of(self.structure, self.mesh))
        self.steps = sum(len(leg.goals) for leg in self.legs)

    @property
    def input(self) -> dict[str, Any]:
        """The structure and stages as a model file would give them."""
        given = {
            "format_version": MODEL_FORMAT_VERSION,
            self.structure.kind: {key: value for key, value in as_table(self.structure).items() if key != "kind"},
            "stages": [stage._table(turns=self.legs[0].axis == 2) for stage in self.stages],
        }
        if self.probes:
            given["probes"] = [as_table(probe) for probe in self.probes]
        return with_channels(given, self.stages)

    def _layout(self, stored: dict[str, Any]) -> dict[str, Any]:
        """What a reader of the results needs besides the `stored` input."""
        given = {self.structure.kind: self._given, "stages": self.stages, "probes": self.probes}
        return {
            "supports": self.placement.reactions,
            "members": [member._asdict() for member in members_of(self.structure, self.mesh)],
            "defaults": [path for key, part in given.items() for path in defaults_in(part, stored.get(key), key)],
        }

    @property
    def motions_digest(self) -> str:
        """Tells whether a record's file has changed, which the input alone does not show."""
        motions = [motion for stage in self.stages if isinstance(stage, TimeHistory) for motion in stage._motions]
        return hashlib.sha256(json.dumps([m.acceleration.round(3).tolist() for m in motions]).encode()).hexdigest()

    @memory_explained()
    def solve(
        self,
        path: Path | None = None,
        title: str = "",
        measured: Curve | None = None,
        on_step: Callable[[int], None] = lambda done: None,
        checkpoint: dict[str, Any] | None = None,
        notes: Sequence[str] = (),
    ) -> Results:
        """Run every stage, or the rest from the checkpoint in `path`. `on_step` hears how many of `steps` are done."""
        # The matrices are too small to gain from threads, and results must not depend on how many there are.
        with threadpool_limits(1), closing(Writer(path, resume=checkpoint is not None)) as writer:
            if checkpoint is None:
                stored = {"title": title, **self.input}
                writer.start(stored, self.geometry, measured, self._layout(stored))
            run = _Run(self, writer, checkpoint)
            run.solver.system.notes += notes
            try:
                run.finish(on_step)
                run.recorder.flush("completed", "Every stage ran to its end")
            except Stop as stop:
                run.recorder.end_early(stop)
            del run  # a large model and its frames need not fit in memory together
            writer.publish()
            return writer.read()


class _Run:
    """An analysis under way."""

    KEPT = ("stage", "done")

    def __init__(self, analysis: Analysis, writer: Writer, checkpoint: dict[str, Any] | None) -> None:
        self.analysis, self.writer, self.solver = analysis, writer, StaticSolver(System(analysis.mesh))
        instruments = Instruments(self.solver.system, analysis.placement, analysis.stages, analysis.legs)
        self.recorder = Recorder(self.solver, analysis.legs, writer, instruments)
        self.stage = self.done = 0
        """The stage under way, and how many of its planned steps are taken."""
        self.dynamic: DynamicSolver | None = None
        if checkpoint is None:
            self.recorder.start()
            self._save()
        else:
            self._restore(checkpoint)

    def finish(self, on_step: Callable[[int], None]) -> None:
        analysis = self.analysis
        with _patient_interrupt(self.writer.lasting) as interrupts:
            while self.stage < len(analysis.legs):
                before = sum(len(leg.goals) for leg in analysis.legs[: self.stage])
                resumes_from_start = isinstance(analysis.stages[self.stage], Process)
                for step in self._steps():
                    self.recorder.record(step)
                    self.done += step.planned
                    if step.planned and step.reading is None and not resumes_from_start:
                        self._pause(interrupts)
                    elif interrupts and resumes_from_start:
                        raise KeyboardInterrupt
                    on_step(min(before + self.done, analysis.steps))
                self.recorder.add_frame()
                if not self.stage:
                    self.solver.end_gravity()
                self.stage, self.done, self.dynamic = self.stage + 1, 0, None
                self._pause(interrupts)

    def _steps(self) -> Iterator[Step]:
        stage, leg, solver = self.analysis.stages[self.stage], self.analysis.legs[self.stage], self.solver
        if not self.done:
            solver.origin = solver.position(leg)
        leg = leg.starting_at(solver.origin)
        self.recorder.begin(self.stage, leg, fresh=not self.done)
        if isinstance(stage, TimeHistory):
            self.dynamic = self.dynamic or DynamicSolver(solver, stage, leg)
            return self.dynamic.run(self.recorder, self.done)
        if isinstance(stage, Process):
            return driver_of(stage).run(stage, solver, leg)
        if leg.pattern:
            return steer(solver, leg, self.done)
        return push(solver, leg, self.recorder, self.done) if leg.load is None else solver.run(leg, self.done)

    def _pause(self, interrupts: list[int]) -> None:
        """Between two steps, where the state is whole."""
        if interrupts or time.perf_counter() > self._next_save:
            self._save()
        if interrupts:
            raise KeyboardInterrupt

    def _parts(self) -> dict[str, Any]:
        parts = {"run": self, "statics": self.solver, "equilibrium": self.solver.equilibrium}
        parts |= {"recorder": self.recorder, "damage": self.recorder.damage}
        if self.dynamic:
            parts |= {"dynamics": self.dynamic, "integrator": self.dynamic.integrator, "pace": self.dynamic.pace}
            parts |= {"tactics": self.dynamic.integrator.tactics}
        return parts

    def _save(self) -> None:
        started = time.perf_counter()
        if self.writer.lasting:
            self.recorder.flush("interrupted", "The run was stopped before its end")
            state = {
                name: {key.lstrip("_"): getattr(part, key) for key in part.KEPT} for name, part in self._parts().items()
            }
            self.writer.publish(state | {"system": self.solver.system.state(), "motions": self.analysis.motions_digest})
        now = time.perf_counter()
        self._next_save = now + max(CHECKPOINT_INTERVAL, 20 * (now - started) * (CHECKPOINT_INTERVAL > 0))

    def _restore(self, state: dict[str, Any]) -> None:
        self.solver.system.restore(state["system"])
        if "dynamics" in state:
            stage = self.analysis.stages[number := state["run"]["stage"]]
            assert isinstance(stage, TimeHistory)
            self.dynamic = DynamicSolver(self.solver, stage, self.analysis.legs[number])
        for name, part in self._parts().items():
            for key in part.KEPT:
                setattr(part, key, state[name][key.lstrip("_")])
        self._next_save = time.perf_counter() + CHECKPOINT_INTERVAL


@contextmanager
def _patient_interrupt(wanted: bool) -> Iterator[list[int]]:
    """Note a first Ctrl-C in the list, so that the step can end and be saved. A second one acts at once."""
    seen: list[int] = []
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not (wanted and usual and threading.current_thread() is threading.main_thread()):
        yield seen
        return

    def note(number: int, frame: Any) -> None:
        seen.append(number)
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, note)
    try:
        yield seen
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
