"""Moment-curvature curves against OpenSees and hand values, from Python and from the command."""

import math

import numpy as np
import pytest

import aem
from aem._cli.app import main
from aem.materials import Bilinear, Concrete, Elastic, Rebar
from benchmarks.sections import CASES, ours

# In 1/mm and kN m, from the regularised fibre section of benchmarks/sections.py in OpenSeesPy 3.7.1.
OPENSEES = {
    "square, no load": {1e-06: 38.8, 3e-06: 54.2, 9e-06: 131.5, 2.7e-05: 159.9, 8.1e-05: 174.4, 0.00024: 199.1},
    "square, 0.1 fc A": {1e-06: 67.0, 2.4e-06: 96.1, 6e-06: 144.5, 1.5e-05: 211.1, 3.6e-05: 226.5, 8.8e-05: 238.4},
    "square, 0.4 fc A": {1e-06: 65.0, 1.7e-06: 108.5, 2.9e-06: 170.6, 4.9e-06: 221.3, 8.3e-06: 272.2, 1.4e-05: 323.4},
    "oblong, light ties": {6.7e-7: 124.2, 1.3e-6: 206.7, 2.4e-6: 268.3, 4.5e-6: 366.3, 8.5e-6: 474.1, 1.6e-5: 512.7},
    "circle": {4.4e-07: 497.7, 1.4e-06: 980.2, 4.4e-06: 1869.4, 1.4e-05: 2337.2, 4.4e-05: 2417.5, 0.00014: 2611.0},
    "hollow box": {2e-07: 4683.3, 4.6e-07: 6014.8, 1e-06: 9393.5, 2.4e-06: 13665.4, 5.5e-06: 14740.8, 1.3e-05: 15479.1},
    "hollow circle": {2.7e-7: 1698.2, 6.6e-7: 2162.2, 1.6e-6: 3520.0, 4.1e-6: 5088.0, 1e-5: 5453.6, 2.5e-5: 5625.8},
}
STEEL, PLASTIC, CONCRETE = Rebar(fy=400), Bilinear(fy=400, hardening=0), Concrete(fc=30)
OBLONG = aem.Rectangle(width=300, depth=600)
DETAILS = {
    "concrete": CONCRETE,
    "cover": 40,
    "bars": aem.PerimeterBars(across=3, along=2, diameter=20, material=STEEL),
    "ties": aem.TieZone(diameter=10, spacing=150, material=STEEL),
}
COLUMN = aem.Column(section=OBLONG, height=2400, axial_load=1e6, **DETAILS)


@pytest.mark.parametrize("name", OPENSEES)
def test_the_curve_is_within_5_percent_of_the_peak_of_an_opensees_fibre_section(name):
    curve, expected = ours(CASES[name]), np.array(list(OPENSEES[name].values())) * 1e6
    found = np.interp(list(OPENSEES[name]), curve.curvature, curve.moment)
    assert found == pytest.approx(expected, abs=0.05 * expected.max())
    assert curve.peak.moment == pytest.approx(expected.max(), rel=0.05)


@pytest.mark.parametrize(
    ("section", "inertia"),
    [
        (aem.Rectangle(width=800, depth=1000, wall=200), (800 * 1000**3 - 400 * 600**3) / 12),
        (aem.Circle(diameter=1000, wall=200), math.pi * (1000**4 - 600**4) / 64),
    ],
)
def test_an_elastic_section_has_its_rigidity_and_never_fails(section, inertia):
    curve = aem.moment_curvature(section, concrete=Elastic(modulus=3e4), cover=30)
    assert curve.moment[1:] / curve.curvature[1:] == pytest.approx(3e4 * inertia, rel=1e-3)
    assert (list(curve.points), curve.ductility) == (["peak"], None)


def test_a_plain_section_cracks_at_its_hand_value():
    curve = aem.moment_curvature(OBLONG, 180e3, concrete=CONCRETE, cover=30)
    assert curve.cracking.moment == pytest.approx((CONCRETE.tensile_strength + 1) * 300 * 600**2 / 6, rel=0.04)


def test_a_beam_yields_as_a_cracked_section_and_peaks_at_its_stress_block():
    area, concrete = 3 * math.pi * 100, Concrete(fc=30, tension="brittle", ft=0.01)
    bars = aem.BarLayer(count=3, diameter=20, depth=550, material=PLASTIC)
    beam = aem.Beam(section=OBLONG, span=4000, concrete=concrete, cover=30, bars=bars)
    curve, ratio = aem.moment_curvature(beam), 200e3 / concrete.modulus * area / (300 * 550)
    axis = 550 * (math.sqrt(ratio**2 + 2 * ratio) - ratio)
    assert curve.first_yield == pytest.approx((0.002 / (550 - axis), 400 * area * (550 - axis / 3)), rel=0.03)
    assert curve.peak.moment == pytest.approx(400 * area * (550 - 400 * area / (1.7 * 30 * 300)), rel=0.02)
    assert aem.moment_curvature(beam, reverse=True).peak.moment < 0.1 * curve.peak.moment


def test_a_wall_reaches_the_plastic_moment_of_its_web_bars():
    web = aem.WebBars(diameter=10, spacing=200, material=PLASTIC)
    wall = aem.Wall(length=3000, thickness=200, height=3000, concrete=CONCRETE, vertical_bars=web, axial_load=6e5)
    steel = 400 * sum(bar.total_area for bar in wall.to_model().bars)
    compressed = (steel + 6e5) / (2 * steel + 0.85 * 0.85 * 30 * 200 * 3000)  # Cardenas and Magura's formula
    assert aem.moment_curvature(wall).peak.moment == pytest.approx((steel + 6e5) * 1500 * (1 - compressed), rel=0.04)


def test_a_column_gives_its_own_section_and_load_and_its_points_in_order():
    curve, alone = aem.moment_curvature(COLUMN), aem.moment_curvature(OBLONG, 1e6, **DETAILS)
    of_a_frame = aem.moment_curvature(aem.ReinforcedSection(section=OBLONG, **DETAILS), 1e6)
    for other in (alone, of_a_frame):
        assert [*other.peak, *other.ultimate] == pytest.approx([*curve.peak, *curve.ultimate], rel=1e-3)
    assert curve.cracking < curve.first_yield < curve.spalling < curve.ultimate
    assert np.interp(curve.first_yield.curvature, curve.curvature, curve.bar_strain) == pytest.approx(0.002)
    untied = aem.moment_curvature(COLUMN.replace(ties=()))
    assert untied.ultimate_cause == "loss of strength"
    assert untied.ultimate.moment == pytest.approx(0.8 * untied.peak.moment)
    tied = aem.moment_curvature(COLUMN.replace(ties=DETAILS["ties"].replace(spacing=50, legs=3)))
    assert tied.ductility > 2 * curve.ductility
    light = aem.moment_curvature(COLUMN.replace(axial_load=3e5))
    assert light.spalling < light.buckling


def test_a_core_is_spent_at_paulay_and_priestley_s_strain():
    """Hoops of 510 mm give 0.831 x 2 x 78.5 x 400 / (100 x 510) = 1.02 MPa, and so Mander's fcc is 36.6 MPa."""
    bars, hoops = aem.PerimeterBars(count=12, diameter=20, material=STEEL), DETAILS["ties"].replace(spacing=100)
    curve = aem.moment_curvature(aem.Circle(diameter=600), 2e6, **DETAILS | {"bars": bars, "ties": hoops})
    shortening = -np.interp(curve.ultimate.curvature, curve.curvature, curve.core_strain)
    assert curve.ultimate_cause == "core strain"
    assert shortening == pytest.approx(0.004 + 1.4 * 2 * 1.02 * 0.12 / 36.6, rel=0.01)


def test_bars_break_at_their_strain():
    bars = DETAILS["bars"].replace(material=STEEL.replace(fracture_strain=0.03))
    curve = aem.moment_curvature(COLUMN.replace(bars=bars), 0)
    assert (curve.ultimate_cause, curve.warnings) == ("bar fracture", ())
    assert np.interp(curve.ultimate.curvature, curve.curvature, curve.bar_strain) == pytest.approx(0.03, rel=0.01)


def test_cut_offs_laps_and_rust_weaken_the_cut_that_they_reach():
    def strength(at=None, **fields):
        return aem.moment_curvature(COLUMN.replace(**fields), 0, at=at).peak.moment

    bars, whole = DETAILS["bars"], strength()
    doubled = [bars, bars.replace(inset=40, end=1200)]
    assert strength(bars=doubled) > 1.6 * whole
    assert strength(1100, bars=doubled) < 1.3 * whole
    assert strength(2000, bars=doubled) == pytest.approx(whole, rel=0.03)
    assert strength(bars=bars.replace(lap=200)) < 0.8 * whole
    assert strength(corrosion=aem.Corrosion(bar_loss=0.3, pitting=False, bond_loss=False)) == pytest.approx(
        0.7 * whole, rel=0.1
    )


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((COLUMN, 1e7), {}, "gave way"),
        ((COLUMN, -2e6), {}, "gave way"),
        ((COLUMN, math.nan), {}, "axial_load"),
        ((COLUMN,), {"at": 3000}, "beyond the member"),
        ((COLUMN,), {"hinge_length": 0.3}, "in mm"),
        ((COLUMN,), {"cover": 30}, "already"),
        ((OBLONG,), {"cover": 30}, "concrete: is missing"),
        ((COLUMN.to_model(),), {}, "give a Column"),
    ],
)
def test_bad_input_is_refused(arguments, options, words):
    with pytest.raises(aem.InputError, match=words):
        aem.moment_curvature(*arguments, **options)


def test_the_command_prints_draws_and_tabulates_a_member_of_a_frame(tmp_path, capsys):
    def command(*words):
        with pytest.raises(SystemExit) as ending:
            main(["section", "frame", "--out", str(tmp_path / "curve.png"), *words])
        return ending.value.code, "".join(capsys.readouterr())

    for words, mend in (([], "choose from beam-1"), (["--member", "column-1"], "--axial-load-kN: is missing")):
        code, said = command(*words)
        assert (code, mend in said) == (2, True)
    code, said = command("--member", "column-1", "--axial-load-kN", "300")
    curve = aem.moment_curvature(aem.load_model("frame").structure.columns[0], 300e3)
    assert (code, f"{curve.peak.moment / 1e6:.5g} kN m" in said) == (0, True)
    table = np.genfromtxt(tmp_path / "curve.csv", delimiter=",", names=True)
    assert table["moment_kNm"] == pytest.approx(curve.moment / 1e6, abs=1e-3)
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")
