"""The strength of reinforced sections against a fibre integration that shares no code with the engine."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import aem
from aem.materials import Bilinear, Concrete
from tests.aem.verification.cases import column

FC, EC, FY, ES = 30.0, 25000.0, 400.0, 200e3
CONCRETE = Concrete(fc=FC, modulus=EC, crushing="published", confinement=False, tension="brittle")
STEEL = Bilinear(fy=FY, hardening=0)
BAR = math.pi * 20**2 / 4
FIBRES = np.arange(-199.75, 200, 0.5)


def concrete_stress(shortening):
    """Maekawa and Okamura's envelope, compression positive, with no tension."""
    x = np.maximum(shortening, 0) * EC / (2 * FC)
    return 2 * FC * np.exp(-0.73 * x * (1 - np.exp(-1.25 * x))) * 20 / 7 * (1 - np.exp(-0.35 * x))


def moment_capacity(widths, bars, axial_load):
    """The largest moment at any curvature, with plane sections. `bars` lists each bar's distance from the centre."""

    def resultants(edge_strain, curvature):
        concrete = concrete_stress(edge_strain + curvature * (FIBRES - 200)) * widths * 0.5
        steel = np.clip(ES * (edge_strain + curvature * (bars - 200)), -FY, FY) * BAR
        return concrete.sum() + steel.sum(), concrete @ FIBRES + steel @ bars

    def moment(edge_strain):
        return resultants(edge_strain, brentq(lambda k: resultants(edge_strain, k)[0] - axial_load, 0, 1e-2))[1]

    return max(map(moment, np.linspace(0.0015, 0.008, 66)))


RECTANGLE = (
    aem.Rectangle(width=300, depth=400),
    aem.PerimeterBars(across=3, along=3, diameter=20, material=STEEL),
    np.full(len(FIBRES), 300.0),
    np.array([-150.0] * 3 + [0.0] * 2 + [150.0] * 3),
)
CIRCLE = (
    aem.Circle(diameter=400),
    aem.PerimeterBars(count=8, diameter=20, material=STEEL),
    2 * np.sqrt(200**2 - FIBRES**2),
    150 * np.sin(np.arange(8) * math.pi / 4),
)


SECTIONS = {"rectangle": RECTANGLE, "circle": CIRCLE}
EARLY = pytest.mark.xfail(strict=True, reason="under axial load the compressed edge fails early: about 4% too weak")


@pytest.mark.parametrize(
    ("shape", "axial_load"),
    [
        *[("rectangle", load) for load in (0, 500e3, 1500e3)],
        *[("circle", load) for load in (0, 500e3)],
        pytest.param("circle", 1500e3, marks=EARLY),
    ],
)
def test_moment_capacity_matches_strain_compatibility(shape, axial_load):
    # A short piece in pure bending. Its moment is raised in steps of 0.5% until it is no longer carried.
    section, bars, widths, arms = SECTIONS[shape]
    expected = moment_capacity(widths, arms, axial_load)
    piece = column(section=section, height=200, concrete=CONCRETE, cover=40, bars=bars, ties=(), block_size=50)
    stage = aem.LoadControl(loads=[aem.Load(at="top", moment=1.1 * expected)], steps=220)
    results = aem.run(piece.replace(axial_load=axial_load, self_weight=False), stage)
    assert results.status == "collapsed"
    assert 1.1 * expected * results.history.load_factor[-1] == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(("height", "axial_load"), [(2400, 0), (4000, 500e3), pytest.param(2400, 500e3, marks=EARLY)])
def test_a_pushed_column_reaches_its_section_s_capacity(height, axial_load):
    section, bars, widths, arms = RECTANGLE
    ties = aem.TieZone(diameter=10, spacing=100, material=STEEL)
    member = column(section=section, height=height, concrete=CONCRETE, cover=30, bars=bars, ties=ties, block_size=50)
    results = aem.run(
        member.replace(axial_load=axial_load, self_weight=False), aem.Pushover(to=40 * (height / 2400) ** 2)
    )
    moment = results.force * height + axial_load * results.displacement
    assert moment.max() == pytest.approx(moment_capacity(widths, arms, axial_load), rel=0.03)


def test_an_axial_overload_collapses_at_the_squash_load():
    section, bars, _, _ = RECTANGLE
    squash = concrete_stress(np.linspace(0, 0.004, 401)).max() * 300 * 400 + 8 * BAR * FY
    member = column(section=section, height=600, concrete=CONCRETE, bars=bars, block_size=100, axial_load=1.2 * squash)
    results = aem.run(member, aem.Gravity(steps=24))
    assert (results.status, results.failure_mode) == ("collapsed", "axial")
    assert results.event("collapse") is not None
    assert 1.2 * results.history.load_factor[-1] == pytest.approx(1, rel=0.02)
