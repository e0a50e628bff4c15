"""A model file is the same objects as a script, and its errors speak in the file's keys and units."""

import re
from pathlib import Path
from typing import Annotated

import pytest
from pydantic import Field

import aem
from aem import examples
from aem._analysis.analysis import Analysis
from aem._base.spec import Force, as_table
from aem.materials import Concrete, Elastic, Rebar

PIER = """title = "柱の試験"

[materials.steel]
law = "rebar"
fy_MPa = 400

[column]
section = { width_mm = 300, depth_mm = 300 }
height_mm = 600
concrete = { law = "concrete", fc_MPa = 30, density_kg_m3 = 2300 }
cover_mm = 25
bars = { across = 2, along = 2, diameter_mm = 16, material = "steel" }
ties = [{ diameter_mm = 8, spacing_mm = 100, material = "steel" }]
axial_load_kN = 200.1
block_size_mm = 150
footing.rigid = true

[[stages]]
kind = "cyclic"
amplitudes_mm = [0.05, 0.1]
"""
STEEL, CONCRETE = Rebar(fy=400), Concrete(fc=30, density=2.3e-9)
SECTION = {
    "section": aem.Rectangle(width=300, depth=300),
    "concrete": CONCRETE,
    "cover": 25,
    "bars": aem.PerimeterBars(across=2, along=2, diameter=16, material=STEEL),
    "ties": aem.TieZone(diameter=8, spacing=100, material=STEEL),
}
COLUMN = aem.Column(**SECTION, height=600, axial_load=200_100, block_size=150, footing=aem.Footing(rigid=True))
CYCLIC = aem.Cyclic(amplitudes=[0.05, 0.1])


@pytest.fixture
def load(tmp_path):
    def load(text=PIER, encoding="utf-8", **options):
        (tmp_path / "my pier.toml").write_bytes(text.encode(encoding))
        return aem.load_model(tmp_path / "my pier.toml", **options)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_is_the_same_objects_as_a_script(load, encoding, line_end):
    assert load(PIER.replace("\n", line_end), encoding) == aem.ModelFile(COLUMN, (CYCLIC,), "柱の試験", None)


def test_a_title_is_read_rightly_or_refused(load):
    assert load(PIER.replace("柱の試験", "Größe 3"), "cp1252").title == "Größe 3"
    assert load(PIER.replace('"柱の試験"', '"A"  # Колонна'), "cp1251").title == "A"
    with pytest.raises(aem.InputError, match=r"line 1: .* save it as UTF-8"):
        load(PIER.replace("柱の試験", "Колонна"), "cp1251")


def test_letter_case_does_not_matter(load):
    assert load(PIER.upper().replace("TRUE", "true")) == load(PIER.lower()) == load()


def test_keys_pick_the_class(load):
    layer = {"count": 2, "depth_mm": 150, "diameter_mm": 16, "material": "steel"}
    column = load(overrides={"column.section": {"diameter_mm": 300}, "column.bars": layer}).structure
    assert column.section == aem.Circle(diameter=300)
    assert column.bars == (aem.BarLayer(count=2, depth=150, diameter=16, material=STEEL),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("height_mm", "hieght_mm", "column.hieght_mm: is not known; did you mean 'height_mm'?"),
        ("height_mm", "height", "column.height: has no unit; write 'height_mm'"),
        ("axial_load_kN", "axial_load_N", "column.axial_load_N: is not known; write 'axial_load_kN', and convert"),
        (
            "width_mm = 300, depth_mm",
            "width_m = 300, depth_m",
            "column.section.width_m: is not known; write 'width_mm'",
        ),
        ("height_mm = 600", "", "column.height_mm: is missing"),
        ("height_mm = 600", "height_mm = 600\nHeight_mm = 1", "column.Height_mm: is also given as column.height_mm"),
        ("= 600", "= 0.6", "column.height_mm: is far less than the depth"),
        ("= 600", '= "600"', 'column.height_mm: should be a number, but is "600"; write it with no quotes'),
        ("= 600", "= true", "column.height_mm: should be a number, but is true"),
        ("= 600", "= nan", "column.height_mm: should be a finite number"),
        ("= 600", "= " + "9" * 400, "column.height_mm: should be a finite number"),
        ("= true", "= 1", "column.footing.rigid: should be true or false, but is 1"),
        ("across = 2", "across = 2.5", "column.bars.across: should be a whole number"),
        ("fc_MPa = 30", "fc_MPa = 30e6", "column.concrete.fc_MPa: should be at most 300, but is 30000000"),
        ("= 2300", "= 2300000", "column.concrete.density_kg_m3: should be at most 30000, but is 2300000"),
        ("= 2300", "= 2.3", "column: 'column' has a density of only 2.3 kg/m3; give it in kg/m3"),
        ('"concrete", fc_MPa = 30', '"elastic", modulus_MPa = 3e10', "give it in MPa, not in Pa"),
        ("diameter_mm = 16", "diameter_mm = 0.016", "column.bars.diameter_mm: should be at least 0.1"),
        ("cover_mm = 25", "cover_mm = 0.025", "column.cover_mm: is only 0.025 mm"),
        ("footing.rigid = true", "footing.height_mm = 0.3", "'footing' is only 0.3 mm long in y; give all sizes in mm"),
        ("spacing_mm = 100", "spacing_mm = 0.1", "column.ties[0].spacing_mm: is less than the ties' diameter"),
        ("fy_MPa = 400", "fy_MPa = 400\nfu_MPa = 300", "materials.steel.fu_MPa: is below fy"),
        ("0.1]", "-6]", "stages[0].amplitudes_mm[1]: should be greater than 0, but is -6"),
        ("[0.05, 0.1]", "[]", "stages[0].amplitudes_mm: is empty"),
        ("amplitudes_mm", "history", "stages[0].history: has no unit; write 'history_mm'"),
        ("amplitudes_mm = [0.05, 0.1]", "", "stages[0]: give exactly one of"),
        ('kind = "cyclic"', "", "stages[0].kind: is missing; choose from cyclic, fatigue, gravity"),
        ('"cyclic"', '"cylic"', "stages[0].kind: \"cylic\" is not known; did you mean 'cyclic'?"),
        ("cover_mm", 'top = "guide"\ncover_mm', 'column.top: should be "free" or "guided", but is "guide"; did you'),
        ('"rebar"', '"os.system"', "a law of your own must be given with --laws"),
        ("materials.steel", "materials.steal", "column.bars.material: no material is named 'steel'; did you mean"),
        ("{ width_mm = 300, depth_mm = 300 }", "300", "column.section: should be a table"),
        ("[[stages]]", "[[stage]]", "stage: is not known; did you mean 'stages'?"),
        ("[[stages]]", "[beam]\n[[stages]]", "has [column] and [beam]; give exactly one of"),
        (PIER, "", "has no structure"),
        ("title", "novelty = 1\nformat_version = 4\ntitle", "is 4, and this aem2d reads up to 3; upgrade"),
        ("title", "format_version = true\ntitle", "format_version: should be a whole number"),
        ("title", 'measured = "none.csv"\ntitle', "none.csv: there is no such file"),
        ("= 200.1", "= 200,1", "line 14: `axial_load_kN = 200,1` is not valid TOML"),
        ("= 600", "= 600 mm", "its unit is in the key"),
        ('"rebar"', "\u201crebar\u201d", "use plain quotes"),
        ("title", 'measured = "C:\\data.csv"\ntitle', "write a path with /"),
    ],
    ids=lambda text: text[:24],
)
def test_errors_name_the_file_the_key_and_the_mend(load, old, new, message):
    with pytest.raises(aem.InputError, match=r"my pier\.toml.*" + re.escape(message)):
        load(PIER.replace(old, new))


def test_overrides(load):
    changes = {
        "materials.steel.buckling": False,
        "column.AXIAL_LOAD_KN": 50,
        "column.ties.spacing_mm": 60,
        "column.bars[0].along": 3,
        "column.block_size_mm": None,
        "stages.0.amplitudes_mm[1]": 7,
        "stages[0].control.at": "top",
    }
    file = load(overrides=changes)
    column, steel = file.structure, Rebar(fy=400, buckling=False)
    assert column.bars == (aem.PerimeterBars(across=2, along=3, diameter=16, material=steel),)
    assert column.ties == (aem.TieZone(diameter=8, spacing=60, material=steel),)
    assert (column.axial_load, column.block_size) == (50e3, None)
    assert file.stages == (aem.Cyclic(amplitudes=[0.05, 7], control=aem.Control(at="top")),)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("column.height", "(with overrides): column.height: has no unit"),
        ("materials.stel.fy_MPa", "no material is named 'stel'; did you mean 'steel'?"),
        ("column.bars.material.fy_MPa", "set materials.steel.fy_MPa"),
        ("stages[1].cycles", "stages has no item 1: it holds 1, and they count from 0"),
        ("column..height_mm", "is not a key"),
    ],
)
def test_bad_overrides(load, key, message):
    with pytest.raises(aem.InputError, match=re.escape(message)):
        load(overrides={key: 1})


@pytest.mark.parametrize(
    "history",
    ['history = "data/a test.csv"', "history_mm = 'bare.txt'", 'history = { file = "bare.txt", unit = "mm" }'],
)
def test_data_files_lie_beside_the_model(load, tmp_path, history):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "a test.csv").write_text("displacement_cm,force_kN\n1,5\n-2,-6\n")
    (tmp_path / "bare.txt").write_text("10\n-20\n")
    file = load("measured = 'data\\a test.csv'\n" + PIER.replace("amplitudes_mm = [0.05, 0.1]", history))
    assert file.stages == (aem.Cyclic(history=[10, -20]),)
    assert file.measured.force.tolist() == [5e3, -6e3]


class Rubber(Elastic):
    limit: Annotated[Force, Field(le=9e3)]


def test_own_laws_come_only_from_the_caller(load):
    changes = {"column.concrete": {"law": "rubber", "modulus_MPa": 5, "limit_kN": 2}}
    assert load(overrides=changes, laws=[Rubber]).structure.concrete == Rubber(modulus=5, limit=2e3)
    with pytest.raises(aem.InputError, match="limit_kN: should be at most 9, but is 10"):
        load(overrides=changes | {"column.concrete.limit_kN": 10}, laws=[Rubber])
    with pytest.raises(aem.InputError, match=r'"rubber" is not known.*--laws'):
        load(overrides=changes)
    with pytest.raises(aem.InputError, match="not a subclass of Law"):
        load(laws=[STEEL])


@pytest.mark.parametrize("preset", ["default", "kuroda-meguro"])
def test_stored_input_loads_back(preset):
    column = COLUMN.replace(preset=preset)
    stages = [aem.LoadControl(loads=[aem.Load(at="top", fx=1234.5, moment=1e5)], steps=1), CYCLIC]
    results = aem.run(column, *stages, title="Twice")
    file = aem.load_model(results.input)
    first, second = Analysis(column, stages), Analysis(file.structure, file.stages)
    assert (second.structure, second.stages, file.title) == (first.structure, first.stages, "Twice")
    assert aem.run(file.structure, *file.stages).force.tolist() == results.force.tolist()


def test_every_kind_of_structure_loads_back():
    member, web = aem.ReinforcedSection(**SECTION), aem.WebBars(diameter=8, spacing=200, material=STEEL)
    for structure in (
        COLUMN.to_model(),
        aem.Beam(**SECTION, span=2000, distributed_load=3),
        aem.Wall(length=1000, thickness=100, height=1000, concrete=CONCRETE, vertical_bars=web),
        aem.Frame(bays=[3000], storeys=[2500], columns=member, beams=member, floor_load=10),
    ):
        assert aem.load_model({structure.kind: as_table(structure)}).structure == structure


def test_no_wrong_value_escapes_as_another_error():
    def keys(node, path):
        yield path
        if isinstance(node, dict | list):
            for key, value in node.items() if isinstance(node, dict) else enumerate(node):
                yield from keys(value, f"{path}.{key}")

    document = {"column": as_table(COLUMN), "stages": [as_table(CYCLIC)]}
    for key in (*keys(document["column"], "column"), *keys(document["stages"], "stages")):
        for value in ("what", [[1]], {"what": 1}):
            with pytest.raises(aem.InputError, match=r"^the model"):
                aem.load_model(document, overrides={key: value})


@pytest.mark.parametrize("name", examples.paths())
def test_examples_are_valid(name):
    file = aem.load_model(name)
    assert file.title == examples.titles()[name] != ""
    assert Analysis(file.structure, file.stages).steps > 0


def test_the_column_example_has_the_published_mesh():
    file = aem.load_model("column", overrides={"materials.bar.spalling": False, "materials.bar.buckling": False})
    analysis = Analysis(file.structure, file.stages)
    bars = analysis.mesh.model.bars
    assert (~analysis.geometry.block_rigid).sum() == 512
    assert sum(bar.count for bar in bars) == 16
    assert max(bar.start[0] for bar in bars) == pytest.approx(160 - 24)
    assert not any(bar.material.spalling or bar.material.buckling for bar in bars)


def test_a_file_comes_before_an_example_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(aem.InputError, match="no such file or example; did you mean 'column'"):
        aem.load_model("colum")
    Path("column").write_text(PIER, encoding="utf-8")
    assert aem.load_model("column").structure == COLUMN
