"""Storeys, diagrams, stresses and probes, in plots and in the report."""

import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import aem
from aem._report.paraview import _cells
from aem._report.words import input_tables
from tests.aem.verification.cases import ELASTIC, post

PLAIN = aem.ReinforcedSection(section=aem.Rectangle(width=200, depth=200), concrete=ELASTIC, cover=20)
FRAME = aem.Frame(bays=3000, storeys=[2000, 1600], columns=PLAIN, beams=PLAIN, floor_load=5, block_size=200)


@pytest.fixture(scope="module")
def pushed():
    probes = [aem.Cut(name="left foot", start=(-100, 0), end=(100, 0)), aem.Point(name="roof", at="floor-2")]
    return aem.run(FRAME, aem.Pushover(to=2, step=1), probes=probes)


def drawn(ax, gid):
    return next(artist for artist in ax.get_children() if artist.get_gid() == gid)


def test_the_report_of_a_frame_shows_its_storeys_members_and_probes(pushed, tmp_path):
    aem.write_report(pushed, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    pictures = set(re.findall(r'alt="([^"]+)"', page))
    assert pictures >= {"Capacity curves", "Profiles of the storeys", "Diagrams of moment, shear and axial force"}
    assert pictures >= {"Stress in each block", "Readings of the probes"}
    assert "Envelope" not in pictures
    assert "<td>beam-2-1</td>" in page
    assert '<tr class="default"><td>self_weight</td>' in page
    # The extremes leave out the unloaded state.
    weight = f"<td>{(5 * 3000 * 2 + 2.4e-9 * 9806.65 * 200**2 * (2 * 3700 + 2 * 2800)) / 1e3:.4g}</td>"
    assert f"<td>ground</td><td>y, kN</td>{weight * 4}" in page


def test_only_what_was_left_out_is_marked_as_a_default(pushed):
    tables = input_tables(pushed.input, pushed._readings.defaults)
    marked = {f"{path}.{row.key}": row.default for path, rows in tables for row in rows}
    left_out = (
        "frame.shear_spring",
        "frame.contact.friction",
        "frame.beams[0].concrete.density_kg_m3",
        "stages[0].steps",
    )
    given = ("frame.bays_mm", "frame.beams[0].concrete.poisson", "stages[1].step_mm", "probes[0].end_mm")
    assert [marked[path] for path in (*left_out, *given)] == [True] * 4 + [False] * 4


def test_a_moment_is_drawn_on_the_side_that_it_stretches(pushed):
    after_gravity = int(np.flatnonzero(pushed.history.stage[pushed.frames.step] == 0)[-1])
    ax = aem.plot_diagram(pushed, "moment", after_gravity, Figure().add_subplot())
    beam, column = (drawn(ax, name).get_xydata()[1:-1] for name in ("beam-2-1", "column-2-1"))
    assert beam[10, 1] < 3600 < beam[0, 1]
    assert column[-1, 0] < 0  # the outside of the knee


def test_the_profile_steps_through_the_largest_drift_of_each_storey(pushed):
    ax = aem.plot_drifts(pushed, Figure().add_subplot())
    largest = next(patch for patch in ax.patches if patch.get_label() == "Largest")
    assert largest.get_data().values == pytest.approx(100 * pushed.storey_drifts[-1])


def test_a_pressed_post_has_upright_lines_of_compression_in_plots_and_paraview():
    results = aem.run(post(200, 400, 100, loads=[aem.Load(at="top", fy=-2e4)]))
    ax = aem.plot_stress(results, "yy", ax=Figure().add_subplot())
    lines = drawn(ax, "compression").get_paths()[0].vertices.reshape(-1, 3, 2)
    assert (len(lines), np.ptp(lines[:, :2, 0], axis=1).max()) == (8, pytest.approx(0, abs=0.01))
    fields = next(_cells(results, -1)).fields
    assert fields["stress_minor_MPa"][:8] == pytest.approx(-2e4 / (200 * 100), rel=1e-3)
    assert np.abs(fields["minor_direction"][:8]) == pytest.approx(np.tile([0, 1, 0], (8, 1)), abs=1e-3)


def test_bad_choices_are_refused(pushed):
    with pytest.raises(aem.InputError, match="did you mean 'moment'"):
        aem.plot_diagram(pushed, "moments")
    with pytest.raises(aem.InputError, match="component: 'mises' is not known"):
        aem.plot_stress(pushed, "mises")
    with pytest.raises(aem.InputError, match="frame: is 99"):
        aem.plot_stress(pushed, frame=99)


@pytest.mark.parametrize("folder", ["format_1", "format_2"])
def test_an_earlier_format_says_what_it_lacks(folder):
    results = aem.load_results(Path(__file__).parents[2] / folder / "finished")
    assert (dict(results.probes), results.events[0].member) == ({}, "")
    for name in ("reactions", "storey_drifts", "diagrams", "stresses"):
        with pytest.raises(aem.InputError, match="an earlier release wrote them; run the model again"):
            getattr(results, name)
    assert "stress_xx_MPa" not in next(_cells(results, -1)).fields
