"""Where the time of a run goes, and how near a spring's update comes to the speed of memory."""

import statistics
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

import numpy as np

import aem
from aem._analysis import pushing, stretch
from aem._analysis.analysis import Analysis
from aem._analysis.recorder import Recorder
from aem._analysis.static import StaticSolver
from aem._compiled.calls import TRY, call_batches
from aem._linalg import store
from aem._solver import equilibrium
from aem._solver.problem import factorise_tangent
from aem._solver.system import System

from . import large, members

_PARTS = {
    "stretches": (stretch, "_run"),
    "pushing": (pushing, "_run"),
    "descent": (equilibrium, "_compiled_descent"),
    "commit": (System, "commit"),
    "contact_search": (System, "look_ahead"),
    "recording": (Recorder, "record"),
}
_COPIED = 500_000_000  # bytes, which is far more than any cache holds


def shares(name: str) -> dict[str, Any]:
    """Of a whole run of an example. The rest is the Python of the steps, with meshing and reading the results."""
    file, spent = aem.load_model(name), dict.fromkeys(_PARTS, 0.0)

    def timed(part: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            start, answer = time.perf_counter(), function(*arguments, **options)
            spent[part] += time.perf_counter() - start
            return answer

        return call

    members.warm_up(name)
    with ExitStack() as patches:
        for part, (owner, function) in _PARTS.items():
            patches.enter_context(patch.object(owner, function, timed(part, getattr(owner, function))))
        start = time.perf_counter()
        aem.run(file.structure, *file.stages, progress=False)
    whole = time.perf_counter() - start
    return {part: seconds / whole for part, seconds in spent.items()} | {"rest": 1 - sum(spent.values()) / whole}


def kernels() -> dict[str, Any]:
    """One call of each part of the descent, on the reference column after a cycle to 30 mm."""
    analysis = Analysis(aem.load_model(members.CYCLIC).structure, [aem.Cyclic(history=[30, -30, 10], step=0.5)])
    solver = StaticSolver(System(analysis.mesh))
    for leg in analysis.legs:
        list(solver.run(leg))
    system, problem = solver.system, solver.equilibrium.problem
    return _update(system, 1.01 * solver.displacement, 1000) | {
        "factorise_us": 1e6 * _median(lambda: factorise_tangent(problem, 1e-3, 0.0), 1000),
        "solve_us": 1e6 * _median(lambda: store.solve(problem.matrix.store, solver.load), 1000),
    }


def floor(blocks: int) -> dict[str, Any]:
    """The same update on a wall too large for the caches, with half its springs cracked, and a plain copy beside it."""
    system = System(Analysis(large.wall(round(blocks**0.5)), []).mesh)
    x, y = system.mesh.blocks.centre.T
    found = _update(system, 1e-3 * np.column_stack([x, -0.1 * y, 0 * x]).ravel(), 5)
    source, target = np.ones((2, _COPIED // 8))
    bandwidth = 2 * _COPIED / _median(lambda: np.copyto(target, source), 5)
    # An update reads or writes each field of a spring, reads its state, and writes those fields of it that it sets.
    written = sum(64 * int(bits).bit_count() for batch in system.batches for bits in batch._written)
    states = sum(batch.committed.nbytes for batch in system.batches)
    moved = (system.springs.numbers.nbytes + system.springs.flags.nbytes + states + written) / len(system.springs)
    return found | {"bytes": moved, "bandwidth_gb_s": bandwidth / 1e9, "floor_ns": 1e9 * moved / bandwidth}


def _update(system: System, displacement: Any, repeats: int) -> dict[str, Any]:
    count = len(system.springs)
    return {
        "springs": count,
        "forces_ns": 1e9 * _median(lambda: system.resist(displacement), repeats) / count,
        "update_ns": 1e9 * _median(lambda: call_batches(system.body.laws, TRY), repeats) / count,
    }


def _median(call: Callable[[], Any], repeats: int) -> float:
    call()
    marks = [time.perf_counter()]
    for _ in range(repeats):
        call()
        marks.append(time.perf_counter())
    return float(statistics.median(np.diff(marks)))
