"""Results depend on the structure, and not on how it is written down."""

import numpy as np
import pytest

import aem
from tests.aem.verification.cases import ELASTIC, STEEL, column


def lopsided(mirrored=False, **fields):
    """A column with more steel on one side, some of it cut off."""
    layers = [(40, 4, None), (110, 2, 700), (260, 2, None)]
    bars = [
        aem.BarLayer(depth=300 - depth if mirrored else depth, count=count, end=end, diameter=16, material=STEEL)
        for depth, count, end in layers
    ]
    ties = [aem.TieZone(diameter=10, spacing=60, length=360, material=STEEL), column().ties[0]]
    return column(bars=bars, ties=ties, axial_load=2e5, top_mass=1, footing=aem.Footing(), **fields)


def test_the_order_of_the_input_changes_nothing():
    model = lopsided().to_model()
    model = model.replace(loads=[*model.loads, aem.Load(at="top", fy=-0.1), aem.Load(at="column", fy=-1234.5)])
    fields = ("regions", "plates", "bars", "ties", "supports", "loads", "masses")
    backwards = model.replace(**{field: getattr(model, field)[::-1] for field in fields})
    one, other = (aem.run(item, aem.Cyclic(amplitudes=[15])) for item in (model, backwards))
    assert one.event("yield") is not None
    assert np.array_equal(one.force, other.force)
    assert one.events == other.events


def test_mirroring_an_elastic_column_changes_only_rounding():
    one = aem.run(lopsided(concrete=ELASTIC), aem.Cyclic(history=[1, -2]))
    other = aem.run(lopsided(mirrored=True, concrete=ELASTIC), aem.Cyclic(history=[-1, 2]))
    assert one.force == pytest.approx(-other.force, abs=1e-8 * one.peak_force)


def test_mirroring_a_cracked_and_yielded_column_changes_little():
    one = aem.run(lopsided(), aem.Cyclic(history=[15, -15, 0]))
    other = aem.run(lopsided(mirrored=True), aem.Cyclic(history=[-15, 15, 0]))
    assert one.event("yield") is not None
    order = np.flatnonzero(one.history.target >= 0), np.flatnonzero(other.history.target >= 0)
    assert one.force[order[0]] == pytest.approx(-other.force[order[1]], abs=0.01 * one.peak_force)
    assert one.history.external_work[-1] == pytest.approx(other.history.external_work[-1], rel=0.01)


def test_a_member_lying_down_acts_as_it_does_upright():
    upright = column(self_weight=False)
    shared = {name: getattr(upright, name) for name in ("section", "concrete", "cover", "bars", "ties", "block_size")}
    lying = aem.Beam(span=upright.height, supports="cantilever", self_weight=False, **shared)
    one, other = (aem.run(member, aem.Pushover(to=15, step=0.5)) for member in (upright, lying))
    assert one.event("yield") is not None
    assert one.force[-1] == pytest.approx(other.force[-1], rel=0.01)
    assert one.history.external_work[-1] == pytest.approx(other.history.external_work[-1], rel=0.01)
