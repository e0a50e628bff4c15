"""What is kept of a run. The names of its responses carry their units, since they are stored and used in files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.plan import _span
from aem._results.records import Results
from aem._run import run_analysis

from .._running.function import Margins

BLOCK_RESPONSES = (
    "peak_force_kN",
    "peak_displacement_mm",
    "final_displacement_mm",
    "peak_drift",
    "unconverged_steps",
    "energy_error",
)


class Observed(NamedTuple):
    responses: Mapping[str, float]
    collapsed: bool = False
    events: frozenset[tuple[str, str]] = frozenset()
    """The kind and the part of each."""
    reason: str = ""

    def judged(self, margins: Mapping[str, float]) -> Margins:
        """A structure that has collapsed has reached every limit state, whatever it had recorded by then."""
        judged = Margins({name: _fallen(margin) if self.collapsed else margin for name, margin in margins.items()})
        judged.responses = self.responses
        if self.collapsed:
            judged.status, judged.message = "collapsed", self.reason
        return judged


def _fallen(margin: float) -> float:
    return margin if margin <= 0 else -np.inf


def run_blocks(
    structure: Any, stages: Sequence[Any], out: Path | None = None, title: str = "", overwrite: bool = False
) -> tuple[Results, Observed]:
    """Run a block model, with all its files if there is a folder for them. A failed solve raises `SolveError`."""
    analysis = Analysis(structure, stages)
    results = run_analysis(analysis, out, overwrite, False, title, None) if out else analysis.solve(title=title)
    if results.status == "failed":
        raise aem.SolveError(results)
    moved, stages_of = np.abs(results.displacement[results._standing]), results.history.stage[results._standing]
    drifts = [
        float(moved[stages_of == number].max(initial=0.0)) / _span(analysis.mesh, leg.index)
        for number, leg in enumerate(analysis.legs)
        if leg.index is not None
    ]
    values = (
        results.peak_force / 1e3,
        results.peak_displacement,
        float(results.displacement[-1]),
        max(drifts, default=None),
        results.unconverged_steps,
        results.energy_error,
    )
    events = frozenset((event.kind, event.part) for event in results.events)
    responses = {name: value for name, value in zip(BLOCK_RESPONSES, values, strict=True) if value is not None}
    return results, Observed(responses, results.status == "collapsed", events, results.reason)
