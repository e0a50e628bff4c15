"""Many cycles of a service load, of which only a few are computed.

One cycle gives each concrete spring its stress range. The count then jumps ahead until some spring has lost a little
more of its strength, and the next cycle finds where the stress has moved to.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._mesh.mesh import Mesh
from aem._stages.fatigue import Fatigue

from .concrete_fatigue import Weakening, concrete_springs
from .leg import Leg, stage_load
from .static import StaticSolver, Step, Stop


def fatigue_load(stage: Fatigue, mesh: Mesh) -> Floats:
    if not concrete_springs(mesh).size:
        raise InputError("there is no concrete to weaken; give some region a law that has an fc", "stages")
    return stage_load(mesh, stage.loads)


def run_fatigue(stage: Fatigue, solver: StaticSolver, leg: Leg) -> Iterator[Step]:
    concrete = Weakening(solver.system, stage.slope, stage.exponent)
    steel = np.flatnonzero(solver.system.mesh.springs.line >= 0)
    survived = done = share = steel_range = 0.0
    try:
        while True:
            yield from _ramp(solver, leg, share, 1.0, planned=not done)
            survived, top = done, concrete.stress_ratios()
            if done >= stage.cycles:
                break
            stress = solver.system.springs.stress[steel]
            yield from _ramp(solver, leg, 1.0, share := stage.lower)
            steel_range = np.abs(stress - solver.system.springs.stress[steel]).max(initial=steel_range)
            done = min(done + concrete.jump(top, concrete.stress_ratios(), stage.cycles - done), stage.cycles)
        yield from _ramp(solver, leg, 1.0, 0.0)
    except Stop as stop:
        low, high = f"{survived:.3g}", f"{done:.3g}"
        when = f"between {low} and {high} cycles" if low != high else f"in cycle {high if done else 1}"
        raise Stop(stop.status, f"{stop.reason}, {when}") from None
    weakest = f"the weakest concrete has {concrete.left.min():.1%} of its first strength"
    bars = f" The steel's stress range reached {steel_range:.0f} MPa, and its fatigue life is not checked."
    solver.system.notes.append(f"After a block of {stage.cycles:.3g} cycles, {weakest}.{bars * bool(steel.size)}")


def _ramp(solver: StaticSolver, leg: Leg, start: float, end: float, planned: bool = False) -> Iterator[Step]:
    """From one share of a leg's loads to another."""
    for step in solver.run(replace(leg, load=(end - start) * np.asarray(leg.load))):
        yield replace(step, goal=start + (end - start) * step.goal, planned=planned and step.planned)
