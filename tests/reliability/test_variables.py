"""Distributions, correlation and the refusal of bad ones."""

import math

import numpy as np
import pytest
from scipy import stats

from aem import InputError, reliability as r
from aem.reliability._methods.space import Space

PAIR = {"a": r.normal(4, 0.25), "b": r.normal(2, 0.5)}


@pytest.mark.parametrize("helper", [r.normal, r.lognormal, r.gumbel, r.weibull, r.uniform])
@pytest.mark.parametrize("cov", [0.01, 0.3, 1.5])
def test_helpers_give_the_mean_and_scatter_asked_for(helper, cov):
    for variable in (helper(30, cov), helper(30, sd=30 * cov)):
        assert (variable.mean(), variable.std()) == pytest.approx((30, 30 * cov), rel=1e-7)


def test_lognormals_take_the_closed_form_correlation():
    space = Space({"a": r.lognormal(1, 0.5), "b": r.lognormal(9, 0.8)}, {("b", "a"): 0.6})
    exact = math.log(1 + 0.6 * 0.5 * 0.8) / math.sqrt(math.log(1.25) * math.log(1.64))
    assert space.factor[1, 0] == pytest.approx(exact, abs=1e-9)


def test_samples_have_the_correlation_asked_for():
    space = Space({"a": r.gumbel(1, 0.3), "b": stats.uniform()}, [[1, -0.7], [-0.7, 1]])
    values = space.values(np.random.default_rng(0).standard_normal((100_000, 2)))
    assert np.corrcoef(values.T)[0, 1] == pytest.approx(-0.7, abs=0.006)


def test_both_far_tails_keep_their_digits():
    assert Space({"a": stats.norm()}).values(np.array([[-20.0], [20.0]]))[:, 0] == pytest.approx([-20, 20])


def test_a_choice_passes_the_thing_itself_and_a_count_passes_an_integer():
    def g(record, count):
        return {"record": -1.0 if record == "strong" else 1.0, "count": len(range(count)) - 0.5}

    variables = {"record": r.choice(["weak", "strong"], [3, 1]), "count": stats.randint(0, 10)}
    modes = r.monte_carlo(g, variables, samples=200, sampling="latin-hypercube").modes
    assert (modes["record"].pf, modes["count"].pf) == (0.25, 0.1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: r.normal(30), "exactly one of cov"),
        (lambda: r.normal(0, 0.1), "give sd"),
        (lambda: r.lognormal(-3, 0.1), "mean: should be above zero"),
        (lambda: r.gumbel(3, -0.1), "cov: should be above zero"),
        (lambda: r.uniform("3", 0.1), "finite number"),
        (lambda: r.choice([]), "at least one"),
        (lambda: r.choice([1, 2], [1]), "one for each"),
        (lambda: Space({}), "at least one name"),
        (lambda: Space({"a": stats.norm}), "frozen"),
        (lambda: Space({"a": stats.norm(0, -1)}), "impossible"),
        (lambda: Space(PAIR, {("a", "bb"): 0.5}), "did you mean 'b'"),
        (lambda: Space(PAIR, {("a", "b"): 1.0}), "between -1 and 1"),
        (lambda: Space(PAIR, {("a", "b"): 0.1, ("b", "a"): 0.2}), "twice"),
        (lambda: Space(PAIR, [[1, 0.5], [0.4, 1]]), "symmetric"),
        (lambda: Space({"a": r.lognormal(1, 2), "b": r.lognormal(1, 2)}, {("a", "b"): -0.5}), "allow only -0.200"),
        (lambda: Space(PAIR | {"c": stats.norm()}, {("a", "b"): 0.9, ("a", "c"): 0.9, ("b", "c"): -0.9}), "at once"),
        (lambda: r.form(lambda a: a, {"a": r.choice([1, 2])}), "discrete"),
        (lambda: r.fosm(lambda a: a, {"a": stats.cauchy()}), "no finite mean"),
        (lambda: r.form(lambda a, c: a, PAIR), "should take the keywords a, b"),
        (lambda: r.monte_carlo(lambda a, b: a < b, PAIR), "zero or less at failure"),
        (lambda: r.monte_carlo(lambda a, b: None, PAIR), "returned None"),
        (lambda: r.monte_carlo(lambda a, b: {str(a > b): a}, PAIR), "same limit states"),
        (lambda: r.monte_carlo(lambda a, b: a, PAIR, sample=5), "did you mean 'samples'"),
        (lambda: r.monte_carlo(lambda a, b: a, PAIR, samples=0), "monte_carlo.samples"),
        (lambda: r.monte_carlo(lambda a, b: a, PAIR, jobs=0), "jobs"),
        (lambda: r.monte_carlo(lambda a, b: a, PAIR, resume=True), "give it as out"),
        (lambda: r.monte_carlo(lambda a, b: 1.0, PAIR, vectorized=True), "one number for each"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    ("capacity", "pf"),
    [
        (stats.rv_discrete(values=([2.5, 3.5, 4.9], [0.2, 0.3, 0.5]))(), 0.0),
        (stats.rv_discrete(values=([2.3, 3.0, 4.0], [0.2, 0.3, 0.5])), 0.2),
        (stats.rv_discrete(values=([2.5, 3.0, 4.0], [0.2, 0.3, 0.5])), 0.0),
        (stats.randint(1, 6, loc=0.5), 0.2),
    ],
)
def test_discrete_values_keep_their_fractions(capacity, pf, vectorized):
    options = {"samples": 100, "sampling": "latin-hypercube", "vectorized": vectorized}
    assert r.monte_carlo(lambda R: R - 2.4, {"R": capacity}, **options).failures == 100 * pf


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs scipy 1.16")
class TestNewerDistributions:
    def test_they_mix_with_frozen_ones_and_take_a_correlation(self):
        variables = {"R": stats.Normal(mu=5, sigma=1), "S": stats.norm(2, 2)}
        for method in (r.fosm, r.form):
            found = method(lambda R, S: R - S, variables, correlation={("R", "S"): 0.4})
            assert found.beta == pytest.approx(3 / math.sqrt(1 + 4 - 2 * 0.4 * 2))

    def test_transformed_ones_have_the_far_tails_of_their_frozen_twins(self):
        points = np.array([[-9.0], [-1.0], [0.0], [2.0], [9.0]])
        for new, old in (
            (stats.exp(stats.Normal(mu=0, sigma=0.3)), stats.lognorm(0.3)),
            (2 * stats.make_distribution(stats.gumbel_r)() + 1, stats.gumbel_r(1, 2)),
            (stats.make_distribution(stats.weibull_min)(c=3), stats.weibull_min(3)),
            (stats.Uniform(a=1, b=3), stats.uniform(1, 2)),
        ):
            assert Space({"a": new}).values(points) == pytest.approx(Space({"a": old}).values(points))

    def test_a_mixture_is_sampled(self):
        mixture = stats.Mixture([stats.Normal(mu=-9, sigma=1), stats.Normal(mu=9, sigma=1)], weights=[0.3, 0.7])
        assert r.monte_carlo(lambda a: a, {"a": mixture}, samples=100, sampling="latin-hypercube").pf == 0.3

    def test_a_discrete_one_is_a_count(self):
        counts = {"n": stats.Binomial(n=2, p=0.5)}
        assert r.monte_carlo(lambda n: len(range(n)), counts, samples=100, sampling="latin-hypercube").pf == 0.25
        poisson = Space({"n": stats.make_distribution(stats.poisson)(mu=3)}).values(np.array([[0.0], [7.0]]))
        assert poisson[:, 0].tolist() == stats.poisson(3).isf(stats.norm.sf([0, 7])).tolist()
        with pytest.raises(InputError, match="discrete"):
            r.form(lambda n: n, counts)

    def test_bad_ones_are_explained(self):
        for variable, words in (
            (stats.Normal, "frozen"),
            (stats.Normal(mu=1, sigma=-1), "impossible"),
            (stats.Normal(mu=[1, 2], sigma=1), "arrays"),
        ):
            with pytest.raises(InputError, match=words):
                Space({"a": variable})
