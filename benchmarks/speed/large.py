"""The cost of meshing, of an implicit iteration and of an explicit step, on square walls of any number of blocks."""

import math
import statistics
import time
from typing import Any

import numpy as np

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.dynamic import DynamicSolver
from aem._analysis.recorder import Recorder
from aem._analysis.static import StaticSolver
from aem._results.writer import Writer
from aem._solver.system import System
from aem.materials import Concrete, Rebar

from .apart import digest, peak_megabytes

BLOCK, THICKNESS, COURSE = 50.0, 300.0, 10  # mm, mm, and blocks
_STEPS = 5
_LEAST_SHARED = 70  # the side of a wall that is large enough for threads and fronts


def wall(side: int) -> aem.Wall:
    """Reinforced both ways at every fourth block."""
    bars = aem.WebBars(diameter=16, spacing=4 * BLOCK, material=Rebar(fy=400))
    return aem.Wall(
        length=side * BLOCK,
        height=side * BLOCK,
        thickness=THICKNESS,
        concrete=Concrete(fc=30),
        vertical_bars=bars,
        horizontal_bars=bars,
        block_size=BLOCK,
    )


def courses(side: int) -> aem.Model:
    """Plain courses that rest loosely on each other, so that the contacts grow in proportion to the blocks."""
    x, levels = (0.0, side * BLOCK), BLOCK * np.linspace(0, side, round(side / COURSE) + 1).round()
    common: dict[str, Any] = {"x": x, "thickness": THICKNESS, "material": Concrete(fc=30), "block_size": BLOCK}
    regions = [
        aem.Region(y=(levels[n], levels[n + 1]), body=("even", "odd")[n % 2] if n else None, **common)
        for n in range(len(levels) - 1)
    ]
    return aem.Model(regions=regions, plates=[aem.Plate(name="base", x=x, y=(0, 0))], supports=[aem.Support(at="base")])


def implicit(blocks: int) -> dict[str, Any]:
    """Each iteration here assembles, factorises, solves and finds the forces; most in a real run reuse the factors."""
    side = round(math.sqrt(blocks))
    _iterate(_mesh(4)[0])  # loads the kernels, which are no part of the model
    idle, meshing = peak_megabytes(), [_mesh(side)[1] for _ in range(2)]
    analysis, seconds = _mesh(side)
    found, peak = _iterate(analysis), peak_megabytes()
    return found | {"meshing_s": statistics.median([*meshing, seconds]), "peak_mb": peak, "model_mb": peak - idle}


def explicit(blocks: int) -> dict[str, Any]:
    """Through the real integrator, with its dashpots and searches for contacts, while the courses settle."""
    shake = aem.Motion(values=[0, 5000, 5000], step=0.01)
    stage = aem.TimeHistory(motion=shake, duration=0.01, step=1e-4, integrator="explicit", damping_period=0.1)
    analysis = Analysis(courses(round(math.sqrt(blocks))), [aem.Gravity(sudden=True), stage])
    solver = StaticSolver(System(analysis.mesh))
    list(solver.run(analysis.legs[0]))
    solver.end_gravity()
    dynamic, marks = DynamicSolver(solver, stage, analysis.legs[1]), []
    for _ in zip(range(_STEPS + 1), dynamic.run(Recorder(solver, analysis.legs, Writer(None))), strict=False):
        marks.append((time.perf_counter(), dynamic.integrator.explicit_steps))
    seconds, steps = np.diff(marks, axis=0).T
    return {
        "step_s": float(np.median(seconds / steps)),
        "contacts": len(solver.system.contacts.blocks),
        "peak_mb": peak_megabytes(),
        "digest": digest(solver.displacement),
    }


def pushover(blocks: int) -> dict[str, Any]:
    """All of `aem.run`, from meshing to reading the results, for ten steps in which the wall cracks."""
    side = round(math.sqrt(blocks))
    stage = aem.Pushover(to=5e-4 * side * BLOCK, step=5e-5 * side * BLOCK)
    _iterate(_mesh(_LEAST_SHARED)[0])  # loads the kernels
    start, results = time.perf_counter(), aem.run(wall(side), stage, progress=False)
    return {"wall_s": time.perf_counter() - start, "digest": digest(results.frames.displacement)}


def _mesh(side: int) -> tuple[Analysis, float]:
    start = time.perf_counter()
    analysis = Analysis(wall(side), [aem.Pushover(to=1e-3 * side * BLOCK)])
    return analysis, time.perf_counter() - start


def _iterate(analysis: Analysis) -> dict[str, Any]:
    """The first iterations of one step to 0.1% drift, in which the wall cracks."""
    equilibrium, mesh, control = StaticSolver(System(analysis.mesh)).equilibrium, analysis.mesh, analysis.legs[1].index
    assert control is not None
    equilibrium.hold(mesh.fixed.ravel() | (np.arange(mesh.fixed.size) == control))
    displacement, seconds = analysis.legs[1].goals[-1] * equilibrium.elastic_shape(control), []
    for _ in range(_STEPS + 1):
        start = time.perf_counter()
        displacement = equilibrium.find(displacement, mesh.dead_load.ravel(), 0.0, 1).displacement
        seconds.append(time.perf_counter() - start)
    return {
        "blocks": len(mesh.mass),
        "iteration_s": statistics.median(seconds[1:]),
        "digest": digest(displacement),
    }
