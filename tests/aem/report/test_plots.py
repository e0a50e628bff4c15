import io
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import aem
from aem._solver.system import System


@pytest.fixture
def ax():
    return Figure().add_subplot()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def line(ax, label):
    return next(item for item in ax.lines if item.get_label() == label).get_xydata()


def collection(ax, name):
    return next(item for item in ax.collections if item.get_gid() == name)


def strokes(ax, name):
    """(lines, points, 2) of the collections of this name, each of which is one path with gaps."""
    points = np.concatenate([item.get_paths()[0].vertices for item in ax.collections if item.get_gid() == name])
    return points.reshape(-1, 3 if name in ("cracks", "parted") else 6, 2)[:, :-1]


def with_frames(results, **values):
    """The results with some fields of every frame set, and the rest at zero."""
    kept = ("step", "block_present")
    fields = {name: np.zeros_like(old) for name, old in vars(results.frames).items() if name not in kept}
    for name, value in values.items():
        fields[name][:, : len(value)] = value
    return replace(results, frames=replace(results.frames, **fields))


def test_the_response_is_in_kn_over_the_measured_curve(results, ax):
    events = (aem.Event("yield", "tie", 5, 1.5, 2e3, 0, 0, 0), aem.Event("unseating", "structure", 6, 2, 3e3, 0, 0, 0))
    history = replace(results.history, converged=np.arange(len(results.force)) != 7)
    assert aem.plot_response(replace(results, events=events, history=history), ax) is ax
    assert legend(ax) == ["Measured", "Predicted", "Not converged", "Tie yield", "Unseating"]
    curve = np.column_stack([results.displacement, results.force / 1e3])
    np.testing.assert_array_equal(line(ax, "Predicted"), curve)
    np.testing.assert_array_equal(line(ax, "Not converged"), curve[[7]])
    assert line(ax, "Tie yield").tolist() == [[1.5, 2]]


def test_the_envelope_runs_from_end_to_end(results, ax):
    aem.plot_envelope(results, ax)
    assert line(ax, "Measured").tolist() == [[-12, -60], [-4, -70], [0, 0], [2, 50], [4, 70], [12, 60]]
    assert line(ax, "Predicted")[[0, -1], 0] == pytest.approx([-12, 12])


def test_the_energies_add_up(results, ax):
    aem.plot_energy(results, ax)
    total, *parts = (line(ax, label)[:, 1] for label in legend(ax))
    np.testing.assert_allclose(sum(parts), total, atol=1e-12)
    np.testing.assert_allclose(total, results.history.external_work / 1e6)


def test_blocks_and_bars_follow_a_magnified_rigid_rotation(results, ax):
    centre = results.geometry.block_box.mean(axis=2)
    moved = np.column_stack([centre[:, ::-1] * (-1, 1) - centre, np.full(len(centre), np.pi / 2)])
    built = aem.plot_damage(with_frames(results), ax=Figure().add_subplot())
    aem.plot_damage(with_frames(results, displacement=moved / 10), scale=10, ax=ax)
    for name in ("blocks", "bar", "tie"):
        before, after = (np.array([path.vertices for path in collection(a, name).get_paths()]) for a in (built, ax))
        np.testing.assert_allclose(after, before[..., ::-1] * (-1, 1), atol=1e-3)
    assert ax.get_xlabel().endswith(" 10")


def test_each_kind_of_damage_is_drawn_apart(results, ax):
    bits = aem.Damage
    damaged = with_frames(
        results,
        face_damage=[bits.CRACKED, bits.CRACKED, bits.CRUSHED],
        face_opening=[0.001, 2.0],
        face_spalled=[0.5],
        bar_damage=[bits.YIELDED, bits.YIELDED, bits.YIELDED | bits.BUCKLED, bits.BUCKLED | bits.FRACTURED],
    )
    aem.plot_damage(damaged, ax=ax)
    assert {"Crushed", "Spalled", "Yielded", "Buckled", "Fractured", "Rigid plate", "Fixed"} <= set(legend(ax))
    counts = [len(collection(ax, name).get_paths()) for name in ("crushed", "spalled")]
    counts += [len(strokes(ax, name)) for name in ("cracks", "yielded", "buckled")]
    assert (counts, len(line(ax, "Fractured"))) == ([2, 2, 2, 2, 1], 1)
    hairline, wide = (item.get_linewidth()[0] for item in ax.collections if item.get_gid() == "cracks")
    assert wide > 4 * hairline


@pytest.mark.parametrize("given", [{"frame": 10_000}, {"frame": 0.5}, {"scale": -1}, {"scale": np.nan}, {"scale": "2"}])
def test_a_bad_frame_or_scale_is_refused(results, ax, given):
    with pytest.raises(aem.InputError) as caught:
        aem.plot_damage(results, ax=ax, **given)
    assert caught.value.field in given


def test_a_model_is_drawn_without_a_solver(column, ax, monkeypatch):
    monkeypatch.delattr(System, "__init__")
    aem.plot_model(column.replace(top="guided", top_mass=3), ax)
    assert len(collection(ax, "blocks").get_paths()) == 27
    assert set(legend(ax)) == {"Rigid plate", "Fixed", "Held from turning", "Bar", "Tie", "Load", "Mass", "Control"}
    assert {"200 kN", "3 t"} <= {text.get_text() for text in ax.texts}


def test_results_are_not_a_model(results, ax):
    with pytest.raises(aem.InputError, match="structure"):
        aem.plot_model(results, ax)


@pytest.mark.parametrize("plot", [aem.plot_response, aem.plot_envelope, aem.plot_energy, aem.plot_damage])
def test_a_new_figure_has_the_title_as_plain_text(results, plot):
    matplotlib.use("agg")
    import matplotlib.pyplot as plt

    title = r"From $\nonsense{ to $5"
    ax = plot(replace(results, title=title))
    ax.figure.savefig(io.BytesIO(), format="raw", dpi=30)
    plt.close(ax.figure)
    assert ax.get_title().startswith(title)
