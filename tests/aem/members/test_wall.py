import math

import pytest

import aem
from aem._base.constants import GRAVITY
from aem.materials import Concrete
from tests.aem.verification.cases import ELASTIC, STEEL, E, flexibility, timoshenko

PLAIN = aem.Wall(length=1200, thickness=150, height=2400, concrete=ELASTIC, self_weight=False)
WEB = aem.WebBars(diameter=8, spacing=200, material=STEEL)
BOUNDARY = aem.BoundaryElement(
    length=200,
    cover=15,
    bars=[aem.BarLayer(count=count, depth=depth, diameter=12, material=STEEL) for count, depth in ((3, 30), (2, 170))],
    ties=aem.TieZone(diameter=6, spacing=75, material=STEEL),
)
REINFORCED = PLAIN.replace(concrete=Concrete(fc=35), vertical_bars=WEB, horizontal_bars=WEB, boundary=BOUNDARY)
DOOR, WINDOW = aem.Opening(x=(-200, 0), y=(0, 800)), aem.Opening(x=(-150, 200), y=(1200, 1600))


@pytest.mark.parametrize("fields", [{}, {"clear_height": 2000, "loading_beam": "elastic"}])
def test_elastic_sway(fields):
    assert flexibility(PLAIN.replace(**fields)) == pytest.approx(timoshenko(2400, 1200, 150), rel=0.02)


def test_a_rigid_loading_beam_is_pushed_at_the_height_of_the_load():
    expected = (2400**3 - 900**3) / (3 * E * 150 * 1200**3 / 12) + 1500 / (5 / 6 * GRAVITY * 150 * 1200)
    assert flexibility(PLAIN.replace(clear_height=1500)) == pytest.approx(expected, rel=0.02)


def test_thick_boundary_elements_add_their_area_and_second_moment():
    wall = PLAIN.replace(
        height=12000, boundary=aem.BoundaryElement(length=200, thickness=400, cover=15), block_size=100
    )
    second_moment = (400 * 1200**3 - 250 * 800**3) / 12
    expected = 12000**3 / (3 * E * second_moment) + 12000 / (GRAVITY * 150 * 1200)
    assert flexibility(wall) == pytest.approx(expected, rel=0.02)
    sink = aem.run(wall.replace(axial_load=1e5, top_mass=10)).history.vertical_displacement[-1]
    assert -sink == pytest.approx((1e5 + 98066.5) * 12000 / (E * (400 * 400 + 800 * 150)), rel=1e-3)


def test_steel_is_laid_symmetrically():
    model = REINFORCED.to_model()
    upright = {bar.start[0]: bar.count for bar in model.bars if bar.start[0] == bar.end[0]}
    assert upright == {side * x: count for side in (-1, 1) for x, count in ((570, 3), (430, 2), (300, 2), (100, 2))}
    assert [bar.start[1] for bar in model.bars if bar.start[1] == bar.end[1]] == list(range(100, 2400, 200))
    assert [cage.x for cage in model.ties] == [(-582, -418), (418, 582)]


def test_web_bars_stop_at_openings():
    bars = REINFORCED.replace(openings=[WINDOW, DOOR], footing=aem.Footing(height=500)).to_model().bars

    def pieces(axis, at):
        return [(bar.start[axis], bar.end[axis]) for bar in bars if bar.start[1 - axis] == bar.end[1 - axis] == at]

    assert pieces(1, -100) == [(800, 1200), (1600, 2400)]
    assert pieces(1, 100) == [(-500, 1200), (1600, 2400)]
    assert pieces(0, 300) == [(-600, -200), (0, 600)]
    assert pieces(0, 900) == [(-600, 600)]


def test_strength_in_flexure_is_near_the_plastic_moment():
    results = aem.run(REINFORCED.replace(axial_load=3e5, block_size=100), aem.Pushover(to=15))
    ends, web = 5 * math.pi * 6**2 * 400, 8 * math.pi * 4**2 * 400
    # Bars at the two ends make a couple, and the concrete balances the web's bars and the axial load.
    moment = ends * 2 * 514 + (web + 3e5) * (600 - (web + 3e5) / (1.7 * 35 * 150))
    assert results.peak_force * 2400 == pytest.approx(moment, rel=0.1)


def test_openings_weaken_a_wall_with_thick_ends():
    wall = REINFORCED.replace(boundary=BOUNDARY.replace(thickness=250), block_size=100)
    whole, pierced = (aem.run(wall.replace(openings=holes), aem.Pushover(to=5)) for holes in ([], [DOOR, WINDOW]))
    assert pierced.status == "completed"
    assert 0 < pierced.history.external_work[-1] < whole.history.external_work[-1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"height": 2.4}, "Wall.height: .*give it in mm"),
        ({"clear_height": 2500}, "above the load"),
        ({"loading_beam": "elastic"}, "give a clear_height"),
        ({"boundary": BOUNDARY.replace(length=600)}, "leave no web"),
        ({"boundary": BOUNDARY.replace(cover=80)}, "Wall.boundary: cover: leaves no core"),
        ({"openings": WINDOW.replace(x=(300, 500))}, r"not inside the web \(x = -400 to 400"),
    ],
)
def test_bad_walls_are_refused(change, message):
    with pytest.raises(aem.InputError, match=message):
        REINFORCED.replace(**change)
