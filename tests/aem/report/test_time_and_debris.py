"""What a time history adds to the plots, the page and the animation."""

import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import aem
from aem._report.assumptions import assumptions
from aem._report.pictures import chosen_frames
from aem._report.player import _moves
from aem._report.words import key_figures, outcome
from tests.aem.report.test_plots import collection, legend, line, strokes, with_frames


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.mark.parametrize(
    ("quantity", "label", "unit"),
    [
        ("displacement", "Relative displacement, mm", 1),
        ("absolute_acceleration", "Absolute acceleration, m/s²", 1e3),
        ("ground_acceleration", "Ground acceleration, m/s²", 1e3),
    ],
)
def test_histories_are_named_and_turn_grey_at_the_collapse(fallen, ax, quantity, label, unit):
    aem.plot_time_history(fallen, quantity, ax)
    start, collapse = np.flatnonzero(fallen.time)[0] - 1, fallen.event("collapse").step
    curve = np.column_stack([fallen.time, getattr(fallen.history, quantity) / unit])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time, s", label)
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), curve[start : collapse + 1])
    np.testing.assert_array_equal(line(ax, "After collapse"), curve[collapse:])


def test_a_force_in_y_is_not_called_a_shear(fallen):
    stages = [stage | {"control": {"at": "end", "direction": "-y"}} for stage in fallen.input["stages"]]
    for run, name in (
        (fallen, "Base shear"),
        (replace(fallen, input=fallen.input | {"stages": stages}), "Change in vertical"),
    ):
        assert aem.plot_time_history(run, "force", Figure().add_subplot()).get_ylabel().startswith(name)


def test_a_history_needs_time_and_a_known_quantity(fallen, results, ax):
    with pytest.raises(aem.InputError, match="did you mean 'displacement'"):
        aem.plot_time_history(fallen, "displacment", ax)
    with pytest.raises(aem.InputError, match="no step of a time history"):
        aem.plot_time_history(results, ax=ax)


def test_every_energy_is_drawn_against_time(fallen, ax):
    aem.plot_energy(fallen, ax)
    assert {"Kinetic", "Friction", "Impact", "Stored in contact", "Out of balance"} <= set(legend(ax))
    total, *parts = (line(ax, label) for label in legend(ax))
    np.testing.assert_allclose(sum(part[:, 1] for part in parts), total[:, 1], atol=1e-12)
    np.testing.assert_array_equal(total[:, 0], fallen.time)


def test_the_impacts_of_debris_are_no_peak(fallen, ax):
    collapse = fallen.event("collapse")
    assert fallen.peak_force == np.abs(fallen.force[: collapse.step + 1]).max() < np.abs(fallen.force).max()
    assert len(line(aem.plot_response(fallen, ax), "Predicted")) == collapse.step + 1
    assert dict(key_figures(fallen))["Time of collapse"] == f"{collapse.time:.4g} s"
    assert list(chosen_frames(fallen).values())[-2:] == ["Collapse", "End"]


def test_the_words_of_a_time_history(fallen):
    said = " ".join(assumptions(fallen))
    for text in ("a list of values, multiplied by 2", "Damping is 5%", "at the start: right", "rigid, at y = 0 mm"):
        assert text in said
    standing = replace(fallen, status="completed", events=())
    assert f"largest relative displacement was {np.abs(fallen.displacement).max():.4g} mm" in outcome(standing)


def test_removed_blocks_are_not_drawn(fallen):
    shown = [aem.plot_damage(fallen, frame, ax=Figure().add_subplot()) for frame in (0, -1)]
    assert [len(collection(ax, "blocks").get_paths()) for ax in shown] == [8, 6]


def test_a_fragment_takes_its_faces_and_steel_but_not_the_view(results, ax):
    geometry, piece = results.geometry, 10
    block = geometry.face_blocks[geometry.bar_face[piece], 0]
    faces, moved = (geometry.face_blocks == block).any(axis=1), np.zeros((len(geometry.block_box), 3))
    moved[block, 0] = 1e5
    broken = aem.Damage.FRACTURED | aem.Damage.CRACKED
    flown = with_frames(
        results, displacement=moved, face_damage=faces * broken, bar_damage=faces[geometry.bar_face] * broken
    )
    aem.plot_damage(flown, ax=ax)
    assert len(strokes(ax, "parted")) == 2 * faces.sum()
    assert "Crack of 1 mm" not in legend(ax)
    for name in ("parted", "bar", "tie"):
        assert np.nanmax(np.abs(np.diff(strokes(ax, name), axis=1))) <= 150
    assert ax.get_xlim()[1] < 3000


def test_the_view_follows_a_structure_that_topples(results, ax):
    centre = results.geometry.block_box.mean(axis=2)
    moved = np.column_stack([centre[:, ::-1] * (-1, 1) - centre, np.full(len(centre), np.pi / 2)])
    aem.plot_damage(with_frames(results, displacement=moved), ax=ax)
    assert -1000 < ax.get_xlim()[0] < -900


def test_the_sliders_packing_keeps_near_blocks_and_holds_far_ones_away():
    moved = np.array([[[1.3, -700.2, -0.5], [1e9, -1e9, 7.0], [np.nan, 0.0, 0.0]]])
    x, y, turn = _moves(moved, 0.5).cumsum(dtype=np.int16).reshape(3, 3) * [[0.5], [0.5], [2 * np.pi / 8192]]
    assert (x.tolist(), y.tolist()) == ([1.5, 16000, 0], [-700, -16000, 0])
    assert turn == pytest.approx([-0.5, 7 - 2 * np.pi, 0], abs=4e-4)


def test_the_animation_has_a_picture_for_each_frame_asked(fallen, tmp_path):
    aem.write_animation(replace(fallen, title=r"$\nonsense{ $"), tmp_path / "a fall.gif", most_frames=4)
    with Image.open(tmp_path / "a fall.gif") as gif:
        first = np.array(gif.convert("L"))
        gif.seek(3)
        assert (gif.format, gif.n_frames) == ("GIF", 4)
        assert 0.005 < (first != np.array(gif.convert("L"))).mean() < 0.5


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.mp4", {}, "end it with .gif"),
        ("a.gif", {"most_frames": 1}, "most_frames"),
        ("a.gif", {"scale": -1}, "scale"),
        ("absent/a.gif", {"most_frames": 2}, "cannot be written"),
    ],
)
def test_a_bad_animation_is_refused(fallen, tmp_path, name, options, message):
    with pytest.raises(aem.InputError, match=message):
        aem.write_animation(fallen, tmp_path / name, **options)


def test_models_and_results_draw_themselves_in_a_notebook(column, results, fallen):
    for shown in (column, results, fallen):
        picture = np.array(Image.open(io.BytesIO(shown._repr_png_())).convert("L"))
        assert 0.03 < (picture < 250).mean() < 0.7
