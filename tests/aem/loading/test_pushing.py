"""Running ahead through imposed steps gives what single steps give, to the last bit."""

import numpy as np
import pytest

import aem
from aem._analysis.static import StaticSolver
from aem.materials import Rebar
from tests.aem.verification.cases import column, post

BAR = Rebar(fy=400)
BARS = aem.PerimeterBars(across=3, along=3, diameter=22, material=BAR)
COLUMN = column(bars=BARS, ties=column().ties[0].replace(material=BAR), block_size=100, axial_load=300e3)
SHORT = COLUMN.replace(height=600, axial_load=900e3, ties=COLUMN.ties[0].replace(diameter=4, spacing=300))
CYCLES = aem.Cyclic(amplitudes=[5, 15, 30], step=0.5)
PROBES = [aem.Cut(name="foot", start=(-200, 100), end=(200, 100)), aem.Point(name="middle", at=(0, 300))]
TURN = aem.Control(at="top", direction="rotation")
CASES = {
    "cycles": (COLUMN, [CYCLES], "yield"),
    "several stages": (COLUMN, [aem.Pushover(to=8), CYCLES, aem.Pushover(to=-60)], "spalling"),
    "a fall": (SHORT, [aem.Cyclic(amplitudes=[3, 6, 12, 24, 48], step=0.2)], "collapse"),
    "turns": (post(300, 1200, 100, control=TURN), [aem.Cyclic(history=[0.01, -0.01, 0.01], step=1e-4)], None),
}


@pytest.mark.parametrize("case", CASES)
def test_running_ahead_changes_no_row_reading_frame_or_event(case, monkeypatch):
    structure, stages, event = CASES[case]
    advance, singles = StaticSolver.advance, []
    monkeypatch.setattr(StaticSolver, "advance", lambda *given: singles.append(1) or advance(*given))
    ahead = aem.run(structure, *stages, probes=PROBES)
    assert len(singles) < 0.7 * len(ahead.force)
    assert event is None or ahead.event(event)
    monkeypatch.setattr(StaticSolver, "is_plain", lambda self, goal: False)
    single = aem.run(structure, *stages, probes=PROBES)
    for name in ("status", "reason", "events", "failure_mode", "warnings"):
        assert getattr(ahead, name) == getattr(single, name)
    parts = [(ahead.history, single.history), (ahead.frames, single.frames)]
    for one, other in parts + [(ahead.probes[probe.name], single.probes[probe.name]) for probe in PROBES]:
        for name, values in vars(other).items():
            np.testing.assert_array_equal(getattr(one, name), values, name)
    np.testing.assert_equal(dict(ahead.reactions), dict(single.reactions))
