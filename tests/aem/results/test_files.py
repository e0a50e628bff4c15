import json
import shutil
import signal
import time
from dataclasses import replace

import h5py
import numpy as np
import pytest

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.recorder import Recorder
from aem._analysis.stretch import LONGEST
from aem._results.export import summary
from aem._results.store import FORMAT_VERSION
from aem._results.writer import Writer

TITLE = "橋脚 <1>"
MEASURED = aem.Curve([0, 0.1, -0.1], [0, 900, -900])
CRACK = aem.Event("cracking", "concrete", 3, 0.5, 2000.0, 0.0, 10.0, 20.0)


@pytest.fixture(scope="module")
def stored(post, tmp_path_factory):
    folder = tmp_path_factory.mktemp("a folder")
    return folder, aem.run(post, aem.Cyclic(amplitudes=[0.1]), out=folder, title=TITLE, measured=MEASURED)


@pytest.fixture
def copy(stored, tmp_path):
    return shutil.copy(stored[0] / "results.h5", tmp_path / "results.h5")


@pytest.mark.parametrize("name", ["", "results.h5"])
def test_the_file_gives_back_what_a_run_in_memory_gives(post, stored, name):
    loaded, fresh = aem.load_results(stored[0] / name), aem.run(post, aem.Cyclic(amplitudes=[0.1]), title=TITLE)
    for group in ("history", "geometry", "frames"):
        np.testing.assert_equal(vars(getattr(loaded, group)), vars(getattr(fresh, group)))
    np.testing.assert_equal(vars(loaded.measured), vars(MEASURED))
    assert (loaded.title, loaded.status, loaded.input) == (TITLE, "completed", fresh.input)
    assert fresh.measured is None


def test_events_and_warnings_are_stored(stored, tmp_path):
    results = stored[1]
    writer = Writer(tmp_path / "results.h5")
    writer.start({"title": ""}, results.geometry, None)
    writer.add_step({name: values[0] for name, values in vars(results.history).items()})
    writer.add_frame({name: values[0] for name, values in vars(results.frames).items()})
    outcome = {"status": "collapsed", "reason": "It fell.", "failure_mode": "shear", "elapsed_s": 1.5}
    writer.flush(outcome | {"events": [vars(CRACK)], "warnings": ["Mind."]})
    writer.publish()
    writer.close()
    loaded = aem.load_results(tmp_path)
    assert (loaded.events, loaded.warnings, loaded.failure_mode, loaded.elapsed) == ((CRACK,), ("Mind.",), "shear", 1.5)
    assert loaded.event("cracking") == CRACK
    assert loaded.event("cracking", "bar") is None


def test_a_long_run_streams_to_the_file_and_loses_no_row(post, tmp_path, monkeypatch):
    path, seen = np.sin(np.arange(2300) / 20) / 10, []

    def look(done):
        if done == 1499:
            monkeypatch.setattr("time.perf_counter", lambda clock=time.perf_counter: clock() + 1e3)
        if done == 1500 + LONGEST:  # a checkpoint waits for the end of a stretch
            seen.append(aem.load_results(shutil.copy(tmp_path / "results.h5", tmp_path / "so-far.h5")))

    Analysis(post, [aem.Cyclic(history=path, step=1.0)]).solve(tmp_path / "results.h5", on_step=look)
    assert seen[0].status == "interrupted"
    assert 1500 <= len(seen[0].force) <= 1501 + LONGEST
    loaded = aem.load_results(tmp_path)
    reached = loaded.history.target >= 0
    np.testing.assert_array_equal(loaded.history.target[reached], np.arange(2300))
    np.testing.assert_allclose(loaded.displacement[reached], path, atol=1e-9)
    assert (np.diff(loaded.frames.step) > 0).all()
    assert loaded.frames.step[-1] == len(loaded.force) - 1


def test_a_newer_format_is_refused(copy):
    with h5py.File(copy, "r+") as file:
        file.attrs["format_version"] = FORMAT_VERSION + 1
    with pytest.raises(aem.InputError, match=f"format version {FORMAT_VERSION + 1}.*upgrade"):
        aem.load_results(copy)


def test_a_foreign_file_is_refused(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["x"] = [1.0]
    with pytest.raises(aem.InputError, match="not written by aem2d"):
        aem.load_results(tmp_path / "other.h5")


@pytest.mark.parametrize("spoil", [lambda data: b"", lambda data: b"x,y\n", lambda data: data[: len(data) // 2]])
def test_a_damaged_file_is_refused(copy, spoil):
    copy.write_bytes(spoil(copy.read_bytes()))
    with pytest.raises(aem.InputError, match="damaged"):
        aem.load_results(copy)


def test_a_file_with_a_part_missing_is_refused(copy):
    with h5py.File(copy, "r+") as file:
        del file["history/force_N"]
    with pytest.raises(aem.InputError, match="damaged"):
        aem.load_results(copy)


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(aem.InputError, match="no such file"):
        aem.load_results(tmp_path)


def test_an_interrupted_run_keeps_its_steps(post, tmp_path, monkeypatch):
    record = Recorder.record

    def interrupt(self, step):
        record(self, step)
        if step.target == 1:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Recorder, "record", interrupt)
    with pytest.raises(KeyboardInterrupt):
        aem.run(post, aem.Cyclic(history=[0.1, -0.2, 0.3]), out=tmp_path)
    loaded = aem.load_results(tmp_path)
    assert loaded.status == json.loads((tmp_path / "summary.json").read_text())["status"] == "interrupted"
    assert loaded.displacement[-1] == pytest.approx(-0.2)


def test_earlier_results_are_overwritten_only_when_asked(post, copy):
    before = copy.read_bytes()
    with pytest.raises(aem.InputError, match="earlier results"):
        aem.run(post, out=copy.parent)
    assert copy.read_bytes() == before
    aem.run(post, out=copy.parent, overwrite=True, title="second")
    assert aem.load_results(copy).title == "second"


def test_the_summary_has_the_promised_keys(stored):
    folder, results = stored
    written = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert {"status", "failure_mode", "events", "unconverged_steps", "energy_error", "elapsed_s"} <= set(written)
    assert (written["status"], written["title"], written["unconverged_steps"]) == ("completed", TITLE, 0)
    assert written["peak_force_kN"] == pytest.approx(results.peak_force / 1e3)
    (event,) = summary(replace(results, events=(CRACK,)))["events"]
    assert (event["kind"], event["displacement_mm"], event["force_kN"]) == ("cracking", 0.5, 2.0)


def test_the_history_table_is_in_mm_and_kn(stored):
    folder, results = stored
    table = np.genfromtxt(folder / "history.csv", delimiter=",", names=True)
    assert table.dtype.names[:2] == ("displacement_mm", "force_kN")
    np.testing.assert_allclose(table["displacement_mm"], results.displacement, rtol=1e-8)
    np.testing.assert_allclose(table["force_kN"], results.force / 1e3, rtol=1e-8)
    np.testing.assert_allclose(table["external_work_kNm"], results.history.external_work / 1e6, rtol=1e-8)


def test_an_open_energy_balance_is_among_the_warnings(stored, copy):
    with h5py.File(copy, "r+") as file:
        (work,) = (values for key, values in file["history"].items() if key.startswith("external_work"))
        work[:] = 1.25 * work[:]
    assert not stored[1].warnings
    assert aem.load_results(copy).warnings == (
        "The energy is out of balance by 20.0%; check the run with shorter steps.",
    )
