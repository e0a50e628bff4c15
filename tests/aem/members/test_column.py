import math

import pytest

import aem
from aem.materials import Concrete
from tests.aem.verification.cases import ELASTIC, STEEL, E, column, flexibility, timoshenko

PLAIN = column(concrete=ELASTIC, bars=(), ties=(), self_weight=False, block_size=None)
ZONE = aem.TieZone(diameter=10, spacing=100, material=STEEL)
LAYER = aem.BarLayer(count=2, depth=40, diameter=16, material=STEEL)
RING = aem.PerimeterBars(count=12, diameter=16, material=STEEL)


@pytest.mark.parametrize(("top", "bending"), [("free", 3), ("guided", 12)])
def test_elastic_sway(top, bending):
    assert flexibility(PLAIN.replace(top=top)) == pytest.approx(timoshenko(1200, 300, 300, bending), rel=0.02)


@pytest.mark.parametrize(
    ("section", "second_moment"),
    [
        (aem.Circle(diameter=300), math.pi * 150**4 / 4),
        (aem.Circle(diameter=300, wall=60), math.pi * (150**4 - 90**4) / 4),
        (aem.Rectangle(width=200, depth=300, wall=60), (200 * 300**3 - 80 * 180**3) / 12),
    ],
)
def test_slender_round_and_hollow_columns_bend_by_their_second_moment(section, second_moment):
    member = PLAIN.replace(section=section, height=6000)
    assert flexibility(member) == pytest.approx(6000**3 / (3 * E * second_moment), rel=0.02)


def test_axial_load_and_top_mass_both_press_down():
    results = aem.run(PLAIN.replace(axial_load=1e5, top_mass=10))
    assert -results.history.vertical_displacement[-1] == pytest.approx((1e5 + 98066.5) * 1200 / (E * 300**2), rel=1e-3)


def test_perimeter_bars_lie_just_inside_the_ties_and_reach_the_bottom_of_the_footing():
    bars = column(footing=aem.Footing(height=500)).to_model().bars
    assert [(bar.start, bar.end[1], bar.count) for bar in bars] == [
        ((x, -500), 1200, count) for x, count in ((-112, 3), (0, 2), (112, 3))
    ]


@pytest.mark.parametrize("count", [7, 12])
def test_a_ring_of_bars_has_the_second_moment_of_a_thin_tube(count):
    bars = column(section=aem.Circle(diameter=300), bars=RING.replace(count=count)).to_model().bars
    assert sum(bar.count for bar in bars) == count
    assert sum(bar.count * bar.start[0] ** 2 for bar in bars) == pytest.approx(count * 112**2 / 2)


def test_a_cut_off_bar_is_developed_from_its_cut_end_only():
    (bar,) = column(bars=LAYER.replace(end=700)).to_model().bars
    assert (bar.start, bar.end) == ((-110, 0), (-110, 700))
    assert bar.development == pytest.approx((0, 400 * 16 / (4 * 0.8 * math.sqrt(30))))


def test_tie_zones_follow_each_other_and_one_takes_the_rest():
    close = ZONE.replace(spacing=50, length=300)
    cages = column(ties=[close, ZONE, close]).to_model().ties
    assert [(cage.y, cage.spacing) for cage in cages] == [((0, 300), 50), ((300, 900), 100), ((900, 1200), 50)]


@pytest.mark.parametrize(
    "fields",
    [
        {"section": aem.Circle(diameter=400), "bars": RING},
        {"section": aem.Circle(diameter=500, wall=120), "bars": [RING, RING.replace(inset=44)]},
        {"section": aem.Rectangle(width=400, depth=400, wall=100)},
        {"top": "guided"},
        {"footing": aem.Footing(material=Concrete(fc=30), thickness=900)},
    ],
    ids=["circle", "tube", "box", "guided", "cracking footing"],
)
def test_every_form_of_column_cracks_and_then_yields(fields):
    results = aem.run(column(height=2000, axial_load=1e5, block_size=75, **fields), aem.Pushover(to=25))
    assert results.status == "completed"
    assert results.event("cracking").step < results.event("yield", "bar").step


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"height": 1.2}, "Column.height: .*give it in mm"),
        ({"cover": 150}, "Column.cover: leaves no core"),
        ({"bars": LAYER.replace(depth=400)}, "outside a section 300 mm deep"),
        ({"bars": LAYER.replace(end=1500)}, "cut off outside the member"),
        ({"bars": LAYER.replace(start=800, end=500)}, "end before they start"),
        ({"bars": LAYER.replace(count=40)}, "40 bars of 16 mm .* do not fit"),
        ({"bars": RING}, "give across and along"),
        ({"section": aem.Circle(diameter=300)}, "give count alone"),
        ({"section": aem.Circle(diameter=600, wall=100), "bars": RING.replace(inset=80)}, "in the hollow"),
        ({"ties": [ZONE, ZONE]}, "only one zone can take the rest"),
        ({"ties": ZONE.replace(length=1300)}, "100 mm longer than the member"),
        ({"ties": ZONE.replace(length=500)}, "leave 700 mm of the member bare"),
        ({"footing": aem.Footing(length=200)}, "Column.footing: is shorter"),
    ],
)
def test_bad_columns_are_refused(change, message):
    with pytest.raises(aem.InputError, match=message):
        column(**change)


@pytest.mark.parametrize("top", ["free", "guided"])
@pytest.mark.parametrize("rigid", [False, True])
def test_drift_is_measured_on_the_clear_height(top, rigid):
    column = aem.load_model("column").structure.replace(top=top, footing=aem.Footing(rigid=rigid), block_size=160)
    results = aem.run(column, aem.Cyclic(protocol="aci-374", to=3, cycles=1))
    assert results.displacement[results.history.target == 0] == pytest.approx([0.002 * column.height])
