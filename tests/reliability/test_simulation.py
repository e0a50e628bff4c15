"""Block models as limit-state functions in a script."""

import math

import pytest
from scipy import stats

import aem
from aem import reliability as r
from aem._analysis.static import StaticSolver
from aem._analysis.steps import Stop
from aem.materials import Concrete, Elastic, Rebar


def post(modulus=20000.0, to=0.1, **changes):
    shape = {"section": aem.Rectangle(width=100, depth=100), "height": 300, "cover": 10, "block_size": 50}
    column = aem.Column(concrete=Elastic(modulus=modulus), footing=aem.Footing(rigid=True), **shape)
    return column.replace(**changes), aem.Pushover(to=to)


def reinforced(axial_load):
    bars = aem.PerimeterBars(across=2, along=2, diameter=8, material=Rebar(fy=400))
    return post(to=0.5, concrete=Concrete(fc=30), bars=bars, axial_load=axial_load)


def test_several_limit_states_have_their_closed_forms():
    force = aem.run(*post()).peak_force
    states = {"drift": r.Drift(limit=0.0005), "force": lambda results, share: results.peak_force / force - share}
    g = r.Simulation(lambda modulus, to: post(modulus, to), states)
    held = {"to": r.normal(0.1, sd=0.025), "modulus": r.normal(20000, 0.1), "share": r.normal(0.5, sd=0.1)}
    modes = r.fosm(g, held, step=0.1, jobs=1).modes
    assert modes["drift"].beta == pytest.approx((0.0005 * 300 - 0.1) / 0.025, rel=1e-6)
    assert modes["force"].beta == pytest.approx(0.5 / math.hypot(0.25, 0.1, 0.1), rel=1e-3)


def test_a_collapse_fails_every_limit_state_and_an_event_only_its_own():
    states = {
        "collapse": r.Collapse(),
        "drift": r.Drift(limit=0.1),
        "cracking": r.Occurrence(event="cracking"),
        "yield": r.Occurrence(event="yield", part="bar"),
        "own": lambda results: 1 / len(results.force[results.history.stage > 0]),
    }
    g = r.Simulation(reinforced, states)
    standing, crushed = g(axial_load=0), g(axial_load=1e6)  # it can carry 0.38 MN
    assert [name for name, margin in standing.items() if margin <= 0] == ["cracking"]
    assert (standing.status, crushed.status) == ("completed", "collapsed")
    assert max(crushed.values()) <= 0


def test_debris_is_followed_only_for_a_limit_state_that_reads_the_results():
    """A stone falls freely, and counts as fallen long before the stage ends."""
    stone = aem.Region(
        body="stone", x=(0, 300), y=(0, 300), thickness=300, material=Elastic(modulus=25e3), block_size=300
    )
    floor = aem.Plate(name="floor", x=(-1000, 1000), y=(-2000, -2000))
    drop = aem.Model(regions=[stone], plates=[floor], supports=[aem.Support(at="floor")])
    parts = drop, aem.Gravity(sudden=True), aem.TimeHistory(duration=0.5, after_collapse="continue")
    stopped = r.Simulation(lambda: parts, {"collapse": r.Collapse()})()
    followed = r.Simulation(lambda: parts, {"collapse": r.Collapse(), "end": lambda results: -results.time[-1]})()
    assert (stopped["collapse"], followed["collapse"], followed["end"]) == (-1, -1, pytest.approx(-0.5))
    assert ("the run ended" in stopped.message, "the run ended" in followed.message) == (False, True)


def test_impossible_input_and_failed_solves_are_counted_apart(monkeypatch):
    g = r.Simulation(lambda modulus: post(modulus), {"collapse": r.Collapse()})
    options = {"variables": {"modulus": r.choice([-1.0, 2e4])}, "samples": 4, "sampling": "latin-hypercube", "jobs": 1}
    result = r.monte_carlo(g, **options)
    assert (result.invalid, result.unsolved, result.failures, result.pf, result.converged) == (2, 0, 0, 0.5, False)

    def give_up(self, leg, done=0):
        raise Stop("failed", "No equilibrium")

    monkeypatch.setattr(StaticSolver, "run", give_up)
    result = r.monte_carlo(g, **options)
    assert (result.invalid, result.unsolved, result.interval) == (2, 2, (0, 1))


def test_runs_with_unconverged_steps_are_pointed_out(monkeypatch):
    monkeypatch.setattr(aem.Results, "unconverged_steps", 2)
    g = r.Simulation(lambda to: post(to=to), {"drift": r.Drift(limit=0.001)})
    assert "3 had unconverged steps" in r.fosm(g, {"to": r.normal(0.1, 0.1)}, step=0.1, jobs=1).warnings[0]


def test_a_sample_of_a_sweep_is_replayed_with_full_output(tmp_path, no_report):
    g = r.Simulation(lambda modulus, to: post(modulus, to), {"force": lambda results: results.peak_force})
    variables = {"modulus": r.choice([1e4, 3e4])}
    r.sweep(r.monte_carlo, g, variables, {"to": [0.1, 0.2]}, samples=2, sampling="sobol", out=tmp_path, jobs=1)
    for sample in r.load_samples(tmp_path):
        assert g.replay(variables, tmp_path, sample.number).peak_force == sample.margins["force"]
    g.replay(variables, tmp_path, 4, out=tmp_path / "again")
    assert aem.load_results(tmp_path / "again").displacement[-1] == pytest.approx(0.2)
    with pytest.raises(aem.InputError, match="another model"):
        g.replay({"modulus": r.choice([1e4, 2e4])}, tmp_path, 1)
    with pytest.raises(aem.InputError, match="has no sample 5"):
        g.replay(variables, tmp_path, 5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: r.Simulation(post, {}), "at least one"),
        (lambda: r.Simulation(post, {"fall": r.Collapse}), "give one such as"),
        (lambda: r.Simulation(post(), {"fall": r.Collapse()}), "should be a function"),
        (lambda: r.Drift(limit=2), "not a percentage"),
        (lambda: r.Occurrence(event="spalling", part="bar"), "leave it out"),
        (lambda: r.fosm(r.Simulation(lambda to: post(), {"a": r.Collapse()}), {"too": stats.norm()}), "keywords too"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(aem.InputError, match=words):
        call()


@pytest.mark.parametrize(
    "g", [r.Simulation(lambda a: None, {"fall": r.Collapse()}), r.Simulation(lambda a: post(), {"b": lambda run: True})]
)
def test_a_fault_in_the_script_is_not_taken_for_an_impossible_sample(g):
    with pytest.raises(TypeError, match="return"):
        r.monte_carlo(g, {"a": stats.norm()}, jobs=1)
