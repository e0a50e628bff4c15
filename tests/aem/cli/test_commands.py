"""The `aem` command: its files, its words and its exit codes."""

import dataclasses
import errno
import json
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import aem
from aem._analysis import vetting
from aem._analysis.recorder import Recorder
from aem._cli import app, main
from aem._files.overrides import parse_setting

POST = """title = "[bold]Post[/red]"
[column]
section = { width_mm = 100, depth_mm = 100 }
height_mm = 300
concrete = { law = "elastic", modulus_MPa = 20000 }
cover_mm = 10
block_size_mm = 50
footing.rigid = true
[[stages]]
kind = "pushover"
to_mm = 0.1
"""
LAW = """from aem.materials import Law

class Soft(Law):
    @staticmethod
    def update(law, state, spring):
        spring.stress = law.modulus * spring.strain
        spring.tangent = law.modulus
"""
RESULTS = Path("post-results")


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("post.toml").write_text(POST)

    def call(line):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line))
        return stop.value.code, "".join(capsys.readouterr())

    return call


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("aem._report.write_report", lambda results, path: None)


def test_run_and_report(command):
    Path("test.txt").write_text("0 0\n0.2 3\n")
    units = "--set measured.displacement_unit=mm --set measured.force_unit=kN"
    code, said = command(f"run post.toml --set stages.0.to_mm=0.2 --measured test.txt {units}")
    assert code == 0
    assert said.startswith("[bold]Post[/red]\nOutcome: completed")
    assert f"Report: {RESULTS / 'report.html'}" in said
    results, curve = aem.load_results(RESULTS), aem.read_curve(RESULTS / "history.csv")
    assert results.measured.force.tolist() == [0, 3000]
    assert curve.displacement[-1] == pytest.approx(0.2)
    assert curve.force == pytest.approx(results.force)

    written = {name: (RESULTS / name).read_text() for name in ("history.csv", "summary.json")}
    for name in (*written, "report.html"):
        (RESULTS / name).unlink()
    assert sorted(path.name for path in RESULTS.iterdir()) == ["results.h5"]
    code, again = command(f"report {RESULTS}")
    assert (code, again.partition("Animation:")[0]) == (0, said.partition("For an animation")[0])
    assert {name: (RESULTS / name).read_text() for name in written} == written
    drawn = [RESULTS / name for name in ("animation.gif", "paraview/blocks.pvd")]
    assert all(file.stat().st_size for file in (RESULTS / "report.html", *drawn))

    assert command("run post.toml --overwrite")[0] == 0
    assert not any(file.exists() for file in drawn)
    assert command(f"report {RESULTS} --no-animation")[0] == 0
    assert [file.exists() for file in drawn] == [False, True]


@pytest.mark.usefixtures("no_report")
def test_a_run_meshes_once(command, monkeypatch):
    build, models = vetting.build_mesh, []
    monkeypatch.setattr(vetting, "build_mesh", lambda model: models.append(model) or build(model))
    assert (command("run post.toml")[0], len(models)) == (0, 1)


@pytest.mark.usefixtures("no_report")
def test_results_are_overwritten_only_when_asked(command):
    assert command("run post.toml --out here")[0] == 0
    code, said = command("run post.toml --out here --set title=Second")
    assert (code, "--overwrite" in said, aem.load_results("here").title) == (2, True, "[bold]Post[/red]")
    assert command("run post.toml --out here --set title=Second --overwrite")[0] == 0
    assert aem.load_results("here").title == "Second"


@pytest.mark.usefixtures("no_report")
def test_own_law(command):
    Path("materials.py").write_text(LAW)
    assert command("run post.toml --set column.concrete.law=soft")[0] == 2
    assert command("run post.toml --set column.concrete.law=soft --laws materials.py")[0] == 0
    assert aem.load_results(RESULTS).input["column"]["concrete"]["law"] == "soft"


@pytest.mark.parametrize(("status", "expected"), [("collapsed", 0), ("failed", 1)])
def test_collapse_is_a_result_and_a_failed_solve_is_not(command, monkeypatch, status, expected):
    file = aem.load_model("post.toml")
    event = aem.Event("shear_failure", "structure", 1, 0.1, 2500.0, 0.0, 0.0, 0.0)
    results = dataclasses.replace(aem.run(file.structure, *file.stages), status=status, events=(event,))
    monkeypatch.setattr("aem._analysis.analysis.Analysis.solve", lambda *arguments: results)
    monkeypatch.setattr("aem._report.write_report", lambda results, path: None)
    code, said = command("run post.toml")
    assert code == expected
    assert f"Outcome: {status}" in said
    assert "shear failure (structure)" in said


@pytest.mark.usefixtures("no_report")
def test_ctrl_c_says_how_to_go_on_and_that_works(command, monkeypatch):
    record, steps = Recorder.record, []

    def interrupt(self, step):
        steps.append(record(self, step))
        if len(steps) == 8:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Recorder, "record", interrupt)
    code, said = command("run post.toml --set stages[0].to_mm=0.3")
    summary = json.loads((RESULTS / "summary.json").read_text())
    assert (code, summary["status"], summary["steps"]) == (130, "interrupted", 7)
    assert f"aem report {RESULTS}" in said
    assert command(re.search("To go on: +aem (.*)", said)[1])[0] == 0
    assert aem.load_results(RESULTS).displacement[-1] == pytest.approx(0.3)


def test_a_full_disk_is_not_called_bad_input(command, monkeypatch):
    def fill(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("shutil.copyfile", fill)
    code, said = command("run post.toml")
    assert (code, "free some space" in said) == (1, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run none.toml", "none.toml: there is no such file"),
        ("run colum", "did you mean 'column'?"),
        ("run post.toml --set column.height_mm", "should be key=value"),
        ("run post.toml --set column.height_mm=[/b]", "--set column.height_mm=[/b]: is not a whole list"),
        ("run post.toml --set column.block_size_mm=0.05", "post.toml: column.block_size_mm: "),
        ("run post.toml --set stages.0.to_mm=1e5", "post.toml: stages: "),
        ("run post.toml --out post.toml", "cannot be written"),
        ("run post.toml --measured post.toml", "measured: "),
        ("run post.toml --laws broken.py", "broken.py, line 2: NameError"),
        ("run post.toml --laws empty.py", "defines no law"),
        ("run post.toml --resume --overwrite", "give only one"),
        ("check post.toml --out post.toml", "end it with .png"),
        ("example colum", "did you mean 'column'?"),
        ("example column --out post.toml", "post.toml: cannot be used"),
        ("report .", "there is no such file"),
        ("report post.toml", "not HDF5"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(command, line, message):
    Path("broken.py").write_text("import math\nmaths.pi\n")
    Path("empty.py").write_text("from aem.materials import Law\n")
    code, said = command(line)
    assert code == 2
    assert message in said
    assert sorted(path.name for path in Path().iterdir()) == ["broken.py", "empty.py", "post.toml"]


@pytest.mark.parametrize(
    ("text", "value"), [("1e3", 1e3), ("False", False), ("[1, 2]", [1, 2]), ("a=b", "a=b"), ("{a='b'}", {"a": "b"})]
)
def test_settings_are_toml_or_plain_words(text, value):
    assert parse_setting(f"key={text}") == ("key", value)


def test_check_draws_and_runs_no_compiled_code(command, monkeypatch):
    monkeypatch.setattr("numba.core.dispatcher.Dispatcher.compile", lambda *arguments: pytest.fail("compiled"))
    monkeypatch.setattr("aem._compiled.batch.Batch.__init__", lambda *arguments: pytest.fail("ran a law"))
    code, said = command("check post.toml")
    assert code == 0
    assert "12 blocks" in said
    assert Path("post-model.png").read_bytes().startswith(b"\x89PNG")


def test_examples_are_listed_and_written(command):
    title, copy = aem.load_model("column").title, Path("mine/column.toml")
    assert title in command("example")[1]
    assert command("example column --out mine")[0] == 0
    assert aem.load_model(copy) == aem.load_model("column")
    copy.write_text("edited")
    assert (command("example column --out mine")[0], copy.read_text()) == (2, "edited")
    assert command("example column --out mine --overwrite")[0] == 0
    assert aem.load_model(copy).title == title


def test_an_example_says_when_it_hides_a_copy(command):
    command("example column")
    assert "give column.toml to use your own copy" in command("check column --set title=1")[1]


def test_other_packages_add_commands(command, monkeypatch):
    def greet(name: str) -> None:
        raise aem.InputError(f"{name} is not here")

    points = [SimpleNamespace(name="greet", load=lambda: greet), SimpleNamespace(name="broken", load=lambda: 1 / 0)]
    monkeypatch.setattr(app, "entry_points", lambda group: points if group == "aem.commands" else [])
    assert "greet" in command("--help")[1]
    code, said = command("greet Ann")
    assert code == 2
    assert "error: Ann is not here" in said
    assert "'broken' could not be loaded" in said


def test_the_schema_is_printed_with_the_users_laws(command):
    Path("materials.py").write_text(LAW)
    code, said = command("schema --laws materials.py")
    assert (code, "modulus_MPa" in json.loads(said)["definitions"]["law-soft"]["properties"]) == (0, True)


def test_version(command):
    assert command("--version") == (0, f"aem2d {aem.__version__}\n")


def test_help_imports_nothing_heavy(tmp_path):
    line = [sys.executable, "-X", "importtime", "-m", "aem", "--help"]
    done = subprocess.run(line, capture_output=True, text=True, check=True, cwd=tmp_path)
    imported = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    assert "Usage: aem" in done.stdout
    assert "typer" in imported
    assert not imported & {"numba", "matplotlib"}
