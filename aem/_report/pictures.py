"""The report's plots, as images that the page carries inside itself."""

import base64
import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from aem._results.records import Results

from .axes import legend_beside
from .curves import plot_energy, plot_envelope, plot_response
from .damage import plot_damage, visible_scale
from .model import plot_stored_model
from .words import position

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# In inches. Margins are fixed, because a layout engine would draw everything twice.
_WIDTH, _LEFT, _LEGEND, _TOP, _BOTTOM = 9.0, 0.85, 1.85, 0.5, 0.75
_TALLEST = 5.2
_NEAR_ZERO = 0.5  # of the largest displacement: a run that ends nearer to zero also shows its furthest frame


def draw_pictures(results: Results) -> dict[str, str]:
    """A data URL for each plot that has something to show. The user's matplotlib settings have no effect."""
    from matplotlib import style

    pictures = {}
    with style.context("default"):
        if results.displacement.any():
            pictures["response"] = _curve(plot_response, results, 4.8)
            pictures["envelope"] = _curve(plot_envelope, results, 3.6)
        if results.history.external_work.any():
            pictures["energy"] = _curve(plot_energy, results, 3.2)
        figure, (ax,) = _panels(results, 1)
        plot_stored_model(results, ax)
        pictures["model"] = _encode_panels(figure)
        if len(results.frames.step):
            pictures["damage"] = _damage(results)
    return pictures


def chosen_frames(results: Results) -> dict[int, str]:
    """The frames worth showing, in order of time, and what each one is."""
    steps = results.frames.step
    force, moved = np.abs(results.force[steps]), np.abs(results.displacement[steps])
    names = {}
    if moved[-1] < _NEAR_ZERO * moved.max():
        names[int(np.flatnonzero(moved >= 0.999 * moved.max())[-1])] = "Largest displacement"
    if force.any():
        names[int(force.argmax())] = "Peak force" if force.max() == results.peak_force else "Near the peak force"
    last = {"completed": "End", "collapsed": "Before collapse"}.get(results.status, "Last stored")
    names[len(steps) - 1] = last
    return dict(sorted(names.items()))


def _curve(plot: Callable[[Results, "Axes"], "Axes"], results: Results, height: float) -> str:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(_WIDTH, height))
    figure.subplots_adjust(_LEFT / _WIDTH, 0.55 / height, 1 - _LEGEND / _WIDTH, 1 - 0.2 / height)
    plot(results, figure.add_subplot())
    return _encode(figure, "svg+xml", format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))


def _damage(results: Results) -> str:
    frames = chosen_frames(results)
    figure, axes = _panels(results, len(frames))
    scale = min(visible_scale(results, frame) for frame in frames)
    for ax, (frame, name) in zip(axes, frames.items(), strict=True):
        state = position(results, results.frames.step[frame])
        plot_damage(results, frame, scale, ax)
        ax.set_title(f"{name}\n{state}" if results.displacement.any() else name, fontsize=10, y=1.0)
    view = np.array([ax.dataLim.get_points() for ax in axes]).reshape(-1, 2)
    for ax in axes:
        ax.set(xlim=(view[:, 0].min(), view[:, 0].max()), ylim=(view[:, 1].min(), view[:, 1].max()))
    return _encode_panels(figure)


def _panels(results: Results, count: int) -> tuple["Figure", list["Axes"]]:
    """Side by side for an upright model, and one above another for a long one."""
    from matplotlib.figure import Figure

    across, up = np.ptp(results.geometry.block_box, axis=(0, 2))
    shape = (up + 0.1 * max(across, up)) / (across + 0.1 * max(across, up))
    rows, columns = (1, count) if shape > 0.7 else (count, 1)
    room = (_WIDTH - _LEFT - _LEGEND) / columns
    panel = min(room * shape, _TALLEST if rows == 1 else 0.7 * _TALLEST)
    height = max(rows * (panel + _TOP + _BOTTOM), 3.6)
    figure = Figure(figsize=(_WIDTH, height))
    gap = (_TOP + _BOTTOM) / panel
    figure.subplots_adjust(_LEFT / _WIDTH, _BOTTOM / height, 1 - _LEGEND / _WIDTH, 1 - _TOP / height, 0.16, gap)
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def _encode_panels(figure: "Figure") -> str:
    """With one legend for all panels. A mesh is stored as pixels, whose size does not grow with it."""
    entries: dict[str, Any] = {}
    for ax in reversed(figure.axes):  # the last has the most damage, and so sets the order
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
        if legend := ax.get_legend():
            legend.remove()
        if (place := ax.get_subplotspec()) and not place.is_first_col():
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
    beside = max(figure.axes, key=lambda ax: (ax.get_position().x1, ax.get_position().y1))
    legend_beside(beside, entries)
    return _encode(figure, "png", format="png", dpi=160, metadata={"Software": None})


def _encode(figure: "Figure", kind: str, **options: Any) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, **options)
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getvalue()).decode()}"
