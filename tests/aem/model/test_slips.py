"""A value in the wrong unit is warned of with its likely cause, however it was reached, and a sound one is not."""

import numpy as np
import pytest

import aem
from aem import examples
from aem._analysis.analysis import Analysis
from aem.materials import Bilinear, Concrete, Elastic, Rebar
from aem.simple import Clough, Oscillator, ductility_method

STEEL = Rebar(fy=400)
BARS = aem.PerimeterBars(across=3, along=3, diameter=16, material=STEEL)
TIES = aem.TieZone(diameter=8, spacing=100, material=STEEL)
COLUMN = aem.Column(
    section=aem.Rectangle(width=300, depth=300),
    height=1200,
    concrete=Concrete(fc=30),
    cover=25,
    bars=BARS,
    ties=TIES,
    block_size=150,
)
IN_INCHES = {
    "section": aem.Rectangle(width=18, depth=18),
    "height": 72,
    "cover": 1.5,
    "bars": BARS.replace(diameter=1),
    "ties": TIES.replace(diameter=0.375, spacing=4),
    "block_size": 9,
}
WAVE = np.sin(np.arange(100) * np.pi / 10)
SHAKING = aem.Motion(values=4000 * WAVE, step=0.01)


def notes(structure, *stages):
    return Analysis(structure, stages).mesh.notes


def sideways(force):
    return aem.LoadControl(loads=[aem.Load(at="top", fx=force)])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"top_mass": 20_000}, "may be in kg"),
        ({"axial_load": 500}, "may be in kN"),
        ({"axial_load": 500e6}, "may be in N"),
        (IN_INCHES, "may be in inches or cm: the largest section is only 18 mm deep, and bars"),
        ({"bars": BARS.replace(diameter=0.75)}, "inches or cm: bars are only 0.75 mm"),
        ({"ties": TIES.replace(diameter=0.5)}, "inches or cm: ties are only 0.5 mm"),
        ({"cover": 1.5}, "inches or cm: the cover is only 1.5 mm"),
        ({"bars": BARS.replace(area=0.31)}, "square inches"),
        ({"concrete": Concrete(fc=4)}, "ksi, and stand for 27.6 MPa"),
        ({"concrete": Concrete(fc=240)}, "kgf/cm2"),
        ({"concrete": Concrete(fc=28, modulus=3600)}, "modulus is only 3600 MPa. It may be in ksi"),
        ({"concrete": Concrete(fc=28, density=150e-12)}, "lb/ft3"),
        ({"concrete": Elastic(modulus=25)}, "GPa"),
        ({"bars": BARS.replace(material=Rebar(fy=60))}, "ksi, and stand for 414 MPa"),
        ({"ties": TIES.replace(material=Rebar(fy=60))}, "ksi"),
        ({"bars": BARS.replace(material=Rebar(fy=400, modulus=29_000))}, "ksi"),
        ({"bars": BARS.replace(material=Bilinear(fy=60_000))}, "psi"),
    ],
)
def test_a_slip_in_a_structure(change, words):
    (note,) = notes(COLUMN.replace(**change))
    assert words in note


@pytest.mark.parametrize("name", ["bridge", "frame", "pier-1964"])
def test_the_masses_of_an_example_in_kg(name):
    model = aem.load_model(name).structure.to_model()
    (note,) = notes(model.replace(masses=[each.replace(mass=1000 * each.mass) for each in model.masses]))
    assert "may be in kg" in note


def test_a_slip_in_a_model_built_by_hand_or_in_a_stage():
    (note,) = notes(COLUMN.to_model().replace(masses=[aem.Mass(at="column", mass=5000)]))
    assert "5000 t" in note
    (note,) = notes(COLUMN, aem.Pushover(to=1), sideways(50))
    assert "(load-control) come to 0.05 kN" in note


@pytest.mark.parametrize(
    ("motion", "words"),
    [
        (aem.Motion(values=0.4 * WAVE, step=0.01), "may be in g or m/s2"),
        (aem.Motion(values=4 * WAVE, step=0.01), "may be in g or m/s2"),
        (SHAKING.scaled(1 / 9806.65), "Its factor of 0.000101972"),
        (SHAKING.scaled(peak=4000).scaled(9.81), "Its factor of 9.81"),
        (aem.Motion(values=4e6 * WAVE, step=0.01), "converted twice"),
    ],
)
@pytest.mark.parametrize("role", ["motion", "vertical_motion"])
def test_a_slip_in_a_motion(motion, words, role):
    (note,) = notes(COLUMN, aem.TimeHistory(**{role: motion}))
    assert words in note


def test_a_record_in_g_that_is_read_as_gal(tmp_path):
    np.savetxt(tmp_path / "record", 0.4 * WAVE)
    motion = aem.Motion(file=tmp_path / "record", unit="gal", step=0.01)
    assert "file may be in g" in notes(COLUMN, aem.TimeHistory(motion=motion))[0]
    assert not notes(COLUMN, aem.TimeHistory(motion=motion.scaled(peak=3000)))


def test_sound_input_has_no_notes():
    assert not notes(COLUMN.replace(top_mass=200, axial_load=20e3), sideways(1e3), aem.TimeHistory(motion=SHAKING))
    assert not notes(COLUMN.replace(concrete=Elastic(modulus=25e3)), sideways(1))


@pytest.mark.parametrize("name", examples.paths())
def test_no_example_is_doubted(name):
    file = aem.load_model(name)
    assert not [
        note for note in notes(file.structure, *file.stages) if "may be in" in note or "join" in note or "peak" in note
    ]


def test_the_results_carry_the_warning():
    assert "may be in kN" in aem.run(COLUMN.replace(axial_load=500), aem.Pushover(to=0.1)).warnings[0]


def test_simple_models_warn_too():
    assert any(
        "ksi" in note for note in ductility_method(COLUMN.replace(bars=BARS.replace(material=Rebar(fy=60)))).notes
    )
    oscillator = Oscillator(mass=20, hysteresis=Clough(yield_force=60e3, yield_displacement=5))
    with pytest.warns(UserWarning, match="may be in g or m/s2"):
        oscillator.run(aem.Motion(values=0.4 * WAVE, step=0.01))
    with pytest.warns(UserWarning, match="mass may be in kg"):
        oscillator.replace(mass=20_000).run(SHAKING)
