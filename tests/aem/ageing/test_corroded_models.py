"""Corrosion in the block model: which steel it takes, and what that and the rust do to a member."""

import numpy as np
import pytest
from scipy.special import erfcinv

import aem
from aem._mesh.mesh import build_mesh
from aem._mesh.springs import Role
from aem.ageing import ChlorideField, bar_losses, flexural_capacity, loss_from_current, loss_from_exposure
from aem.materials import Bilinear, Concrete, Rebar

STEEL, CONCRETE = Rebar(fy=345), Concrete(fc=30)
SQUARE = aem.Rectangle(width=400, depth=400)
PIER = aem.Column(
    section=SQUARE,
    height=1600,
    concrete=CONCRETE,
    cover=30,
    bars=aem.PerimeterBars(across=3, along=3, diameter=20, material=STEEL),
    ties=aem.TieZone(diameter=10, spacing=100, material=STEEL),
    axial_load=400e3,
    block_size=80,
)
WALL = aem.Wall(
    length=1200,
    thickness=150,
    height=1200,
    concrete=CONCRETE,
    block_size=150,
    vertical_bars=aem.WebBars(diameter=10, spacing=300, material=STEEL),
    horizontal_bars=aem.WebBars(diameter=10, spacing=300, material=STEEL),
)
COAST = aem.Corrosion(age=50, surface_chloride=9, current=2)


def meshed(structure, **changes):
    return build_mesh(structure.replace(**changes).to_model())


def steel_losses(structure, corrosion, role=Role.BAR):
    """The x, y and loss of each spring."""
    sound, aged = meshed(structure), meshed(structure, corrosion=corrosion)
    before, after = (mesh.springs.take(np.flatnonzero(mesh.springs.role == role)) for mesh in (sound, aged))
    return *sound.faces.points(before.face, before.offset).round(9).T, 1 - after.area / before.area


def test_each_bar_loses_what_the_chloride_at_its_own_place_gives():
    kashima = aem.Corrosion(age=20, surface_chloride=9, diffusivity=50, faces=("left", "front"))
    bars = {(bar.x, bar.through): bar.loss for bar in bar_losses(PIER.replace(corrosion=kashima), y=500)}
    assert set(bars) == {(x, z) for x in (-150, 0, 150) for z in (-150, 0, 150)} - {(0, 0)}
    field = ChlorideField(section=SQUARE, surface_chloride=9, diffusivity=50, faces=("left", "front"))
    assert bars[-150, 0] == pytest.approx(loss_from_exposure(field.exposure(-160, 0, 20)))
    assert bars[-150, 150] > bars[-150, 0] == pytest.approx(bars[0, 150])
    assert bars[150, -150] == 0
    x, y, loss = steel_losses(PIER, kashima)
    assert loss[(x == -150) & (y >= 0)] == pytest.approx(np.mean([bars[-150, z] for z in (-150, 0, 150)]))
    assert not loss[y < 0].any()


def test_the_current_starts_when_the_threshold_arrives():
    corrosion = COAST.replace(diffusivity=30, faces="left", threshold=2)
    start = (20 / erfcinv(2 / 9)) ** 2 / 30
    bars = bar_losses(PIER.replace(corrosion=corrosion), y=500)
    assert [bar.loss for bar in bars if bar.x < 0] == pytest.approx(
        [loss_from_current(20, 2, 50 - start)] * 3, rel=0.01
    )
    assert not any(bar.loss for bar in bar_losses(PIER.replace(corrosion=corrosion.replace(age=0.9 * start)), y=500))


def test_only_the_exposed_length_and_the_ties_near_the_exposed_face_rust():
    splash = COAST.replace(diffusivity=30, faces="right", y=(300, 900))
    x, y, loss = steel_losses(PIER, splash)
    assert np.array_equal(loss > 0, (x > 100) & (y > 300) & (y < 900))
    x, y, loss = steel_losses(PIER, splash, Role.TIE)
    assert np.array_equal(loss > 0, (x > 100) & (y > 300) & (y < 900))


def test_measured_losses_thin_the_steel_and_weaken_the_confinement():
    survey = [aem.Corrosion(bar_loss=0.1, tie_loss=0.3), aem.Corrosion(bar_loss=0.25, faces="left")]
    x, y, loss = steel_losses(PIER, survey)
    assert loss[y >= 0] == pytest.approx(np.where(x < -100, 0.25, 0.1)[y >= 0])
    assert steel_losses(PIER, survey, Role.TIE)[2] == pytest.approx(0.3)
    sound, aged = meshed(PIER), meshed(PIER, corrosion=survey)
    pressures = [max(site.confining_pressure for _, site in mesh.uses) for mesh in (sound, aged)]
    assert pressures[1] == pytest.approx(0.7 * 0.85 * pressures[0])  # thinner ties, and pitted
    assert [site.restraint.diameter for _, site in aged.uses if site.restraint][-1] == pytest.approx(10 * 0.7**0.5)
    assert aged.notes == ("Corrosion has taken up to 25.0% of the area of a layer of bars and 30.0% of that of a tie.",)


def test_rust_strains_the_cover_by_the_hoop_strain_around_each_bar():
    survey = aem.Corrosion(bar_loss=0.05, faces="left")
    sound, aged = meshed(PIER), meshed(PIER, corrosion=survey)
    springs, concrete = aged.springs, aged.springs.line < 0
    areas = [np.bincount(m.springs.face, m.springs.area * (m.springs.line < 0)) for m in (sound, aged)]
    assert areas[1] == pytest.approx(areas[0])
    level = concrete & (aged.faces.axis[springs.face] == 1) & np.isclose(aged.faces.centre[springs.face, 1], 800)
    assert (aged.faces.points(springs.face, springs.offset)[level & aged.past_strain.any(axis=1), 0] < -90).all()
    assert not aged.past_strain[springs.role == Role.BODY, 1].any()
    # The integral of u / r over the parts of three cylinders, of radius 50, that lie outside ties 15 mm away.
    angle = np.linspace(0, 2 * np.pi, 3600)
    to_tie = [np.maximum(np.cos(angle), side * np.sin(angle)) for side in (0, 1, 1)]
    outside = sum(2 * np.pi * np.mean(50 - 15 / np.maximum(slope, 0.3)) for slope in to_tie)
    expansion = 10 * (1.05**0.5 - 1) - 0.015  # less the porous zone
    assert springs.area[level] @ aged.past_strain[level, 1] == pytest.approx(expansion * outside, rel=0.1)
    assert (aged.past_strain[:, 0] * springs.length).max() == pytest.approx(2 * expansion)
    assert not meshed(PIER, corrosion=survey.replace(expansion_ratio=1)).past_strain.any()


def test_circles_walls_and_frames():
    ring = PIER.replace(section=aem.Circle(diameter=400), bars=aem.PerimeterBars(count=9, diameter=20, material=STEEL))
    losses = [bar.loss for bar in bar_losses(ring.replace(corrosion=COAST.replace(diffusivity=20)), y=100)]
    assert losses == pytest.approx([losses[0]] * 9, rel=0.02)
    assert steel_losses(ring, COAST, Role.TIE)[2].min() > 0.3
    # Web bars behind 25 mm of cover in a wall: the front curtain rusts as in a half-space, and the back one not yet.
    front = aem.Corrosion(age=20, surface_chloride=9, diffusivity=20, current=1, faces="front", cover=25)
    expected = loss_from_current(10, 1, 20 - (12.5 / erfcinv(1.2 / 9)) ** 2 / 20) / 2
    for role in (Role.BAR, Role.TIE):
        assert steel_losses(WALL, front, role)[2] == pytest.approx(expected, rel=0.02)
    member = aem.ReinforcedSection(**{name: getattr(PIER, name) for name in aem.ReinforcedSection.model_fields})
    frame = aem.Frame(bays=2000, storeys=(1500, 1500), columns=member, beams=member, block_size=200)
    x, y, loss = steel_losses(frame, COAST.replace(diffusivity=20, faces="bottom", regions="beam-1-1"))
    assert np.array_equal(loss > 0, (abs(y - 1350) <= 20 / 4) & (x >= 200) & (x <= 1800))


def test_no_age_changes_nothing_and_fifty_years_weaken_a_pier():
    push = aem.Pushover(to=30)
    sound, new, aged = (aem.run(PIER.replace(corrosion=c), push) for c in ((), COAST.replace(age=0), COAST))
    assert np.array_equal(new.force, sound.force)
    assert aged.peak_force < 0.9 * sound.peak_force
    assert aged.event("cracking").step == 0 < sound.event("cracking").step
    assert (aged.unconverged_steps, aged.energy_error) == (0, pytest.approx(0, abs=0.01))
    assert aem.load_model(aged.input).structure.corrosion == (COAST,)


def test_rust_that_takes_more_room_leaves_the_cover_weaker_in_compression():
    crush = aem.Pushover(to=5, step=0.1, control=aem.Control(at="top", direction="-y"))
    stub = PIER.replace(height=640, top="guided", footing=aem.Footing(rigid=True))
    surveys = (aem.Corrosion(bar_loss=0.1, expansion_ratio=ratio) for ratio in (1, 1.2, 2))
    none, some, much = (aem.run(stub.replace(corrosion=survey), crush).peak_force for survey in surveys)
    assert none > some > much
    assert 0.02 * none < none - much < 30 * (400**2 - 330**2)  # no more than the whole cover carried


@pytest.mark.parametrize("loss", [0.0, 0.1, 0.3])
def test_section_loss_alone_follows_the_sectional_formula(loss):
    steel = Bilinear(fy=541.9, modulus=205800, hardening=0)
    girder = aem.Beam(
        section=aem.Rectangle(width=150, depth=248),
        span=2400,
        loading="four-point",
        concrete=Concrete(fc=35.6, modulus=26500),
        cover=30,
        bars=aem.BarLayer(count=2, diameter=16, area=198.6, depth=200, material=steel),
        ties=aem.TieZone(diameter=10, spacing=100, material=steel),
        self_weight=False,
        block_size=50,
        corrosion=aem.Corrosion(bar_loss=loss, expansion_ratio=1, pitting=False, bond_loss=False),
    )
    moment = aem.run(girder, aem.Pushover(to=25)).peak_force * 400
    expected = flexural_capacity(width=150, depth=200, area=397.2, fc=35.6, fy=541.9, loss=loss)
    assert moment == pytest.approx(expected, rel=0.05)


def test_the_guessed_time_unit_is_told_to_whoever_relies_on_it():
    line = {"age_years": 50, "surface_chloride_kg_m3": 9}
    results = aem.run(aem.load_model("column", overrides={"column.corrosion": line}).structure)
    assert "which is a guess" in results.warnings[1]
    assert len(meshed(PIER, corrosion=COAST).notes) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: aem.Corrosion(age=50), "surface_chloride: is missing"),
        (lambda: aem.Corrosion(bar_loss=12), "bar_loss: should be less than or equal to 1"),
        (lambda: aem.Corrosion(bar_loss=0.1, age=50), "age: does not apply to a measured loss"),
        (lambda: aem.Corrosion(age=50, surface_chloride=9, threshold=1), "give the current too"),
        (lambda: COAST.replace(faces="left", washed_faces="left"), "also exposed"),
        (lambda: COAST.replace(porous_zone=15), "porous_zone: is 15 mm; give it in mm"),
        (lambda: COAST.replace(y=(500, 0)), "smaller value first"),
        (lambda: meshed(PIER, corrosion=COAST.replace(regions="colum")), "did you mean 'column'"),
        (lambda: meshed(PIER, corrosion=COAST.replace(faces="bottom")), "reaches no bar or tie"),
        (lambda: meshed(PIER, corrosion=COAST.replace(y=(2000, 3000))), "reaches no bar or tie"),
        (lambda: meshed(WALL, corrosion=COAST), "give the corrosion a cover"),
        (lambda: aem.Bar(start=(0, 0), end=(0, 9), diameter=9, material=STEEL, through=(1, 2)), "one place for each"),
        (lambda: bar_losses(PIER), "either x or y"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(aem.InputError, match=message):
        call()
