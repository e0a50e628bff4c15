"""A frame's storeys: profiles up its height, and its capacity curves."""

from typing import TYPE_CHECKING

import numpy as np

from aem._base.arrays import Floats
from aem._results.records import Results

from .axes import BLUE, GREY, ORANGE, axes_for, label_curves
from .course import only_in_time
from .curves import mark_event

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_drifts(results: Results, ax: "Axes | None" = None) -> "Axes":
    """Draw a frame's profile of storey drifts: the largest each way up to any collapse, and those at the peak force."""
    drifts = 100 * results.storey_drifts[results._standing]
    ax = draw_profile(axes_for(ax, results.title), drifts, results)
    return label_curves(ax, "Storey drift, %", "Storey")


def draw_profile(ax: "Axes", values: Floats, results: Results) -> "Axes":
    """Of (rows, storeys) values that hold over the height of each storey."""
    edges, extremes = np.arange(values.shape[1] + 1) + 0.5, np.nan_to_num(values)
    for extreme, label in ((extremes.max(axis=0), "Largest"), (extremes.min(axis=0), None)):
        ax.stairs(extreme, edges, orientation="horizontal", fill=True, color=BLUE, alpha=0.15, linewidth=0)
        ax.stairs(extreme, edges, orientation="horizontal", baseline=None, color=BLUE, linewidth=1.5, label=label)
    if results.peak_force:
        at_peak = extremes[np.abs(results.force[results._standing]).argmax()]
        ax.plot(at_peak, edges[1:] - 0.5, "o--", color=ORANGE, linewidth=1, ms=4, label="At the peak force")
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.set(yticks=edges[1:] - 0.5, ylim=edges[[0, -1]])
    return ax


def draw_capacity(ax: "Axes", results: Results) -> None:
    """The base shear against the drift of the roof."""
    rows, heights = results._standing, np.array(results.input["frame"]["storeys_mm"])
    drift, shear = (100 * results.storey_drifts[rows] @ heights / heights.sum(), results.storey_shears[rows, 0] / 1e3)
    ax.plot(drift, shear, color=BLUE, linewidth=0.9 if only_in_time(results) else 1.4)
    for event in results.events:
        if event.step < len(drift):
            mark_event(ax, event, drift[event.step], shear[event.step])
    label_curves(ax, "Roof drift, %", "Base shear, kN", legend=False)


def draw_storey_curves(ax: "Axes", results: Results) -> None:
    rows = results._standing
    for storey, (drift, shear) in enumerate(zip(results.storey_drifts.T, results.storey_shears.T, strict=True), 1):
        ax.plot(100 * drift[rows], shear[rows] / 1e3, linewidth=0.9, label=f"Storey {storey}")
    label_curves(ax, "Storey drift, %", "Storey shear, kN", legend=False)
