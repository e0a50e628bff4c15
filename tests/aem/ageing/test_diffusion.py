"""Chloride diffusion against closed forms, and the formulas of rusting against values worked from them."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.special import erf, erfc, erfcinv, j0, j1, jn_zeros

from aem import Circle, InputError, Rectangle
from aem.ageing import ChlorideField, flexural_capacity, loss_from_current, loss_from_exposure, rust_expansion

K, AGES = 372.0, np.array([1.0, 10.0, 30.0])
SLAB = ChlorideField(section=Rectangle(width=40, depth=1200), surface_chloride=9, faces="bottom")
CORNER = ChlorideField(section=Rectangle(width=1000, depth=1000), surface_chloride=9, faces=("bottom", "back"))
GIRDER = {"width": 150, "depth": 200, "area": 397.2, "fc": 35.6, "fy": 541.9}


def one_face(depth, age):
    z = depth / (2 * np.sqrt(K * age))
    return 9 * erfc(z), 9 * age * ((1 + 2 * z**2) * erfc(z) - 2 * z * np.exp(-(z**2)) / math.sqrt(math.pi))


def corner(x, y, age):
    return 9 * (1 - erf(x / (2 * np.sqrt(K * age))) * erf(y / (2 * np.sqrt(K * age))))


def test_one_face():
    chloride, exposure = one_face(40, AGES)
    assert [*chloride, *exposure] == pytest.approx([1.28268, 5.78551, 7.10010, 0.448002, 40.3911, 172.624], rel=5e-6)
    assert SLAB.concentration(-560, 0, AGES) == pytest.approx(chloride, rel=0.01)
    assert SLAB.exposure(-560, 0, AGES) == pytest.approx(exposure, rel=0.01)
    assert SLAB.age_at(-560, 0, 1.2) == pytest.approx((20 / erfcinv(1.2 / 9)) ** 2 / K, rel=0.01)
    assert (SLAB.concentration(-560, 0, 0), SLAB.age_at(-560, 0, 9.5)) == (pytest.approx(0, abs=1e-9), math.inf)


def test_corner():
    assert corner(40, 40, 10) == pytest.approx(7.85190, rel=1e-6)
    x, y, age = np.meshgrid([10, 40, 100], [25, 40], AGES)
    assert CORNER.concentration(x - 500, y - 500, age) == pytest.approx(corner(x, y, age), rel=0.01)


def test_error_falls_with_the_square_of_the_cell_size():
    x, y = np.random.default_rng(0).uniform(0, 150, (2, 400))
    fields = [CORNER.replace(cell_size=size) for size in (8, 4, 2)]
    errors = [np.linalg.norm(field.concentration(x - 500, y - 500, 5) - corner(x, y, 5)) for field in fields]
    assert -np.diff(np.log2(errors)) == pytest.approx([2, 2], abs=0.15)


def test_a_circle_follows_the_bessel_series():
    field, roots = ChlorideField(section=Circle(diameter=400), surface_chloride=9), jn_zeros(0, 50)
    for radius, age in ((160, 2), (160, 30), (0, 30)):
        terms = np.exp(-K * age * (roots / 200) ** 2) * j0(roots * radius / 200) / (roots * j1(roots))
        expected = 9 * (1 - 2 * terms.sum())
        assert field.concentration(0.6 * radius, -0.8 * radius, age) == pytest.approx(expected, rel=0.01)
    left = field.replace(faces="left").concentration([-160, 0, 0, 160], [0, 160, -160, 0], 2)
    assert left[0] == pytest.approx(field.concentration(160, 0, 2), rel=0.01)
    assert left[1] == pytest.approx(left[2], rel=1e-3)
    assert left[3] < left[1] < 0.05 * left[0]


def test_hollow_sections_reach_the_steady_state_between_an_exposed_and_a_washed_face():
    tube = ChlorideField(section=Circle(diameter=400, wall=100), surface_chloride=9, washed_faces="inner")
    assert tube.concentration(150, 0, 500) == pytest.approx(9 * math.log(1.5) / math.log(2), rel=1e-3)
    box = Rectangle(width=600, depth=600, wall=60)
    field = tube.replace(section=box, faces="inner", washed_faces=("top", "front"), cell_size=5)
    assert field.concentration([285, 0, -285], [0, 255, 0], 500) == pytest.approx([2.25, 6.75, 9], rel=1e-3)
    assert field.plot(10, Figure().add_subplot()).get_title() == "After 10 years"


def test_loss_expansion_and_capacity_of_the_girder():
    loss = loss_from_exposure(one_face(40, AGES)[1])
    assert 100 * loss == pytest.approx([0.0769568, 0.340582, 1.21332], rel=5e-6)
    moments = flexural_capacity(**GIRDER, loss=[0, *loss, 0.1]) / 1e6
    assert moments == pytest.approx([37.9451, 37.9198, 37.8331, 37.5458, 34.6099], rel=5e-6)
    assert rust_expansion(16, loss) == pytest.approx([0.00307768, 0.0136117, 0.0483864], rel=5e-6)
    assert rust_expansion(16, loss, published=True) == pytest.approx([0.000800262, 0.00354399, 0.0126532], rel=5e-6)
    assert rust_expansion(16, 0.05, [2, 1.2]) == pytest.approx([0.197561, 0.0399005], rel=5e-6)
    assert rust_expansion(16, 0.05, [2, 1.2, 8], published=True) == pytest.approx(
        [0.0526508, 0.0126924, 0.202565], 5e-6
    )


def test_the_time_unit_dominates_the_papers_rate():
    losses = [loss_from_exposure(172.624, time_unit=unit) for unit in (1 / 12, 1 / 365)]
    assert losses == pytest.approx([0.137, 1], abs=5e-4)
    assert loss_from_exposure([0, 1e-9]) == pytest.approx([0, 0.00074])


def test_a_microampere_eats_eleven_point_six_microns_a_year():
    assert 8 * (1 - math.sqrt(1 - loss_from_current(16, 2, 10))) == pytest.approx(20 * 0.0116, rel=3e-3)
    assert loss_from_current(16, 100, 100) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SLAB.concentration(0, 40, 10), r"\(0, 40\) is outside the concrete"),
        (lambda: SLAB.concentration(0, 0, -1), "age: should be at least 0"),
        (lambda: SLAB.replace(faces="inner"), "no inner face"),
        (lambda: SLAB.replace(washed_faces="left"), "washed_faces"),
        (lambda: SLAB.replace(diffusivity=1.2e-11), "diffusivity"),
        (lambda: SLAB.replace(cell_size=0.002).exposure(0, 0, 1), "cell_size"),
        (lambda: rust_expansion(16, 5), "loss: should be at least 0 and at most 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
