"""Spoilt files give a result or an `InputError`, and nothing else. AEM_FUZZ=20 tries twenty times as many."""

import math
import os
import random

import numpy as np
import pytest

import aem
from aem._analysis.analysis import Analysis
from aem._base.spec import as_table
from aem._files.curves import HistoryFile
from aem._files.overrides import override
from tests.aem.files.documents import BRIDGE, DECK
from tests.aem.files.test_model_files import COLUMN, CONCRETE, PIER, SECTION, STEEL
from tests.aem.files.test_tables import SAVED
from tests.aem.motions.test_records import LAYOUTS

EFFORT = int(os.environ.get("AEM_FUZZ", "1"))
PIECES = [
    *(bytes([byte]) for byte in b'\0\n\r\t ,;."#-+=[]{}eD019\xff\x81\\'),
    b"nan",
    b"1e999",
    b"9" * 30,
    b"\xef\xbb\xbf",
]
VALUES = [
    *(0, -1, 1, 2, 0.5, 1e-300, 1e-9, 1e15, -1e15, 1e99, 10**12, 10**30, math.nan, math.inf),
    *("", "x", "top", "a\0b", "x" * 5000, True, None, [], [0, 0], [1e15, 0], [[]], {}, {"file": 3}),
]

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def spoil(data, dice):
    data = data if isinstance(data, bytes) else data.encode()
    for _ in range(dice.choice([1, 1, 2, 6])):
        start = int(len(data) * dice.random() ** 2)  # headers lie at the start
        end = start + dice.choice([0, 1, 1, 3, 40, len(data)])
        data = data[:start] + dice.choice([b"", data[start:end] * 2, *dice.sample(PIECES, 4)]) + data[end:]
    return data


def count_accepted(attempt, cases):
    accepted = 0
    for case in cases:
        try:
            attempt(*case)
            accepted += 1
        except aem.InputError:
            pass
        except BaseException as error:
            error.add_note(f"The input was {case!r:.3000}")
            raise
    return accepted


def keys_of(node, path=""):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node[:3]):
        yield f"{path}{key}"
        if isinstance(value, dict | list):
            yield from keys_of(value, f"{path}{key}.")


def check(source, **options):
    file = aem.load_model(source, **options)
    assert np.isfinite(Analysis(file.structure, file.stages).mesh.dead_load).all()


def test_records(tmp_path):
    def attempt(data, options):
        (tmp_path / "record").write_bytes(data)
        assert np.isfinite(aem.Motion(file=tmp_path / "record", **options).acceleration).all()

    dice = random.Random(1)
    cases = [(spoil(text, dice), options) for text, options, _ in [*LAYOUTS.values()] * 8 * EFFORT]
    assert 0 < count_accepted(attempt, cases) < len(cases)


def test_curves_and_histories(tmp_path):
    def attempt(data):
        (tmp_path / "table").write_bytes(data)
        assert np.isfinite(HistoryFile(file="table").read(tmp_path)).all()
        assert np.isfinite(aem.read_curve(tmp_path / "table").force).all()

    dice = random.Random(2)
    cases = [(spoil(text, dice),) for text in [*SAVED.values()] * 20 * EFFORT]
    assert 0 < count_accepted(attempt, cases) < len(cases)


def test_the_text_of_model_files(folder):
    def attempt(data):
        (folder / "spoilt.toml").write_bytes(data)
        check(folder / "spoilt.toml")

    dice = random.Random(3)
    cases = [(spoil(text, dice),) for text in [PIER, BRIDGE, DECK] * 80 * EFFORT]
    assert 0 < count_accepted(attempt, cases) < len(cases)


def test_the_values_of_model_files(folder, monkeypatch):
    def attempt(key, value, document):
        check(override(document, key, value))

    monkeypatch.chdir(folder)
    member, web = aem.ReinforcedSection(**SECTION), aem.WebBars(diameter=8, spacing=400, material=STEEL)
    runs = [(file.structure, file.stages) for file in map(aem.load_model, ("bridge.toml", "deck.toml"))]
    for structure in (
        COLUMN,
        COLUMN.to_model(),
        aem.Beam(**SECTION, span=1000, block_size=150),
        aem.Wall(length=1000, thickness=100, height=1000, concrete=CONCRETE, vertical_bars=web, block_size=500),
        aem.Frame(bays=[1000], storeys=[1000], columns=member, beams=member, block_size=300),
    ):
        runs.append((structure, [aem.Cyclic(protocol="fema-461", to=1)]))
    documents = [{one.kind: as_table(one), "stages": list(map(as_table, stages))} for one, stages in runs]
    dice = random.Random(4)
    cases = [(dice.choice([*keys_of(each)]), dice.choice(VALUES), each) for each in documents * 70 * EFFORT]
    assert 0 < count_accepted(attempt, cases) < len(cases)
