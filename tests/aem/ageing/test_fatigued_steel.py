"""Bars in a cracked prism, whose stress is the load over their area, against the S-N line and Miner's rule."""

import math
import re

import pytest

import aem
from aem.materials import Bilinear, Concrete, Elastic, Rebar

AREA = 2 * math.pi * 7**2
"""Of a pair of bars, which unlike one can be pushed."""


def tie(*laws, matrix=None):
    """Concrete that cracks at once, or else a matrix too soft to carry anything."""
    return aem.Model(
        regions=[aem.Region(x=(0, 50), y=(0, 100), thickness=20, block_size=50, material=matrix or Concrete(fc=20))],
        bars=[aem.Bar(start=(x, 0), end=(x, 100), diameter=14, material=law) for law in laws for x in (10, 40)],
        plates=[aem.Plate(name=name, x=(0, 50), y=(y, y)) for name, y in (("base", 0), ("top", 100))],
        supports=[aem.Support(at="base"), aem.Support(at="top", fix=("x", "rotation"))],
        control=aem.Control(at="top", direction="y"),
        self_weight=False,
    )


STRONG = tie(Rebar(fy=1000, pull_out=False))
BARE = tie(Bilinear(fy=1000), matrix=Elastic(modulus=1e-3))


def block(stress, cycles, **options):
    return aem.Fatigue(loads=[aem.Load(at="top", fy=stress * AREA)], cycles=cycles, **options)


def life(stress_range):
    return 1e6 * (162.5 / stress_range) ** (5 if stress_range > 162.5 else 9)


def first_break(results):
    return float(re.search(r"broke in fatigue at (\S+) cycles", " ".join([results.reason, *results.warnings]))[1])


def used(results):
    return float(re.search(r"has used (\S+)% of", results.warnings[-1])[1]) / 100


def test_a_bar_does_not_survive_a_hundred_thousand_cycles_of_870_mpa():
    results = aem.run(STRONG, block(870, 1e5))
    assert results.status == "collapsed"
    assert first_break(results) == pytest.approx(life(870), rel=0.03)
    assert results.event("fracture", "bar")


@pytest.mark.parametrize(
    ("stage", "expected"),
    [
        (block(300, 1e4), 1e4 / life(300)),
        (block(130, 2e6), 2e6 / life(130)),
        (block(400, 1e5, lower=0.5), 1e5 / life(200)),
        (block(150, 1e4, lower=-1), 1e4 / life(300)),
        (block(-300, 1e9), 0.0),
        (block(300, 1e5, steel_range=200, steel_cycles=2e6, steel_exponents=(3, 5)), 1e5 / 2e6 * 1.5**3),
    ],
)
def test_the_life_used_follows_the_line(stage, expected):
    results = aem.run(BARE, stage)
    assert (results.status, results.event("fracture")) == ("completed", None)
    assert used(results) == pytest.approx(expected, rel=0.01)  # the solver's 0.1% of the force, to the ninth power


def test_blocks_of_cycles_add_up_by_miner_s_rule():
    results = aem.run(BARE, block(300, 0.6 * life(300)), block(200, 1e7))
    assert first_break(results) == pytest.approx(0.4 * life(200), rel=0.01)


def test_the_load_of_a_broken_bar_goes_to_the_other():
    """The stiffer has 300 MPa and the softer 150, and then the softer has 450."""
    pair = tie(Bilinear(fy=1000, modulus=2e5), Bilinear(fy=1000, modulus=1e5), matrix=Elastic(modulus=1e-3))
    both = life(300) + (1 - life(300) / life(150)) * life(450)
    standing, fallen = (aem.run(pair, block(450, share * both)) for share in (0.98, 1.02))
    assert (standing.status, fallen.status) == ("completed", "collapsed")
    assert first_break(standing) == pytest.approx(life(300), rel=0.01)


def test_skipped_cycles_of_plastic_strain_count_by_the_bar_s_own_rule():
    """With the S-N line out of the way, the bar breaks when it would in cycles that are all computed."""
    model = tie(Rebar(fy=300, buckling=False, spalling=False, pull_out=False), matrix=Elastic(modulus=1e-3))
    up, down, back = (aem.LoadControl(loads=block(share * 330, 1).loads, steps=8) for share in (1, -2, 2))
    computed = aem.run(model, up, *[down, back] * 200)
    skipped = aem.run(model, block(330, 1e5, lower=-1, steel_range=5000, steps=8))
    assert (computed.status, skipped.status) == ("collapsed", "collapsed")
    assert first_break(skipped) == pytest.approx(computed.history.stage[-1] / 2, rel=0.03)
