"""The survey that spares most searches for contacts loses none of them."""

import numpy as np
import pytest

import aem
from aem._contact import contacts
from aem.materials import Elastic


@pytest.mark.parametrize("speed", [1900, 2000])
def test_a_thrown_block_lands_as_it_does_with_a_full_search_at_every_step(speed, monkeypatch):
    # The skin also chooses the room that the matrix keeps, and so its order and rounding.
    monkeypatch.setattr(contacts.Contacts, "likely_keys", lambda self: np.unique(self.keys))
    common = {"thickness": 100, "material": Elastic(modulus=300), "block_size": 100}
    model = aem.Model(
        regions=[
            aem.Region(name="floor", x=(0, 1500), y=(0, 100), **common),
            aem.Region(name="stone", body="stone", x=(0, 200), y=(500, 600), **common),
        ],
        plates=[aem.Plate(name="base", x=(0, 1500), y=(0, 0))],
        supports=[aem.Support(at="base")],
    )
    throw = aem.TimeHistory(
        duration=0.4, after_collapse="continue", velocities=aem.Velocity(at="stone", vx=speed, spin=3)
    )
    searches, find_pairs = [], contacts.find_pairs
    monkeypatch.setattr(contacts, "find_pairs", lambda *given: searches.append(len(given[1])) or find_pairs(*given))
    surveyed = aem.run(model, aem.Gravity(sudden=True), throw)
    shapes_searched = sum(searches)
    monkeypatch.setattr(contacts, "_SKIN", 0.0)
    searched = aem.run(model, aem.Gravity(sudden=True), throw)
    assert surveyed.history.impact_work[-1] > 0
    assert np.array_equal(surveyed.frames.displacement, searched.frames.displacement)
    assert shapes_searched < 0.5 * (sum(searches) - shapes_searched)
