"""A structure and its stages: checked and meshed at once, and solved on request."""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from threadpoolctl import threadpool_limits

from aem._mesh.geometry import geometry_of
from aem._mesh.mesh import build_mesh
from aem._model.model import Structure
from aem._results.records import Curve, Results
from aem._results.store import Writer
from aem._solver.system import System
from aem.materials._errors import InputError
from aem.materials._spec import as_table

from .plan import complete_stages, plan_legs
from .recorder import Recorder
from .stages import Process, Stage
from .static import StaticSolver, Stop

MODEL_FORMAT_VERSION = 1


class Analysis:
    """Making one runs every check on the input, and no compiled code."""

    def __init__(self, structure: Structure, stages: Sequence[Stage]) -> None:
        if not isinstance(structure, Structure):
            raise InputError(f"is {structure!r:.60}; give a Model, Column, Beam, Wall or Frame", "structure")
        self.structure, self.stages = structure._resolved(), complete_stages(stages)
        self.mesh = build_mesh(self.structure.to_model())
        self.legs = plan_legs(self.mesh, self.stages)
        self.geometry = geometry_of(self.mesh)
        self.steps = sum(len(leg.goals) for leg in self.legs)

    def solve(
        self,
        path: Path | None = None,
        title: str = "",
        measured: Curve | None = None,
        on_step: Callable[[int], None] = lambda done: None,
    ) -> Results:
        """Run every stage, streaming to `path` if given. `on_step` hears how many of `steps` are done."""
        given = {
            "format_version": MODEL_FORMAT_VERSION,
            self.structure.kind: {key: value for key, value in as_table(self.structure).items() if key != "kind"},
            "stages": [as_table(stage) for stage in self.stages],
        }
        solver = StaticSolver(System(self.mesh))
        # The matrices are too small to gain from threads, and results must not depend on how many there are.
        with threadpool_limits(1), closing(Writer(path, title, given, self.geometry, measured)) as writer:
            recorder = Recorder(solver, self.legs, writer)
            try:
                self._run_legs(solver, recorder, on_step)
                recorder.flush("completed", "Every stage ran to its end")
            except Stop as stop:
                if stop.status == "collapsed":
                    recorder.damage.log_collapse()
                solver.system.resist(solver.displacement)
                recorder.add_frame()
                recorder.flush(stop.status, stop.reason)
            except KeyboardInterrupt:
                recorder.flush("interrupted", "The run was stopped by the user")
                raise
            return writer.read()

    def _run_legs(self, solver: StaticSolver, recorder: Recorder, on_step: Callable[[int], None]) -> None:
        done = 0
        for stage, leg in enumerate(self.legs):
            leg = leg.starting_at(solver.position(leg))
            recorder.begin(stage, leg)
            given = self.stages[stage]
            for step in given._run(solver, leg) if isinstance(given, Process) else solver.run(leg):
                recorder.record(step)
                done += step.planned
                on_step(min(done, self.steps))
            recorder.add_frame()
            if not stage:
                solver.end_gravity()
