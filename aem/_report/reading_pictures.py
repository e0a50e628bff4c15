"""The report's pictures of storeys, member forces, stresses and probes."""

import math

import numpy as np

from aem._results.records import Results

from .axes import BLUE, label_curves, legend_beside
from .course import only_in_time, watches_vertically
from .diagrams import FORCES, plot_diagram
from .looks import view_of
from .pictures import encode_curves, encode_panels, figure_for_curves, panels
from .storeys import draw_capacity, draw_profile, draw_storey_curves
from .stress import plot_stress
from .tables import probe_series, quantity_label
from .words import position

_LEAST_SWAY = 1e-4  # of drift after gravity: with less, a frame has no capacity curve
_PLOTTED = ("axial", "shear", "moment", "dx", "dy", "ax", "strain", "stress")
_ACROSS, _MOST_PLOTS = 3, 30


def draw_readings(results: Results) -> dict[str, str]:
    """A data URL for each plot that has something to show."""
    if results._readings is None:
        return {}
    pictures = {"probes": _probes(results)} if results.probes else {}
    frame = most_loaded_frame(results)
    if frame is not None and results._readings.block_stress[frame].any():
        pictures["stress"] = _stress(results, frame)
    if results._has_storeys:
        pictures["profiles"] = _profiles(results)
        if _sways(results) and not watches_vertically(results):
            pictures["capacity"] = _capacity(results)
        if frame is not None:
            pictures["diagrams"] = _diagrams(results, frame)
    return pictures


def most_loaded_frame(results: Results) -> int | None:
    """The last of those with the largest force, up to any collapse."""
    steps = results.frames.step[results.frames.step < len(results.time[results._standing])]
    force = np.abs(results.force[steps])
    return int(np.flatnonzero(force == force.max())[-1]) if steps.size else None


def _sways(results: Results) -> bool:
    rows = results._standing
    drifts = results.storey_drifts[rows][results.history.stage[rows] > 0]
    return bool(drifts.size and np.ptp(np.nan_to_num(drifts), axis=0).max() > _LEAST_SWAY)


def _capacity(results: Results) -> str:
    figure = figure_for_curves(3.6)
    whole, storeys = figure.subplots(1, 2, gridspec_kw={"wspace": 0.33})
    draw_capacity(whole, results)
    draw_storey_curves(storeys, results)
    listed = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in (storeys, whole))
    legend_beside(storeys, {label: handle for entries in listed for handle, label in entries})
    return encode_curves(figure)


def _profiles(results: Results) -> str:
    rows, timed = results._standing, bool(results.time.any())
    figure = figure_for_curves(min(2.2 + 0.3 * results.storey_drifts.shape[1], 6.0))
    axes = figure.subplots(1, 2 + timed, gridspec_kw={"wspace": 0.33})
    label_curves(draw_profile(axes[0], 100 * results.storey_drifts[rows], results), "Drift, %", "Storey", legend=False)
    label_curves(draw_profile(axes[1], results.storey_shears[rows] / 1e3, results), "Shear, kN", "Storey", legend=False)
    if timed:
        draw_profile(axes[2], results.floor_accelerations[rows] / 1e3, results)
        label_curves(axes[2], "Acceleration, m/s\N{SUPERSCRIPT TWO}", "Floor", legend=False)
    legend_beside(axes[-1])
    return encode_curves(figure)


def _diagrams(results: Results, frame: int) -> str:
    figure, axes = panels(np.ptp(results.geometry.block_box, axis=(0, 2)), len(FORCES), side_by_side=False)
    for ax, (quantity, (name, _, _)) in zip(axes, reversed(FORCES.items()), strict=True):
        plot_diagram(results, quantity, frame, ax)
        ax.set_title(f"{name}\n{position(results, results.frames.step[frame])}", fontsize=10, y=1.0)
    return encode_panels(figure, one_legend=False)


def _stress(results: Results, frame: int) -> str:
    figure, (ax,) = panels(np.ptp(view_of(results, [frame], 1.0), axis=0), 1)
    plot_stress(results, "minor", frame, ax)
    ax.set_title(position(results, results.frames.step[frame]), fontsize=10, y=1.0)
    return encode_panels(figure, one_legend=False)


def _probes(results: Results) -> str:
    series = [each for each in probe_series(results) if each[1] in _PLOTTED][:_MOST_PLOTS]
    rows, timed, count = results._standing, only_in_time(results), math.ceil(len(series) / _ACROSS)
    figure = figure_for_curves(2.1 * count)
    figure.subplots_adjust(left=0.09, right=0.98, top=1 - 0.3 / (2.1 * count), wspace=0.42, hspace=0.7)
    across = (results.time if timed else np.arange(len(results.time)))[rows]
    for place, (name, quantity, values) in enumerate(series, 1):
        ax = figure.add_subplot(count, _ACROSS, place)
        ax.plot(across, values[rows], color=BLUE, linewidth=0.9)
        ax.set_title(name, fontsize=10, parse_math=False)
        ax.tick_params(labelsize=8)
        label_curves(ax, "Time, s" if timed else "Step", quantity_label(quantity), legend=False)
    return encode_curves(figure, plain=False)
