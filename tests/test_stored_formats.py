"""What format 1 stored must open in every later version. Never write these files again: add a folder for a new format.

The numbers are regression pins. Stored studies are in tests/reliability/format_1.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import aem

FOLDER = Path(__file__).parent / "format_1"


def test_finished_results_open_whole_and_can_be_reported(tmp_path):
    results = aem.load_results(FOLDER / "finished")
    summary = json.loads((FOLDER / "finished" / "summary.json").read_text(encoding="utf-8"))
    table = np.genfromtxt(FOLDER / "finished" / "history.csv", delimiter=",", names=True)
    assert (results.title, results.status) == ("Stored by format 1", "completed")
    assert [event.kind for event in results.events] == [event["kind"] for event in summary["events"]] != []
    assert results.force / 1e3 == pytest.approx(table["force_kN"], rel=1e-5, abs=1e-5)
    assert results.time == pytest.approx(table["time_s"])
    assert results.frames.displacement[-1, results.geometry.block_rigid, 0].max() == pytest.approx(
        results.displacement[-1], abs=0.01
    )
    assert results.input["column"]["height_mm"] == 1200
    aem.write_report(results, tmp_path / "report.html")
    assert results.title in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("stopped", ["stopped-pushing", "stopped-shaking"])
def test_a_checkpoint_goes_on_to_the_stored_end(stopped, tmp_path):
    shutil.copytree(FOLDER / stopped, tmp_path, dirs_exist_ok=True)
    start, whole, model = aem.load_results(tmp_path), aem.load_results(FOLDER / "finished"), FOLDER / "model.toml"
    assert start.status == "interrupted"
    file = aem.load_model(model)
    resumed = aem.run(file.structure, *file.stages, out=tmp_path, resume=True)
    np.testing.assert_array_equal(resumed.force[: len(start.force)], start.force)
    assert resumed.displacement[-1] == pytest.approx(whole.displacement[-1], abs=0.02 * whole.peak_displacement)
    assert resumed.energy_error < 0.02
