"""Force against displacement, its envelope, and the energy balance."""

from typing import TYPE_CHECKING

import numpy as np

from aem._results.paths import envelope
from aem._results.records import Results

from .axes import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, TAN, axes_for, legend_beside
from .words import event_name, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS = {
    "cracking": ("o", "white"),
    "yield": ("s", ORANGE),
    "spalling": ("D", TAN),
    "buckling": ("^", PURPLE),
    "fracture": ("X", RED),
    "shear_failure": ("P", GREEN),
    "collapse": ("*", INK),
}


def plot_response(results: Results, ax: "Axes | None" = None) -> "Axes":
    """Draw force against displacement, with first events, unconverged steps and any measured curve."""
    ax = axes_for(ax, results.title)
    if test := results.measured:
        ax.plot(test.displacement, test.force / 1e3, color=GREY, linewidth=1.0, label="Measured")
    ax.plot(results.displacement, results.force / 1e3, color=BLUE, linewidth=1.1, label="Predicted")
    if results.unconverged_steps:
        missed = ~results.history.converged
        ax.plot(results.displacement[missed], results.force[missed] / 1e3, "x", color=RED, ms=4, label="Not converged")
    for event in results.events:
        marker, colour = _MARKS.get(event.kind, ("v", GREY))
        ax.plot(
            event.displacement,
            event.force / 1e3,
            marker,
            markersize=12 if marker == "*" else 7,
            markerfacecolor=colour,
            markerfacecoloralt="white",
            fillstyle="left" if event.part == "tie" else "full",
            markeredgecolor=INK,
            markeredgewidth=0.8,
            label=event_name(event),
        )
    return _finish(ax, "Displacement, mm", "Force, kN")


def plot_envelope(results: Results, ax: "Axes | None" = None) -> "Axes":
    """Draw the backbone through the first cycle at each amplitude, and that of any measured curve."""
    ax = axes_for(ax, results.title)
    ax.plot(results.displacement, results.force / 1e3, color=BLUE, linewidth=0.6, alpha=0.15)
    if test := results.measured:
        ax.plot(*envelope(test.displacement, test.force / 1e3), color=GREY, linewidth=2, label="Measured")
    ax.plot(*envelope(results.displacement, results.force / 1e3), color=BLUE, linewidth=2, label="Predicted")
    if results.peak_force:
        row = np.abs(results.force).argmax()
        label = f"Peak, {number(results.peak_force / 1e3)} kN"
        ax.plot(results.displacement[row], results.force[row] / 1e3, "o", color=INK, markersize=5, label=label)
    return _finish(ax, "Displacement, mm", "Force, kN")


def plot_energy(results: Results, ax: "Axes | None" = None) -> "Axes":
    """Draw the work of the loads, and the energy stored and dissipated in each part, step by step."""
    ax = axes_for(ax, results.title)
    history = results.history
    parts = {
        "Concrete": (history.concrete_work, TAN),
        "Bars": (history.bar_work, BLUE),
        "Ties": (history.tie_work, GREEN),
    }
    ax.plot(history.external_work / 1e6, color=INK, linewidth=1.6, label="Work of the loads")
    for label, (work, colour) in parts.items():
        if work.any():
            ax.plot(work / 1e6, color=colour, linewidth=1.1, label=label)
    gap = history.energy_gap
    ax.plot(gap / 1e6, "--", color=RED, linewidth=1.1, label="Out of balance")
    ax.locator_params(axis="x", integer=True)
    return _finish(ax, "Step", "Energy, kN m")


def _finish(ax: "Axes", across: str, up: str) -> "Axes":
    ax.set(xlabel=across, ylabel=up)
    ax.grid(color=GREY, alpha=0.3, linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    legend_beside(ax)
    return ax
