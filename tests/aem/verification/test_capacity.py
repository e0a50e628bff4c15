"""The strength of reinforced sections against a fibre integration that shares no code with the engine."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import aem
from aem.materials import Bilinear, Concrete
from tests.aem.verification.cases import column

FC, EC, FY, ES = 30.0, 25000.0, 400.0, 200e3
CONCRETE = Concrete(fc=FC, modulus=EC, confinement=False)
PUBLISHED = CONCRETE.replace(crushing="published")
STEEL = Bilinear(fy=FY, hardening=0)
BAR = math.pi * 20**2 / 4
FIBRES = np.arange(-199.75, 200, 0.5)
BLOCK, PEAK = 50.0, 2 * FC / EC
STRETCHED = 8.8 * FC**0.5 / (BLOCK * 2.179 * FC)  # the strain scale at which one block takes the crushing energy


def concrete_stress(shortening, falling=STRETCHED):
    """Maekawa and Okamura's envelope, compression positive, with no tension. `falling` is its scale past the peak."""
    x = np.clip(shortening / PEAK, 0, 1) + np.maximum(shortening - PEAK, 0) / falling
    return 2 * FC * np.exp(-0.73 * x * (1 - np.exp(-1.25 * x))) * 20 / 7 * (1 - np.exp(-0.35 * x))


def moment_capacity(widths, bars, axial_load, falling=STRETCHED, most_strain=0.02):
    """The largest moment at any curvature, with plane sections. `bars` lists each bar's distance from the centre."""

    def resultants(edge_strain, curvature):
        concrete = concrete_stress(edge_strain + curvature * (FIBRES - 200), falling) * widths * 0.5
        steel = np.clip(ES * (edge_strain + curvature * (bars - 200)), -FY, FY) * BAR
        return concrete.sum() + steel.sum(), concrete @ FIBRES + steel @ bars

    def moment(edge_strain):
        return resultants(edge_strain, brentq(lambda k: resultants(edge_strain, k)[0] - axial_load, 0, 1e-2))[1]

    return max(map(moment, np.linspace(0.002, most_strain, 73)))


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


def moment_carried(shape, concrete, axial_load, most):
    """Bend a short piece in 220 steps, and give the last moment before it gives way."""
    section, bars, _, _ = SECTIONS[shape]
    piece = column(section=section, height=200, concrete=concrete, cover=40, bars=bars, ties=(), block_size=BLOCK)
    stage = aem.LoadControl(loads=[aem.Load(at="top", moment=most)], steps=220)
    history = aem.run(piece.replace(axial_load=axial_load, self_weight=False), stage).history
    standing = (history.stage == 1) & (np.abs(history.vertical_displacement) < 5)
    return most * history.load_factor[standing].max()


@pytest.mark.parametrize("axial_load", [0, 500e3, 1500e3])
@pytest.mark.parametrize("shape", SECTIONS)
def test_moment_capacity_matches_strain_compatibility(shape, axial_load):
    expected = moment_capacity(*SECTIONS[shape][2:], axial_load)
    assert moment_carried(shape, CONCRETE, axial_load, 1.1 * expected) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("shape", SECTIONS)
def test_published_crushing_gives_way_between_the_edge_s_peak_and_the_plane_section_s(shape):
    # With no crushing energy, softening gathers in one outer block, and the section does not stay plane.
    least, most = (moment_capacity(*SECTIONS[shape][2:], 1500e3, PEAK, strain) for strain in (PEAK, 0.008))
    assert least < moment_carried(shape, PUBLISHED, 1500e3, 1.1 * most) < most


@pytest.mark.parametrize(("height", "axial_load"), [(2400, 0), (4000, 500e3), (2400, 500e3)])
def test_a_pushed_column_reaches_its_section_s_capacity(height, axial_load):
    section, bars, widths, arms = RECTANGLE
    ties = aem.TieZone(diameter=10, spacing=100, material=STEEL)
    member = column(section=section, height=height, concrete=CONCRETE, cover=30, bars=bars, ties=ties, block_size=BLOCK)
    results = aem.run(
        member.replace(axial_load=axial_load, self_weight=False), aem.Pushover(to=40 * (height / 2400) ** 2)
    )
    moment = results.force * height + axial_load * results.displacement
    assert moment.max() == pytest.approx(moment_capacity(widths, arms, axial_load), rel=0.03)


def test_an_axial_overload_collapses_at_the_squash_load():
    section, bars, _, _ = RECTANGLE
    squash = concrete_stress(np.linspace(0, 0.004, 401)).max() * 300 * 400 + 8 * BAR * FY
    member = column(section=section, height=600, concrete=PUBLISHED, bars=bars, block_size=100, axial_load=1.2 * squash)
    results = aem.run(member, aem.Gravity(steps=24))
    assert (results.status, results.failure_mode) == ("collapsed", "axial")
    assert results.event("collapse") is not None
    assert 1.2 * results.history.load_factor[-1] == pytest.approx(1, rel=0.02)
