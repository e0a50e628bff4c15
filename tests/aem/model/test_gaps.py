"""Parts that miss each other by a rounding error are never left unjoined in silence."""

import pytest

import aem
from aem._analysis.analysis import Analysis
from aem.materials import Elastic, Rebar

LEFT = aem.Region(name="left", x=(0, 300), y=(0, 600), thickness=200, material=Elastic(modulus=25e3), block_size=150)
RIGHT = LEFT.replace(name="right", x=(300, 600))
BASE, TOP = (aem.Plate(name=name, x=(0, 600), y=(y, y)) for name, y in (("base", 0), ("top", 600)))
BAR = aem.Bar(start=(50, 0), end=(50, 600), diameter=16, material=Rebar(fy=400))
WALL = aem.Model(regions=[LEFT, RIGHT], plates=[BASE, TOP], supports=[aem.Support(at="base")])
FRAME = LEFT.replace(x=(0, 600), openings=[aem.Opening(x=(150, 450), y=(0, 450))])
INFILL = RIGHT.replace(x=(150, 450), y=(0, 450))


def notes(**change):
    return Analysis(WALL.replace(**change), ()).mesh.notes


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"regions": [LEFT, RIGHT.replace(x=(300.01, 600))]}, "'left' to the region 'right': a gap of 0.01 mm"),
        ({"regions": [RIGHT.replace(x=(301, 600)), LEFT]}, "between x = 300 and 301"),
        ({"regions": [LEFT, RIGHT.replace(y=(0, 599.9))]}, "'right' to the plate 'top'"),
        ({"regions": [LEFT, RIGHT.replace(y=(0.001, 600))]}, "'right' to the plate 'base'"),
        ({"regions": [FRAME, INFILL.replace(x=(150, 449.7))]}, "between x = 449.7 and 450"),
        ({"bars": [BAR.replace(start=(50, 0.01))]}, "stops 0.01 mm short of the plate 'base'"),
        ({"bars": [BAR.replace(start=(299.9, 80), end=(0, 80))]}, "stops 0.1 mm short of the region 'right'"),
    ],
)
def test_a_hairline_is_named(change, words):
    (note,) = notes(**change)
    assert words in note


@pytest.mark.parametrize(
    "change",
    [
        {"bars": [BAR, BAR.replace(start=(50, 40))]},
        {"regions": [FRAME, INFILL]},
        {"regions": [LEFT, RIGHT.replace(x=(300.00001, 600))]},
        {"regions": [LEFT, RIGHT.replace(x=(320, 600))]},
        {"regions": [LEFT, RIGHT.replace(x=(300.5, 600), body="own")]},
        {"regions": [LEFT, RIGHT.replace(x=(301, 600)), LEFT.replace(name="mortar", x=(300, 301))]},
    ],
)
def test_what_is_joined_or_meant_to_be_apart_is_not(change):
    assert not notes(**change)


def test_a_part_that_a_hairline_leaves_loose_is_refused_for_it():
    with pytest.raises(aem.InputError, match=r"touches no region.*a gap of 0.01 mm"):
        notes(plates=[BASE, TOP.replace(y=(600.01, 600.01))])
