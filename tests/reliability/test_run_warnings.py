"""What the runs of a study have to say reaches its reader, and no run is judged before it is decided."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

import aem
from aem import reliability as r
from aem.materials import Elastic
from aem.reliability._methods.run_warnings import RunWarnings
from aem.reliability._models.deciding import _prolonged
from tests.aem.dynamics.test_outcomes import G, on_a_floor, post, sine, stone

HALVES = {"samples": 4, "sampling": "latin-hypercube"}


def loaded(load):
    """A load of over 200 kN outweighs the mass, which a run warns of."""
    return post(loads=[aem.Load(at="top", fy=-load)]), aem.TimeHistory(motion=sine(100, 0.4, 0.05))


def through_aem_run(load):
    return 1e3 - aem.run(*loaded(load)).peak_displacement


@pytest.mark.parametrize("g", [r.Simulation(loaded, {"fall": r.Collapse()}), through_aem_run])
def test_warnings_are_counted_stored_and_resumed(g, tmp_path):
    variables = {"load": r.choice([1e3, 2e3, 300e3, 400e3])}
    first, again = (r.monte_carlo(g, variables, out=tmp_path, resume=True, jobs=1, **HALVES) for _ in range(2))
    assert first.warnings == again.warnings
    assert first.warnings[-1].startswith("In 2 of 4 runs, with the figures of the first: Loads have no mass")
    warned = {sample.inputs["load"]: " ".join(sample.warnings) for sample in r.load_samples(tmp_path)}
    assert (warned[0], warned[1], "300 kN" in warned[2], "400 kN" in warned[3]) == ("", "", True, True)
    with (tmp_path / "samples.csv").open(encoding="utf-8-sig") as file:
        assert {float(row["load"]): row["warnings"] for row in csv.DictReader(file)} == warned


@pytest.mark.parametrize(
    ("method", "runs"),
    [("{kind='monte-carlo',samples=3}", 3), ("{kind='multiple-stripes',samples=2,intensities=[1,2]}", 4)],
)
def test_a_study_file_prints_and_reports_them(method, runs, command):
    shaking = "{kind='time-history',motion={values_m_s2=[0,0.1,0],step_s=0.01}}"
    settings = f"--set model.stages=[{shaking}] --set model.column.axial_load_kN=5 --set methods={method}"
    if "stripes" in method:
        settings += " --set limit_states.stiffness.demand=intensity*demand"
    _, said = command(f"study study.toml --jobs 1 {settings}")
    for text in (said, *(Path("study-results", name).read_text() for name in ("report.html", "summary.json"))):
        assert f"In {runs} of {runs} runs: Loads have no mass: 5 kN" in text


def test_only_figures_are_overlooked_in_counting():
    warnings = RunWarnings()
    warnings.add(["Lost 1.5e-3 of 'beam-1'.", "Lost 7 of 'beam-1'."])
    warnings.add(["Lost -20 of 'beam-1'.", "Lost 2 of 'beam-2'."])
    assert warnings.counted(5) == [
        "In 2 of 5 runs, with the figures of the first: Lost 1.5e-3 of 'beam-1'.",
        "In 1 of 5 runs: Lost 2 of 'beam-2'.",
    ]


def test_a_slab_that_is_still_falling_at_the_end_has_collapsed(tmp_path, no_report):
    """It drops 12 mm in the time given, and the 300 mm that are a collapse in sqrt(2 h / g)."""
    model = on_a_floor(stone("prop", 0, 400, 0), stone("slab", 0, 6000, 2000))
    stages = aem.Gravity(sudden=True), aem.TimeHistory(duration=0.05, remove="prop")
    g, variables = r.Simulation(lambda x: (model, *stages), {"fall": r.Collapse()}), {"x": r.normal(1, 0.1)}
    found = r.monte_carlo(g, variables, samples=2, jobs=1, out=tmp_path)
    assert (found.failures, found.unsolved) == (2, 0)
    g.replay(variables, tmp_path, 1, out=tmp_path / "again")
    assert aem.load_results(tmp_path / "again").time[-1] == pytest.approx(math.sqrt(2 * 300 / G), abs=0.015)


def tipped(share, wait=20.0):
    """Housner's block, with a share of the speed that overturns it."""
    block = stone("block", 0, 400, 0).replace(y=(0, 4000), block_size=4000, material=Elastic(modulus=25000))
    spin = share * math.atan(0.1) * math.sqrt(0.75 * G / math.hypot(200, 2000))
    start = aem.Velocity(at="block", vx=-2000 * spin, vy=200 * spin, spin=spin)
    return on_a_floor(block), aem.TimeHistory(duration=0.8, velocities=start, longest_wait=wait)


def test_a_leaning_block_is_followed_until_it_falls_or_comes_back():
    g = r.Simulation(tipped, {"fall": r.Collapse()})
    assert all("may yet fall" in aem.run(*tipped(share)).warnings[0] for share in (0.9, 1.1))
    assert (g(share=0.9)["fall"], g(share=1.1)["fall"]) == (1, -1)


def test_a_run_that_stays_undecided_is_no_survivor():
    g = r.Simulation(lambda share: tipped(share, wait=0.05), {"fall": r.Collapse()})
    found = r.monte_carlo(g, {"share": r.normal(1, 0.001)}, samples=2, jobs=1)
    assert (found.unsolved, found.pf, found.interval[0]) == (2, 1, 0)
    assert "longest_wait" in found.warnings[-2]
    assert "may yet fall" in found.warnings[-1]


def test_a_longer_run_meets_no_more_of_a_record_that_was_cut_short():
    record = sine(1000, 0.4, 3).scaled(2)
    longer = _prolonged(aem.TimeHistory(motion=record, vertical_motion=record, duration=1), 0.1)
    assert longer.duration == pytest.approx(3)
    for motion in (longer.motion, longer.vertical_motion):
        np.testing.assert_array_equal(motion.acceleration, record.acceleration[:101])
