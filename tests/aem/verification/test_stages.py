"""Stages in sequence, on an elastic cantilever whose answer is known at every step."""

import numpy as np
import pytest

import aem
from tests.aem.verification.cases import post, timoshenko

MODEL = post(100, 2000, 50)
STIFFNESS = 1 / timoshenko(2000, 100, 100)


def sideways(force):
    return aem.LoadControl(loads=[aem.Load(at="top", fx=force)], steps=4)


def peaks(stage):
    results = aem.run(MODEL, stage)
    return results.displacement[results.history.target >= 0]


@pytest.mark.parametrize(
    ("stages", "ends"),
    [
        ([aem.Pushover(to=2), sideways(3 * STIFFNESS)], [2, 5]),
        ([sideways(3 * STIFFNESS), aem.Pushover(to=-1)], [3, -1]),
        ([sideways(STIFFNESS), sideways(-3 * STIFFNESS)], [1, -2]),
        ([aem.Pushover(to=2), aem.Cyclic(amplitudes=[1]), aem.Pushover(to=4)], [2, 0, 4]),
    ],
)
def test_each_stage_starts_where_the_last_ended(stages, ends):
    results = aem.run(MODEL, *stages)
    found = [results.displacement[results.history.stage == number + 1][-1] for number in range(len(stages))]
    assert found == pytest.approx(ends, rel=0.01, abs=1e-9)
    assert results.force == pytest.approx(STIFFNESS * results.displacement, rel=0.01, abs=0.01 * STIFFNESS)


def test_displacement_and_force_are_measured_from_the_end_of_gravity():
    results = aem.run(MODEL.replace(loads=[aem.Load(at="top", fx=5 * STIFFNESS)]), aem.Pushover(to=2))
    assert results.force[-1] == pytest.approx(2 * STIFFNESS, rel=0.01)
    assert results.frames.displacement[-1, :, 0].max() == pytest.approx(7, rel=0.01)


def test_a_reversed_control_counts_the_other_way_as_positive():
    results = aem.run(MODEL, aem.Pushover(to=2, control=aem.Control(at="top", direction="-x")))
    assert results.force[-1] == pytest.approx(2 * STIFFNESS, rel=0.01)
    assert results.frames.displacement[-1, :, 0].min() == pytest.approx(-2)


def test_amplitudes_are_cycled_and_end_at_zero():
    assert peaks(aem.Cyclic(amplitudes=[1, 3], cycles=2)) == pytest.approx([1, -1, 1, -1, 3, -3, 3, -3, 0], abs=1e-9)


def test_a_history_is_visited_point_by_point():
    history = [0, 0.5, 0.5, 4, 3.99, -2]
    assert peaks(aem.Cyclic(history=history)) == pytest.approx(history, abs=1e-9)


def test_aci_374_takes_three_cycles_at_each_drift():
    drifts = np.repeat([0.002, 0.0025, 0.0035, 0.005], 3)
    assert peaks(aem.Cyclic(protocol="aci-374", to=10))[:-1:2] == pytest.approx(2000 * drifts)


def test_fema_461_takes_two_cycles_at_ten_amplitudes_that_grow_by_40_percent():
    assert peaks(aem.Cyclic(protocol="fema-461", to=10))[:-1:2] == pytest.approx(
        np.repeat(10 / 1.4 ** np.arange(10), 2)[::-1]
    )


def test_a_crushed_stub_has_collapsed_though_its_rubble_could_carry_more():
    stub = aem.Model(
        regions=[
            aem.Region(x=(0, 400), y=(0, 200), thickness=100, material=aem.materials.Concrete(fc=30), block_size=50)
        ],
        plates=[aem.Plate(name="ground", x=(0, 400), y=(0, 0)), aem.Plate(name="top", x=(0, 400), y=(200, 200))],
        supports=[aem.Support(at="ground"), aem.Support(at="top", fix=["x", "rotation"])],
        control=aem.Control(at="top", direction="-y"),
    )
    squash = 30 * 400 * 100
    results = aem.run(stub, aem.LoadControl(loads=[aem.Load(at="top", fy=-1.1 * squash)], steps=55))
    assert results.status == "collapsed"
    assert results.peak_force == pytest.approx(squash, rel=0.03)
