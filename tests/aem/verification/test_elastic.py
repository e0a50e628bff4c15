"""Small elastic displacements against beam theory and hand calculation."""

import math
from unittest.mock import Mock

import numpy as np
import pytest

import aem
from aem._linalg import store
from aem.materials import Elastic
from tests.aem.verification.cases import ELASTIC, E, column, flexibility, motion, post, timoshenko

UP = aem.Control(at="top", direction="y")


def slab(y, block_size, material=ELASTIC, thickness=100, x=(-100, 100), **fields):
    return aem.Region(x=x, y=y, thickness=thickness, material=material, block_size=block_size, **fields)


def test_cantilever_matches_timoshenko():
    assert flexibility(post(320, 1200, 40)) == pytest.approx(timoshenko(1200, 320, 100), rel=0.02)


@pytest.mark.parametrize("blocks", [8, 16, 32])
def test_square_wall_matches_timoshenko(blocks):
    size, x = 1000 / blocks, (-500, 500)
    regions = [slab((0, 1000 - size), size, x=x), slab((1000 - size, 1000), size, x=x, name="row")]
    wall = post(1000, 1000, size, regions=regions, plates=[aem.Plate(name="base", x=x, y=(0, 0))], control=None)
    results = aem.run(wall, aem.LoadControl(loads=[aem.Load(at="row", fx=1e3)], steps=1))
    sway = results.frames.displacement[-1, results.geometry.block_box[:, 1, 1] > 999, 0].mean()
    assert sway == pytest.approx(1e3 * timoshenko(1000 - size / 2, 1000, 100), rel=0.02)


@pytest.mark.parametrize("blocks", [16, 32])
def test_square_wall_under_a_rigid_plate_matches_timoshenko(blocks):
    # The plate stops the top from warping, which beam theory allows: fine meshes tend to 1.5% too stiff.
    assert flexibility(post(1000, 1000, 1000 / blocks)) == pytest.approx(timoshenko(1000, 1000, 100), rel=0.02)


def test_published_shear_spring_makes_a_square_wall_36_percent_too_flexible():
    wall = post(1000, 1000, 1000 / 32, shear_spring="G")
    assert flexibility(wall) == pytest.approx(1.36 * timoshenko(1000, 1000, 100), rel=0.02)


@pytest.mark.parametrize(
    ("shear_spring", "springs", "expected"),
    [
        *[("G", n, value) for n, value in ((1, 0.34496), (2, 0.34042), (5, 0.33920), (10, 0.33902))],
        *[("2G", n, value) for n, value in ((1, 0.32868), (2, 0.32466), (5, 0.32356), (10, 0.32340))],
    ],
)
def test_cantilever_of_8_by_30_blocks_matches_a_linear_assembly_of_the_same_springs(shear_spring, springs, expected):
    x = (-160, 160)
    model = post(
        320,
        1200,
        40,
        regions=[slab((0, 1160), 40, thickness=320, x=x), slab((1160, 1200), 40, thickness=320, x=x, name="row")],
        plates=[aem.Plate(name="base", x=x, y=(0, 0))],
        control=None,
        shear_spring=shear_spring,
        springs_per_face=springs,
        spring_layout="even",
    )
    results = aem.run(model, aem.LoadControl(loads=[aem.Load(at="row", fx=10e3)], steps=1))
    sway = np.mean([motion(results, x, 1180)[0] for x in range(-140, 160, 40)])
    assert sway == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("springs", [2, 3, 10])
def test_even_springs_lack_one_over_n_squared_of_the_bending_stiffness_and_exact_ones_nothing(springs):
    def turn(layout):
        model = post(100, 1000, 100, springs_per_face=springs, spring_layout=layout)
        return motion(aem.run(model, aem.LoadControl(loads=[aem.Load(at="top", moment=1e4)])), 0, 1000)[2]

    exact = 1e4 * 1000 / (E * 100**4 / 12)
    assert turn("exact") == pytest.approx(exact, rel=1e-3)
    assert turn("even") == pytest.approx(exact / (1 - springs**-2), rel=1e-3)


def test_blocks_that_do_not_line_up_bend_as_one_member():
    model = post(200, 1200, 25, regions=[slab((0, 300), 200 / 7), slab((300, 700), 40), slab((700, 1200), 200 / 3)])
    assert flexibility(model) == pytest.approx(timoshenko(1200, 200, 100), rel=0.02)
    assert flexibility(model, control=UP) == pytest.approx(1200 / (E * 200 * 100), rel=1e-3)


def test_materials_in_series_add_their_flexibilities():
    model = post(200, 1000, 50, regions=[slab((0, 400), 50), slab((400, 1000), 70, Elastic(modulus=10 * E))])
    assert flexibility(model, control=UP) == pytest.approx((400 / E + 600 / (10 * E)) / (200 * 100), rel=1e-3)


def test_thicknesses_in_series_add_their_flexibilities():
    # The joint has the thinner area throughout, which adds half a block's worth of the difference: 0.7% here.
    model = post(200, 1000, 20, regions=[slab((0, 400), 20, thickness=200), slab((400, 1000), 20)])
    assert flexibility(model, control=UP) == pytest.approx((400 / 200 + 600 / 100) / (E * 200), rel=0.01)


def test_bars_stiffen_a_section_by_their_own_area():
    steel = Elastic(modulus=200e3)
    bars = [aem.Bar(start=(x, 0), end=(x, 1000), diameter=20, count=2, material=steel) for x in (-70, 70)]
    model, area = post(200, 1000, 50, bars=bars), 4 * math.pi * 10**2
    assert flexibility(model, control=UP) == pytest.approx(1000 / (E * 200 * 100 + 200e3 * area), rel=1e-3)
    bent = aem.run(model, aem.LoadControl(loads=[aem.Load(at="top", moment=1e5)]))
    rigidity = E * 100 * 200**3 / 12 + 200e3 * area * 70**2
    assert motion(bent, 0, 1000)[2] == pytest.approx(1e5 * 1000 / rigidity, rel=1e-3)


def test_a_slot_leaves_two_legs():
    slot = aem.Opening(x=(-40, 40), y=(0, 1000))
    model = post(200, 1000, 15, regions=[slab((0, 1000), 15, openings=[slot])])
    assert flexibility(model, control=UP) == pytest.approx(1000 / (E * 120 * 100), rel=1e-3)
    guided = model.replace(supports=[*model.supports, aem.Support(at="top", fix=["rotation"])])
    assert flexibility(guided) == pytest.approx(timoshenko(1000, 60, 100, bending=12) / 2, rel=0.02)


def test_a_filled_opening_is_no_opening():
    box = {"x": (-50, 50), "y": (200, 400)}
    regions = [slab((0, 1000), 50, openings=[aem.Opening(**box)]), slab(block_size=50, **box)]
    filled, whole = post(200, 1000, 50, regions=regions, springs_per_face=3), post(200, 1000, 50, springs_per_face=3)
    assert flexibility(filled) == pytest.approx(flexibility(whole), rel=1e-6)


def test_self_weight_shortens_a_post():
    results = aem.run(post(200, 3000, 100, self_weight=True))
    assert results.history.vertical_displacement[-1] == pytest.approx(-2.4e-9 * 9806.65 * 3000**2 / (2 * E), rel=1e-3)


@pytest.mark.parametrize(("at", "weight", "share"), [("top", True, 1.0), ("post", True, 0.5), ("top", False, 0.0)])
def test_a_mass_presses_with_its_weight(at, weight, share):
    results = aem.run(post(200, 1000, 100, masses=[aem.Mass(at=at, mass=2, weight=weight)]))
    shortening = share * 2 * 9806.65 * 1000 / (E * 200 * 100)
    assert -results.history.vertical_displacement[-1] == pytest.approx(shortening, rel=1e-3)


def test_elastic_work_is_half_of_force_times_displacement():
    results = aem.run(column(concrete=ELASTIC, self_weight=False), aem.Pushover(to=0.5))
    history, expected = results.history, results.force[-1] * 0.5 / 2
    assert history.external_work[-1] == pytest.approx(expected, rel=1e-3)
    assert (history.concrete_work + history.bar_work + history.tie_work)[-1] == pytest.approx(expected, rel=1e-3)
    assert results.energy_error < 1e-3


def test_sparse_solver_equals_the_skyline(monkeypatch):
    member, push = column(concrete=ELASTIC, axial_load=3e5), aem.Pushover(to=2)
    skyline = aem.run(member, push)
    monkeypatch.setattr(store, "WIDEST_BAND", 0)
    monkeypatch.setitem(store._FACTORISE, store.Fronts, factorised := Mock(wraps=store.factorise_fronts))
    sparse = aem.run(member, push)
    assert factorised.called
    assert sparse.force == pytest.approx(skyline.force, rel=1e-8)
    assert sparse.frames.displacement[-1] == pytest.approx(skyline.frames.displacement[-1], abs=1e-8)
