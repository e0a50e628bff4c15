"""A run keeps its folder to itself, and its results through a blocked file."""

import errno
import os
import subprocess
import sys

import pytest

import aem
from aem._results import writer
from aem._results.lock import locked

PUSH = aem.Pushover(to=0.1)


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr("aem._report.write_report", lambda results, path: None)
    monkeypatch.setattr(writer, "_BRIEF_WAIT", 0.1)
    monkeypatch.setattr(writer, "_LAST_WAIT", 0.2)


def block(monkeypatch, refuses):
    """Refuse as Windows does. `refuses` is given the name of the target, and how many times that has been tried."""
    replace, tried = os.replace, []

    def fussy(source, target):
        tried.append(name := os.path.basename(target))
        if refuses(name, tried.count(name)):
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        replace(source, target)

    monkeypatch.setattr(os, "replace", fussy)


@pytest.mark.parametrize("options", [{}, {"resume": True}, {"overwrite": True}])
def test_a_folder_in_use_is_refused_and_left_alone(options, post, tmp_path):
    aem.run(post, PUSH, out=tmp_path)
    before = (tmp_path / "results.h5").read_bytes()
    with locked(tmp_path):
        for _ in range(2):  # the first refusal must not free it
            with pytest.raises(aem.InputError, match="in use by a run"):
                aem.run(post, PUSH, out=tmp_path, **options)
    assert (tmp_path / "results.h5").read_bytes() == before


def test_a_killed_run_frees_its_folder(post, tmp_path):
    script = "import sys, pathlib; from aem._results.lock import locked\n"
    script += "with locked(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", script, tmp_path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        with pytest.raises(aem.InputError, match="in use by a run"):
            aem.run(post, PUSH, out=tmp_path)
        other.kill()
    assert aem.run(post, PUSH, out=tmp_path).status == "completed"
    assert sorted(os.listdir(tmp_path)) == ["history.csv", "results.h5", "summary.json"]


def test_a_disk_without_locks_still_takes_a_run(post, tmp_path, monkeypatch):
    def none(self, timeout):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock.acquire", none)
    assert aem.run(post, PUSH, out=tmp_path).status == "completed"


def test_a_replacement_that_is_blocked_for_a_moment_is_tried_again(post, tmp_path, monkeypatch):
    block(monkeypatch, lambda name, count: name == "results.h5" and count in (2, 3))
    aem.run(post, PUSH, out=tmp_path)
    assert aem.load_results(tmp_path).displacement[-1] == pytest.approx(0.1)


def test_a_run_goes_on_past_a_checkpoint_that_stays_blocked(post, tmp_path, monkeypatch):
    block(monkeypatch, lambda name, count: name == "results.h5" and not (tmp_path / writer.WAITING).exists())
    aem.run(post, PUSH, out=tmp_path)
    assert aem.load_results(tmp_path).status == "completed"
    assert not (tmp_path / writer.WAITING).exists()


@pytest.mark.parametrize(("blocked", "kept"), [("results.h5", "results-newer.h5"), ("results", "results.new")])
def test_results_that_cannot_be_placed_are_kept_and_resuming_places_them(blocked, kept, post, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        block(patch, lambda name, count: name.startswith(blocked) and (name, count) != ("results.h5", 1))
        with pytest.raises(PermissionError, match=f"results are in {kept}"):
            aem.run(post, PUSH, out=tmp_path)
    whole = aem.load_results(tmp_path / kept)
    assert (whole.status, aem.load_results(tmp_path).status) == ("completed", "interrupted")
    resumed = aem.run(post, PUSH, out=tmp_path, resume=True)
    assert aem.load_results(tmp_path).force.tolist() == whole.force.tolist()
    assert (resumed.elapsed == whole.elapsed) == (kept == writer.WAITING)
    assert not (tmp_path / kept).exists()


def test_a_log_gets_lines_of_progress_once_the_run_is_long(post, capsys, monkeypatch):
    stage = aem.Cyclic(history=[0.1, 0.2], step=1.0)
    monkeypatch.setattr("aem._base.progress._FIRST_GAP", 0.0)
    steps = len(aem.run(post, stage).force) - 1
    assert capsys.readouterr().err.splitlines()[-1].startswith(f"{steps} of {steps} steps done after 0:")
    aem.run(post, stage, progress=False)
    assert capsys.readouterr().err == ""
