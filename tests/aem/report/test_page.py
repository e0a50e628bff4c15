import re
import subprocess
import sys
from dataclasses import replace

import pytest

import aem
from aem._analysis.analysis import Analysis
from aem._report.pictures import chosen_frames
from aem._report.words import number
from aem.materials import Elastic

CURVES, MODEL = {"Force against displacement", "Envelope"}, {"The model as built", "Deformed shapes with damage"}
ENERGY = {"Energy balance", "Stress in each block"}
PLAIN = aem.Model(
    regions=[
        aem.Region(name="arm", x=(0, 400), y=(0, 100), thickness=50, material=Elastic(modulus=3e4), block_size=100)
    ],
    plates=[aem.Plate(name="root", x=(0, 0), y=(0, 100)), aem.Plate(name="tip", x=(400, 400), y=(0, 100))],
    supports=[aem.Support(at="root")],
)
LOADING = aem.LoadControl(loads=[aem.Load(at="tip", fy=-1e3)], steps=2)


def page_of(results, folder):
    aem.write_report(results, folder / "report.html")
    return (folder / "report.html").read_text(encoding="utf-8")


def pictures(page):
    return set(re.findall(r'<img src="data:image/[^"]{1000,}" alt="([^"]+)"', page)) - {"A curve with a cursor"}


@pytest.fixture(scope="module")
def page(results, tmp_path_factory):
    text = "<script>橋脚</script> $x^$ {{ 1 }}"
    marked = replace(results, title=text, warnings=(text,), input=results.input | {"title": text})
    return page_of(marked, tmp_path_factory.mktemp("report"))


def test_the_page_has_every_part(page, results):
    assert pictures(page) == CURVES | MODEL | ENERGY
    for text in (results.reason, f"{number(results.peak_force, 1e3)} kN", "<td>Cracking</td>", "row for row"):
        assert text in page
    assert "effective force F + P d / L, with P / L = 0.2222 kN/mm" in page
    assert "<td>self_weight</td><td>true</td>" in page


def test_the_page_fetches_nothing(page):
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    assert not re.search(r"url\(|@import|://", page)


def test_the_users_text_stays_text(page):
    assert "橋脚</script" not in page
    assert page.count("&lt;script&gt;橋脚&lt;/script&gt; $x^$ {{ 1 }}") == 4


def test_a_cyclic_run_also_shows_its_largest_displacement(results):
    frames = {name: results.frames.step[frame] for frame, name in chosen_frames(results).items()}
    assert results.displacement[frames["End"]] == pytest.approx(0, abs=1e-9)
    assert min(results.displacement[step] for step in frames.values()) == pytest.approx(-12)


@pytest.mark.parametrize(
    ("structure", "stages", "expected"),
    [
        (PLAIN.replace(self_weight=False), [], MODEL),
        (PLAIN, [], MODEL | ENERGY),
        (PLAIN, [LOADING], MODEL | ENERGY),
        (
            PLAIN,
            [LOADING.replace(control=aem.Control(at="tip", direction="-y"))],
            MODEL | ENERGY | CURVES - {"Envelope"},
        ),
    ],
    ids=["unloaded", "gravity", "no control", "load control"],
)
def test_only_what_has_something_to_show_is_drawn(structure, stages, expected, tmp_path):
    page = page_of(aem.run(structure, *stages, measured=aem.Curve([0, 1], [0, 1e3])), tmp_path)
    assert pictures(page) == expected
    assert "Forces are compared as recorded" in page


def test_a_time_history_is_drawn_against_time(fallen, tmp_path):
    page = page_of(fallen, tmp_path)
    assert pictures(page) == MODEL | ENERGY | {"Response against time", "Force against displacement"}
    assert "<th>Time, s</th>" in page


def test_a_collapse_at_the_first_step(column, tmp_path):
    results = aem.run(column.replace(axial_load=1e11), aem.Pushover(to=5), measured=aem.Curve([0, 5], [0, 1e3]))
    page = page_of(results, tmp_path)
    assert "<td>Collapse</td>" in page
    assert pictures(page) >= MODEL
    assert not pictures(page) & CURVES


@pytest.mark.parametrize("status", ["interrupted", "failed"])
def test_an_unfinished_run_says_so(column, status, tmp_path):
    def interrupt(done):
        if done == 7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Analysis(column, [aem.Pushover(to=50)]).solve(tmp_path / "results.h5", on_step=interrupt)
    page = page_of(replace(aem.load_results(tmp_path), status=status), tmp_path)
    assert f">{status.capitalize()}<" in page
    assert "The run did not finish" in page


def test_a_missing_folder_is_refused(tmp_path):
    with pytest.raises(aem.InputError, match="cannot be written"):
        aem.write_report(aem.run(PLAIN), tmp_path / "absent" / "report.html")


def test_a_report_leaves_matplotlib_as_it_was(tmp_path):
    Analysis(PLAIN, []).solve(tmp_path / "results.h5")
    script = """
import sys, aem
results, write = aem.load_results("."), aem.write_report
print("matplotlib" in sys.modules)
import matplotlib
matplotlib.rcParams.update({"text.usetex": True, "backend": "pdf"})
write(results, "report.html")
print("matplotlib.pyplot" in sys.modules, matplotlib.rcParams["text.usetex"], matplotlib.rcParams["backend"])
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["False", "False", "True", "pdf"]


@pytest.mark.parametrize(
    ("value", "text"), [(-1e-14, "0"), (12.3456, "12.35"), (123456.7, "123,457"), (999.99, "1,000")]
)
def test_numbers_read_plainly(value, text):
    assert number(value) == text
