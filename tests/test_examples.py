"""Examples run as a user would run them, shortened. Those of ageing and collapse are judged with their subjects."""

import json
import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import aem
from aem import examples
from aem._cli import main
from aem.reliability import load_samples, run_study

QUAKE = ["stages.0.duration_s=1.5"]
SHORTER = {
    "bridge": QUAKE,
    "column": ["stages.0.amplitudes_mm=[6]"],
    "corroded-girder": ["stages.0.to_mm=1"],
    "frame": ["stages.0.duration_s=0.05"],
    "old-frame": ["stages.0.to_mm=5"],
    "old-frame-shaken": ["stages.0.duration_s=0.1"],
    "pier-1964": QUAKE,
    "pier-1996": QUAKE,
    "reference-column": ["stages.0.history_mm=[6]"],
    "wall": ["stages.0.amplitudes_mm=[1]"],
}


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield
    plt.close("all")


def command(*words):
    with pytest.raises(SystemExit, match=r"^0$"):
        main(list(words))


def shorten(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.parametrize("name", examples.paths())
def test_each_model_runs_from_the_file_that_is_written(name, monkeypatch):
    monkeypatch.setattr("aem._report.write_report", lambda *arguments, **options: None)
    command("example", name)
    command("run", f"{name}.toml", "--out", "out", *(f"--set={setting}" for setting in SHORTER.get(name, [])))
    summary = json.loads(Path("out/summary.json").read_text(encoding="utf-8"))
    assert summary["status"] == "completed"
    assert "cracking" in [event["kind"] for event in summary["events"]]


def test_spalling_and_buckling_are_what_take_the_column_s_strength():
    def last_over_peak(**laws):
        changes = {f"materials.bar.{name}": value for name, value in laws.items()}
        model = aem.load_model("column", overrides=changes | {"column.footing.block_size_mm": 160})
        results = aem.run(model.structure, model.stages[0].replace(step=2))
        return results.force[results.displacement.argmax()] / results.peak_force

    assert last_over_peak(spalling=False, buckling=False) > 0.9
    assert last_over_peak() < 0.8


def test_the_old_frame_is_one_frame_and_falls_in_its_ground_storey():
    pushed, shaken = aem.load_model("old-frame"), aem.load_model("old-frame-shaken")
    assert pushed.structure == shaken.structure
    results = aem.run(pushed.structure.replace(block_size=200), *pushed.stages)
    assert results.status == "collapsed"
    assert results.event("collapse").y < 3700
    assert results.energy_error < 0.02


def test_one_line_ages_the_pier():
    command("example", "pier-1964")
    line = "corrosion = { age_years = 50, surface_chloride_kg_m3 = 9, current_uA_cm2 = 2 }"
    shorten("pier-1964.toml", "\n[column]\n", f"\n[column]\n{line}\n")
    sound, aged = (aem.load_model(source) for source in ("pier-1964", "pier-1964.toml"))
    for stage in (aem.Pushover(to=100), sound.stages[0].replace(duration=3)):
        assert aem.run(aged.structure, stage).peak_force < 0.97 * aem.run(sound.structure, stage).peak_force


def test_the_script_of_pushovers_and_time_histories(capsys):
    command("example", "pier-1964")
    shorten("pier_1964.py", "model.structure, model.stages", "model.structure.replace(block_size=500), model.stages")
    shorten("pier_1964.py", "aem.run(pier, earthquake)", "aem.run(pier, earthquake.replace(duration=1))")
    runpy.run_path("pier_1964.py")
    assert capsys.readouterr().out.count("Clough:") == 2
    assert Path("piers.png").exists()


def test_the_script_that_compares_with_a_test(capsys, monkeypatch):
    command("example", "column")
    np.savetxt(
        "test.csv", [[0, 0], [3, 40], [6, 60], [-6, -60], [0, 5]], delimiter=",", header="d_mm,F_kN", comments=""
    )
    monkeypatch.setattr(sys, "argv", ["column.py", "test.csv"])
    runpy.run_path("column.py")
    assert "peak" in capsys.readouterr().out.lower()
    assert Path("column.png").exists()


def test_the_reliability_script_agrees_with_its_study():
    command("example", "pushover-reliability")
    script = runpy.run_path("pushover_reliability.py")["found"]
    study = run_study("pushover-reliability.toml", overrides={"methods": {"kind": "form"}}, jobs=1).findings[0].result
    assert script.converged
    assert script.beta == pytest.approx(study.beta, abs=0.02)


def test_the_fragility_study():
    """The pier cannot stand 8 g. At 0.1 g it stands, and its 600 t push with about a tenth of their weight."""
    changes = {
        "model": {"file": "pier-1964", "column": {"block_size_mm": 667}},
        "motions": {"synthetic": {"spectrum": "type-2", "ground": 2, "duration_s": 5}, "count": 2},
        "methods[0].intensities": [0.1, 8],
    }
    findings = run_study("fragility", overrides=changes, jobs=1, out="out").findings
    assert [each.case for each in findings] == ["sound", "corroded"]
    for each in findings:
        assert each.result.stripes == ((0.1, 2, 0, 0), (8, 2, 2, 0))
    weak = [sample for sample in load_samples("out") if sample.inputs["intensity"] == 0.1]
    assert all(300 < sample.responses["peak_force_kN"] < 1200 for sample in weak)
    sways = [sum(each.responses["peak_drift"] for each in weak if each.case == case) for case in ("sound", "corroded")]
    assert 0 < sways[0] < sways[1]
    assert any(warning.startswith("In 4 of 4 runs: Corrosion") for warning in findings[1].result.warnings)
