"""Whole runs of the examples' columns."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import aem
from aem._analysis.analysis import Analysis
from aem._base.arrays import Floats

from .apart import peak_megabytes

CYCLIC, DYNAMIC = "reference-column", "pier-1996"


def outcome(seconds: float, displacement: Floats, force: Floats, finished: bool) -> dict[str, Any]:
    return {
        "seconds": seconds,
        "steps": len(force),
        "finished": finished,
        "peak_force_kN": float(np.abs(force).max() / 1e3),
        "peak_displacement_mm": float(np.abs(displacement).max()),
    }


def warm_up(name: str) -> None:
    """Compile the kernels that an example needs, or load them."""
    file = aem.load_model(name)
    stage = file.stages[-1].replace(duration=0.05) if name == DYNAMIC else aem.Pushover(to=1)
    aem.run(file.structure, stage, progress=False)


def run(name: str) -> dict[str, Any]:
    """All of `aem.run` is timed, from meshing to reading the results."""
    warm_up(name)
    file = aem.load_model(name)
    stage = file.stages[-1]
    start = time.process_time()
    results = aem.run(file.structure, stage, progress=False)
    seconds, last = time.process_time() - start, results.history.stage > 0
    finished = results.status == "completed" and not results.unconverged_steps
    return outcome(seconds, results.displacement[last], results.force[last], finished)


def memory(times: int) -> dict[str, Any]:
    """The reference column with some times as many steps, written to a folder."""
    file = aem.load_model(CYCLIC)
    stage: Any = file.stages[-1]
    with tempfile.TemporaryDirectory() as folder:
        results = Analysis(file.structure, [stage.replace(step=stage.step / times)]).solve(Path(folder) / "results.h5")
    return {"steps": len(results.force), "peak_mb": peak_megabytes()}
