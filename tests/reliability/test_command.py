"""`aem study`: its files, its report, its words and its exit codes."""

import csv
import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import aem
from aem import reliability as r
from aem.reliability._models import subjects
from aem.reliability._report.page import figures, write_page

FORMAT_1 = Path(__file__).parent / "format_1"
LAW = """from aem.materials import Law

class Half(Law):
    @staticmethod
    def update(law, state, spring):
        spring.stress = law.modulus * spring.strain / 2
        spring.tangent = law.modulus / 2
"""


def stored(folder):
    return r.load_samples(folder), json.loads(Path(folder, "summary.json").read_text())["findings"]


def test_a_study_is_stopped_resumed_and_replayed(command, no_report, monkeypatch):
    assert command("study study.toml --out whole --jobs 1")[0] == 0
    run_blocks, runs = subjects.run_blocks, []

    def counted(*arguments, **options):
        runs.append(arguments)
        if len(runs) == 5:
            raise KeyboardInterrupt
        return run_blocks(*arguments, **options)

    monkeypatch.setattr(subjects, "run_blocks", counted)
    code, words = command("study study.toml --jobs 1")
    assert (code, "--resume" in words) == (130, True)
    assert command("study study.toml --jobs 1")[0] == 2
    assert command("study study.toml --resume --set values.demand=2")[0] == 2
    assert command("study study.toml --jobs 1 --resume")[0] == 0
    assert (stored("study-results"), len(runs)) == (stored("whole"), 12 + 1)
    code, words = command("study study.toml --replay 7")
    assert (code, "Warning" in words) == (0, False)
    force = aem.load_results("study-results/sample-7").peak_force
    assert force / 1e3 == r.load_samples("whole")[6].responses["peak_force_kN"]


def test_a_law_of_one_s_own_runs_only_if_asked_for_and_reaches_the_workers(command, no_report):
    Path("mine.py").write_text(LAW)
    line = "study study.toml --set methods.samples=2 --set model.materials.concrete.law=half"
    code, words = command(line)
    assert (code, "--laws" in words) == (2, True)
    assert command(f"{line} --laws mine.py --jobs 2 --out half")[0] == 0
    assert command(f"{line} --laws mine.py --jobs 1 --out here")[0] == 0
    assert stored("half") == stored("here")
    Path("mine.py").write_text(LAW.replace("/ 2", "/ 4"))
    code, words = command(f"{line} --laws mine.py --out here --resume")
    assert (code, "another model" in words) == (2, True)


def test_a_missing_answer_exits_1_and_a_bound_is_shown_as_one(command):
    flat = "study study.toml --jobs 1 --set limit_states.stiffness.capacity=9"
    code, words = command(f"{flat} --out bound")
    assert (code, f"< {1 - 0.025 ** (1 / 12):.3g}" in words) == (0, True)
    code, words = command(f"{flat} --out none --set methods={{kind='fosm'}}")
    assert (code, "NOT CONVERGED" in words) == (1, True)
    summary = json.loads(Path("none/summary.json").read_text())
    assert (summary["status"], summary["findings"][0]["beta"]) == ("unconverged", None)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("study fatigue-reliabilty", "did you mean 'fatigue-reliability'"),
        ("study column", "`aem run`"),
        ("study post.toml", "`aem run`"),
        ("run fatigue-reliability", "`aem study fatigue-reliability`"),
        ("study study.toml --jobs 0", "jobs"),
        ("study study.toml --jobs 2 --scheduler nonsense://", "give one of them"),
        ("study study.toml --scheduler nonsense://", "scheduler"),
        ("study study.toml --replay 1", "holds no samples.sqlite"),
        ("study study.toml --out post.toml", "cannot be written"),
    ],
)
def test_bad_commands_exit_2(line, words, command):
    code, said = command(line)
    assert (code, words in said) == (2, True)


def test_an_example_is_listed_written_and_checked(command):
    assert "pier-reliability" in command("example")[1]
    assert command("example fatigue-reliability")[0] == 0
    code, words = command("study fatigue-reliability.toml --check")
    assert (code, "load: mean 1, standard deviation 0.2" in words) == (0, True)
    assert not Path("fatigue-reliability-results").exists()


def test_the_report_draws_the_findings_and_keeps_text_as_text(tmp_path):
    text = r"=<script>$\bad{$"
    study = {
        "title": text,
        "variables": {"a": {"distribution": "normal", "mean": 0, "sd": 1}},
        "limit_states": {text: {"capacity": "age", "demand": "a"}, "low": {"capacity": "a", "demand": -2}},
        "sweep": {"name": "age", "values": [1, 5], "label": text},
        "methods": [{"kind": "form"}, {"kind": "monte-carlo", "samples": 50}],
        "cases": {text: {}},
    }
    results = r.run_study(study, out=tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert ("<script" in page, "&lt;script" in page, page.count("data:image/png")) == (False, True, 4)
    with (tmp_path / "samples.csv").open() as file:
        assert {row["case"] for row in csv.DictReader(file)} == {f"'{text}"}
    drawn = {picture.heading.partition(":")[0]: figure.axes[0] for picture, figure in figures(results)}
    assert drawn["Index of each limit state"].lines[0].get_xydata() == pytest.approx(np.array([[1, 1], [5, 5]]))
    assert repr(r.load_study(tmp_path).findings) == repr(results.findings)


def test_studies_of_format_1_still_open(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path, dirs_exist_ok=True)
    spread = math.sqrt(math.log(1.16))
    index = r.load_study(tmp_path / "index").findings[0].result
    assert index.beta == pytest.approx(math.log(1.3 / 0.6) / spread - spread / 2, abs=1e-3)
    results, samples = r.load_study(tmp_path / "curve"), r.load_samples(tmp_path / "curve")
    curve = results.findings[0].result
    assert curve.median_interval[0] < 1.3 / 1.16**0.5 < curve.median_interval[1]
    assert (len(samples), curve.probability(curve.median)) == (curve.calls, pytest.approx(0.5))
    assert all(each.margins["fall"] == each.inputs["capacity"] - each.inputs["intensity"] for each in samples)
    write_page(results, tmp_path / "report.html")
    assert f"{curve.median:.3g}" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("text", "words"), [('{"format_version": 2}', "upgrade"), ("[1", "damaged"), ("[]", "damaged")]
)
def test_a_summary_that_is_newer_or_damaged_is_refused(text, words, tmp_path):
    (tmp_path / "summary.json").write_text(text)
    with pytest.raises(aem.InputError, match=words):
        r.load_study(tmp_path)
