from dataclasses import FrozenInstanceError, replace
from itertools import pairwise

import numpy as np
import pytest

import aem
from aem._results.comparison import p_delta
from aem.materials import Elastic

PEAKS = [0.2, -0.2, 0.4, -0.4, 0.0]


def through(peaks):
    return np.concatenate([[0.0], *(np.linspace(a, b, 11)[1:] for a, b in pairwise([0.0, *peaks]))])


def cut(results, status, rows):
    """The results of a run that ended early."""
    history = replace(results.history, **{name: values[:rows] for name, values in vars(results.history).items()})
    return replace(results, status=status, history=history)


def rows_to(results, target):
    return int(np.flatnonzero(results.history.target == target)[0]) + 1


def path_measures(comparison):
    return comparison.energy.ratio, comparison.drift_capacity.ratio, comparison.loop_error


@pytest.fixture(scope="module")
def twice(post):
    """A test that is twice as stiff as the post, along any path."""
    stiffness = aem.run(post, aem.Pushover(to=0.1)).peak_force / 0.1
    return lambda peaks: aem.Curve(through(peaks), 2 * stiffness * through(peaks))


@pytest.fixture(scope="module")
def followed(post):
    return aem.run(post, aem.Cyclic(history=through(PEAKS)))


@pytest.fixture(scope="module")
def cycled(post):
    return aem.run(post, aem.Cyclic(history=PEAKS))


def test_a_run_equals_its_own_rows(followed):
    own = aem.Curve(through(PEAKS), followed.force[followed.history.target >= 0])
    comparison = aem.compare(replace(followed, measured=own))
    assert (comparison.pairing, comparison.p_delta, comparison.loop_error) == ("rows", None, 0)
    assert comparison.peak.ratio == comparison.stiffness.ratio == 1
    with pytest.raises(FrozenInstanceError):
        comparison.loop_error = 1


def test_a_list_of_peaks_is_paired_along_the_path(followed, cycled, twice):
    by_row, by_path = (aem.compare(results, twice(PEAKS)) for results in (followed, cycled))
    assert by_path.pairing == "path"
    assert by_path.peak.ratio == pytest.approx(0.5, rel=0.01)
    assert by_path.loop_error == pytest.approx(by_row.loop_error, rel=0.01)


@pytest.mark.parametrize("peaks", [[0.204, -0.197, 0.41, -0.39, 0.0], [0.2, -0.2, 0.4, -0.4, 0.2], [0.2, -0.2, 0.3]])
def test_a_test_may_miss_its_peaks_a_little_and_end_elsewhere(cycled, twice, peaks):
    comparison = aem.compare(cycled, twice(peaks))
    assert comparison.pairing == "path"
    assert comparison.peak.ratio == pytest.approx(0.5, rel=0.04)


@pytest.mark.parametrize(
    "peaks",
    [
        [-0.2, 0.2, -0.4, 0.4, 0.0],
        [0.2, -0.2, 0.2, -0.2, 0.4, -0.4, 0.0],
        [0.3, -0.3, 0.4, -0.4, 0.0],
        [0.2, -0.2, 0.4, -0.4, 0.4, -0.4],
        [0.2, -0.2, 0.4, -0.4, 0.41],
    ],
)
def test_another_path_gives_only_peak_and_stiffness(cycled, twice, peaks):
    comparison = aem.compare(cycled, twice(peaks))
    assert (comparison.pairing, path_measures(comparison)) == ("none", (None, None, None))
    assert comparison.peak.ratio == pytest.approx(0.5, rel=0.04)


@pytest.mark.parametrize("to", [0.4, -0.4, 0.8])
def test_a_pushover_is_compared_within_the_range_of_a_cyclic_test(post, twice, to):
    test = twice(PEAKS)
    comparison = aem.compare(aem.run(post, aem.Pushover(to=to, step=0.1)), aem.Curve(test.displacement, test.force / 2))
    assert path_measures(comparison) == (None, None, None)
    assert (comparison.peak.ratio, comparison.stiffness.ratio) == pytest.approx((1, 1), rel=0.01)


@pytest.mark.parametrize("peaks", [PEAKS, [0.4], [-0.4]])
@pytest.mark.parametrize("stages", [[], [aem.Pushover(to=0.1)]])
def test_a_run_that_stops_short_predicts_nothing(post, twice, stages, peaks):
    comparison = aem.compare(aem.run(post, *stages), twice(peaks))
    assert (comparison.peak.ratio, comparison.stiffness.ratio, *path_measures(comparison)) == (None,) * 5
    assert comparison.notes


def test_nothing_is_carried_after_a_collapse(followed, cycled, twice):
    for results, target in ((followed, 30), (cycled, 2)):
        comparison = aem.compare(cut(results, "collapsed", rows_to(results, target)), twice(PEAKS))
        assert comparison.drift_capacity.predicted == pytest.approx(0.32)
        assert comparison.loop_error > aem.compare(results, twice(PEAKS)).loop_error


def test_a_collapse_under_gravity_predicts_zero(followed, twice):
    comparison = aem.compare(cut(followed, "collapsed", 1), twice(PEAKS))
    assert comparison.peak.ratio == comparison.drift_capacity.ratio == 0


@pytest.mark.parametrize("status", ["failed", "interrupted"])
def test_an_unfinished_run_is_not_taken_for_a_collapse(followed, twice, status):
    comparison = aem.compare(cut(followed, status, rows_to(followed, 15)), twice(PEAKS))
    assert (comparison.peak.ratio, *path_measures(comparison)) == (None,) * 4
    assert "did not finish" in comparison.notes[0]


def test_a_column_is_compared_by_its_effective_force():
    column = aem.Column(
        section=aem.Rectangle(width=200, depth=200),
        height=800,
        concrete=Elastic(modulus=30e3),
        cover=20,
        bars=aem.BarLayer(count=2, depth=100, diameter=10, material=Elastic(modulus=200e3)),
        axial_load=100e3,
        top_mass=2,
        footing=aem.Footing(rigid=True),
        block_size=200,
    )
    results = aem.run(column, aem.Cyclic(history=[0, 1]))
    comparison, slope = aem.compare(results, aem.Curve([0, 1], [0, 5000])), (100e3 + 2 * 9806.65) / 800
    assert comparison.p_delta == pytest.approx(slope)
    assert comparison.peak.measured == pytest.approx(5000 + slope)
    assert comparison.peak.predicted == pytest.approx(results.force[-1] + slope)
    for stage in ({"loads": [{"fy_kN": -5.0}]}, {"control": {"direction": "-y"}}):
        assert p_delta(results.input | {"stages": [stage]}) is None


def test_a_test_with_no_force_gives_nothing(followed):
    comparison = aem.compare(followed, aem.Curve(through(PEAKS), 0 * through(PEAKS)))
    assert (comparison.peak.ratio, *path_measures(comparison)) == (None,) * 4


@pytest.mark.parametrize("measured", [None, [[0, 1], [0, 1]]])
def test_a_curve_is_needed(followed, measured):
    with pytest.raises(aem.InputError, match="measured: must be a Curve"):
        aem.compare(followed, measured)


@pytest.mark.parametrize(("name", "signs"), [("force", (1, -1)), ("displacement", (-1, 1))])
def test_a_reversed_sign_is_mended_and_noted(cycled, twice, name, signs):
    test = twice(PEAKS)
    right = aem.compare(cycled, test)
    found = aem.compare(cycled, aem.Curve(signs[0] * test.displacement, signs[1] * test.force))
    assert f"The {name} is reversed" in found.notes[0]
    assert replace(found, notes=found.notes[1:]) == right
    assert not any("sign" in note for note in right.notes)


def test_a_test_in_kilonewtons_is_noted(cycled, twice):
    test = twice(PEAKS)
    assert "500 times the test's" in aem.compare(cycled, aem.Curve(test.displacement, test.force / 1e3)).notes[0]


def test_a_misspelt_event_is_not_one_that_never_happened(cycled):
    assert cycled.event("yield", "bar") is None
    with pytest.raises(aem.InputError, match=r"did you mean 'yield'.*cracking, yield, spalling"):
        cycled.event("yeild")
    with pytest.raises(aem.InputError, match=r"part: 'bars' is not known"):
        cycled.event("yield", "bars")
