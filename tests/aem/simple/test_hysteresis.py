"""Clough's and Takeda's rules against paths worked out from their definitions, and skeletons fitted to pushovers."""

import numpy as np
import pytest

import aem
from aem.simple import Clough, Takeda

CLOUGH = Clough(yield_force=100, yield_displacement=10)
TAKEDA = Takeda(cracking_force=40, cracking_displacement=1, yield_force=100, yield_displacement=10, hardening=0.05)


def work(displacement, force):
    return np.cumsum(np.diff(displacement) * (force[1:] + force[:-1]) / 2)


def refined(corners, parts):
    return np.interp(np.arange((len(corners) - 1) * parts + 1) / parts, np.arange(len(corners)), corners)


def test_clough_unloads_elastically_and_aims_at_the_furthest_points():
    # Zero force at 20, the other yield point at -10, zero force at -10 after -20, and back towards (30, 100).
    path = [5, 30, 25, 20, 5, -20, -10, 10, 40]
    assert CLOUGH.forces(path) == pytest.approx([50, 100, 50, 0, -50, -100, 0, 50, 100])


def test_partial_unloading_goes_back_up_its_line_and_resumes():
    assert CLOUGH.forces([30, 5, 7, 5, -4])[1:] == pytest.approx([-50, -30, -50, -80])


def test_degrading_clough_unloads_by_the_power_of_the_ductility():
    assert CLOUGH.replace(unloading_exponent=0.5).forces([40, 30]) == pytest.approx([100, 100 - 10 * 10 / 2])


@pytest.mark.parametrize("ductility", [2, 5])
def test_a_steady_clough_loop_has_the_textbook_damping(ductility):
    path = refined(10 * ductility * np.array([0, 1, -1, 1, -1, 1]), 200)
    done = work(path, CLOUGH.forces(path))
    ratio = (done[-1] - done[-401]) / (2 * np.pi * 100 * 10 * ductility)
    assert ratio == pytest.approx((1 - 1 / ductility) / np.pi)


def test_takeda_is_elastic_until_it_cracks():
    path = np.array([0.5, -0.9, 0.3, -0.2, 1.0, -1.0])
    assert TAKEDA.forces(path) == pytest.approx(40 * path)


def test_cracked_takeda_unloads_towards_the_opposite_cracking_point():
    assert TAKEDA.forces([4, 1.5, -1, -10]) == pytest.approx([60, 10, -40, -100])


def test_yielded_takeda_unloads_at_its_reduced_stiffness():
    slope = 140 / 11 * (10 / 30) ** 0.4
    zero = 30 - 110 / slope
    assert TAKEDA.forces([30, 25, (zero - 1) / 2, -1]) == pytest.approx([110, 110 - 5 * slope, -20, -40])


def test_only_takeda_aims_an_inner_loop_at_its_last_turning_point():
    path = [40, -40, 20, -25, 20, 30, 40]
    force = TAKEDA.forces(path)
    assert force[4:] == pytest.approx([force[2], (force[2] + force[0]) / 2, force[0]])
    # Clough: from zero force at -30 to (20, 500 / 7), down to zero, and on towards (-40, -100).
    zero = 20 - 50 / 7
    zero = -25 + 10 * (zero + 25) / (zero + 40)
    assert CLOUGH.forces(path)[4] == pytest.approx(100 * (20 - zero) / (40 - zero))


@pytest.mark.parametrize(
    "rule", [CLOUGH, TAKEDA, CLOUGH.replace(unloading_exponent=1, hardening=0.3), TAKEDA.replace(hardening=-0.05)]
)
def test_random_paths_make_no_jump_or_energy_whatever_the_step(rule):
    random = np.random.default_rng(1)
    for _ in range(40):
        corners = np.append(0, np.cumsum(random.normal(size=40) * random.choice([0.5, 3, 15], 40)))
        path = refined(corners, 100)
        force = rule.forces(path)
        assert force[::100] == pytest.approx(rule.forces(corners), abs=1e-6)
        assert (np.abs(np.diff(force)) <= 40.001 * np.abs(np.diff(path))).all()
        assert work(path, force).min() > -0.1


def test_a_fit_recovers_the_skeleton_that_made_the_curve():
    path = np.linspace(0, -50, 501)
    fitted = Clough.fit(aem.Curve(path, CLOUGH.replace(hardening=0.02).forces(path)), hardening=0.02)
    assert (fitted.yield_force, fitted.yield_displacement) == pytest.approx((100, 10))


def test_a_fit_has_the_area_of_the_curve_until_a_fifth_of_the_strength_is_lost():
    curve = aem.Curve([0, 1, 6, 12, 40, 60], [0, 40, 75, 100, 100, 60])
    area = 20 + 287.5 + 525 + 2800 + 900
    clough, takeda = Clough.fit(curve), Takeda.fit(curve)
    assert clough.yield_force == pytest.approx(12.5 * (50 - np.sqrt(50**2 - 2 * area / 12.5)))
    assert (takeda.cracking_displacement, takeda.cracking_force) == (1, 40)
    assert takeda.yield_force / takeda.yield_displacement == pytest.approx(12.5)
    path = np.array([0, 1, takeda.yield_displacement, 50])
    assert work(path, takeda.forces(path))[-1] == pytest.approx(area)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Clough.fit(aem.Curve([0, 10, -10, 20], [0, 5, -5, 6])), "turns back"),
        (lambda: Clough.fit(aem.Curve([0, 1, 2], [0, -5, -6])), "signs"),
        (lambda: Clough.fit(aem.Curve([0, 1, 9], [0, 5, 6]), to=10), "within the pushover's 9 mm"),
        (lambda: Clough.fit(aem.Curve([0, 1, 9], [0, 5, 6]), hardening=5), "hardening"),
        (lambda: Clough.fit([1, 2]), "Results of a pushover"),
        (lambda: Takeda.fit(aem.Curve([0, 1, 9], [0, 5, 5])), "no cracking"),
        (lambda: TAKEDA.replace(cracking_force=100), "less than the yield force"),
        (lambda: TAKEDA.replace(cracking_displacement=5), "at most 4 mm"),
        (lambda: CLOUGH.forces([1, np.nan]), "finite"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(aem.InputError, match=message):
        make()
