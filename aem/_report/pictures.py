"""The report's plots, as images that the page carries inside itself."""

import base64
import io
import textwrap
import zlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from aem._base.arrays import Floats
from aem._results.records import Results

from .axes import legend_beside
from .course import in_time, only_in_time, reverses, time_histories, timed_rows, watches_vertically
from .curves import plot_energy, plot_envelope, plot_response
from .damage import show_damage
from .looks import chosen_scale, view_of
from .model import plot_stored_model
from .probes import mark_probes
from .times import Quantity, plot_time_history
from .traces import traces_of
from .words import position

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# In inches. Margins are fixed, because a layout engine would draw everything twice.
_WIDTH, _LEFT, _LEGEND, _TOP, _BOTTOM = 9.0, 1.0, 1.85, 0.5, 0.75
_TALLEST = 5.2
_AGAINST_TIME: tuple[Quantity, ...] = ("ground_acceleration", "displacement", "absolute_acceleration", "force")
_RISE: Quantity = "vertical_displacement"
_NEAR_ZERO = 0.5  # of the largest displacement: a run that ends nearer to zero also shows its furthest frame


def draw_pictures(results: Results) -> dict[str, str]:
    """A data URL for each plot that has something to show."""
    pictures, history = {}, results.history
    wanted = _AGAINST_TIME if watches_vertically(results) else (*_AGAINST_TIME, _RISE)
    if quantities := [quantity for quantity in wanted if getattr(history, quantity)[timed_rows(results)].any()]:
        pictures["time"] = _against_time(results, quantities)
    if results.peak_displacement and results.peak_force:
        pictures["response"] = _curve(plot_response, results, 4.8)
        if not time_histories(results) and reverses(results):
            pictures["envelope"] = _curve(plot_envelope, results, 3.6)
    if history.external_work.any():
        pictures["energy"] = _curve(plot_energy, results, 3.2)
    figure, (ax,) = panels(np.ptp(results.geometry.block_box, axis=(0, 2)), 1)
    plot_stored_model(results, ax)
    mark_probes(ax, results.input.get("probes", ()))
    pictures["model"] = encode_panels(figure)
    if len(results.frames.step):
        pictures["damage"] = _damage(results)
    return pictures


def draw_traces(results: Results, frames: list[int]) -> tuple[list[str], list[Floats]]:
    """The slider's curves as data URLs, and the (frames, 2) places of the cursor, as shares from the top left."""
    from matplotlib.figure import Figure

    pictures, cursors = [], []
    for trace in traces_of(results):
        figure = Figure(figsize=(4.6, 2.8))
        figure.subplots_adjust(0.19, 0.18, 0.97, 0.96)
        trace.draw(ax := figure.add_subplot(), results)
        pictures.append(encode_curves(figure))
        places = (ax.transData - figure.transFigure).transform([trace.at(s) for s in results.frames.step[frames]])
        cursors.append(places * (1, -1) + (0, 1))
    return pictures, cursors


def chosen_frames(results: Results) -> dict[int, str]:
    """The frames worth showing, in order of time, and what each one is."""
    steps, names = results.frames.step, {}
    standing = steps[steps < len(results.time[results._standing])]
    force, moved = np.abs(results.force[standing]), np.abs(results.displacement[standing])
    if len(standing) < len(steps):
        names[len(standing) - 1] = "Collapse"
    if moved.any() and moved[-1] < (1.0 if only_in_time(results) else _NEAR_ZERO) * moved.max():
        names[int(np.flatnonzero(moved >= 0.999 * moved.max())[-1])] = "Largest displacement"
    if force.any() and not only_in_time(results):
        names[int(force.argmax())] = "Peak force" if force.max() == results.peak_force else "Near the peak force"
    fallen = "End" if len(standing) < len(steps) else "Collapse" if in_time(results)[-1] else "Before collapse"
    names[len(steps) - 1] = {"completed": "End", "collapsed": fallen}.get(results.status, "Last stored")
    return dict(sorted(names.items()))


def _curve(plot: Callable[[Results, "Axes"], "Axes"], results: Results, height: float) -> str:
    figure = figure_for_curves(height)
    plot(results, figure.add_subplot())
    return encode_curves(figure)


def _against_time(results: Results, quantities: list[Quantity]) -> str:
    figure = figure_for_curves(0.75 + 1.75 * len(quantities))
    axes = figure.subplots(len(quantities), sharex=True, squeeze=False)[:, 0]
    for quantity, ax in zip(quantities, axes, strict=True):
        plot_time_history(results, quantity, ax)
        ax.set_ylabel(textwrap.fill(ax.get_ylabel(), 23), fontsize=9)
        ax.label_outer()
        if ax is not axes[0] and (legend := ax.get_legend()):
            legend.remove()
    figure.align_ylabels()
    return encode_curves(figure, plain=False)


def figure_for_curves(height: float) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(_WIDTH, height))
    figure.subplots_adjust(_LEFT / _WIDTH, 0.55 / height, 1 - _LEGEND / _WIDTH, 1 - 0.2 / height)
    return figure


def encode_curves(figure: "Figure", plain: bool = True) -> str:
    """A figure is not `plain` if some label or title takes its place from the ticks of another axis."""
    from .ticks import stamp_ticks

    if plain:
        stamp_ticks(figure)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return _data_url("svg+xml", buffer)


def _damage(results: Results) -> str:
    frames = chosen_frames(results)
    scale = chosen_scale(results, list(frames), None)
    view = view_of(results, list(frames), scale)
    figure, axes = panels(np.ptp(view, axis=0), len(frames))
    for ax, (frame, name) in zip(axes, frames.items(), strict=True):
        show_damage(ax, results, frame, scale, view)
        ax.set_title(f"{name}\n{position(results, results.frames.step[frame])}", fontsize=10, y=1.0)
    return encode_panels(figure)


def panels(extent: Floats, count: int, side_by_side: bool = True) -> tuple["Figure", list["Axes"]]:
    """Side by side for an upright model, and one above another for a long one."""
    from matplotlib.figure import Figure

    across, up = extent
    shape = (up + 0.1 * max(across, up)) / (across + 0.1 * max(across, up))
    rows, columns = (1, count) if shape > 0.7 and side_by_side else (count, 1)
    room = (_WIDTH - _LEFT - _LEGEND) / columns
    panel = min(room * shape, _TALLEST if rows == 1 or not side_by_side else 0.7 * _TALLEST)
    height = max(rows * (panel + _TOP + _BOTTOM), 3.6)
    figure = Figure(figsize=(_WIDTH, height))
    gap = (_TOP + _BOTTOM) / panel
    figure.subplots_adjust(_LEFT / _WIDTH, _BOTTOM / height, 1 - _LEGEND / _WIDTH, 1 - _TOP / height, 0.16, gap)
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def encode_panels(figure: "Figure", one_legend: bool = True) -> str:
    """A mesh is stored as pixels, whose size does not grow with it."""
    from .ticks import stamp_ticks

    if one_legend:
        _join_legends(figure)
    stamp_ticks(figure)
    return encode_pixels(figure, 160)


def encode_pixels(figure: "Figure", dpi: int) -> str:
    """A PNG without transparency, packed as runs: as small as `savefig` makes it, in under half the time."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    figure.set_dpi(dpi)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    buffer = io.BytesIO()
    Image.frombytes("RGB", size, pixels, "raw", "RGBX").save(buffer, "png", compress_type=zlib.Z_RLE)
    return _data_url("png", buffer)


def _join_legends(figure: "Figure") -> None:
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


def _data_url(kind: str, buffer: io.BytesIO) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getvalue()).decode()}"
