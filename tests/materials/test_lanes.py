"""A law gives the same answers on eight springs at once as on each by itself."""

import math

import numpy as np
import pytest

from aem._compiled.batch import Batch
from aem._compiled.calls import KEEP, TRY, call_batches
from aem._compiled.spring_table import SpringTable
from aem._compiled.tiles import lanewise
from aem.materials import Concrete, Law, Rebar, Restraint, Site, kernel

concrete_update, rebar_update = kernel(Concrete.update), kernel(Rebar.update)


class OneByOne(Concrete):
    @staticmethod
    def update(law, state, spring):
        concrete_update(law, state, spring)


class BarByBar(Rebar):
    @staticmethod
    def update(law, state, spring):
        rebar_update(law, state, spring)


class Functions(Law):
    @staticmethod
    @lanewise
    def update(law, state, spring):
        spring.stress = math.exp(spring.strain)
        spring.tangent = spring.shear_strain**spring.lateral_stress


def batch_of(uses, rows):
    return Batch(uses, rows, SpringTable.zeros(len(rows)))


def wander(law, preset, count):
    """Each spring takes a path of its own, from cracking through sliding to crushing."""
    random = np.random.default_rng(0)
    sites = [Site(length=length, confining_pressure=pressure) for length in (20, 90) for pressure in (0, 2)]
    batch = batch_of([(law(fc=30).with_preset(preset), site) for site in sites], random.integers(4, size=count))
    springs, sizes, seen = batch.springs, np.geomspace(1e-6, 1e-3, count), []
    for _ in range(400):
        for name in ("strain", "shear_strain"):
            getattr(springs, name)[:] += sizes * random.standard_normal(count)
        springs.lateral_stress[:] = random.uniform(-5, 2, count)
        springs.mean_opening[:], springs.mean_lateral_opening[:] = sizes * random.uniform(0, 5, (2, count))
        batch.advance()
        seen.append(springs.records())
    return np.array(seen)


@pytest.mark.parametrize("preset", ["default", "kuroda-meguro"])
def test_concrete_is_the_same_in_lanes_and_one_by_one(preset):
    together, apart = (wander(law, preset, count=61) for law in (Concrete, OneByOne))
    for flag in ("cracked", "crushed"):
        assert 0 < together[flag][-1].mean() < 1
        assert (together[flag] == apart[flag]).all()
    for name in ("stress", "shear_stress", "tangent", "shear_tangent", "cross_tangent"):
        np.testing.assert_allclose(together[name], apart[name], rtol=1e-7, atol=1e-7, err_msg=name)


def cycle(law, count):
    """Each bar has cycles of its own size, from elastic ones to those that buckle and break it."""
    random = np.random.default_rng(0)
    ties = Restraint(spacing=100, diameter=8, modulus=2e5, legs=2, leg_length=250, span=250, bars=4, cover=25)
    sites = [Site(diameter=diameter, restraint=ties, concrete_strength=30) for diameter in (13, 25)]
    batch = batch_of([(law(fy=400), site) for site in sites], random.integers(2, size=count))
    springs, sizes, seen = batch.springs, random.permutation(np.geomspace(1e-3, 0.1, count)), []
    for step in range(600):
        springs.mean_strain[:], springs.exposed[:] = springs.strain, springs.spalling >= 1
        springs.strain[:] = sizes * (np.sin(step / 9 + np.arange(count)) + 0.3) * min(step / 300, 1)
        springs.shear_strain[:] = sizes * np.sin(step / 13)
        batch.advance()
        seen.append(springs.records())
    return np.array(seen)


def test_a_bar_is_the_same_in_lanes_and_one_by_one():
    together, apart = (cycle(law, count=61) for law in (Rebar, BarByBar))
    for flag in ("yielded", "exposed", "buckled", "fractured"):
        assert 0 < together[flag][-1].mean() < 1
        assert (together[flag] == apart[flag]).all()
    for name in ("stress", "shear_stress", "tangent", "shear_tangent", "spalling"):
        np.testing.assert_allclose(together[name], apart[name], rtol=1e-7, atol=1e-7, err_msg=name)


def test_exponentials_and_powers_of_lanes_are_exact_to_rounding():
    batch = batch_of([(Functions(modulus=1), Site())], np.zeros(1001, np.intp))
    springs = batch.springs
    springs.strain[:], springs.shear_strain[:] = np.linspace(-700, 700, 1001), np.geomspace(1e-12, 1e3, 1001)
    springs.lateral_stress[:] = np.resize([0.0, 0.4, 1.0, 8.0], 1001)
    batch.advance()
    np.testing.assert_allclose(springs.stress, np.exp(springs.strain), rtol=1e-15)
    np.testing.assert_allclose(springs.tangent, springs.shear_strain**springs.lateral_stress, rtol=1e-13)


@pytest.mark.parametrize(
    "law", [Concrete(fc=30), OneByOne(fc=30), Rebar(fy=400), BarByBar(fy=400)], ids=lambda law: law.kind
)
def test_only_the_last_trial_is_kept_and_the_next_springs_are_left_alone(law):
    random, tables = np.random.default_rng(0), [SpringTable.zeros(19), SpringTable.zeros(19)]
    tried, direct = (Batch([(law, Site())], np.zeros(13, np.intp), table, start=3) for table in tables)
    for table in tables:
        table.stress[:] = 7.0
    for size in np.geomspace(1e-5, 1e-2, 30):
        for trial in (30 * size, size):
            for name in ("strain", "shear_strain"):
                getattr(tables[0], name)[:] = getattr(tables[1], name)[:] = trial * random.standard_normal(19)
            call_batches(tried.call, TRY)
        call_batches(tried.call, KEEP)
        direct.advance()
        assert tried.committed.tobytes() == direct.committed.tobytes()
        assert np.array_equal(tables[0].records(), tables[1].records())
    assert np.flatnonzero(tables[0].stress == 7.0).tolist() == [0, 1, 2, 16, 17, 18]
