import math

import pytest

import aem
from aem._base.constants import GRAVITY
from aem.materials import Bilinear, Concrete
from tests.aem.verification.cases import ELASTIC, STEEL, E, flexibility, motion, timoshenko

SPAN = 4500
PLAIN = aem.Beam(section=aem.Rectangle(width=200, depth=300), span=SPAN, concrete=ELASTIC, cover=20, self_weight=False)
RIGIDITY, SHEAR_RIGIDITY = E * 200 * 300**3 / 12, 5 / 6 * GRAVITY * 200 * 300


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, timoshenko(SPAN, 300, 200, bending=48, shear=4)),
        ({"shear_span": 1500}, 1500**2 * 3000**2 / (3 * RIGIDITY * SPAN) + 1000 / SHEAR_RIGIDITY),
        ({"loading": "four-point"}, 1500**2 * (3 * SPAN - 4 * 1500) / (12 * RIGIDITY) + 750 / SHEAR_RIGIDITY),
        ({"supports": "cantilever"}, timoshenko(SPAN, 300, 200)),
        ({"supports": "fixed"}, timoshenko(SPAN, 300, 200, bending=192, shear=4)),
    ],
    ids=["three-point", "off centre", "four-point", "cantilever", "fixed"],
)
def test_elastic_deflection_under_the_load(fields, expected):
    assert flexibility(PLAIN.replace(**fields)) == pytest.approx(expected, rel=0.02)


def test_a_distributed_load_and_a_push_both_go_down():
    results = aem.run(PLAIN.replace(distributed_load=2), aem.Pushover(to=1))
    sag = 5 * 2 * SPAN**4 / (384 * RIGIDITY) + 2 * SPAN**2 / (8 * SHEAR_RIGIDITY)
    assert results.history.vertical_displacement[-1] == pytest.approx(-sag - 1, abs=0.02 * sag)
    assert results.force[-1] > 0


def test_the_spreader_keeps_its_loads_equal_on_a_lopsided_beam():
    stiff = aem.BarLayer(count=4, diameter=40, depth=260, end=2000, material=STEEL)
    beam = PLAIN.replace(loading="four-point", bars=[stiff, stiff.replace(depth=40)])
    pushed = aem.run(beam, aem.Pushover(to=2))
    halves = [aem.Load(at=name, fy=-pushed.force[-1] / 2) for name in ("left-load", "right-load")]
    loaded = aem.run(beam, aem.LoadControl(loads=halves))
    drops = [[motion(results, x, 304)[1] for x in (1650, 3150)] for results in (pushed, loaded)]
    assert drops[0][1] / drops[0][0] > 1.1
    assert drops[0] == pytest.approx(drops[1], rel=2e-3)


def test_four_point_strength_matches_the_stress_block():
    bars = aem.BarLayer(count=3, diameter=16, depth=260, material=Bilinear(fy=400, hardening=0))
    stirrups = aem.TieZone(diameter=8, spacing=100, material=STEEL)
    concrete = Concrete(fc=30, tension="brittle", confinement=False)
    beam = PLAIN.replace(span=3000, loading="four-point", concrete=concrete, bars=bars, ties=stirrups, block_size=50)
    results = aem.run(beam, aem.Pushover(to=30))
    pull = 3 * math.pi * 8**2 * 400
    assert results.peak_force / 2 * 1000 == pytest.approx(pull * (260 - pull / (1.7 * 30 * 200)), rel=0.05)
    first_yield = results.event("yield", "bar")
    assert first_yield.y == pytest.approx(40 - 16 / 4)  # the lower of the bar's two springs
    assert 850 < first_yield.x < 2450


def test_bars_and_stirrups_run_over_the_supports():
    bars = aem.BarLayer(count=2, diameter=16, depth=260, material=STEEL)
    model = PLAIN.replace(overhang=400, bars=bars, ties=aem.TieZone(diameter=8, spacing=100, material=STEEL)).to_model()
    assert (model.bars[0].start, model.bars[0].end, model.ties[0].x) == ((0, 40), (5300, 40), (0, 5300))
    assert {plate.name: sum(plate.x) / 2 for plate in model.plates} == {"left": 400, "load": 2650, "right": 4900}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"span": 4.5}, "Beam.span: .*give it in mm"),
        ({"overhang": 10}, "less than half a bearing"),
        ({"overhang": 200, "supports": "fixed"}, "only to simple supports"),
        ({"shear_span": 5000}, "Beam.shear_span: .*beyond it"),
        ({"shear_span": 2250, "loading": "four-point"}, "no room between the two loads"),
        ({"supports": "cantilever", "loading": "four-point"}, "one load, at its tip"),
        ({"supports": "cantilever", "shear_span": 1000}, "does not apply to a cantilever"),
    ],
)
def test_bad_beams_are_refused(change, message):
    with pytest.raises(aem.InputError, match=message):
        PLAIN.replace(**change)
