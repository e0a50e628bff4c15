"""What events say of themselves."""

import numpy as np
import pytest

import aem
from aem._analysis.damage import DamageLog
from aem._analysis.storeys import member_at
from aem._mesh.mesh import build_mesh
from tests.aem.verification.cases import ELASTIC, column

PLAIN = aem.ReinforcedSection(section=aem.Rectangle(width=200, depth=200), concrete=ELASTIC, cover=20)


@pytest.mark.parametrize("blocks", ["square", "irregular"])
def test_the_face_of_a_joint_belongs_to_its_member(blocks):
    frame = aem.Frame(bays=2000, storeys=[1500, 1500], columns=PLAIN, beams=PLAIN, block_size=70, blocks=blocks)
    mesh = build_mesh(frame.to_model())
    places = {(100, 1530): "beam-1-1", (2010, 1600): "column-2-2", (0, 0): "column-1-1", (20, 1510): "joint-1-1"}
    assert {place: member_at(mesh, np.array(place)) for place in places} == places


def test_a_run_that_ends_on_a_split_and_crushed_web_has_the_event_of_its_mode(monkeypatch):
    monkeypatch.setattr(DamageLog, "_web_is_split", lambda log: True)
    monkeypatch.setattr(DamageLog, "_crushed", True)
    results = aem.run(column(block_size=150), aem.Pushover(to=0.2))
    assert (results.failure_mode, results.event("shear_failure").step) == ("shear", len(results.force) - 1)
