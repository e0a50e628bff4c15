"""The pair of bond laws in a prism, swelling bars in a cross-section, and the scripts beside the examples."""

import re
import runpy

import matplotlib.pyplot as plt
import numpy as np
import pytest

import aem
from aem._cli import main
from aem._mesh.mesh import build_mesh
from aem.materials import BareBar, Concrete, Elastic, VonMisesDamage, drive

TIE, SECTION = aem.load_model("tie"), aem.load_model("rusted-section")
PRISM, BAR = TIE.structure.regions[0], TIE.structure.bars[0]


def test_a_tie_follows_the_sum_of_its_laws_and_is_stiffer_than_its_bar():
    results = aem.run(TIE.structure, *TIE.stages)
    strain = results.displacement / 900
    concrete, steel = ((each := drive(law, strain)).stress[each.turns] for law in (PRISM.material, BAR.material))
    summed = 170 * 168.5 * concrete + BAR.total_area * steel
    assert results.force == pytest.approx(summed, abs=0.02 * summed.max())
    assert "but not strength" in results.warnings[0]
    first = np.argmax(strain > 0.00099)
    assert results.force[first] > 1.5 * BAR.total_area * 205e3 * strain[first]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bars": [BAR.replace(material=BareBar(fy=340))]}, "would count its bond twice"),
        ({"regions": [PRISM.replace(material=Concrete(fc=26.38))]}, "does not carry its bond"),
        ({"bars": []}, "has no bar to stiffen"),
        ({"bars": [BAR.replace(diameter=25)]}, "diameter of an embedded bar's law is 19.1, but 25"),
        ({"regions": [PRISM.replace(material=PRISM.material.replace(fc=60))]}, "fc of an embedded bar's law"),
    ],
)
def test_the_laws_come_as_a_pair(changes, message):
    with pytest.raises(aem.InputError, match=message):
        build_mesh(TIE.structure.replace(**changes))


def test_an_embedded_bar_may_run_on_into_a_footing():
    bars = aem.PerimeterBars(across=2, along=2, diameter=19.1, material=BAR.material)
    section = aem.Rectangle(width=300, depth=300)
    column = aem.Column(section=section, height=900, concrete=PRISM.material, cover=30, bars=bars, block_size=100)
    assert aem.run(column, aem.Pushover(to=6)).event("yield", "bar")


def test_a_swelling_bar_presses_on_a_strut_as_a_heated_one_would():
    parts = {"bar": ((0, 20), 2e5, 5), "strut": ((20, 120), 2e4, 20)}
    model = aem.Model(
        regions=[
            aem.Region(name=name, x=x, y=(0, 20), thickness=10, block_size=size, material=Elastic(modulus=e, poisson=0))
            for name, (x, e, size) in parts.items()
        ],
        plates=[aem.Plate(name=name, x=(x, x), y=(0, 20)) for name, x in (("left", 0), ("right", 120))],
        supports=[aem.Support(at="left"), aem.Support(at="right", fix=("y", "rotation"))],
        control=aem.Control(at="right"),
        self_weight=False,
    )
    results = aem.run(model, aem.Swelling(at="bar", by=0.01, steps=5), aem.Pushover(to=0))
    assert results.displacement[1:6] == pytest.approx(np.linspace(0.004, 0.02, 5), rel=0.01)
    assert results.force[-1] == pytest.approx(-0.02 * 200 / (20 / 2e5 + 100 / 2e4), rel=0.01)


@pytest.mark.parametrize("law", [Concrete, VonMisesDamage])
def test_rust_cracks_the_cover_from_the_bar_outwards(law):
    concrete = law(fc=35.6, ft=3.207, modulus=26500)
    regions = [region if region.name else region.replace(material=concrete) for region in SECTION.structure.regions]
    results = aem.run(SECTION.structure.replace(regions=regions), *SECTION.stages)
    x, y = results.geometry.face_ends.T
    cracked = (results.frames.face_damage & aem.Damage.CRACKED > 0)[:, ((abs(x) == 75) | (y == 0)).any(axis=0)]
    first = results.event("cracking")
    assert np.hypot(abs(first.x) - 27, first.y - 48) < 16
    assert cracked[-1].any()
    assert results.frames.step[cracked.any(axis=1).argmax()] > first.step
    assert (results.unconverged_steps, results.energy_error) == (0, pytest.approx(0, abs=0.01))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"stages[0].at": "left"}, "no plate or region is named 'left'"),
        ({"stages[0].at": "top"}, "must be a plain elastic region"),
        ({"model.regions[2].material": "concrete"}, "must be a plain elastic region"),
        ({"model.regions[2].block_size_mm": 16}, "one block across"),
        ({"stages[0].by_mm": 38}, "give it in mm"),
    ],
)
def test_bad_swelling(overrides, message):
    file = aem.load_model("rusted-section", overrides=overrides)
    with pytest.raises(aem.InputError, match=message):
        aem.run(file.structure, *file.stages)


def run_script(name, plots, tmp_path, monkeypatch):
    """Where it is written, with coarser steps. Gives its variables."""
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="0"):
        main(["example", name])
    file = tmp_path / f"{name}.toml"
    coarse = file.read_text().replace("step_mm = 0.25", "step_mm = 0.5").replace("to_mm = 25", "to_mm = 1")
    file.write_text(coarse.replace("cycles = 1e6", "cycles = 1e6\nsteps = 1"))
    plt.switch_backend("agg")
    script = runpy.run_path(f"{name.replace('-', '_')}.py")
    plt.close("all")
    assert len(list(tmp_path.glob("*.png"))) == plots
    return script


def test_the_script_of_the_tie_finds_the_sum_of_its_laws(tmp_path, monkeypatch, capsys):
    run_script("tie", 1, tmp_path, monkeypatch)
    gap, stiffening = map(float, re.findall(r": ([\d.]+)", capsys.readouterr().out)[-2:])
    assert gap < 1
    assert 1.3 < stiffening < 2


def test_the_script_of_the_fatigued_column_finds_the_paper_s_section(tmp_path, monkeypatch):
    """The section carries 2983.66 kN by strain compatibility, and lives for 6e7 cycles."""
    table = run_script("fatigued-column", 1, tmp_path, monkeypatch)["table"]
    section, blocks = np.array(table["section"]), np.array(table["blocks"])
    assert section[0] == pytest.approx(2983.66, rel=1e-3)
    assert section[6] > 1790 > section[7]
    assert blocks[0] == pytest.approx(section[0], rel=0.1)
    assert blocks[0] > blocks[3] > blocks[4] > 1790 > blocks[-1]


def test_the_script_of_the_girder_loses_strength_with_its_bars(tmp_path, monkeypatch, capsys):
    """A lightly reinforced section loses a little less of its moment than of its steel, since the lever arm grows."""
    run_script("corroded-girder", 3, tmp_path, monkeypatch)
    rows = [line[16:].split() for line in capsys.readouterr().out.splitlines() if line.startswith("1 µA")]
    ages, losses, formula, *blocks = np.array([[float(cell.rstrip("%")) for cell in row] for row in rows]).T
    assert (ages.tolist(), losses[0]) == ([0, 10, 30], 0)
    assert losses[2] > max(losses[1], 1)
    assert 0.8 * losses[2] < 100 * (1 - formula[2] / formula[0]) < losses[2]
    assert blocks[0][0] == blocks[1][0] == blocks[2][0]  # no rust, so its expansion cannot matter
    assert blocks[2][2] < blocks[0][2] < blocks[0][0]
