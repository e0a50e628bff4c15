"""Bars that slip, against closed forms and the fib Model Code 2010."""

import math

import numpy as np
import pytest

import aem
from aem._base.errors import InputError
from aem.materials import Concrete, Elastic, Rebar, Restraint, Site
from aem.materials._steel.bond import splitting_bond

DIAMETER, FC, MOUTH = 20.0, 30.0, 10.0
AREA, GIRTH = math.pi * DIAMETER**2 / 4, math.pi * DIAMETER


def pull_out_test(embedded, steel, size=10.0, **bar):
    """A bar in a stiff block, pulled by a plate beyond a slice that carries no tension."""
    block = aem.Region(
        x=(0, embedded),
        y=(-size / 2, size / 2),
        thickness=200,
        material=Elastic(modulus=1e7),
        block_size=size,
        name="block",
    )
    slice_ = block.replace(
        x=(embedded, embedded + MOUTH),
        material=Concrete(fc=FC, ft=1e-3, tension="brittle", unloading="straight"),
        name="mouth",
    )
    end = embedded + MOUTH
    return aem.Model(
        regions=[block, slice_],
        plates=[aem.Plate(name="jack", x=(end, end), y=block.y)],
        bars=[
            aem.Bar(start=(0, 0), end=(end, 0), diameter=DIAMETER, material=steel, **{"straight": (True, False)} | bar)
        ],
        supports=[
            aem.Support(at="block"),
            aem.Support(at="mouth", fix=("y", "rotation")),
            aem.Support(at="jack", fix=("y", "rotation")),
        ],
        control=aem.Control(at="jack"),
        self_weight=False,
    )


def test_a_short_ribbed_bar_follows_the_model_codes_curve_and_pulls_out():
    results = aem.run(pull_out_test(100, Rebar(fy=800)), aem.Pushover(to=16, step=0.02))
    bond, peak = results.force / (GIRTH * 100), 2.5 * math.sqrt(FC)
    assert bond.max() == pytest.approx(peak, rel=0.01)
    assert np.interp(0.5, results.displacement, bond) == pytest.approx(peak * 0.45**0.4, rel=0.05)  # 0.05 mm is stretch
    assert bond[-1] == pytest.approx(0.4 * peak, rel=0.01)
    assert results.event("pull_out", "bar").displacement == pytest.approx(2.1, abs=0.1)
    assert not results.event("yield")
    assert results.energy_error < 0.01


def test_a_long_bar_yields_and_stays_anchored():
    results = aem.run(pull_out_test(500, Rebar(fy=400), size=25), aem.Pushover(to=2, step=0.02))
    assert results.peak_force > 400 * AREA
    assert not results.event("pull_out")


def test_a_plain_bar_slides_out_at_its_bond_and_back_at_a_sixth_of_that():
    results = aem.run(
        pull_out_test(400, Rebar(fy=400, surface="plain"), size=20), aem.Cyclic(history=[5, 2], step=0.02)
    )
    friction = 0.3 * math.sqrt(FC) * GIRTH * 400
    assert (results.peak_force, results.force[-1]) == pytest.approx((friction, -friction / 6), abs=0.02 * friction)


def test_ribs_slide_back_on_friction_and_bear_again_where_they_were():
    results = aem.run(pull_out_test(100, Rebar(fy=800)), aem.Cyclic(history=[0.9, 0.3, 0.7, 0.9], step=0.01))
    first, back, short, again = results.force[results.history.target >= 0][-4:]
    assert np.array([back, short, again]) / first == pytest.approx([-0.25, 0.25, 1.0], abs=0.01)


def test_the_first_slip_is_that_of_a_bar_on_an_elastic_bed():
    """The first slope of the bond is 11.5 times its peak over 1 mm."""
    results = aem.run(pull_out_test(300, Rebar(fy=400), size=5), aem.Pushover(to=0.01, step=0.005))
    rigidity = 200e3 * AREA
    decay = math.sqrt(11.5 * 2.5 * math.sqrt(FC) * GIRTH / rigidity)
    flexibility = 1 / (rigidity * decay * math.tanh(decay * 300)) + MOUTH / rigidity
    assert results.force[-1] == pytest.approx(0.01 / flexibility, rel=0.03)


def test_splitting_has_the_model_codes_value():
    """6.5 (36 / 25)^0.25 (25 / 25.4)^0.2 (47.6 / 25.4)^0.33, with ties too thin to count."""
    ties = Restraint(spacing=1e3, diameter=0.1, modulus=2e5, legs=2, leg_length=300, span=146, bars=2, cover=47.6)
    assert splitting_bond(Site(diameter=25.4, concrete_strength=36, restraint=ties)) == pytest.approx(8.73, abs=0.01)


@pytest.mark.parametrize("size", [62.5, 41.7])
def test_cracks_are_about_as_wide_as_eurocode_2_gives(size):
    """0.22 mm, at 240 MPa in the bars."""
    steel = Rebar(fy=400)
    beam = aem.Beam(
        section=aem.Rectangle(width=300, depth=500),
        span=4500,
        concrete=Concrete(fc=FC),
        cover=30,
        bars=aem.BarLayer(count=3, diameter=DIAMETER, depth=450, material=steel),
        ties=aem.TieZone(diameter=10, spacing=200, material=steel),
        loading="four-point",
        block_size=size,
        self_weight=False,
    )
    results = aem.run(beam, aem.LoadControl(loads=[aem.Load(at="load", fy=-2 * 95e6 / 1500)], steps=10))
    ends = results.geometry.face_ends
    x = ends[:, :, 0].mean(axis=1)
    soffit = (abs(x - x.mean()) < 600) & (ends[:, :, 1].min(axis=1) < 1)
    assert 0.12 < results.frames.face_opening[-1, soffit].max() < 0.35


def column_on_starters(embedment):
    bars = aem.PerimeterBars(across=2, along=2, diameter=DIAMETER, material=Rebar(fy=500), embedment=embedment)
    ties = aem.TieZone(diameter=10, spacing=100, material=Rebar(fy=400))
    section, footing = aem.Rectangle(width=300, depth=300), aem.Footing(height=600, block_size=50)
    return aem.Column(
        section=section,
        height=1200,
        concrete=Concrete(fc=FC),
        cover=30,
        bars=bars,
        ties=ties,
        footing=footing,
        block_size=75,
    )


def test_bars_too_short_for_their_footing_pull_out_at_their_bond():
    short, long = (aem.run(column_on_starters(length), aem.Pushover(to=30)) for length in (100, 500))
    bond = 2 * 2.5 * math.sqrt(FC) * GIRTH * 100
    assert short.peak_force * 1200 == pytest.approx(
        bond * 240 + 0.15 * bond * 40, rel=0.15
    )  # lever arms of both layers
    assert short.event("pull_out", "bar")
    assert long.event("yield", "bar")
    assert not long.event("pull_out")


def test_a_straight_end_needs_bond_or_a_development():
    with pytest.raises(InputError, match="give that end a development"):
        aem.run(pull_out_test(100, Rebar(fy=400, bond="perfect")), aem.Pushover(to=1))


def test_a_straight_end_cannot_lie_on_a_rigid_footing():
    with pytest.raises(InputError, match="embedment"):
        column_on_starters(100).replace(footing=aem.Footing(rigid=True))
