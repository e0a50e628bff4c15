"""What is kept of a run. The names of its responses carry their units, since they are stored and used in files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.plan import _span
from aem._base.sampling import pass_on
from aem._results.probes import Probe
from aem._results.records import Results
from aem._run import run_analysis
from aem._stages.time_history import TimeHistory

from .._running.function import Margins
from .deciding import is_undecided, run_until_decided
from .peaks import read_peaks

BLOCK_RESPONSES = (
    "peak_force_kN",
    "peak_displacement_mm",
    "final_displacement_mm",
    "peak_drift",
    "unconverged_steps",
    "energy_error",
)
_UNDECIDED = "it had neither fallen nor settled after longest_wait; give a longer one, or more damping"


class Observed(NamedTuple):
    responses: Mapping[str, float]
    collapsed: bool = False
    events: frozenset[tuple[str, str]] = frozenset()
    """The kind and the part of each."""
    reason: str = ""
    warnings: tuple[str, ...] = ()
    undecided: bool = False
    """Whether the structure might still have fallen after the longest wait."""

    def judged(self, margins: Mapping[str, float]) -> Margins:
        """A structure that has collapsed has reached every limit state, whatever it had recorded by then."""
        pass_on(self.warnings)
        if self.undecided:
            unknown = Margins(dict.fromkeys(margins, np.nan))
            unknown.status, unknown.responses, unknown.message = "failed", self.responses, _UNDECIDED
            return unknown
        judged = Margins({name: _fallen(margin) if self.collapsed else margin for name, margin in margins.items()})
        judged.responses = self.responses
        if self.collapsed:
            judged.status, judged.message = "collapsed", self.reason
        return judged


def _fallen(margin: float) -> float:
    return margin if margin <= 0 else -np.inf


def run_blocks(
    structure: Any,
    stages: Sequence[Any],
    probes: Sequence[Probe] = (),
    out: Path | None = None,
    title: str = "",
    overwrite: bool = False,
    whole: bool = False,
) -> tuple[Results, Observed]:
    """Run a block model, with all its files if there is a folder for them. A failed solve raises `SolveError`.

    One that may yet fall is run again for longer. A collapse decides every limit state, so the debris is followed only
    for the files, or if the `whole` results are wanted.
    """
    if not (out or whole):
        stages = [stage.replace(after_collapse="stop") if isinstance(stage, TimeHistory) else stage for stage in stages]
    analysis = Analysis(structure, stages, probes)

    def run(wanted: Sequence[Any]) -> Results:
        again = wanted is not stages
        planned = Analysis(structure, wanted, probes) if again else analysis
        return run_analysis(planned, out, overwrite or again, False, title, None) if out else planned.solve(title=title)

    results = run_until_decided(run, stages)
    if results.status == "failed":
        pass_on(results.warnings)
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
    responses |= read_peaks(results)
    collapsed = results.status == "collapsed"
    return results, Observed(responses, collapsed, events, results.reason, results.warnings, is_undecided(results))
