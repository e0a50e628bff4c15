"""Large displacements, buckling, and paths with limit points."""

import math

import numpy as np
import pytest

import aem
from aem.materials import Elastic, Law
from tests.aem.verification.cases import E, motion, post

LENGTH, RIGIDITY = 1000.0, E * 10**4 / 12
EULER = math.pi**2 * RIGIDITY / (4 * LENGTH**2)


def strut(**fields):
    """One row of blocks, a hundred times as long as it is deep."""
    return post(10, LENGTH, 50, thickness=10, **fields)


def test_sway_stiffness_vanishes_at_the_euler_load():
    loads = np.array([0.94, 0.97]) * EULER
    probe = aem.Pushover(to=1, step=0.25)
    forces = [aem.run(strut(loads=[aem.Load(at="top", fy=-load)]), probe).force[-1] for load in loads]
    assert np.polyval(np.polyfit(forces, loads, 1), 0) == pytest.approx(EULER, rel=0.01)


@pytest.mark.parametrize("nudge", [1e-3, 1e-4, 0])
def test_a_buckled_strut_follows_the_elastica(nudge):
    # For a tip angle of 60 degrees, P / Pe = (2 K / pi)^2 and the sway is 2 k L / K, with k = 1/2 and K = 1.68575.
    load = aem.Load(at="top", fx=nudge * EULER, fy=-((2 * 1.68575 / math.pi) ** 2) * EULER)
    sway, _, turn = motion(aem.run(strut(), aem.LoadControl(loads=[load], steps=40)), 0, LENGTH)
    side = 1 if nudge else np.sign(sway)
    assert (side * sway / LENGTH, -side * turn) == pytest.approx((1 / 1.68575, math.pi / 3), rel=0.01)


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        (1, (0.30172, 0.05643, 0.46135)),
        (2, (0.49346, 0.16064, 0.78175)),
        (5, (0.71379, 0.38763, 1.21537)),
        (10, (0.81061, 0.55500, 1.43029)),
    ],
)
def test_a_tip_load_bends_a_cantilever_into_the_elastica(load, expected):
    results = aem.run(strut(), aem.LoadControl(loads=[aem.Load(at="top", fx=load * RIGIDITY / LENGTH**2)]))
    assert results.unconverged_steps == 0
    assert motion(results, 0, LENGTH) / (LENGTH, -LENGTH, -1) == pytest.approx(expected, rel=0.01)


def test_a_tip_moment_rolls_a_cantilever_into_a_circle():
    angle = 0.9 * 2 * math.pi  # any further, and the tip meets the base
    moment = aem.Load(at="top", moment=angle * RIGIDITY / LENGTH)
    # Part of the circle lies below the base. A face's moment goes as the sine of its turn, so the blocks are short.
    clear = post(10, LENGTH, 25, thickness=10, springs_per_face=2, contact=aem.Contact(ground=-LENGTH))
    x, y, turn = motion(aem.run(clear, aem.LoadControl(loads=[moment], steps=60)), 0, LENGTH)
    tip = LENGTH / angle * np.array([math.cos(angle) - 1, math.sin(angle)])
    assert math.dist((x, LENGTH + y), tip) < 0.01 * LENGTH
    assert turn == pytest.approx(angle, rel=0.01)


SPAN, RISE, SPRING = 1000.0, 100.0, 1e4
CHORD = math.hypot(SPAN, RISE)
LIMIT = SPRING * CHORD * (1 - (SPAN / CHORD) ** (2 / 3)) ** 1.5


def truss_force(drop):
    """Half of von Mises' truss: one pinned bar whose upper end slides on the axis of symmetry."""
    length = np.hypot(SPAN, RISE - drop)
    return SPRING * (CHORD - length) * (RISE - drop) / length


def half_truss():
    """Two rigid arms, pinned at their centres, with one block between them on the line that joins the pins.

    With no Poisson's ratio the block is as stiff across as along, so it acts as an axial spring on that inclined
    line. It is deep, so that the bar which the three make is straight.
    """
    material = Elastic(modulus=SPRING * 10 / 2000, poisson=0)
    return aem.Model(
        regions=[aem.Region(x=(495, 505), y=(-950, 1050), thickness=1, material=material, block_size=2000)],
        plates=[
            aem.Plate(name="foot", x=(-495, 495), y=(-1050, 1050)),
            aem.Plate(name="crown", x=(505, 1495), y=(-950, 1150)),
        ],
        supports=[aem.Support(at="foot", fix=["x", "y"]), aem.Support(at="crown", fix=["x"])],
        control=aem.Control(at="crown", direction="-y"),
        self_weight=False,
    )


def test_shallow_truss_follows_its_exact_path_through_both_limit_points():
    results = aem.run(half_truss(), aem.Pushover(to=220, step=2))
    assert results.force == pytest.approx(truss_force(results.displacement), abs=0.02 * LIMIT)
    first = results.displacement < RISE
    assert results.force[first].max() == pytest.approx(LIMIT, rel=0.02)
    assert results.displacement[results.force[first].argmax()] == pytest.approx(42.361, abs=2)


def test_shallow_truss_snaps_through_under_load_control():
    results = aem.run(half_truss(), aem.LoadControl(loads=[aem.Load(at="crown", fy=-1.2 * LIMIT)], steps=200))
    assert (results.status, results.unconverged_steps) == ("completed", 0)
    jump = np.diff(results.displacement).argmax()
    assert results.force[jump : jump + 2] == pytest.approx([LIMIT, LIMIT], rel=0.02)
    assert results.displacement[jump] < RISE < 2 * RISE < results.displacement[jump + 1]
    assert truss_force(results.displacement[-1]) == pytest.approx(1.2 * LIMIT, rel=0.02)


class Fuse(Law):
    """Rises to 3 MPa, falls at a tenth of that slope to 1 MPa, and stays there."""

    @property
    def nominal_strength(self):
        return 3.0

    @staticmethod
    def update(law, state, spring):
        rising, falling = law.modulus * spring.strain, 3.3 - 0.1 * law.modulus * spring.strain
        spring.stress = min(rising, max(falling, 1.0))
        spring.tangent = law.modulus if spring.stress == rising else -0.1 * law.modulus * (falling > 1.0)


def test_a_snap_back_is_passed_under_displacement_control():
    # The bar is far more than ten times as long as the part that softens, so the path turns back at the peak.
    box = {"x": (-25, 25), "thickness": 50, "block_size": 50}
    regions = [
        aem.Region(y=(0, 50), material=Fuse(modulus=E), **box),
        aem.Region(y=(50, 3000), material=Elastic(modulus=E), **box),
    ]
    model = post(50, 3000, 50, regions=regions, control=aem.Control(at="top", direction="y"))
    peak = 3 * 3000 / E
    results = aem.run(model, aem.Pushover(to=1.5 * peak, step=peak / 50.5))
    assert (results.status, results.unconverged_steps) == ("completed", 0)
    expected = np.where(results.displacement < peak, 3 * results.displacement / peak, 1.0)
    assert results.force / 50**2 == pytest.approx(expected, rel=0.01)
