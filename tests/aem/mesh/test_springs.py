"""The springs on a cut through a member add up to its cross-section."""

import math

import numpy as np
import pytest

import aem
from aem._mesh.mesh import build_mesh
from aem._mesh.springs import Role
from aem.materials import Concrete, Rebar
from tests.aem.verification.cases import STEEL, column, post

SHAPES = {
    "rectangle": (aem.Rectangle(width=500, depth=800), 500 * 800, 500 * 800**3 / 12),
    "box": (aem.Rectangle(width=500, depth=800, wall=130), 500 * 800 - 240 * 540, (500 * 800**3 - 240 * 540**3) / 12),
    "circle": (aem.Circle(diameter=800), math.pi * 400**2, math.pi * 400**4 / 4),
    "tube": (aem.Circle(diameter=800, wall=130), math.pi * (400**2 - 270**2), math.pi * (400**4 - 270**4) / 4),
}


def cut(mesh, level, *roles, axis=1):
    """The area and position of each spring of some roles on one line of faces."""
    springs, faces = mesh.springs, mesh.faces
    on_line = (faces.axis == axis) & np.isclose(faces.centre[:, axis], level)
    chosen = on_line[springs.face] & np.isin(springs.role, roles)
    return springs.area[chosen], faces.points(springs.face, springs.offset)[chosen, 1 - axis]


@pytest.mark.parametrize("ties", [(), column().ties], ids=["plain", "tied"])
@pytest.mark.parametrize("shape", SHAPES)
def test_area_second_moment_and_mass_of_a_section(shape, ties):
    section, area, second_moment = SHAPES[shape]
    mesh = build_mesh(column(section=section, bars=(), ties=ties, block_size=100).to_model())
    areas, positions = cut(mesh, 600, Role.BODY, Role.COVER)
    assert areas.sum() == pytest.approx(area, rel=1e-9)
    assert areas @ positions == pytest.approx(0, abs=1e-6 * area)
    assert areas @ positions**2 == pytest.approx(second_moment, rel=0.005)
    assert mesh.mass.sum() == pytest.approx(2.4e-9 * area * 1200, rel=1e-9)


@pytest.mark.parametrize(
    ("shape", "core"),
    [
        ("rectangle", 450 * 750),
        ("box", 450 * 750 - 290 * 590),
        ("circle", math.pi * 375**2),
        ("tube", math.pi * (375**2 - 295**2)),
    ],
)
def test_the_core_reaches_the_centre_line_of_the_ties(shape, core):
    mesh = build_mesh(column(section=SHAPES[shape][0], bars=(), block_size=100).to_model())
    assert cut(mesh, 600, Role.BODY)[0].sum() == pytest.approx(core, rel=1e-9)


@pytest.mark.parametrize("x", [-37.0, 0.0, 50.0])
def test_a_bar_keeps_its_area_and_place_within_a_block_or_between_two(x):
    bar = aem.Bar(start=(x, 0), end=(x, 400), diameter=20, count=3, material=STEEL)
    areas, positions = cut(build_mesh(post(200, 400, 50, bars=[bar])), 200, Role.BAR)
    assert areas.sum() == pytest.approx(3 * math.pi * 10**2)
    assert positions == pytest.approx(x)


def test_a_bar_takes_up_its_force_over_its_development_length():
    bar = aem.Bar(start=(10, 0), end=(10, 300), diameter=20, area=100, development=(0, 200), material=STEEL)
    mesh = build_mesh(post(200, 400, 50, bars=[bar]))
    assert [cut(mesh, y, Role.BAR)[0].sum() for y in (0, 100, 200, 250, 350)] == pytest.approx([100, 100, 50, 25, 0])


def test_ties_cross_a_vertical_cut_with_every_leg():
    areas, _ = cut(build_mesh(column().to_model()), 30, Role.TIE, axis=0)
    assert areas.sum() == pytest.approx(12 * 2 * math.pi * 5**2)


def test_faces_cover_a_joint_between_unlike_grids_exactly_once():
    lower = post(200, 400, 50).regions[0].replace(y=(0, 200))
    upper = lower.replace(name="upper", x=(-70, 100), y=(200, 400), block_size=33)
    areas, positions = cut(build_mesh(post(200, 400, 50, regions=[lower, upper])), 200, Role.BODY)
    assert areas.sum() == pytest.approx(170 * 100)
    assert areas @ positions / areas.sum() == pytest.approx(15)


def test_an_opening_removes_its_own_mass_whatever_the_block_size():
    region = post(200, 400, 47).regions[0].replace(openings=[aem.Opening(x=(-33, 20), y=(101, 222))])
    mesh = build_mesh(post(200, 400, 47, regions=[region]))
    assert mesh.mass.sum() == pytest.approx(2.4e-9 * 100 * (200 * 400 - 53 * 121))


STEEL_BARS = aem.PerimeterBars(across=2, along=2, diameter=16, material=Rebar(fy=400))
MEMBER = {"concrete": Concrete(fc=30), "cover": 20, "bars": STEEL_BARS, "ties": column().ties}
SECTION = aem.ReinforcedSection(section=aem.Rectangle(width=300, depth=300), **MEMBER)
BOUNDARY = aem.BoundaryElement(length=300, thickness=300, cover=20, bars=STEEL_BARS, ties=column().ties)
LIGHT_TIES = aem.TieZone(diameter=6, spacing=200, material=STEEL)


@pytest.mark.parametrize(
    ("structure", "axis", "level"),
    [
        (aem.Beam(section=SECTION.section, span=2000, **MEMBER), 1, 300),
        (aem.Wall(length=1500, thickness=100, height=1500, concrete=Concrete(fc=30), boundary=BOUNDARY), 0, 450),
        (aem.Frame(bays=2000, storeys=1500, columns=SECTION.replace(ties=LIGHT_TIES), beams=SECTION), 0, 150),
    ],
    ids=["load on a beam", "web on a boundary element", "beam on a joint"],
)
def test_what_joins_the_side_of_a_tied_member_is_held_by_more_than_cover(structure, axis, level):
    assert cut(build_mesh(structure.to_model()), level, Role.BODY, axis=axis)[0].sum() > 0
