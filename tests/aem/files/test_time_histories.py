"""Motions, bridges, bearings and contact, from a model file and back from the stored input."""

import re

import numpy as np
import pytest

import aem
from aem._analysis.analysis import Analysis
from aem._cli import main
from aem._report.words import warnings

SYNTHETIC = "stages[0].motion={synthetic={spectrum='type-2', ground=2, duration_s=5}, window_s=[1, 2]}"


def test_the_file_gives_the_objects_of_a_script(folder):
    bridge, deck = (aem.load_model(folder / name) for name in ("bridge.toml", "deck.toml"))
    assert bridge.structure.pier.cap == aem.Cap(length=1000, height=300)
    assert bridge.structure.contact == aem.Contact(friction=0.5, restitution=0.4)
    assert bridge.stages[0].motion == aem.Motion(file=folder / "my records" / "east.csv", peak=2000)
    assert deck.structure.bearings[0] == aem.Bearing(
        lower="seat", upper="deck", point=(200, 600), strength=30e3, stiffness=200e3
    )
    assert deck.stages[0].velocities == (aem.Velocity(at="deck", vx=10),)


@pytest.mark.parametrize(
    ("name", "settings", "peak"),
    [
        (
            "bridge",
            ["stages[0].motion.peak_m_s2=3", "stages.vertical_motion.factor=2", "bridge.pier.cap.height_mm=600"],
            3,
        ),
        ("bridge", [SYNTHETIC, "stages.0.motion.peak_m_s2=1", "stages.0.motion.synthetic.seed=3"], 1),
        ("deck", ["model.bearings[1].friction=0.2", "model.contact.friction=0.1", "stages.motion.factor=2"], 4),
    ],
)
def test_a_run_is_repeated_from_its_stored_input(folder, monkeypatch, name, settings, peak):
    monkeypatch.setattr("aem._report.write_report", lambda results, path: None)
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(folder / f"{name}.toml"), "--out", str(folder / "out"), *(f"--set={s}" for s in settings)])
    first = aem.load_results(folder / "out")
    file = aem.load_model(first.input)
    again = aem.run(file.structure, *file.stages, title=file.title)
    assert np.abs(file.stages[1].motion.acceleration).max() == pytest.approx(1e3 * peak)
    assert (again.status, again.input) == ("completed", first.input)
    assert again.force.any()
    np.testing.assert_array_equal(again.force, first.force)


@pytest.mark.parametrize(
    ("name", "key", "value", "message"),
    [
        ("deck", "stages.motion.values_m_s2", [0, 0], "motion: is zero throughout"),
        ("deck", "stages.motion.values_m_s2", [0, 818], "values_m_s2: reach 83.4 g"),
        ("deck", "stages.damping", 5, "damping: should be at most 0.3"),
        ("deck", "stages.duration_s", 1e9, "duration_s: should be at most 10000"),
        ("deck", "model.bearings[0].upper", "dek", "did you mean 'deck'?"),
        ("bridge", "stages.motion.file", "west.csv", "west.csv: there is no such file"),
        ("bridge", "stages.motion.peak_g", 0.5, "write 'peak_m_s2'"),
        ("bridge", "bridge.pier.cap", None, "give it a cap"),
        ("bridge", "bridge.span_mm", 30, "bridge.span_mm: is too short"),
    ],
)
def test_slips_are_caught_before_the_run(folder, name, key, value, message):
    with pytest.raises(aem.InputError, match=re.escape(message)):
        aem.load_model(folder / f"{name}.toml", overrides={key: value})


def test_too_many_steps_are_refused(folder):
    file = aem.load_model(folder / "deck.toml", overrides={"stages.duration_s": 1e3, "stages.step_s": 1e-6})
    with pytest.raises(aem.InputError, match="over 5,000,000 steps"):
        Analysis(file.structure, file.stages)


def test_a_motion_in_the_wrong_unit_is_warned_of(folder):
    file = aem.load_model(folder / "deck.toml", overrides={"stages.motion.factor": 1e-3})
    assert any("check the unit of the motion" in text for text in warnings(aem.run(file.structure, *file.stages)))
