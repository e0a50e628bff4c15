"""A study whose answers have closed forms: an elastic post, whose force is in proportion to its modulus."""

import sys
from pathlib import Path

import pytest

from aem._cli import main

POST = """
[materials.concrete]
law = "elastic"
modulus_MPa = 20000
[column]
section = { width_mm = 100, depth_mm = 100 }
height_mm = 300
concrete = "concrete"
cover_mm = 10
block_size_mm = 50
footing.rigid = true
[[stages]]
kind = "pushover"
to_mm = 0.1
step_mm = 0.1
"""
STUDY = """
title = "A post"
model = "post.toml"
[variables]
modulus = { distribution = "normal", mean = 20000, cov = 0.1, sets = "model.materials.concrete.modulus_MPa" }
[values]
demand = 1.5
[limit_states]
stiffness = { capacity = "peak_force_kN", demand = "demand" }
[[methods]]
kind = "monte-carlo"
samples = 12
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with post.toml and study.toml in it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("post.toml").write_text(POST)
    Path("study.toml").write_text(STUDY)
    return tmp_path


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("aem.reliability._study.study.write_page", lambda results, path: None)
    monkeypatch.setattr("aem._report.write_report", lambda results, path: None)


@pytest.fixture
def command(folder, capsys):
    def call(line):
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        return stop.value.code, "".join(capsys.readouterr())

    return call
