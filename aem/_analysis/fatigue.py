"""Many cycles of a service load, of which only a few are computed.

One cycle gives each concrete spring its stress range. The count then jumps ahead until some spring has lost a little
more of its strength, and the next cycle finds where the stress has moved to.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from aem._mesh.mesh import Mesh
from aem._model.parts import Load
from aem._model.sections import Floats
from aem.materials._errors import InputError
from aem.materials._spec import Count

from .concrete_fatigue import Weakening, concrete_springs
from .plan import Leg, stage_load
from .stages import LoadControl, Process
from .static import StaticSolver, Step, Stop


class Fatigue(Process):
    """Repeats some loads, weakens the concrete, and takes the loads off again. Give one stage for each block of cycles.

    Each spring follows the life and residual strength of Yoshikawa and others, at its own stress range.
    """

    kind: ClassVar[str] = "fatigue"

    loads: Annotated[tuple[Load, ...], Field(min_length=1)]
    """At the top of a cycle, on top of whatever acts already."""
    cycles: Annotated[float, Field(ge=1, le=1e15)]
    lower: Annotated[float, Field(ge=-1, lt=1)] = 0.0
    """The loads at the bottom of a cycle, over those at its top."""
    exponent: Annotated[float, Field(ge=1, le=100)] = 10.0
    """The larger it is, the later in its life the concrete weakens."""
    slope: Annotated[float, Field(gt=0, le=100)] = 17.0
    """Of the S-N line."""
    steps: Annotated[Count, Field(le=1000)] = 4
    """In each half of a computed cycle."""

    def _check(self) -> None:
        LoadControl(loads=self.loads)

    def _load(self, mesh: Mesh) -> Floats:
        if not concrete_springs(mesh).size:
            raise InputError("there is no concrete to weaken; give some region a law that has an fc", "stages")
        return stage_load(mesh, self.loads)

    def _run(self, solver: StaticSolver, leg: Leg) -> Iterator[Step]:
        concrete = Weakening(solver.system, self.slope, self.exponent)
        steel = np.flatnonzero(solver.system.mesh.springs.line >= 0)
        survived = done = share = steel_range = 0.0
        try:
            while True:
                yield from _ramp(solver, leg, share, 1.0, planned=not done)
                survived, top = done, concrete.stress_ratios()
                if done >= self.cycles:
                    break
                stress = solver.system.springs.stress[steel]
                yield from _ramp(solver, leg, 1.0, share := self.lower)
                steel_range = np.abs(stress - solver.system.springs.stress[steel]).max(initial=steel_range)
                done = min(done + concrete.jump(top, concrete.stress_ratios(), self.cycles - done), self.cycles)
            yield from _ramp(solver, leg, 1.0, 0.0)
        except Stop as stop:
            low, high = f"{survived:.3g}", f"{done:.3g}"
            when = f"between {low} and {high} cycles" if low != high else f"in cycle {high if done else 1}"
            raise Stop(stop.status, f"{stop.reason}, {when}") from None
        weakest = f"the weakest concrete has {concrete.left.min():.1%} of its first strength"
        bars = f" The steel's stress range reached {steel_range:.0f} MPa, and its fatigue life is not checked."
        solver.system.notes.append(f"After a block of {self.cycles:.3g} cycles, {weakest}.{bars * bool(steel.size)}")


def _ramp(solver: StaticSolver, leg: Leg, start: float, end: float, planned: bool = False) -> Iterator[Step]:
    """From one share of a leg's loads to another."""
    for step in solver.run(replace(leg, load=(end - start) * np.asarray(leg.load))):
        yield replace(step, goal=start + (end - start) * step.goal, planned=planned and step.planned)
