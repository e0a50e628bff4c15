"""The cost of meshing, of an implicit iteration and of an explicit step, on square walls of any number of blocks."""

import math
import statistics
import time
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.dynamic import DynamicSolver
from aem._analysis.instruments import Instruments
from aem._analysis.recorder import Recorder
from aem._analysis.static import StaticSolver
from aem._base.arrays import Floats
from aem._results.writer import Writer
from aem._solver.system import System
from aem.materials import Concrete, Rebar

from .apart import peak_megabytes

BLOCK, THICKNESS, COURSE = 50.0, 300.0, 10  # mm, mm, and blocks
_STEPS = 5
_PUSH = 1e-4  # drift

Samples = Iterator[tuple[float, Floats]]
"""The seconds that each of many like pieces of work takes, and the displacements that it leaves."""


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
    next(iterations(16))  # loads the kernels, which are no part of the model
    idle, meshing = peak_megabytes(), [_mesh(blocks)[1] for _ in range(3)]
    seconds, peak = _typical(iterations(blocks)), peak_megabytes()
    return {"iteration_s": seconds, "meshing_s": statistics.median(meshing), "peak_mb": peak, "model_mb": peak - idle}


def explicit(blocks: int) -> dict[str, Any]:
    return {"step_s": _typical(explicit_steps(blocks)), "peak_mb": peak_megabytes()}


def iterations(blocks: int) -> Samples:
    """Those of one step to 0.1% drift, in which the wall cracks."""
    analysis = _mesh(blocks)[0]
    equilibrium, mesh, control = StaticSolver(System(analysis.mesh)).equilibrium, analysis.mesh, analysis.legs[1].index
    assert control is not None
    equilibrium.hold(mesh.fixed.ravel() | (np.arange(mesh.fixed.size) == control))
    displacement = analysis.legs[1].goals[-1] * equilibrium.elastic_shape(control)
    while True:
        start = time.perf_counter()
        displacement = equilibrium.find(displacement, mesh.dead_load.ravel(), 0.0, 1).displacement
        yield time.perf_counter() - start, displacement


def explicit_steps(blocks: int) -> Samples:
    """Through the real integrator, with its dashpots and searches for contacts, while the courses settle."""
    shake = aem.Motion(values=[0, 5000, 5000], step=0.01)
    stage = aem.TimeHistory(motion=shake, duration=0.01, step=1e-4, integrator="explicit", damping_period=0.1)
    analysis = Analysis(courses(round(math.sqrt(blocks))), [aem.Gravity(sudden=True), stage])
    solver = StaticSolver(System(analysis.mesh))
    list(solver.run(analysis.legs[0]))
    solver.end_gravity()
    dynamic, start, before = DynamicSolver(solver, stage, analysis.legs[1]), time.perf_counter(), 0
    instruments = Instruments(solver.system, analysis.placement, analysis.stages, analysis.legs)
    for _ in dynamic.run(Recorder(solver, analysis.legs, Writer(None), instruments)):
        yield (time.perf_counter() - start) / (dynamic.integrator.explicit_steps - before), solver.displacement
        start, before = time.perf_counter(), dynamic.integrator.explicit_steps


def pushovers(blocks: int) -> Samples:
    """All of `aem.run`, from meshing to reading the results, for ten steps in which the wall cracks."""
    side = round(math.sqrt(blocks))
    while True:
        start = time.perf_counter()
        results = aem.run(
            wall(side), aem.Pushover(to=_PUSH * side * BLOCK, step=_PUSH * side * BLOCK / 10), progress=False
        )
        assert results.event("cracking")
        yield time.perf_counter() - start, results.frames.displacement


def _mesh(blocks: int) -> tuple[Analysis, float]:
    side, start = round(math.sqrt(blocks)), time.perf_counter()
    analysis = Analysis(wall(side), [aem.Pushover(to=1e-3 * side * BLOCK)])
    return analysis, time.perf_counter() - start


def _typical(samples: Samples) -> float:
    """The first is left out, since it touches new memory."""
    return statistics.median(seconds for seconds, _ in islice(samples, 1, _STEPS + 1))
