"""What ten probes add to a whole run."""

import statistics
import time
from typing import Any

import numpy as np

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.instruments import Instruments
from aem._analysis.placing import Placement
from aem._results.probes import Probe
from aem._solver.system import System

from .members import warm_up


def ten_probes(column: Any) -> list[Probe]:
    """Four cuts, three points and three gauges."""
    half, height = column.section.depth / 2, column.height
    bar = min(bar.start[0] for bar in column.to_model().bars)
    levels = [share * height for share in (0.02, 0.13, 0.47, 0.81)]
    return [
        *(aem.Cut(name=f"cut {n}", start=(-half, y), end=(half, y)) for n, y in enumerate(levels)),
        *(aem.Point(name=f"point {n}", at=(0.9 * half, y)) for n, y in enumerate(levels[1:])),
        *(aem.BarGauge(name=f"gauge {n}", at=(bar, y)) for n, y in enumerate(levels[:3])),
    ]


def reading_seconds(file: aem.ModelFile, probes: list[Probe], rows: int) -> float:
    """To place the probes, read that many rows and sort them, with no solving. The least of several tries."""
    analysis = Analysis(file.structure, file.stages)
    system, moved, times = System(analysis.mesh), np.full(analysis.mesh.fixed.size, 1e-3), []
    for _ in range(7):
        start = time.process_time()
        placement = Placement(analysis.mesh, analysis.geometry, probes, [])
        instruments = Instruments(system, placement, analysis.stages, analysis.legs)
        for _ in range(rows):
            instruments.read_static(moved, moved, 1.0)
        instruments.drain()
        times.append(time.process_time() - start)
    return min(times)


def cost(name: str, pairs: int) -> dict[str, Any]:
    """The processor's time for all of `aem.run`, with and without them by turns. Each goes first in half the pairs.

    On a shared machine those times scatter by more than the probes add, so their own work is also timed alone.
    """
    warm_up(name)
    file = aem.load_model(name)
    probes = ten_probes(file.structure)

    def seconds(chosen: list[Probe]) -> float:
        start = time.process_time()
        aem.run(file.structure, *file.stages, probes=chosen, progress=False)
        return time.process_time() - start

    rows = len(aem.run(file.structure, *file.stages, probes=probes, progress=False).force)
    times = [
        (seconds([]), seconds(probes)) if pair % 2 else (seconds(probes), seconds([]))[::-1] for pair in range(pairs)
    ]
    added = sorted(probed / plain - 1 for plain, probed in times)
    plain = statistics.median(plain for plain, _ in times)
    alone = reading_seconds(file, probes, rows) - reading_seconds(file, [], rows)
    whole = {"added": statistics.median(added), "added_range": [added[0], added[-1]], "plain_s": plain}
    return whole | {"alone_s": alone, "added_alone": alone / plain}
