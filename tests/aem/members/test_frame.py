import math

import numpy as np
import pytest

import aem
from aem._analysis.analysis import Analysis
from aem._mesh.mesh import build_mesh
from aem.materials import Bilinear, Concrete, Rebar
from tests.aem.verification.cases import ELASTIC, STEEL, E, flexibility

PLAIN = aem.ReinforcedSection(section=aem.Rectangle(width=200, depth=200), concrete=ELASTIC, cover=20)
BARS = aem.PerimeterBars(across=2, along=2, diameter=16, material=Bilinear(fy=400, hardening=0))
ZONE = aem.TieZone(diameter=8, spacing=75, material=STEEL)
COLUMN = aem.ReinforcedSection(
    section=aem.Rectangle(width=300, depth=300), concrete=Concrete(fc=30), cover=20, bars=BARS, ties=ZONE
)
BEAM = COLUMN.replace(section=aem.Rectangle(width=250, depth=410))
FRAME = aem.Frame(bays=[3000, 2000], storeys=[2500, 2000], columns=COLUMN, beams=BEAM, block_size=100)


def test_a_slender_portal_sways_as_slope_deflection_predicts():
    # With equal members, K = (24 E I / h^3) (1 + 6 r) / (4 + 6 r), where r = h / bay. The joints are small.
    portal = aem.Frame(bays=24000, storeys=16000, columns=PLAIN, beams=PLAIN, block_size=100, self_weight=False)
    stiffness = 24 * E * 200**4 / 12 / 16000**3 * (1 + 4) / (4 + 4)
    assert 1 / flexibility(portal, to=1) == pytest.approx(stiffness, rel=0.02)


def test_floor_loads_and_weights_add_up():
    mesh = build_mesh(FRAME.replace(floor_load=[30, 10]).to_model())
    volume = 3 * 300 * 300 * 4705 + 2 * 250 * 410 * (5000 - 600)
    assert -mesh.dead_load[:, 1].sum() == pytest.approx(40 * 5000 + 2.4e-9 * 9806.65 * volume)


def test_the_blocks_of_members_and_joints_line_up():
    mesh = build_mesh(FRAME.replace(block_size=50).to_model())
    inner = ~mesh.blocks.rigid[mesh.faces.blocks].any(axis=1)
    sides = mesh.blocks.box[mesh.faces.blocks[inner], 1 - mesh.faces.axis[inner, None]]
    assert np.array_equal(sides[:, 0], sides[:, 1])


def test_like_bars_run_through_the_joints_and_ties_fill_them():
    model = FRAME.to_model()
    lengths = sorted(math.dist(bar.start, bar.end) for bar in model.bars)
    assert lengths == pytest.approx([4705] * 6 + [5300] * 4, abs=0.1)
    cages = [cage.y for cage in model.ties if cage.axis == "y" and cage.x[0] < 0]
    assert cages == [(0, 2295), (2295, 2705), (2705, 4295), (4295, 4705)]


def test_old_details_reach_every_storey():
    old = COLUMN.replace(bars=BARS.replace(material=Rebar(fy=300), lap=400), ties=ZONE.replace(hooks=90))
    model = FRAME.replace(columns=old, joint_ties=False).to_model()
    cages = [(*cage.y, cage.hooks) for cage in model.ties if cage.axis == "y" and cage.x[0] < 0]
    assert cages == [(0, 2295, 90), (2705, 4295, 90)]
    laps = [bar.laps for bar in model.bars if bar.start[0] == bar.end[0]]
    assert np.array(laps) == pytest.approx(np.array([[(0, 400), (2705, 3105)]] * 6))


def test_unlike_bars_are_lapped_in_the_joint():
    upper = COLUMN.replace(section=aem.Rectangle(width=300, depth=250))
    bars = FRAME.replace(columns=[COLUMN, upper]).to_model().bars
    found = [(bar.start[0], bar.start[1], bar.end[1]) for bar in bars if bar.start[0] == bar.end[0] < 0]
    assert np.array(found) == pytest.approx(np.array([(-114, 0, 2705), (-89, 2295, 4705)]), abs=0.1)


def test_bars_that_differ_by_storey_bring_no_warning():
    upper = COLUMN.replace(bars=BARS.replace(diameter=12))
    assert not Analysis(FRAME.replace(columns=[COLUMN, upper]), []).mesh.notes


def test_a_lateral_pattern_obeys_reciprocity_and_reports_the_base_shear():
    frame = FRAME.replace(columns=PLAIN, beams=PLAIN, self_weight=False)

    def load(watched, **forces):
        loads = [aem.Load(at=name.replace("_", "-"), fx=force) for name, force in forces.items()]
        return aem.run(frame, aem.LoadControl(loads=loads, steps=1, control=watched and aem.Control(at=watched)))

    assert load(None, floor_1=100).displacement[-1] == pytest.approx(
        load("floor-1", floor_2=100).displacement[-1], rel=2e-3
    )
    assert load(None, floor_1=100, floor_2=200).force[-1] == pytest.approx(300)


def test_a_portal_with_a_strong_beam_forms_a_sway_mechanism():
    concrete = Concrete(fc=30, tension="brittle", confinement=False)
    beam = BEAM.replace(bars=BARS.replace(across=4, diameter=20))
    portal = aem.Frame(
        bays=3000, storeys=2205, columns=COLUMN.replace(concrete=concrete), beams=beam, self_weight=False
    )
    results = aem.run(portal, aem.Pushover(to=25))
    # Four hinges. The compressed zone is about as deep as the cover, so the lever arm is d less half of that.
    moment = 2 * math.pi * 8**2 * 400 * (264 - 36 / 2)
    assert results.force[-1] == pytest.approx(4 * moment / 2000, rel=0.1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bays": [3, 2]}, "Frame.bays: .*give them in mm"),
        ({"bays": []}, "Frame.bays"),
        ({"storeys": [2500, 300]}, "Frame.storeys: .*no height"),
        ({"beams": [BEAM] * 3}, "3 entries for 2 storeys"),
        ({"columns": [COLUMN, BEAM]}, "from the ground up"),
        ({"beams": BEAM.replace(ties=ZONE.replace(length=2700))}, "Frame.beams: ties: .*longer than the member"),
    ],
)
def test_bad_frames_are_refused(change, message):
    with pytest.raises(aem.InputError, match=message):
        FRAME.replace(**change)


def test_a_round_section_is_refused():
    with pytest.raises(aem.InputError, match="must be a solid rectangle"):
        PLAIN.replace(section=aem.Circle(diameter=300))
