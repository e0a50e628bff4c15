"""Study files: what they mean, and how they are refused."""

import math
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import aem
from aem import examples, reliability as r
from aem.reliability._models.formula import Formula
from aem.reliability._study.study import read_study

FOSM = {"methods": {"kind": "fosm", "step": 0.1}}
SWAYING = {
    "oscillator": {
        "mass_t": 1000 / math.pi**2 / 4,  # a period of 1 s
        "height_mm": 1000,
        "hysteresis": {"kind": "clough", "yield_force_kN": 1e4, "yield_displacement_mm": 1e4},
    },
    "motions": {"file": "record?.txt", "unit": "g"},
    "intensity": {"measure": "spectral-acceleration", "period_s": 1, "unit": "g"},
    "variables": {"room": {"distribution": "lognormal", "mean": 100 * math.exp(0.08), "cov": math.expm1(0.16) ** 0.5}},
    "limit_states": {"sway": {"capacity": "room", "demand": "peak_displacement_mm"}},
    "methods": {"kind": "incremental-dynamic-analysis", "start": 0.3, "stop": 3, "samples": 60},
}


@pytest.fixture
def records(folder):
    time = np.arange(0, 12, 0.02)
    for number in (1, 2):
        np.savetxt(f"record{number}.txt", np.column_stack([time, np.sin(7 * number * time) * np.exp(-time) / 5]))


def test_an_oscillator_that_cannot_collapse_is_refused_a_collapse(records):
    def read(**changes):
        return read_study(SWAYING, {"limit_states.fall": "collapse"} | changes, ())

    def hardening(mean):
        return {"distribution": "normal", "mean": mean, "sd": 0.01, "sets": "oscillator.hysteresis.hardening"}

    for changes in ({}, {"oscillator.hysteresis.hardening": 0.05}, {"variables.slope": hardening(0.2)}):
        with pytest.raises(aem.InputError, match=r"the study.*limit_states\.fall: can never be.*hardening below zero"):
            read(**changes)
    for changes in ({"oscillator.hysteresis.hardening": -0.05}, {"variables.slope": hardening(0.02)}):
        assert "fall" in read(**changes).cases[""].recipe.limit_states


def indices(overrides):
    results = r.run_study("study.toml", overrides=FOSM | overrides, jobs=1)
    return {(finding.case, finding.at): finding.result.beta for finding in results.findings}


def test_variables_values_sweeps_and_cases_all_reach_the_model(folder):
    model = aem.load_model("post.toml")
    force = aem.run(model.structure, *model.stages).peak_force / 1e3
    found = indices(
        {
            "sweep": {"name": "push", "values": [1, 2]},
            "values.to": {"formula": "push / 10", "sets": "model.stages[0].to_mm"},
            "cases": {"thin": {}, "thick": {"model": {"column": {"section": {"width_mm": 150}}}}},
        }
    )
    factors = {("thin", 1): 1, ("thin", 2): 2, ("thick", 1): 1.5, ("thick", 2): 3}
    assert found == pytest.approx({key: 10 * (1 - 1.5 / (factor * force)) for key, factor in factors.items()}, abs=2e-3)


def test_a_model_s_file_takes_changes_and_finds_its_own_files_once(folder):
    Path("models").mkdir()
    Path("models/path.csv").write_text("displacement_mm\n0.05\n")
    Path("models/post.toml").write_text(Path("post.toml").read_text())
    cyclic = {"kind": "cyclic", "history": "path.csv"}
    model = {"file": "models/post.toml", "stages[0]": cyclic, "column": {"height_mm": 200}}
    recipe = pickle.dumps(read_study("study.toml", {"model": model}, ()).cases[""].recipe)
    shutil.rmtree("models")
    assert pickle.loads(recipe)(modulus=2e4).responses["peak_drift"] == pytest.approx(0.05 / 200)


def test_formulas_alone_have_the_closed_form():
    study = {
        "variables": {
            "a": {"distribution": "uniform", "low": 2, "high": 2 + 12**0.5},
            "b": {"distribution": "gumbel", "mean": 1, "sd": 2},
        },
        "correlations": {"between": ["a", "b"], "value": 0.4},
        "limit_states": {"g": {"capacity": "a", "demand": "b"}},
    }
    assert r.run_study(study | FOSM).findings[0].result.beta == pytest.approx((1 + 3**0.5) / (5 - 1.6) ** 0.5)


def test_records_are_scaled_to_the_intensity_and_the_hazard_is_converted(records):
    """An elastic mass moves by Sa / omega^2 whatever the record, so its fragility is that of the room left for it."""
    levels = np.geomspace(20, 8000, 8)
    Path("hazard.csv").write_text("Sa(1.0 s) (gal),Return period\n" + "".join(f"{x},{x**2 / 50}\n" for x in levels))
    (finding,) = r.run_study(SWAYING | {"hazard": "hazard.csv"}, jobs=1).findings
    median = 100 * 4 * math.pi**2 / 9806.65
    assert finding.result.median == pytest.approx(median, rel=0.015)
    assert finding.result.dispersion == pytest.approx(0.4, rel=0.05)
    assert finding.annual[""].rate == pytest.approx(50 / (980.665 * median) ** 2 * math.exp(0.32), rel=0.05)


def test_records_travel_with_the_study_and_a_changed_one_is_noticed(records, no_report):
    study = read_study(SWAYING, {"methods.samples": 2}, ())
    study.run({"out": "out", "jobs": 1})
    Path("record2.txt").write_text(Path("record1.txt").read_text())
    with pytest.raises(aem.InputError, match="another model"):
        r.run_study(SWAYING, out="out", resume=True)
    for file in Path().glob("record*"):
        file.unlink()
    margins = pickle.loads(pickle.dumps(study.cases[""].recipe))(room=0, motion=1, intensity=1)
    assert margins["sway"] == pytest.approx(-9806.65 / 4 / math.pi**2, rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"format_version": 2}, "upgrade"),
        ({"method": {}}, "did you mean 'methods'"),
        ({"methods": None}, "methods: is missing"),
        ({"methods[0].kind": "montecarlo"}, "did you mean 'monte-carlo'"),
        ({"methods[0].samples": 1}, r"methods\[0\].samples: should be at least 2"),
        ({"methods": [{"kind": "form"}, {"kind": "multiple-stripes", "intensities": [1, 2]}]}, "two studies"),
        ({"methods": {"kind": "multiple-stripes", "intensities": [1, 2]}}, "'intensity' has no effect"),
        ({"model": "pots.toml"}, "model.file: pots.toml: there is no such file"),
        ({"model.column.height_mm": -1}, "model.column.height_mm: should be greater than 0"),
        ({"variables.modulus.sets": "materials.concrete.modulus_MPa"}, "write 'model.materials"),
        ({"variables.modulus.sets": "model.materials.concrete.modulus"}, "write 'modulus_MPa'"),
        ({"variables.modulus.sets": None}, "'modulus' has no effect"),
        ({"variables.modulus.mean": -5}, r"greater than 0.*\(with modulus = -5\)"),
        ({"variables.modulus.cov": 10}, "variables.modulus.cov: .* not a percentage"),
        ({"variables.modulus.low": 1}, "leave it out"),
        ({"variables.peak_force_kN": {"distribution": "normal", "mean": 1, "sd": 1}}, "already has a meaning"),
        ({"model.materials.concrete.modulus_MPa": 1}, "would be lost"),
        ({"values.modulus": 3}, "also given by variables.modulus"),
        ({"values.demand": "modulos / 2"}, "values.demand: 'modulos' .* did you mean 'modulus'"),
        ({"values.h": {"formula": "peak_drift", "sets": "model.column.height_mm"}}, "needs a response"),
        ({"limit_states.fall": "collapse", **FOSM}, "needs slopes"),
        ({"limit_states.sway": {"kind": "drift", "limit": 2}}, "limit_states.sway.limit: .* not a percentage"),
        ({"limit_states.rust": {"event": "rust"}}, "limit_states.rust.event"),
        ({"sweep": {"name": "h", "values": [300, -1], "sets": "model.column.height_mm"}}, "h = -1"),
        ({"cases.old.values.demand": "2 +"}, "case 'old': values.demand: '2 \\+' is not a formula"),
        ({"correlations": {"between": ["modulus", "x"], "value": 0.5}}, "no variable is named 'x'"),
        ({"hazard": "post.toml"}, "needs a fragility curve"),
        ({"motions": "none/*.txt"}, "no file matches"),
        ({"motions": {"values_m_s2": [0, 1], "step_s": 0.1}}, "one time-history stage"),
        ({"intensity": {"measure": "peak", "unit": "g"}}, "intensity: has no value"),
    ],
)
def test_a_bad_study_is_refused_before_anything_is_written(changes, words, folder):
    with pytest.raises(aem.InputError, match=rf"^study.toml \(with overrides\): .*{words}"):
        r.run_study("study.toml", overrides=changes, out="out")
    assert not Path("out").exists()


def test_formulas_are_arithmetic():
    assert Formula("-2**2 + max(x, 1, 2) / sqrt(4) * ln(exp(3))\n + cos(pi)")({"x": 6}) == pytest.approx(4)
    for text in ("9**9**9", "1 / (x - 6)", "(-x) ** 0.5"):
        with pytest.raises(aem.InputError, match="has no value"):
            Formula(text)({"x": 6})


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').mkdir('ran')",
        "open('ran', 'w')",
        "x.real",
        "(lambda: 1)()",
        "[1][0]",
        "x ^ 2",
        "x > 2",
        "1,5",
        "2 # + x",
        "log(x)",
        "min(x)",
        "1e999",
        "-" * 1000 + "1",
        "(" * 500 + "1" + ")" * 500,
    ],
)
def test_anything_else_is_refused_and_not_run(text, folder):
    with pytest.raises(aem.InputError, match=r"values\.demand"):
        r.run_study("study.toml", overrides={"values.demand": text})
    assert not Path("ran").exists()


@pytest.mark.parametrize("name", examples.study_paths())
def test_examples_are_valid(name):
    assert read_study(name, {}, ()).title == examples.titles()[name]


def test_the_fatigue_example_gives_the_values_computed_from_yoshikawa_s_equations():
    shares = np.array([0, 0.6, 0.8, 0.9, 1])
    changes = {"cases": None, "sweep.values": (6.113e7**shares).tolist(), "methods[1].samples": 1024}
    found = [finding.result for finding in r.run_study("fatigue-reliability", overrides=changes, jobs=1).findings]
    assert [each.pf for each in found[:5]] == pytest.approx([0.026014, 0.027149, 0.066073, 0.31643, 0.66746], rel=3e-4)
    for sampled, reference in zip([found[5], *found[7:]], [0.0260, 0.130, 0.389, 0.741], strict=True):
        assert abs(sampled.pf - reference) < 3 * sampled.standard_error


@pytest.mark.parametrize(("varied", "pf"), [("life", 0.001525), ("fc", 0.1168), ("load", 0.06467)])
def test_the_fatigue_example_s_dependence_on_scatter(varied, pf):
    changes = {"cases": None, "sweep.values": [6.113e7**0.5], "values.safety_factor": 1.5, "methods": {"kind": "fosm"}}
    changes |= {f"variables.{varied}.cov": 0.3, "variables.life.cov": 0.05}
    assert r.run_study("fatigue-reliability", overrides=changes).findings[0].result.pf == pytest.approx(pf, rel=5e-4)


def test_the_pier_example_s_first_order_system_agrees_with_its_sampling():
    changes = {"sweep.values": [400], "methods[1].samples": 512}
    first, sampled = (finding.result for finding in r.run_study("pier-reliability", overrides=changes, jobs=1).findings)
    assert list(first.modes) == ["flexure", "shear", "ductility"]
    assert first.beta < min(mode.beta for mode in first.modes.values())
    for one, other in zip([first, *first.modes.values()], [sampled, *sampled.modes.values()], strict=True):
        assert one.beta == pytest.approx(other.beta, abs=0.2)  # the two differ by more than chance: FORM is linear
