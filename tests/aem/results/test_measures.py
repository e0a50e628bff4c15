import csv
import runpy
from pathlib import Path

import numpy as np
import pytest

from aem._results.measures import compare_rows, drift_capacity
from aem._results.paths import corners, envelope

SHARED = Path(__file__).resolve().parents[4] / "shared"


def test_an_elastic_plastic_curve_by_hand():
    displacement, measured = np.array([[0.0, 2, 10, 8], [0.0, 100, 100, 0]])
    comparison = compare_rows(displacement, 1.25 * measured, measured)
    assert (comparison.peak.predicted, comparison.peak.measured) == (125, 100)
    assert (comparison.energy.predicted, comparison.energy.measured) == (1000, 800)
    assert (comparison.stiffness.predicted, comparison.stiffness.measured) == pytest.approx((62.5, 50))
    assert comparison.drift_capacity.ratio is None
    assert comparison.loop_error == pytest.approx(0.25 * np.sqrt(10 / 12))


def test_drift_capacity_is_that_of_the_weaker_direction():
    displacement = np.array([0.0, 10, -10, 20, -20, 30, -30])
    assert drift_capacity(displacement, np.array([0.0, 100, -100, 95, -79, 70, -50])) == 20
    assert drift_capacity(displacement, np.array([0.0, 100, -100, 95, -81, 81, -81])) is None


def test_a_small_cycle_is_no_loss_of_strength():
    assert drift_capacity(np.array([0.0, 20, -20, 5, -5]), np.array([0.0, 100, -100, 30, -30])) is None


def test_bounds_are_noted():
    displacement, measured = np.array([[0.0, 1, 2, 3], [0.0, 100, 70, 60]])
    comparison = compare_rows(displacement, np.array([0.0, 50, 50, 50]), measured)
    assert comparison.drift_capacity.ratio == 1.5
    assert [note.split(" only ")[1] for note in comparison.notes] == ["an upper bound.", "a lower bound."]


def test_noise_is_not_a_reversal():
    assert corners(np.array([0, -0.05, 5, 4.95, 10, 10, 0, -10, -9.95, -3])) == [0, 4, 7, 9]


def test_the_envelope_takes_first_cycles_and_skips_reloading():
    path = [(0, 0), (1, 8), (2, 10), (-2, -10), (2.02, 7), (-2, -7), (2.5, 7), (3, 9), (4, 11), (-4, -6), (0, 1)]
    backbone = np.column_stack(envelope(*np.array(path, float).T))
    assert backbone.tolist() == [[-4, -6], [-2, -10], [0, 0], [1, 8], [2, 10], [4, 11]]


def test_the_envelope_of_a_pushover_is_the_whole_curve():
    curve = np.array([[0.0, 1, 2, 3], [0.0, 9, 10, 4]])
    np.testing.assert_array_equal(envelope(*curve), curve)


@pytest.mark.skipif(
    not (SHARED / "score_columns.py").exists(), reason="needs the column tests and their scoring script"
)
@pytest.mark.parametrize(("gain", "decay"), [(1.1, 0.0), (0.95, 0.6), (0.5, 0.2)])
def test_the_measures_agree_with_the_scoring_script(tmp_path, gain, decay):
    score, data = runpy.run_path(str(SHARED / "score_columns.py"))["score"], SHARED / "data" / "columns"
    with (data / "specimens.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))[::12]
    for row in rows:
        name = f"{row['id']}.csv"
        moved, force = np.loadtxt(data / "histories" / name, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)
        guess = gain * np.roll(force, 1) * np.linspace(1, 1 - decay, len(force))
        np.savetxt(tmp_path / name, np.column_stack([moved, guess]), delimiter=",", header="displacement_mm,force_kN")
        sway = float(row["axial_load_N"]) * moved / float(row["shear_span_mm"])
        ours, theirs = compare_rows(moved, 1e3 * guess + sway, 1e3 * force + sway), score(row, data, tmp_path)
        ratios = [measure.ratio for measure in (ours.peak, ours.energy, ours.stiffness, ours.drift_capacity)]
        expected = [theirs[key] for key in ("peak", "energy", "stiffness", "drift", "loop")]
        assert [*ratios, ours.loop_error] == pytest.approx(expected), row["id"]
