"""Controls on regions, and rotations."""

import json
import math

import numpy as np
import pytest

import aem
from aem._analysis.analysis import Analysis
from aem._cli.printing import describe_results
from tests.aem.verification.cases import E, post

HEIGHT, RIGIDITY = 4000, E * 100**4 / 12
SLENDER = post(100, HEIGHT, 50)
TURN = aem.Control(at="top", direction="rotation")


def test_a_region_is_moved_by_a_force_that_is_spread_over_it():
    # The mean deflection of a cantilever under an even load W is W L^3 / (20 E I).
    results = aem.run(SLENDER, aem.Pushover(to=2, control=aem.Control(at="post", direction="-x")))
    assert results.displacement[-1] == pytest.approx(2)
    assert results.frames.displacement[-1, ~results.geometry.block_rigid, 0].mean() == pytest.approx(-2)
    assert results.force[-1] == pytest.approx(2 * 20 * RIGIDITY / HEIGHT**3, rel=0.01)


def test_a_time_history_watches_the_mean_of_a_region():
    """Its mass times its mean acceleration is the base shear."""
    shaking = aem.TimeHistory(motion=aem.Motion(values=[0, 1000, -1000, 0], step=0.1), control=aem.Control(at="post"))
    history = aem.run(post(100, HEIGHT, 100), shaking.replace(step=0.002, beta=0.25)).history
    mass = 2.4e-9 * 100 * 100 * HEIGHT
    assert -mass * history.absolute_acceleration == pytest.approx(history.force, abs=0.01 * abs(history.force).max())
    assert np.trapezoid(history.relative_velocity, history.time) == pytest.approx(history.displacement[-1], rel=0.01)


@pytest.mark.parametrize(("at", "stiffness"), [("top", 1), ("post", 3)])
def test_a_rotation_takes_a_moment(at, stiffness):
    """M L / (E I) at the tip, and a third of that on average if the moment is spread."""
    results = aem.run(SLENDER, aem.Pushover(to=0.002, control=TURN.replace(at=at)))
    assert results.displacement[-1] == pytest.approx(0.002)
    assert results.force[-1] == pytest.approx(stiffness * RIGIDITY * 0.002 / HEIGHT, rel=0.01)
    assert results.history.external_work[-1] == pytest.approx(results.force[-1] * 0.002 / 2, rel=0.01)


def test_a_rotation_is_given_and_shown_in_radians(tmp_path):
    results = aem.run(post(100, 400, 100, control=TURN), aem.Cyclic(amplitudes=[0.001]), out=tmp_path)
    moment = RIGIDITY * 0.001 / 400 / 1e6
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert (summary["peak_rotation_rad"], summary["peak_moment_kNm"]) == pytest.approx((0.001, moment), rel=0.01)
    assert (tmp_path / "history.csv").read_text(encoding="utf-8").startswith("rotation_rad,moment_kNm,")
    assert "kN m. Largest rotation: 0.001 rad." in describe_results(results, tmp_path)
    assert "The largest moment was" in (tmp_path / "report.html").read_text(encoding="utf-8")
    ax = aem.plot_response(results)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Rotation, rad", "Moment, kN m")
    assert ax.lines[0].get_ydata().max() == pytest.approx(moment, rel=0.01)

    assert results.input["stages"][1]["amplitudes_rad"] == [0.001]
    assert aem.load_model(results.input).stages[1].amplitudes == (0.001,)
    with pytest.raises(aem.InputError, match=r"to_mm: the control is a rotation; write 'to_rad'"):
        aem.load_model(results.input | {"stages": [{"kind": "pushover", "to_mm": 1}]})
    with pytest.raises(aem.InputError, match=r"step_rad: should be greater than 0"):
        aem.load_model(results.input | {"stages": [{"kind": "pushover", "to_rad": 1, "step_rad": 0}]})
    with pytest.raises(aem.InputError, match=r"step_rad: the control is not a rotation; write 'step_mm'"):
        aem.load_model("old-frame", overrides={"stages.0.step_rad": 1})


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ([aem.Pushover(to=math.degrees(0.05), control=TURN)], "give it in radians"),
        ([aem.Pushover(to=0.01, control=TURN.replace(at="base"))], "'base' is held in rotation"),
        ([aem.Pushover(to=0.01, control=TURN), aem.Pushover(to=1, control=SLENDER.control)], "the same kind"),
    ],
)
def test_bad_rotations_are_refused(stages, message):
    with pytest.raises(aem.InputError, match=message):
        Analysis(SLENDER, stages)
