"""FOSM and FORM against closed forms and a peer, and where they must own up."""

import dataclasses
import math
import zlib

import numpy as np
import pytest
from scipy import stats

from aem import reliability as r
from benchmarks.reliability_problems import PROBLEMS

STANDARD = {"a": stats.norm(), "b": stats.norm()}


@pytest.mark.parametrize("name", PROBLEMS)
def test_form_finds_the_tabled_index_in_no_more_calls_than_openturns(name):
    problem, calls = PROBLEMS[name], []
    result = r.form(lambda **x: calls.append(x) or problem.g(**x), problem.variables)
    assert result.converged
    assert result.beta == pytest.approx(problem.beta, abs=1e-3)
    assert result.calls == len(calls) <= (problem.peer_calls or 100)


@pytest.mark.parametrize("method", [r.fosm, r.form])
@pytest.mark.parametrize("load", [2, 7])
def test_correlated_normals_have_the_closed_form(method, load):
    variables = {"strength": r.normal(5, sd=1), "load": r.normal(load, sd=2)}
    result = method(lambda strength, load: strength - load, variables, correlation={("strength", "load"): 0.4})
    assert result.beta == pytest.approx((5 - load) / math.sqrt(1 + 4 - 2 * 0.4 * 2))
    assert result.pf == pytest.approx(stats.norm.sf(result.beta))
    assert result.sensitivities == pytest.approx({"strength": -(0.2**0.5), "load": 0.8**0.5})
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pf = 0


def test_form_is_exact_for_lognormals_and_fosm_sees_only_their_moments():
    variables = {"a": r.lognormal(10, 0.2), "b": r.lognormal(4, 0.3)}
    result = r.form(lambda a, b: a - b, variables)
    assert result.beta == pytest.approx(math.log(2.5 * (1.09 / 1.04) ** 0.5) / math.log(1.09 * 1.04) ** 0.5, abs=3e-4)
    assert result.design_point["a"] == pytest.approx(result.design_point["b"], rel=1e-3)
    assert r.fosm(lambda a, b: a - b, variables).beta == pytest.approx(6 / math.hypot(2, 1.2))


def noisy(a, b):
    return 2 - 0.8 * a - 0.6 * b + 0.03 * (zlib.crc32(f"{a} {b}".encode()) / 2**31 - 1)


def stepped(a, b):
    return 2 - 0.8 * round(a * 4) / 4 - 0.6 * b


@pytest.mark.parametrize("method", [r.fosm, r.form])
@pytest.mark.parametrize("g", [noisy, stepped])
def test_a_rough_response_gives_the_index_of_its_trend(method, g):
    # The steps themselves move the surface by up to 0.1.
    assert method(g, STANDARD).beta == pytest.approx(2, abs=0.11)


@pytest.mark.parametrize(
    "g",
    [
        lambda a, b: 1.0,
        lambda a, b: 1 + a**2,
        lambda a, b: math.exp(a),
        lambda a, b: 1.0 if a < 2 else -1.0,
        lambda a, b: 3 - a if a < 2 else -math.inf,
        lambda a, b: math.nan,
        lambda a, b: {"sound": 2 - a, "flat": 1.0},
    ],
)
def test_form_gives_no_index_when_it_has_not_converged(g):
    result = r.form(g, STANDARD)
    assert not result.converged
    assert np.isnan([result.pf, result.beta]).all()
    assert "has not converged" in result.warnings[0]


def test_form_owns_up_when_it_runs_out_of_iterations():
    assert not r.form(PROBLEMS["RP14"].g, PROBLEMS["RP14"].variables, max_iterations=3).converged


def test_form_steps_back_from_a_point_that_cannot_be_solved():
    result = r.form(lambda a, b: math.sqrt(2.25 - a) - 0.5, STANDARD)
    assert result.beta == pytest.approx(2, abs=1e-3)
    assert result.unsolved > 0


def test_fosm_gives_no_index_without_a_slope():
    result = r.fosm(lambda a, b: 3 - a**2, STANDARD)
    assert not result.converged
    assert math.isnan(result.beta)


def test_a_sweep_gives_the_index_at_each_age():
    results = r.sweep(r.form, lambda a, b, age: 3 - age / 50 - a, STANDARD, {"age": [0, 50, 100]})
    assert {age: result.beta for age, result in results.items()} == pytest.approx({0: 3, 50: 2, 100: 1})
