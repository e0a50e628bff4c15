"""Bad input is refused before anything is solved, with a message that says what to change."""

import math

import pytest

import aem
from aem._analysis import plan
from aem._analysis.analysis import Analysis
from tests.aem.verification.cases import ELASTIC, STEEL, post

MODEL = post(200, 400, 50)
REGION, (BASE, TOP) = MODEL.regions[0], MODEL.plates
BAR = aem.Bar(start=(10, 0), end=(10, 400), diameter=10, material=STEEL)
TIES = aem.Ties(x=(-80, 80), y=(0, 400), thickness=60, diameter=6, spacing=50, material=STEEL)
HOLE = aem.Opening(x=(-50, 50), y=(100, 200))


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        (REGION, {"x": (100, -100)}, "Region.x: .*smaller value first"),
        (REGION, {"thickness": -1}, "thickness: should be greater than 0"),
        (REGION, {"thickness": math.nan}, "thickness: should be a finite number"),
        (REGION, {"thickness": 0.3}, "only 0.3 mm thick; give all sizes in mm"),
        (REGION, {"thikness": 1}, "did you mean 'thickness'"),
        (REGION, {"thickness": None}, "either a thickness or a section"),
        (REGION, {"thickness": None, "section": aem.Circle(diameter=150)}, "150 mm deep, but the box is 200"),
        (REGION, {"material": "concrete"}, "Region.material"),
        (REGION, {"openings": [HOLE.replace(x=(50, 150))]}, "not inside the region"),
        (BASE, {"x": (0, 0)}, "make a point"),
        (BAR, {"laps": [(300, 900)]}, "is no stretch of this bar"),
        (BAR, {"end": (10, 0)}, "is the same point as start"),
        (TIES, {"spacing": 0.05}, "Ties.spacing: .*give it in mm"),
        (aem.Circle(diameter=100), {"wall": 50}, "leaves no hollow"),
        (aem.Rectangle(width=100, depth=300), {"wall": 50}, "leaves no hollow"),
        (MODEL, {"regions": []}, "Model.regions"),
        (MODEL, {"regions": [REGION, REGION.replace(name="other", y=(300, 400))]}, "'post' overlaps 'other'"),
        (MODEL, {"plates": [BASE, TOP.replace(y=(350, 350))]}, "Model.plates: 'post' overlaps 'top'"),
        (MODEL, {"plates": [BASE, TOP, TOP]}, "'top' is used 2 times"),
        (MODEL, {"ties": [TIES, TIES.replace(y=(100, 200))]}, "Model.ties: .*overlaps"),
        (MODEL, {"supports": [aem.Support(at="bas")]}, "did you mean 'base'"),
        (MODEL, {"loads": [aem.Load(at="roof", fx=1)]}, "choose from base, post, top"),
        (MODEL, {"control": aem.Control(at="base")}, "is held in x"),
    ],
)
def test_a_bad_field_is_refused_at_once(part, change, message):
    with pytest.raises(aem.InputError, match=message):
        part.replace(**change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"supports": []}, "supports: there are none"),
        ({"supports": [aem.Support(at="base", fix=["x", "y"])]}, "free to move or turn"),
        ({"regions": [REGION, REGION.replace(name=None, x=(500, 600))]}, "x = 525, y = 25 is free to move"),
        ({"plates": [BASE, TOP.replace(y=(410, 410))]}, "'top' touches no region"),
        ({"regions": [REGION.replace(block_size=0.05)]}, "give a larger size, in mm"),
        ({"bars": [BAR.replace(end=(10, 500))]}, "outside the concrete from y = 400"),
        ({"bars": [BAR], "regions": [REGION.replace(openings=[HOLE])]}, "outside the concrete from y = 100"),
        ({"ties": [TIES.replace(x=(500, 600))]}, "outside the concrete"),
        ({"ties": [TIES.replace(thickness=150)]}, "thicker than its region"),
        ({"control": None}, "nothing to push"),
    ],
)
def test_a_model_that_cannot_be_meshed_or_pushed_is_refused(change, message):
    with pytest.raises(aem.InputError, match=message):
        aem.run(MODEL.replace(**change), aem.Pushover(to=1))


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ([aem.Pushover(to=5000)], "far more than the model's size"),
        ([aem.Pushover(to=1), aem.Gravity()], "put it first"),
        ([aem.LoadControl(loads=[aem.Load(at="base", fx=1)])], "act only on supports"),
        (["pushover"], "is not a stage"),
    ],
)
def test_stages_that_do_not_suit_the_model_are_refused(stages, message):
    with pytest.raises(aem.InputError, match=message):
        aem.run(MODEL, *stages)


def test_a_missing_field_is_named():
    with pytest.raises(aem.InputError, match=r"Region\.block_size: is missing"):
        aem.Region(x=(0, 1), y=(0, 1), thickness=1, material=ELASTIC)


def test_the_step_limit_counts_the_steps_that_are_taken(monkeypatch):
    stage = aem.Cyclic(amplitudes=[0.1, 0.5], cycles=3)
    steps = len(Analysis(MODEL, [stage]).legs[1].goals)
    monkeypatch.setattr(plan, "MOST_STEPS", steps)
    Analysis(MODEL, [stage])
    for limit in (steps - 1, steps // 2):
        monkeypatch.setattr(plan, "MOST_STEPS", limit)
        with pytest.raises(aem.InputError, match=f"over {limit} steps"):
            Analysis(MODEL, [stage])
