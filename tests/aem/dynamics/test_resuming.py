"""A run that is stopped in any way keeps its results, and goes on to the same end."""

import errno
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import aem
from aem._analysis import analysis, tactics
from aem._results import writer

MODEL = """
format_version = 1
materials.concrete = { law = "concrete", fc_MPa = 24 }
materials.bar = { law = "rebar", fy_MPa = 345 }

[column]
section = { width_mm = 400, depth_mm = 400 }
height_mm = 2000
top_mass_t = 120
cap = { length_mm = 800, height_mm = 400 }
footing = { rigid = true }
concrete = "concrete"
cover_mm = 30
bars = { across = 2, along = 2, diameter_mm = 16, material = "bar" }
ties = { diameter_mm = 6, spacing_mm = 300, material = "bar" }
block_size_mm = 200

[[stages]]
kind = "cyclic"
amplitudes_mm = [10]

[[stages]]
kind = "time-history"
motion = { values_m_s2 = [0, 6, -6, 6, 6, 0], step_s = 0.2 }
after_collapse = "rest"
longest_wait_s = 0.7
"""


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "falling.toml"
    path.write_text(MODEL)
    return path


@pytest.fixture(scope="module")
def whole(file):
    results = run(file)
    assert results.status == "collapsed"
    assert results.history.impact_work[-1] > 0
    return results


@pytest.fixture(autouse=True)
def _no_report(monkeypatch):
    monkeypatch.setattr("aem._report.write_report", lambda *arguments, **options: None)


def run(file, **options):
    model = aem.load_model(file)
    return aem.run(model.structure, *model.stages, **options)


def assert_same(resumed, whole):
    assert (resumed.status, resumed.reason, resumed.events) == (whole.status, whole.reason, whole.events)
    for part in ("history", "frames"):
        for name, values in vars(getattr(whole, part)).items():
            np.testing.assert_array_equal(getattr(getattr(resumed, part), name), values, name)


def assert_start_of(folder, whole):
    stored = aem.load_results(folder)
    assert stored.status == "interrupted"
    assert 0 < len(stored.force) < len(whole.force)
    np.testing.assert_array_equal(stored.force, whole.force[: len(stored.force)])
    return len(stored.force)


def test_ctrl_c_in_every_stage_and_among_the_debris(file, whole, tmp_path, monkeypatch):
    collapse = whole.event("collapse").step
    stops = [2, 15, int(np.argmax(whole.time > 0.1)), collapse, len(whole.force) - 10]
    record = analysis.Recorder.record

    def interrupted(self, step):
        record(self, step)
        if self._step in stops:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(analysis.Recorder, "record", interrupted)
    for stop in stops:
        with pytest.raises(KeyboardInterrupt):
            run(file, out=tmp_path, resume=True)
        assert assert_start_of(tmp_path, whole) > stop
    assert_same(run(file, out=tmp_path, resume=True), whole)


@pytest.mark.parametrize(("drift", "steps_later"), [(0.005, 3), (None, 20)], ids=["swaying", "grinding"])
def test_a_large_model_after_its_collapse(file, drift, steps_later, tmp_path, monkeypatch):
    """The scheme of its next step depends on whether any blocks are near each other."""
    monkeypatch.setattr(tactics, "_DEAR_UPDATES", 0)
    model, record = aem.load_model(file), analysis.Recorder.record
    stage = model.stages[-1].replace(collapse_drift=drift, longest_wait=0.3)
    whole = aem.run(model.structure, stage)

    def interrupted(self, step):
        record(self, step)
        if self._step == whole.event("collapse").step + steps_later:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(analysis.Recorder, "record", interrupted)
    with pytest.raises(KeyboardInterrupt):
        aem.run(model.structure, stage, out=tmp_path)
    assert_same(aem.run(model.structure, stage, out=tmp_path, resume=True), whole)


def test_a_killed_run(file, whole, tmp_path):
    script = (
        "import aem, sys; from aem._analysis import analysis; analysis.CHECKPOINT_INTERVAL = 0.0;"
        "model = aem.load_model(sys.argv[1]); aem.run(model.structure, *model.stages, out=sys.argv[2])"
    )
    with subprocess.Popen([sys.executable, "-c", script, file, tmp_path]) as process:
        while process.poll() is None:
            time.sleep(0.02)
            if (tmp_path / "results.h5").exists() and aem.load_results(tmp_path).time[-1] > 0:
                process.kill()
    assert_start_of(tmp_path, whole)
    assert_same(run(file, out=tmp_path, resume=True), whole)
    assert not list(tmp_path.glob("results.[sn]*"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk(file, whole, tmp_path, monkeypatch):
    import resource

    limits, publish, calls = resource.getrlimit(resource.RLIMIT_FSIZE), writer.Writer.publish, []

    def filling(self, *arguments):
        calls.append(None)
        if len(calls) == 12:
            resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize(tmp_path / "results.h5") - 9000, limits[1]))
        publish(self, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(analysis, "CHECKPOINT_INTERVAL", 0.0)
        patch.setattr(writer.Writer, "publish", filling)
        try:
            with pytest.raises(OSError, match=r"results\.h5") as caught:
                run(file, out=tmp_path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert caught.value.errno == errno.EFBIG
    assert_start_of(tmp_path, whole)
    assert_same(run(file, out=tmp_path, resume=True), whole)


def test_a_changed_model_is_not_resumed(file, tmp_path):
    model = aem.load_model(file)
    aem.run(model.structure, out=tmp_path)
    with pytest.raises(aem.InputError, match=r"column\.height_mm differs"):
        aem.run(model.structure.replace(height=2200), out=tmp_path, resume=True)
