"""Frames of two sizes under a real record: bays of 5 m, storeys of 3.2 m, and 2.5 t on each metre of floor."""

import math
import tempfile
import time
from pathlib import Path
from typing import Any, Literal
from unittest.mock import patch

import numpy as np

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.integrators import Integrator
from aem.materials import Concrete, Rebar

from .apart import peak_megabytes
from .members import DYNAMIC, outcome, warm_up

START, SMALL_SECONDS, TALL_SECONDS = 4.0, 12.0, 20.0
"""s: where the piece of the record begins, and its length for each frame."""
UNIFORM = 400 / 6  # mm
_FELLING = 4.0  # times the record


def frame(storeys: int = 3, bays: int = 2) -> aem.Frame:
    steel = Rebar(fy=400)
    column = aem.ReinforcedSection(
        section=aem.Rectangle(width=400, depth=400),
        concrete=Concrete(fc=30),
        cover=30,
        bars=aem.PerimeterBars(across=3, along=3, diameter=20, material=steel),
        ties=aem.TieZone(diameter=10, spacing=100, material=steel),
    )
    layers = [aem.BarLayer(count=3, depth=depth, diameter=20, material=steel) for depth in (50, 450)]
    beam = column.replace(section=aem.Rectangle(width=300, depth=500), bars=layers)
    return aem.Frame(bays=[5000] * bays, storeys=[3200] * storeys, columns=column, beams=beam, floor_mass=2.5e-3)


def piece_of(record: str, seconds: float) -> aem.Motion:
    whole = aem.Motion(file=record)
    first, last = (round(instant / whole.dt) for instant in (START, START + seconds))
    return aem.Motion(values=whole.acceleration[first : last + 1].tolist(), step=whole.dt)


def _warm_up(large: bool) -> None:
    """Only a large mesh that cracks has patches, whose kernels would otherwise be compiled on the clock."""
    warm_up(DYNAMIC)
    jolt = aem.Motion(values=[0.0, *[5000.0] * 10], step=0.01)
    aem.run(frame().replace(block_size=UNIFORM if large else None), aem.TimeHistory(motion=jolt), progress=False)


def small(record: str, block_size: float | None = None) -> dict[str, Any]:
    """All of `aem.run` is timed."""
    _warm_up(large=block_size is not None)
    stage, start = aem.TimeHistory(motion=piece_of(record, SMALL_SECONDS)), time.process_time()
    results = aem.run(frame().replace(block_size=block_size), stage, progress=False)
    seconds, blocks = time.process_time() - start, len(results.geometry.block_box)
    finished = results.status == "completed" and not results.unconverged_steps
    drifts = 100 * np.abs(results.storey_drifts).max(axis=0)
    return {
        **outcome(seconds, results.displacement, results.force, finished),
        **{f"drift_{storey}_pct": float(drift) for storey, drift in enumerate(drifts, 1)},
        "blocks": blocks,
        "block_step_us": 1e6 * seconds / (blocks * len(results.force)),
    }


def tall(record: str, after_collapse: Literal["stop", "continue"], drift: float | None = None) -> dict[str, Any]:
    """Ten storeys and three bays, timed from their meshing on.

    Steps are counted up to the collapse: as rows of the history, and as the implicit steps into which those were cut.
    The frames go to a file. There are no checkpoints, as the small frame has none.
    """
    _warm_up(large=True)
    motion = piece_of(record, TALL_SECONDS).replace(factor=_FELLING)
    stage = aem.TimeHistory(motion=motion, after_collapse=after_collapse, collapse_drift=drift)
    marks, start = list[tuple[float, int]](), time.process_time()
    analysis = Analysis(frame(10, 3), [stage])
    with (
        patch.object(Integrator, "arrive", autospec=True, side_effect=Integrator.arrive) as implicit,
        patch("aem._analysis.analysis.CHECKPOINT_INTERVAL", math.inf),
        tempfile.TemporaryDirectory() as folder,
    ):
        results = analysis.solve(
            Path(folder) / "results.h5",
            on_step=lambda _: marks.append((time.process_time() - start, implicit.call_count)),
        )
    event, blocks, history = results.event("collapse"), len(results.geometry.block_box), results.history
    steps = event.step if event else len(marks)
    seconds, pieces = marks[steps - 1]
    return {
        "reason": results.reason,
        "warnings": list(results.warnings),
        "seconds": marks[-1][0],
        "record_s": float(results.time[-1]),
        "blocks": blocks,
        "steps": steps,
        "implicit_steps": pieces,
        "seconds_to_collapse": seconds,
        "block_step_us": 1e6 * seconds / (blocks * steps),
        "block_implicit_step_us": 1e6 * seconds / (blocks * pieces),
        "damping_share": float(history.damping_work[-1] / history.external_work[-1]),
        "kinetic_energy_left": float(history.kinetic_energy[-1] / history.kinetic_energy.max()),
        "drop_mm": float(-results.frames.displacement[-1, :, 1].min()),
        "energy_error": results.energy_error,
        "peak_mb": peak_megabytes(),
    }
