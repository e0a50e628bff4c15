"""Many cycles of a service load, of which only a few are computed.

One cycle gives each spring its stress range. The count then jumps ahead until some concrete has lost a little more of
its strength or some steel breaks, and the next cycle finds where the stress has moved to.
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
from .static import StaticSolver
from .steel_fatigue import Cracking
from .steps import Step, Stop


def fatigue_load(stage: Fatigue, mesh: Mesh) -> Floats:
    if not concrete_springs(mesh).size and not (mesh.springs.line >= 0).any():
        raise InputError("there is no concrete to weaken and no bar; give some region a law that has an fc", "stages")
    return stage_load(mesh, stage.loads)


def run_fatigue(stage: Fatigue, solver: StaticSolver, leg: Leg) -> Iterator[Step]:
    concrete, steel = Weakening(solver.system, stage.slope, stage.exponent), Cracking(solver.system, stage)
    survived = done = share = 0.0
    try:
        while True:
            yield from _ramp(solver, leg, share, 1.0, planned=not done)
            survived = done
            if done >= stage.cycles:
                break
            concrete_at_top, steel_at_top = concrete.stress_ratios(), steel.state()
            share = stage.lower
            for step in _ramp(solver, leg, 1.0, share):
                yield step
            steel_life = max(steel.measure(steel_at_top, steel.state()), 1.0)
            cycles = concrete.jump(concrete_at_top, concrete.stress_ratios(), min(steel_life, stage.cycles - done))
            done = min(done + cycles, stage.cycles)
            if steel.jump(cycles, done):
                survived = max(done - 1, survived)
                yield step  # again, to record the break, since no further step may find an equilibrium
        yield from _ramp(solver, leg, 1.0, 0.0)
    except Stop as stop:
        low, high = f"{survived:.3g}", f"{done:.3g}"
        when = f"between {low} and {high} cycles" if low != high else f"in cycle {high if done else 1}"
        cause = f", after steel first broke in fatigue at {steel.first_break:.3g} cycles" if steel.first_break else ""
        raise Stop(stop.status, f"{stop.reason}, {when}{cause}") from None
    solver.system.notes.append(f"After a block of {stage.cycles:.3g} cycles, {_condition(concrete, steel)}.")


def _condition(concrete: Weakening, steel: Cracking) -> str:
    parts = []
    if concrete.left.size:
        parts.append(f"the weakest concrete has {concrete.left.min():.1%} of its first strength")
    if steel.used.size:
        worn = f"the most worn steel has used {steel.used.max():.1%} of its fatigue life"
        if steel.first_break:
            worn = f"steel first broke in fatigue at {steel.first_break:.3g} cycles"
        parts.append(f"the steel's stress range reached {steel.largest_range:.0f} MPa, and {worn}")
    return "; ".join(parts)


def _ramp(solver: StaticSolver, leg: Leg, start: float, end: float, planned: bool = False) -> Iterator[Step]:
    """From one share of a leg's loads to another."""
    for step in solver.run(replace(leg, load=(end - start) * np.asarray(leg.load))):
        yield replace(step, goal=start + (end - start) * step.goal, planned=planned and step.planned)
