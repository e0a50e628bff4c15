"""What any format stored must open in every later version. Never write these files again: add a folder instead.

The numbers are regression pins. Stored studies are in tests/reliability/format_1.
"""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import aem

FOLDER = Path(__file__).parent / "format_1"
SECOND, THIRD, FOURTH = (FOLDER.with_name(f"format_{number}") for number in (2, 3, 4))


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


def test_format_1_gains_the_outlines_of_its_boxes():
    geometry = aem.load_results(FOLDER / "finished").geometry
    np.testing.assert_array_equal(geometry.block_corners[:, [0, 2]].transpose(0, 2, 1), geometry.block_box)
    np.testing.assert_array_equal(geometry.block_centre, geometry.block_box.mean(axis=2))
    faces, upright = geometry.face_ends[geometry.bar_face], ~geometry.bar_is_tie
    np.testing.assert_array_equal(geometry.bar_crossing[upright, 0], geometry.bar_ends[upright, 0, 0])
    np.testing.assert_array_equal(geometry.bar_crossing[upright, 1], faces[upright, 0, 1])


def resume(folder, stopped, into):
    shutil.copytree(folder / stopped, into, dirs_exist_ok=True)
    file = aem.load_model(folder / "model.toml")
    return aem.run(file.structure, *file.stages, probes=file.probes, out=into, resume=True)


@pytest.mark.parametrize("stopped", ["stopped-pushing", "stopped-shaking"])
def test_a_checkpoint_of_format_1_starts_again_says_so_and_is_kept(stopped, tmp_path, capsys):
    resumed, whole = resume(FOLDER, stopped, tmp_path), aem.load_results(FOLDER / "finished")
    assert resumed.displacement[-1] == pytest.approx(whole.displacement[-1], abs=0.02 * whole.peak_displacement)
    assert (resumed.status, resumed.energy_error < 0.02) == ("completed", True)
    assert "started again" in capsys.readouterr().err
    assert any("started again" in warning for warning in resumed.warnings)
    assert (tmp_path / "results-before-1.h5").read_bytes() == (FOLDER / stopped / "results.h5").read_bytes()


def test_a_finished_run_of_format_1_is_left_as_it_is(tmp_path):
    resumed = resume(FOLDER, "finished", tmp_path)
    np.testing.assert_array_equal(resumed.force, aem.load_results(FOLDER / "finished").force)
    assert (tmp_path / "results.h5").read_bytes() == (FOLDER / "finished" / "results.h5").read_bytes()


def test_a_checkpoint_of_format_2_starts_again_and_reaches_the_stored_end(tmp_path):
    start, whole = (aem.load_results(SECOND / name) for name in ("stopped-shaking", "finished"))
    resumed = resume(SECOND, "stopped-shaking", tmp_path)
    assert (start.status, whole.geometry.block_corners.shape[1] > 4) == ("interrupted", True)
    assert len(resumed.reactions["ground"]) == len(resumed.force)
    assert resumed.displacement[-1] == pytest.approx(whole.displacement[-1], abs=0.02 * whole.peak_displacement)
    assert (tmp_path / "results-before-1.h5").exists()


@pytest.mark.parametrize("folder", [THIRD, FOURTH], ids=["3", "4"])
def test_later_formats_open_with_their_readings_and_can_be_reported(folder, tmp_path):
    results = aem.load_results(folder / "finished")
    rows = len(results.force)
    assert (results.storey_drifts.shape, results.reactions["ground"].shape) == ((rows, 1), (rows, 3))
    assert results.reactions["ground"][:, 0] == pytest.approx(-results.force, abs=0.01 * results.peak_force)
    assert len(results.probes["foot"].shear) == rows
    aem.write_report(results, tmp_path / "report.html")
    assert results.title in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_checkpoint_of_format_3_starts_again_since_its_dashpots_have_no_ceiling(tmp_path):
    resumed, whole = resume(THIRD, "stopped-shaking", tmp_path), aem.load_results(THIRD / "finished")
    assert (resumed.status, any("started again" in warning for warning in resumed.warnings)) == ("completed", True)
    assert resumed.displacement[-1] == pytest.approx(whole.displacement[-1], abs=0.02 * whole.peak_displacement)
    assert (tmp_path / "results-before-1.h5").read_bytes() == (THIRD / "stopped-shaking" / "results.h5").read_bytes()


def test_a_checkpoint_of_format_4_goes_on_to_the_stored_end(tmp_path):
    start, whole = (aem.load_results(FOURTH / name) for name in ("stopped-shaking", "finished"))
    resumed = resume(FOURTH, "stopped-shaking", tmp_path)
    assert (start.status, start.time[-1] > 0, resumed.status) == ("interrupted", True, "completed")
    np.testing.assert_array_equal(resumed.force[: len(start.force)], start.force)
    assert resumed.displacement[-1] == pytest.approx(whole.displacement[-1], abs=0.02 * whole.peak_displacement)
    assert not (tmp_path / "results-before-1.h5").exists()


def test_a_damaged_index_in_a_checkpoint_never_reaches_the_solver(tmp_path):
    shutil.copytree(SECOND, tmp_path / "stored")
    with h5py.File(tmp_path / "stored" / "stopped-shaking" / "results.h5", "r+") as file:
        links = file["checkpoint/system/links"][()]
        links["face"][3] = 2**40
        file["checkpoint/system/links"][...] = links
    resumed = resume(tmp_path / "stored", "stopped-shaking", tmp_path / "run")
    assert (resumed.status, any("is damaged" in warning for warning in resumed.warnings)) == ("completed", True)
