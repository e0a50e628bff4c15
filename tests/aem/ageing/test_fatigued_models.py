"""Fatigue in the block model, against the closed forms that hold where no stress can move elsewhere."""

import re

import numpy as np
import pytest

import aem
from aem.materials import Concrete, Elastic

# The peak of Maekawa and Okamura's curve, which lies 0.4% above fc, times the prism's area.
_X = np.linspace(0.5, 1.5, 1001)
SOUND = 30 * 100**2 * np.max(40 / 7 * np.exp(-0.73 * _X * (1 - np.exp(-1.25 * _X))) * (1 - np.exp(-0.35 * _X)))
CRUSH = aem.Pushover(to=0.6, step=0.005)


def prism(material):
    return aem.Model(
        regions=[aem.Region(x=(0, 100), y=(0, 200), thickness=100, block_size=100, material=material, name="prism")],
        plates=[aem.Plate(name=name, x=(0, 100), y=(y, y)) for name, y in (("base", 0), ("top", 200))],
        supports=[aem.Support(at="base"), aem.Support(at="top", fix=("x", "rotation"))],
        control=aem.Control(at="top", direction="-y"),
        self_weight=False,
    )


PRISM = prism(Concrete(fc=30))


def block(upper, cycles, **options):
    return aem.Fatigue(loads=[aem.Load(at="top", fy=-upper * SOUND)], cycles=cycles, **options)


def strength(*blocks, model=PRISM):
    return aem.run(model, *blocks, CRUSH).peak_force / SOUND


def formula(upper, cycles, lower=0.0, slope=17, exponent=10):
    return 1 - (1 - upper) * (np.log10(cycles) * (1 - lower) / (slope * (1 - upper))) ** exponent


@pytest.mark.parametrize(
    ("stage", "expected"),
    [
        (block(0.7, 1), 1.0),
        (block(0.7, 5e4), formula(0.7, 5e4)),
        (block(0.7, 1e7, lower=0.5), formula(0.7, 1e7, 0.35)),
        (block(0.6, 1e3, slope=12, exponent=3), formula(0.6, 1e3, slope=12, exponent=3)),
    ],
)
def test_a_plain_prism_keeps_the_residual_strength_of_the_formula(stage, expected):
    assert strength(stage) == pytest.approx(expected, rel=5e-3)


def test_a_dead_load_raises_both_ends_of_the_range():
    loaded = PRISM.replace(loads=[aem.Load(at="top", fy=-0.35 * SOUND)])
    assert 0.35 + strength(block(0.35, 1e7), model=loaded) == pytest.approx(formula(0.7, 1e7, 0.35), rel=5e-3)


def test_blocks_of_cycles_carry_on_from_the_strength_that_is_left():
    assert strength(block(0.7, 2e4), block(0.7, 3e4)) == pytest.approx(formula(0.7, 5e4), rel=5e-3)
    as_many = 10 ** (17 * 0.4 * ((1 - formula(0.7, 2e4)) / 0.4) ** 0.1)
    assert strength(block(0.7, 2e4), block(0.6, 1e6)) == pytest.approx(formula(0.6, as_many + 1e6), rel=5e-3)


def test_a_prism_collapses_at_its_life():
    results = aem.run(PRISM, block(0.7, 1e6), CRUSH)
    low, high = map(float, re.search(r"between (\S+) and (\S+) cycles", results.reason).groups())
    assert (results.status, results.history.stage[-1]) == ("collapsed", 1)
    assert [low, high] == pytest.approx([10**5.1] * 2, rel=0.06)
    assert "in cycle 1," in aem.run(PRISM, block(1.1, 10)).reason


def test_confined_concrete_is_judged_by_its_confined_strength():
    ties = aem.Ties(x=(0, 100), y=(0, 200), thickness=100, diameter=6, spacing=25, material=aem.materials.Rebar(fy=400))
    confined, crush = PRISM.replace(ties=[ties]), aem.Pushover(to=3, step=0.01)
    sound = aem.run(confined, crush).peak_force
    assert sound > 1.2 * SOUND
    left = aem.run(confined, block(0.7 * sound / SOUND, 5e4), crush).peak_force
    assert left / sound == pytest.approx(formula(0.7, 5e4), rel=5e-3)


def test_the_range_of_stress_in_the_steel_is_reported():
    tie = aem.load_model("tie").structure
    results = aem.run(tie, aem.Fatigue(loads=[aem.Load(at="grip", fy=40e3)], lower=-1, cycles=10))
    assert f"range reached {80e3 / (286.5 + 170 * 168.5 * 25 / 205):.0f} MPa" in results.warnings[-1]


def test_the_example_agrees_with_the_section_at_the_first_cycle_and_then_weakens():
    file = aem.load_model("fatigued-column")
    fatigue, crush = file.stages
    first, later = (aem.run(file.structure, fatigue.replace(cycles=cycles), crush) for cycles in (1, 1e6))
    assert first.peak_force == pytest.approx(2983.66e3, rel=0.1)
    assert 1790e3 < later.peak_force < 0.95 * first.peak_force
    assert (later.unconverged_steps, later.energy_error) == (0, pytest.approx(0, abs=0.01))
    assert later.force[later.history.stage == 1][-1] == pytest.approx(0, abs=1)
    assert "After a block of 1e+06 cycles" in later.warnings[0]
    assert aem.load_model(later.input).stages[1:] == file.stages


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: block(0, 10), "loads: are all zero"),
        (lambda: block(0.5, 0), "cycles: should be greater than or equal to 1"),
        (lambda: block(0.5, 10, lower=1), "lower: should be less than 1"),
        (lambda: aem.run(prism(Elastic(modulus=3e4)), block(0.5, 10)), "no concrete to weaken"),
        (lambda: aem.run(PRISM, aem.Fatigue(loads=[aem.Load(at="tip", fy=1)], cycles=9)), "did you mean 'top'"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(aem.InputError, match=message):
        call()
