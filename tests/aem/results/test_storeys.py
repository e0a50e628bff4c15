"""A frame's diagrams and storeys, against slope-deflection and against the loads on it."""

import numpy as np
import pytest

import aem
from aem._mesh.mesh import build_mesh
from aem.materials import Concrete
from tests.aem.verification.cases import ELASTIC, STEEL

PLAIN = aem.ReinforcedSection(section=aem.Rectangle(width=200, depth=200), concrete=ELASTIC, cover=20)
SPAN, HEIGHT = 24000.0, 16000.0
RATIO = HEIGHT / SPAN  # of the beam's stiffness to a column's


def portal(blocks, **fields):
    shape = {"bays": SPAN, "storeys": HEIGHT, "block_size": 100 if blocks == "square" else 70}
    return aem.Frame(columns=PLAIN, beams=PLAIN, self_weight=False, blocks=blocks, **shape, **fields)


def assert_within_2_percent(found, expected):
    assert found[-1] == pytest.approx(expected, abs=0.02 * np.abs(expected).max())


@pytest.mark.parametrize("blocks", ["square", "irregular"])
def test_a_portal_under_a_floor_load(blocks):
    load = 1e-3
    results = aem.run(portal(blocks, floor_load=load), aem.Gravity(steps=1))
    knee = load * SPAN**2 / (6 * (RATIO + 2))
    thrust, beam, column = 1.5 * knee / HEIGHT, results.diagrams["beam-1-1"], results.diagrams["column-1-1"]
    x, y = beam.points[:, 0], column.points[:, 1]
    assert_within_2_percent(beam.moment, load * x * (SPAN - x) / 2 - knee)
    assert_within_2_percent(beam.shear, load * (SPAN / 2 - x))
    assert_within_2_percent(beam.axial, -thrust + 0 * x)
    assert_within_2_percent(column.moment, knee / 2 - thrust * y)
    assert_within_2_percent(column.axial, -load * SPAN / 2 + 0 * y)
    assert results.reactions["ground"][-1, 1] == pytest.approx(load * SPAN, rel=1e-3)


@pytest.mark.parametrize("blocks", ["square", "irregular"])
def test_a_portal_under_a_push(blocks):
    push = 10.0
    results = aem.run(portal(blocks), aem.LoadControl(loads=[aem.Load(at="floor-1", fx=push)], steps=1))
    foot = push * HEIGHT / 2 * (1 + 3 * RATIO) / (1 + 6 * RATIO)
    knee, beam, column = push * HEIGHT / 2 - foot, results.diagrams["beam-1-1"], results.diagrams["column-1-2"]
    assert_within_2_percent(column.moment, push / 2 * column.distance - foot)
    assert_within_2_percent(column.shear, push / 2 + 0 * column.distance)
    assert_within_2_percent(beam.moment, knee * (1 - 2 * beam.points[:, 0] / SPAN))
    assert_within_2_percent(column.axial, -2 * knee / SPAN + 0 * column.distance)
    assert results.reactions["ground"][-1, [0, 2]] == pytest.approx([-push, push * HEIGHT], rel=2e-3)
    assert results.storey_drifts[-1] == pytest.approx([results.displacement[-1] / HEIGHT], rel=2e-3)


SECTION = aem.ReinforcedSection(
    section=aem.Rectangle(width=300, depth=300),
    concrete=Concrete(fc=30),
    cover=20,
    bars=aem.PerimeterBars(across=3, along=2, diameter=16, material=STEEL),
    ties=aem.TieZone(diameter=8, spacing=150, material=STEEL),
)
FRAME = aem.Frame(bays=2400, storeys=[1800, 1500], columns=SECTION, beams=SECTION, floor_mass=4e-3, block_size=150)


@pytest.mark.parametrize("blocks", ["square", "irregular"])
def test_a_cracked_frame_balances_its_loads(blocks):
    frame, loads = FRAME.replace(blocks=blocks), [aem.Load(at="floor-1", fx=30e3), aem.Load(at="floor-2", fx=60e3)]
    results = aem.run(frame, aem.LoadControl(loads=loads, steps=6))
    assert results.event("cracking").step < len(results.force) - 3
    assert results.storey_shears[-1] == pytest.approx([90e3, 60e3], rel=0.01)

    mesh, moved = build_mesh(frame.to_model()), results.frames.displacement[-1]
    weights, places = -mesh.dead_load[:, 1], mesh.blocks.centre + moved[:, :2]
    overturning = 30e3 * 1800 + 60e3 * 3300 + weights @ (places[:, 0] - 1200)
    assert results.reactions["ground"][-1] == pytest.approx([-90e3, weights.sum(), overturning], rel=0.01)
    left, right = (results.diagrams[f"column-1-{line}"] for line in (1, 2))
    assert (left.shear + right.shear)[-1] == pytest.approx(90e3, rel=0.01)
    couple = (left.axial - right.axial)[-1, 0] * 1200
    assert couple - (left.moment + right.moment)[-1, 0] == pytest.approx(overturning, rel=0.01)
    assert results.storey_drifts[-1] @ (1800, 1500) == pytest.approx(results.displacement[-1], rel=0.05)

    crack = results.event("cracking")
    region = next(region for region in frame.to_model().regions if region.name == crack.member)
    assert region.x[0] <= crack.x <= region.x[1]
    assert region.y[0] <= crack.y <= region.y[1]


@pytest.mark.parametrize("integrator", ["auto", "explicit"])
def test_a_shaken_frame_balances_its_inertia(integrator):
    """Points on the columns give the little mass that is on no floor."""
    parts = [f"column-{storey}-{line}" for storey in (1, 2) for line in (1, 2)]
    pulse = aem.Motion(values=[0, 9000, 9000, -9000, -9000, 0], step=0.02)
    stage = aem.TimeHistory(motion=pulse, duration=0.12, step=0.002, integrator=integrator)
    results = aem.run(FRAME, stage, probes=[aem.Point(name=name, at=name) for name in parts])
    mesh = build_mesh(FRAME.to_model())
    columns = {name: mesh.mass[mesh.blocks.shares(name)[0]].sum() for name in parts}
    floor = (mesh.mass.sum() - sum(columns.values())) / 2
    of_columns = [mass * results.probes[name].ax for name, mass in columns.items()]
    inertia = floor * results.floor_accelerations.sum(axis=1) + sum(of_columns)
    margin = 0.01 * np.abs(inertia).max()
    assert results.event("cracking").time < 0.06
    assert results.reactions["ground"][:, 0] == pytest.approx(inertia, abs=margin)
    upper = floor * results.floor_accelerations[:, 1] + sum(of_columns[2:]) / 2
    assert results.storey_shears[:, 1] == pytest.approx(-upper, abs=margin)
    left, right = (results.diagrams[f"column-1-{line}"].shear[:, 0] for line in (1, 2))
    assert left + right == pytest.approx(-inertia[results.frames.step], abs=margin)


def test_a_removed_column_carries_nothing_and_its_point_is_no_number():
    frame = FRAME.replace(columns=PLAIN, beams=PLAIN, block_size=200)
    probes = [aem.Point(name="gone", at=(0, 900)), aem.Cut(name="foot", start=(-100, 100), end=(100, 100))]
    results = aem.run(frame, aem.TimeHistory(remove="column-1-1", duration=0.02), probes=probes)
    assert np.array_equal(np.isnan(results.probes["gone"].dx), results.history.stage == 1)
    assert results.probes["foot"].axial[results.history.stage == 0][-1] < -90e3
    assert not results.probes["foot"].axial[results.history.stage == 1].any()
    assert np.isfinite(results.storey_drifts).all()
