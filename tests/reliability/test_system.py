"""Series systems, against values computed from the equations of Yamazaki, Suzuki and Akiyama and by quadrature."""

import numpy as np
import pytest
from scipy import integrate, stats

from aem import InputError, reliability as r
from aem.reliability._methods.system import exact_pair, yamazaki_pair


@pytest.mark.parametrize(
    ("pair", "approximate", "exact"),
    [
        ((3, 3, 0), 1.82222e-6, 1.82222e-6),
        ((3, 3, 0.5), 7.49324e-5, 8.18897e-5),
        ((2, 3, 0.7), 7.73099e-4, 8.85296e-4),
        ((2, 2, -0.5), 4.03440e-6, 3.24397e-6),
        ((2, 3, 1), 1.349898e-3, 1.349898e-3),
        ((-2, 1, -1), 0.135905, 0.135905),
    ],
)
def test_pairs(pair, approximate, exact):
    assert (yamazaki_pair(*pair), exact_pair(*pair)) == pytest.approx((approximate, exact), rel=5e-6)


def test_the_approximate_pair_is_capped():
    assert yamazaki_pair(-2, -2, 0.5) == pytest.approx(stats.norm.cdf(2))


@pytest.mark.parametrize(
    ("betas", "rho", "approximate", "exact"),
    [
        ([3, 3, 3], 0.5, 3.86236e-3, 3.81916e-3),
        ([3, 3, 3], 0.9, 2.62972e-3, 2.62729e-3),
        ([3, 2, 2.5], 0.7, 2.65657e-2, 2.63175e-2),
        ([3] * 5, 0.9, 3.90955e-3, 3.41925e-3),
    ],
)
def test_systems(betas, rho, approximate, exact):
    assert r.series_system(betas, rho, method="yamazaki").pf == pytest.approx(approximate, rel=5e-6)
    assert r.series_system(betas, rho).pf == pytest.approx(exact, rel=1e-5)
    bounds = r.series_system(betas, rho, method="ditlevsen")
    assert bounds.interval[0] < exact < bounds.interval[1] == bounds.pf


def test_a_pier_s_three_limit_states_have_the_computed_indices_and_system():
    """The invented pier of the check values, in kN and m."""
    scatter = {"mu": (2e4, 0.08), "vc": (1e3, 0.15), "vs": (1360, 0.08), "force": (1200, 0.3), "sway": (0.1, 0.3)}
    scatter |= {"a1": (1, 0.1), "a2": (1, 0.2), "a3": (1, 0.4)}
    variables = {name: r.normal(*pair) for name, pair in scatter.items()}

    def g(mu, vc, vs, force, sway, a1, a2, a3):
        return {
            "flexure": a1 * mu - (10 * force + 5000 * sway),
            "shear": a2 * (vc + vs) - force,
            "ductility": a3 * (0.1 + 0.9 * (120 * (vc / 2 + vs) / mu - 3)) - sway / 0.04,
        }

    exact, approximate = (r.form(g, variables, system=system) for system in ("exact", "yamazaki"))
    assert [mode.beta for mode in exact.modes.values()] == pytest.approx([1.71322, 1.90837, 1.59589], abs=2e-4)
    assert (exact.pf, approximate.pf) == pytest.approx((0.11597, 0.11607), abs=4e-5)
    sampled = r.monte_carlo(g, variables, samples=200_000, vectorized=True)
    assert abs(sampled.pf - 0.1183) < 3 * sampled.standard_error


def test_the_far_tail_keeps_its_digits():
    def density(common):
        return stats.norm.pdf(common) * -np.expm1(4 * stats.norm.logcdf((8 - 0.9**0.5 * common) / 0.1**0.5))

    assert r.series_system([8] * 4, 0.9).pf / integrate.quad(density, 0, 14, epsabs=0)[0] == pytest.approx(1, abs=1e-4)


def test_more_modes_than_variables():
    angles = np.array([0, 0.3, 0.6, 0.9])
    around = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    reach = 2 / np.maximum(np.cos(around[:, None] - angles).max(axis=1), 1e-9)
    system = r.series_system([2] * 4, np.cos(angles[:, None] - angles))
    assert system.pf == pytest.approx(np.exp(-(reach**2) / 2).mean(), rel=1e-4)


def test_the_approximation_warns_beyond_five_modes():
    assert r.series_system([3] * 6, 0.5, method="yamazaki").warnings


def test_the_approximation_warns_when_it_leaves_the_bounds():
    assert "outside" in r.series_system([-0.5, -0.5], 0.5, method="yamazaki").warnings[0]
    assert not r.series_system([3, 3, 3], 0.5, method="yamazaki").warnings


@pytest.mark.parametrize(("betas", "rho"), [([3, np.nan], 0), ([], 0), ([3, 3, 3], -0.9), ([3, 3], np.eye(3))])
def test_bad_systems_are_refused(betas, rho):
    with pytest.raises(InputError):
        r.series_system(betas, rho)
