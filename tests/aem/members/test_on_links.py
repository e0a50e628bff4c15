"""Builders and model files on links, and the slips that are caught."""

import math
import tomllib

import numpy as np
import pytest
from matplotlib.figure import Figure

import aem
from aem._analysis.analysis import Analysis
from aem._base.constants import GRAVITY
from aem.materials import Elastic

STONE = Elastic(modulus=3e4)
SECTION = {"section": aem.Rectangle(width=400, depth=400), "concrete": STONE, "cover": 30}
COLUMN = aem.Column(**SECTION, height=2000, top_mass=20, block_size=200, footing=aem.Footing(rigid=True))
MEMBER = aem.ReinforcedSection(**SECTION)
PIER = COLUMN.replace(height=1000, top_mass=0, cap=aem.Cap(length=1000, height=200))
BRIDGE = aem.Bridge(pier=PIER, span=6000, girder_depth=1000, girder_mass=100, seat=300)
BUILDERS = {
    "column": COLUMN.replace(footing=aem.Footing(block_size=200)),
    "wall": aem.Wall(length=2000, thickness=200, height=2000, concrete=STONE, top_mass=20, block_size=500),
    "frame": aem.Frame(bays=4000, storeys=3000, columns=MEMBER, beams=MEMBER, floor_mass=5e-3, block_size=400),
}
FILE = """
[column]
section = { width_mm = 400, depth_mm = 400 }
concrete = { law = "elastic", modulus_MPa = 30000 }
cover_mm = 30
height_mm = 2000

[[column.links]]
at = "ground"
length_mm = 800
x = { stiffness_kN_mm = 2, strength_kN = 30, hardening = 0.1, dashpot_kNs_m = 40 }
y = { stiffness_kN_mm = 500, only = "compression" }
rotation = { stiffness_kNm_rad = 7, strength_kNm = 8, dashpot_kNms_rad = 9 }
"""


@pytest.mark.parametrize("name", BUILDERS)
def test_a_link_at_the_ground_plate_isolates_a_builder(name):
    structure = BUILDERS[name].replace(links=aem.Link(at="ground", x=50))
    mass = Analysis(structure, ()).mesh.mass.sum()
    assert aem.natural_modes(structure, 1).periods == pytest.approx(2 * math.pi * math.sqrt(mass / 50), rel=0.01)


def test_soil_springs_add_their_flexibility_and_no_slip():
    springs = aem.Link(at="ground", x=2e4, y=1e6, rotation=5e10)
    column = COLUMN.replace(top_mass=0, self_weight=False)
    fixed, sprung = (aem.run(each, aem.Pushover(to=5)) for each in (column, column.replace(links=springs)))
    assert 5 / sprung.force[-1] == pytest.approx(5 / fixed.force[-1] + 1 / 2e4 + 2000**2 / 5e10, rel=0.005)
    slips = [results.history.shear_displacement[-1] / results.force[-1] for results in (fixed, sprung)]
    assert slips[1] == pytest.approx(slips[0], rel=0.02)


def test_a_bed_under_a_region_settles_evenly():
    slab = aem.Region(name="slab", x=(0, 3000), y=(0, 300), thickness=1000, material=STONE, block_size=300)
    model = aem.Model(regions=[slab], links=aem.Link(at="slab", x=1e4, y=1e4, length=3000))
    sinks = -aem.run(model).frames.displacement[-1, :, 1]
    assert sinks == pytest.approx(np.full(10, 2.4e-9 * 9e8 * GRAVITY / 1e4), rel=0.005)


def test_links_replace_the_bearings_of_a_bridge_and_keep_its_seats():
    bridge = BRIDGE.replace(links=[aem.Link(at="girder", on=top, x=500, y=1e6) for top in ("left-top", "right-top")])
    model = bridge.to_model()
    assert (model.bearings, [link.seat for link in model.links]) == ((), [(700, 300), (300, 700)])
    assert aem.natural_modes(bridge, 1).periods == pytest.approx(2 * math.pi * math.sqrt(100 / 1000), rel=0.01)
    damper = aem.Link(at="girder", on="right-top", x=aem.Spring(dashpot=100))
    assert len(BRIDGE.replace(links=damper).to_model().bearings) == 2


def test_the_ground_does_not_carry_a_pier_beside_its_springs():
    bridge = BRIDGE.replace(links=aem.Link(at="left-ground", y=2e4))
    mesh = Analysis(bridge, ()).mesh
    sinks = -aem.run(bridge).frames.displacement[-1, mesh.blocks.shares("left-ground")[0].item(), 1]
    assert sinks == pytest.approx(mesh.mass.sum() * GRAVITY / 2 / 2e4, rel=0.03)


def test_a_file_gives_links_in_its_units_and_they_are_stored_and_drawn():
    column = aem.load_model(tomllib.loads(FILE)).structure
    x = aem.Spring(stiffness=2e3, strength=3e4, hardening=0.1, dashpot=40)
    y, rotation = (
        aem.Spring(stiffness=5e5, only="compression"),
        aem.RotationalSpring(stiffness=7e6, strength=8e6, dashpot=9e6),
    )
    assert column.links == (aem.Link(at="ground", length=800, x=x, y=y, rotation=rotation),)
    assert aem.load_model(Analysis(column, ()).input).structure.links == column.links
    ax = aem.plot_model(column, Figure().add_subplot())
    assert [line.get_xdata()[0] for line in ax.lines if line.get_gid() == "link"][::3] == pytest.approx([-400, 0, 400])


def loose(*links, **fields):
    return COLUMN.to_model().replace(supports=(), links=links, **fields)


GAPPED = aem.Spring(stiffness=1e6, only="compression", gap=5)
HELD = aem.Link(at="ground", x=1e4, y=1e6, rotation=1e12)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: aem.Link(at="a"), "at least one"),
        (lambda: aem.Link(at="a", x=-3), "greater than 0"),
        (lambda: aem.Link(at="a", on="a", x=1), "same part"),
        (lambda: aem.Link(at="a", rotation=aem.Spring(stiffness=1)), "RotationalSpring"),
        (lambda: aem.Spring(strength=5), "give a stiffness"),
        (lambda: aem.Spring(stiffness=5, hardening=0.1), "strength"),
        (lambda: aem.Spring(stiffness=5, gap=3), "closes the gap"),
        (lambda: COLUMN.replace(links=aem.Link(at="grund", x=1)), "did you mean 'ground'"),
        (lambda: loose(HELD.replace(name="a"), HELD.replace(name="a")), "used 2 times"),
        (lambda: loose(HELD.replace(rotation=None)), "free to turn"),
        (lambda: loose(HELD.replace(y=GAPPED)), "free to move in y"),
        (lambda: COLUMN.replace(links=aem.Link(at="ground", x=aem.Spring(dashpot=5))), "free to move in x"),
        (lambda: loose(HELD.replace(point=(0, -5000))), "far from 'ground'"),
        (lambda: loose(HELD, aem.Link(at="top", on="column", x=1)), "joined beside their link"),
        (lambda: loose(HELD, contact=aem.Contact(ground=0)), "would carry it"),
        (lambda: BRIDGE.replace(links=aem.Link(at="girder", on="left-top", x=500)), "stiffness in y"),
    ],
)
def test_a_link_that_cannot_work_is_refused(build, words):
    with pytest.raises(aem.InputError, match=words):
        Analysis(build(), ())


def test_slips_are_warned_of():
    def notes(structure):
        return " ".join(Analysis(structure, ()).mesh.notes)

    assert "Python takes N/mm" in notes(COLUMN.replace(links=aem.Link(at="ground", x=0.2)))
    assert not notes(COLUMN.replace(links=aem.Link(at="ground", x=200)))
    assert not notes(COLUMN.replace(links=aem.Link(at="top", x=0.2)))
    lid = aem.Region(name="lid", body="lid", x=(0, 200), y=(2000, 2200), thickness=200, material=STONE, block_size=200)
    model = loose(HELD, HELD.replace(at="lid", on="top"), regions=[*COLUMN.to_model().regions, lid])
    assert "bear and rub" in notes(model)
