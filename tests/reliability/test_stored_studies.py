"""Studies of every format open whole and resume. Never write their folders again: add one for a new format."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import aem
from aem import reliability as r
from aem.reliability._models.recipe import Recipe
from aem.reliability._running.database import FORMAT_VERSION
from aem.reliability._running.fingerprint import fingerprint
from aem.reliability._running.function import Outcome
from aem.reliability._running.store import Store

HERE = Path(__file__).parent


def version(folder):
    with closing(sqlite3.connect(folder / "samples.sqlite")) as database:
        return database.execute("SELECT format_version FROM study").fetchone()[0]


@pytest.mark.parametrize("number", range(1, FORMAT_VERSION + 1))
def test_a_stored_study_is_read_as_it_is_and_resumed_without_a_run(number, tmp_path, monkeypatch, no_report):
    shutil.copytree(HERE / f"format_{number}", tmp_path, dirs_exist_ok=True)
    folder = tmp_path / "curve"
    samples, curve = r.load_samples(folder), r.load_study(folder).findings[0].result
    assert (version(folder), len(samples)) == (number, curve.calls)
    with monkeypatch.context() as patch:
        patch.setattr(Recipe, "__call__", lambda self, **sample: pytest.fail("a stored sample was run again"))
        resumed = r.run_study(tmp_path / "study.toml", out=folder, resume=True).findings[0].result
    assert resumed.median == pytest.approx(curve.median)
    assert (version(folder), r.load_samples(folder)) == (FORMAT_VERSION, samples)
    r.run_study(tmp_path / "study.toml", overrides={"methods[0].samples": 9}, out=folder, resume=True)
    more = r.load_samples(folder)[len(samples) :]
    assert more
    assert all(each.margins["fall"] == each.inputs["capacity"] - each.inputs["intensity"] for each in more)


def test_block_runs_of_format_1_say_that_their_warnings_were_not_kept(tmp_path):
    shutil.copytree(HERE / "format_1" / "index", tmp_path, dirs_exist_ok=True)
    with closing(sqlite3.connect(tmp_path / "samples.sqlite")) as database, database:
        database.execute("UPDATE samples SET responses = ? WHERE number = 1", [json.dumps({"energy_error": 0.0})])
        (fingerprint,) = database.execute("SELECT fingerprint FROM study").fetchone()
    read = r.load_samples(tmp_path)
    assert [bool(sample.warnings) for sample in read[:2]] == [True, False]
    assert "kept no warnings" in read[0].warnings[0]
    with closing(Store(tmp_path, fingerprint, resume=True)) as store:
        assert list(store.samples()) == read
        store.put(2, Outcome("completed", {}, warnings=("Mind.",)))
    assert r.load_samples(tmp_path)[1].warnings == ("Mind.",)


def test_the_warnings_of_format_2_are_read(tmp_path):
    shutil.copytree(HERE / "format_2" / "warned", tmp_path, dirs_exist_ok=True)
    assert [sample.warnings[0][:24] for sample in r.load_samples(tmp_path)] == ["Loads have no mass: 5 kN"] * 2
    assert r.load_study(tmp_path).findings[0].result.warnings[-1].startswith("In 2 of 2 runs: Loads have no mass")


def test_inputs_keep_the_fingerprint_that_the_first_release_gave_them():
    steel = aem.materials.Rebar(fy=400)
    column = aem.Column(
        section=aem.Circle(diameter=400),
        height=1600,
        concrete=aem.materials.Concrete(fc=30),
        cover=30,
        bars=aem.PerimeterBars(count=8, diameter=20, material=steel),
        ties=aem.TieZone(diameter=8, spacing=100, material=steel),
    )
    first = "c9d1e604b730342ed7f570e3025ee9556adf83152d27f9a33ded845483a93860"
    assert fingerprint(column, aem.Pushover(to=10)) == first
    assert fingerprint(column.replace(blocks="irregular"), aem.Pushover(to=10)) != first
