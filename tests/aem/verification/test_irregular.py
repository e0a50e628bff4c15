"""Irregular blocks, polygonal regions and inclined bars against closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import aem
from aem._mesh.inertia import inertia_of
from aem._mesh.mesh import build_mesh
from aem._solver.system import System
from aem.materials import Concrete, Elastic, Rebar
from tests.aem.dynamics.test_contact import RHO, STONE, G, block, let_go, on_ground
from tests.aem.verification.cases import ELASTIC, STEEL, E, column, flexibility, post, timoshenko
from tests.aem.verification.test_kinematics import moved_rigidly

SHAPES, SEEDS = ("square", "irregular"), (0, 1, 2)
DOWN = aem.Control(at="top", direction="-y")


def tapered(blocks, corners=((-200, 0), (200, 0), (100, 2400), (-100, 2400))):
    region = aem.Region(name="post", corners=corners, thickness=100, material=ELASTIC, block_size=30)
    return post(400, 2400, 30, regions=[region], blocks=blocks)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_prism_is_exact_in_tension_and_a_cantilever_within_3_percent(seed):
    model = post(400, 2400, 50, blocks="irregular", mesh_seed=seed)
    assert flexibility(model, control=DOWN) == pytest.approx(2400 / (E * 400 * 100), rel=1e-4)
    assert flexibility(model) == pytest.approx(timoshenko(2400, 400, 100), rel=0.03)


def test_a_seed_gives_one_mesh_whatever_the_material_and_cells_fill_the_region():
    one, again, other = (
        build_mesh(column(blocks="irregular", mesh_seed=seed, concrete=Concrete(fc=fc)).to_model())
        for seed, fc in ((4, 30), (4, 45), (5, 30))
    )
    np.testing.assert_array_equal(one.blocks.corners, again.blocks.corners)
    assert not np.array_equal(one.blocks.centre, other.blocks.centre)
    assert one.blocks.area.sum() == pytest.approx(300 * 1200)
    slopes = np.degrees(np.arccos(np.abs(one.faces.normal[:, 0])))
    assert np.histogram(slopes, 6, (0, 90))[0].all()


@pytest.mark.parametrize("section", [aem.Circle(diameter=400), aem.Rectangle(width=300, depth=400, wall=90)])
def test_round_and_hollow_sections_keep_their_mass_and_stiffness(section):
    member = column(section=section, height=2400, concrete=ELASTIC, bars=(), ties=(), block_size=40, self_weight=False)
    square, irregular = (build_mesh(member.replace(blocks=shape).to_model()).mass.sum() for shape in SHAPES)
    assert irregular == pytest.approx(square, rel=0.002)
    assert flexibility(member.replace(blocks="irregular")) == pytest.approx(flexibility(member), rel=0.03)


def test_blocks_add_up_to_the_rotary_inertia_of_their_region_less_its_opening():
    hole = aem.Opening(x=(-60, 60), y=(240, 360))
    region = post(400, 600, 50).regions[0].replace(openings=[hole])
    plates = [aem.Plate(name="base", x=(-200, 200), y=(0, 0))]
    mesh = build_mesh(post(400, 600, 50, regions=[region], plates=plates, control=None, blocks="irregular"))
    inertia = inertia_of(mesh)
    about_middle = inertia[:, 2].sum() + inertia[:, 0] @ np.square(mesh.blocks.centre - (0, 300)).sum(axis=1)
    assert about_middle == pytest.approx(RHO * 100 * (400 * 600 * (400**2 + 600**2) - 2 * 120**4) / 12)


def test_a_full_rigid_turn_leaves_no_force():
    system = System(build_mesh(column(blocks="irregular").to_model()))
    for angle in np.radians(np.arange(0, 361, 15)):
        displacement, _ = moved_rigidly(system.mesh, np.zeros(system.mesh.fixed.shape), angle)
        assert np.abs(system.resist(displacement).reshape(-1, 3) / (1, 1, 60)).max() < 1e-4


def test_a_concrete_prism_crushes_at_fc_and_cracks_at_ft():
    supports = [aem.Support(at="base"), aem.Support(at="top", fix=["x", "rotation"])]
    prism = post(300, 600, 37.5, material=Concrete(fc=30, ft=2), supports=supports, control=DOWN, blocks="irregular")
    for to, strength in ((2.4, 30), (-0.15, 2)):
        peak = aem.run(prism, aem.Pushover(to=to, step=abs(to) / 100)).peak_force
        assert peak / (300 * 100) == pytest.approx(strength, rel=0.03)


def test_a_reinforced_column_is_as_strong_on_either_shape_and_its_energy_balances():
    square, irregular = (aem.run(column(blocks=b, axial_load=200e3), aem.Cyclic(amplitudes=[15])) for b in SHAPES)
    assert irregular.peak_force == pytest.approx(square.peak_force, rel=0.08)
    assert irregular.energy_error < 0.01
    assert ["Check the result on square" in " ".join(run.warnings) for run in (square, irregular)] == [False, True]


@pytest.mark.parametrize("blocks", SHAPES)
def test_a_tapered_cantilever_follows_beam_theory(blocks):
    def rate(height):
        depth = 400 - height / 12
        return 12 * (2400 - height) ** 2 / (E * 100 * depth**3) + 2.88 / (E * 100 * depth)

    assert flexibility(tapered(blocks)) == pytest.approx(quad(rate, 0, 2400)[0], rel=0.03)
    assert aem.load_model(aem.run(tapered(blocks), aem.Pushover(to=0.01)).input).structure.regions[0].x == (-200, 200)


def test_polygons_are_joined_along_a_slope_and_a_hairline_there_is_reported():
    def halves(gap):
        common = {"thickness": 100, "material": ELASTIC, "block_size": 40}
        lower = aem.Region(corners=[(-200, 0), (200, 0), (200, 700), (-200, 500)], **common)
        upper = aem.Region(corners=[(-200, 500 + gap), (200, 700), (200, 1200), (-200, 1200)], **common)
        return post(400, 1200, 40, regions=[lower, upper], blocks="irregular")

    assert flexibility(halves(0), control=DOWN) == pytest.approx(1200 / (E * 400 * 100), rel=0.02)
    held = halves(0.3).replace(supports=[aem.Support(at="base"), aem.Support(at="top")], control=None)
    assert "sides are up to 0.268 mm apart" in aem.run(held).warnings[0]


@pytest.mark.parametrize(
    ("corners", "words"),
    [
        ([(0, 0), (400, 0), (100, 100), (0, 400)], "split it into convex regions"),
        ([(0, 0), (400, 400), (400, 0), (0, 400)], "in order"),
        ([(0, 0), (200, 0), (400, 0)], "convex polygon"),
        ([(0, 0), (400, 0), (0, 400), (0, 0)], "each corner once"),
    ],
)
def test_a_polygon_that_is_not_convex_is_refused(corners, words):
    with pytest.raises(aem.InputError, match=words):
        tapered("square", corners)


@pytest.mark.parametrize("blocks", SHAPES)
@pytest.mark.parametrize("run", [0, 173, 400])
def test_an_inclined_bar_carries_its_force_along_itself(blocks, run):
    """A uniform stretch in y strains it by the square of the cosine, in a host so stiff that it sets the strain."""
    bar = aem.Bar(start=(-run / 2, 0), end=(run / 2, 400), diameter=1, material=STEEL)
    results = aem.run(post(500, 400, 50, bars=[bar], blocks=blocks), aem.Pushover(to=-0.04, control=DOWN))
    geometry, cosine = results.geometry, 400 / math.hypot(run, 400)
    directions = np.diff(geometry.bar_ends, axis=1)[:, 0]
    lengths = np.hypot(*directions.T)
    assert np.abs(directions[:, 1]) == pytest.approx(cosine * lengths)
    assert np.average(results.frames.bar_strain[-1], weights=lengths) == pytest.approx(1e-4 * cosine**2, rel=0.1)


def test_a_body_of_irregular_blocks_slides_as_coulomb_says():
    weight, slope = RHO * 600 * 200 * 200 * G, math.radians(30)
    load = aem.Load(at="a", fx=weight * math.sin(slope), fy=-weight * math.cos(slope))
    options = {"loads": [load], "self_weight": False, "contact": aem.Contact(friction=0.3), "blocks": "irregular"}
    results = let_go(on_ground(block("a", (0, 600), (0, 200), size=70), **options), 0.3)
    wanted = G * (math.sin(slope) - 0.3 * math.cos(slope)) * 0.3**2 / 2
    assert results.frames.displacement[-1, ~results.geometry.block_rigid, 0] == pytest.approx(wanted, rel=0.02)
    assert results.energy_error < 0.01


def test_a_block_slides_down_the_slope_of_a_wedge():
    common = {"thickness": 200, "material": STONE, "block_size": 1e4}
    wedge = aem.Region(name="wedge", corners=[(0, 0), (4000, 0), (0, 3000)], **common)
    slab = aem.Region(body="slab", corners=[(400, 2700), (1200, 2100), (1320, 2260), (520, 2860)], **common)
    model = aem.Model(regions=[wedge, slab], supports=[aem.Support(at="wedge")], contact=aem.Contact(friction=0.3))
    moved = let_go(model, 0.3).frames.displacement[-1]
    travel = G * (0.6 - 0.3 * 0.8) * 0.3**2 / 2
    assert moved[np.abs(moved[:, 0]).argmax(), :2] == pytest.approx((0.8 * travel, -0.6 * travel), rel=0.02)


def test_a_body_of_irregular_blocks_rocks_as_housner_says():
    """Tipped about a corner at a spin, it rises until it has spent the energy that survives the start."""
    half_width, half_height, spin = 250.0, 1000.0, 0.5
    stiff = block("a", (-half_width, half_width), (0, 2 * half_height), size=170).replace(material=Elastic(modulus=2e5))
    push = aem.Velocity(at="a", vx=spin * half_height, vy=spin * half_width, spin=-spin)
    results = let_go(on_ground(stiff, blocks="irregular"), 0.45, velocities=push)
    radius, slenderness = math.hypot(half_width, half_height), math.atan2(half_width, half_height)
    furthest = slenderness - math.acos(math.cos(slenderness) + 2 / 3 * radius * spin**2 / G)
    assert -results.frames.displacement[:, 0, 2].min() == pytest.approx(furthest, rel=0.03)


def test_corrosion_thins_the_steel_and_cracks_the_cover_of_irregular_blocks():
    bars = aem.PerimeterBars(across=3, along=3, diameter=16, material=Rebar(fy=400))
    sound = column(bars=bars, blocks="irregular")
    aged = sound.replace(corrosion=aem.Corrosion(bar_loss=0.2, pitting=False, bond_loss=False))
    before, after = (aem.run(member, aem.Pushover(to=15)) for member in (sound, aged))
    assert after.peak_force == pytest.approx(0.8 * before.peak_force, rel=0.06)
    assert after.event("cracking").step == 0 < before.event("cracking").step


def test_the_shear_spring_of_squares_is_refused_for_irregular_blocks():
    with pytest.raises(aem.InputError, match="is a choice for square blocks"):
        aem.run(column(blocks="irregular", shear_spring="G"))


def test_the_beam_without_stirrups_breaks_on_a_diagonal_crack():
    model = aem.load_model("shear-beam")
    results = aem.run(model.structure.replace(blocks="irregular"), *model.stages)
    wide = results.geometry.face_ends[results.frames.face_opening[-1] > 0.5]
    run, rise = (wide[:, 1] - wide[:, 0]).T
    outwards = np.sign(run * (wide[:, :, 0].mean(axis=1) - (3660 + 552) / 2))
    slope = math.degrees(math.atan2(-rise @ outwards, np.abs(run).sum()))
    assert (results.failure_mode, np.hypot(run, rise).sum() > 552) == ("shear", True)
    assert 10 < slope < 50  # downwards, from the load towards a support
    assert results.peak_force == pytest.approx(332e3, rel=0.15)  # Vecchio and Shim's test
