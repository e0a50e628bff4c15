"""Running ahead in compiled code gives what single steps give, to the last bit."""

import numpy as np
import pytest

import aem
from aem._analysis.integrators import Integrator
from aem._analysis.stretch import Stretches
from aem.materials import Rebar
from tests.aem.verification.cases import column, post

TIMES = np.arange(0, 2.4, 0.01)
BAR = Rebar(fy=400)


def growing(peak, period):
    return aem.Motion(values=peak * TIMES / TIMES[-1] * np.sin(2 * np.pi * TIMES / period), step=0.01)


def pier(**fields):
    bars, ties = aem.PerimeterBars(across=3, along=3, diameter=22, material=BAR), column().ties[0].replace(material=BAR)
    return column(**{"top_mass": 20, "bars": bars, "ties": ties, "block_size": 100} | fields)


SHAKE = aem.TimeHistory(motion=growing(9000, 0.3))
FINE = SHAKE.replace(step=0.001)
CASES = {
    "pieces of steps": (pier(), [SHAKE], "yield"),
    "several stages": (pier(), [aem.Pushover(to=8), FINE.replace(duration=1.2), FINE], "yield"),
    "both ways": (pier(), [FINE.replace(vertical_motion=growing(5000, 0.07))], "yield"),
    "shear": (
        pier(height=700, top_mass=40, ties=pier().ties[0].replace(diameter=4, spacing=300)),
        [FINE],
        "shear_failure",
    ),
    "drift limit": (pier(), [FINE.replace(collapse_drift=0.006)], "collapse"),
    "fall": (pier(), [SHAKE.replace(motion=growing(40000, 0.8), step=0.002)], "collapse"),
    "no control": (post(200, 2000, 100, control=None, masses=[aem.Mass(at="top", mass=1)]), [FINE], None),
}


@pytest.mark.parametrize("case", CASES)
def test_stretches_change_no_row_frame_or_event(case, monkeypatch):
    structure, stages, event = CASES[case]
    run_ahead, lengths = Stretches.run_ahead, []

    def counted(self, *arguments):
        run_ahead(self, *arguments)
        lengths.append(len(self.log))

    monkeypatch.setattr(Stretches, "run_ahead", counted)
    ahead = aem.run(structure, *stages)
    monkeypatch.setattr(Integrator, "plain", False)
    single = aem.run(structure, *stages)
    assert sum(length for length in lengths if length > 1) > 100
    assert event is None or ahead.event(event)
    for name in ("status", "reason", "events", "failure_mode", "warnings"):
        assert getattr(ahead, name) == getattr(single, name)
    for part in ("history", "frames"):
        for name, values in vars(getattr(single, part)).items():
            np.testing.assert_array_equal(getattr(getattr(ahead, part), name), values, name)
