"""Force against displacement, its envelope, and the energy balance."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from aem._results.control import quantities_of
from aem._results.paths import envelope
from aem._results.records import ENERGIES, Event, Results

from .axes import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, TAN, axes_for, label_curves
from .course import only_in_time
from .words import event_name, force_name, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS = {
    "cracking": ("o", "white"),
    "yield": ("s", ORANGE),
    "spalling": ("D", TAN),
    "buckling": ("^", PURPLE),
    "fracture": ("X", RED),
    "pull_out": ("P", RED),
    "local_collapse": ("v", RED),
    "shear_failure": ("P", GREEN),
    "collapse": ("*", INK),
}
_ENERGIES = {
    "concrete_work": ("Concrete", TAN),
    "bar_work": ("Bars", BLUE),
    "tie_work": ("Ties", GREEN),
    "kinetic_energy": ("Kinetic", ORANGE),
    "damping_work": ("Damping", PURPLE),
    "contact_energy": ("Stored in contact", "#17becf"),
    "friction_work": ("Friction", "#9a9a12"),
    "impact_work": ("Impact", "#e377c2"),
    "numerical_work": ("Numerical damping", GREY),
}


def plot_response(results: Results, ax: "Axes | None" = None) -> "Axes":
    """Draw force against displacement up to any collapse, with events, unconverged steps and any measured curve."""
    ax, rows = axes_for(ax, results.title), results._standing
    displacement, force = results.displacement[rows], results.force[rows] / quantities_of(results)[1].size
    if test := results.measured:
        ax.plot(
            test.displacement, test.force / quantities_of(results)[1].size, color=GREY, linewidth=1.0, label="Measured"
        )
    ax.plot(displacement, force, color=BLUE, linewidth=1.1, label="Predicted")
    if (missed := ~results.history.converged[rows]).any():
        ax.plot(displacement[missed], force[missed], "x", color=RED, ms=4, label="Not converged")
    for event in results.events:
        if event.step < len(force):
            mark_event(ax, event, event.displacement, event.force / quantities_of(results)[1].size)
    return label_curves(ax, *response_labels(results))


def response_labels(results: Results) -> tuple[str, str]:
    way, push = quantities_of(results)
    if only_in_time(results):
        return f"Relative {way.name}, {way.unit}", textwrap.fill(f"{force_name(results)}, {push.unit}", 30)
    return way.label, push.label


def mark_event(ax: "Axes", event: Event, x: float, y: float) -> None:
    marker, colour = _MARKS.get(event.kind, ("v", GREY))
    ax.plot(
        x,
        y,
        marker,
        markersize=12 if marker == "*" else 7,
        markerfacecolor=colour,
        markerfacecoloralt="white",
        fillstyle="left" if event.part in ("tie", "bearing") else "full",
        markeredgecolor=INK,
        markeredgewidth=0.8,
        label=event_name(event),
    )


def plot_envelope(results: Results, ax: "Axes | None" = None) -> "Axes":
    """Draw the backbone through the first cycle at each amplitude, and that of any measured curve."""
    ax, rows = axes_for(ax, results.title), results._standing
    displacement, force = results.displacement[rows], results.force[rows] / quantities_of(results)[1].size
    ax.plot(displacement, force, color=BLUE, linewidth=0.6, alpha=0.15)
    if test := results.measured:
        ax.plot(
            *envelope(test.displacement, test.force / quantities_of(results)[1].size),
            color=GREY,
            linewidth=2,
            label="Measured",
        )
    ax.plot(*envelope(displacement, force), color=BLUE, linewidth=2, label="Predicted")
    if results.peak_force:
        row = np.abs(force).argmax()
        label = f"Peak, {number(abs(force[row]))} {quantities_of(results)[1].unit}"
        ax.plot(displacement[row], force[row], "o", color=INK, markersize=5, label=label)
    return label_curves(ax, *response_labels(results))


def plot_energy(results: Results, ax: "Axes | None" = None) -> "Axes":
    """Draw the work of the loads and the ground, and where it has gone, against time or else by step."""
    ax, history = axes_for(ax, results.title), results.history
    timed = only_in_time(results)
    across = history.time if timed else np.arange(len(history.time))
    source = "Loads and shaking" if history.ground_acceleration.any() else "Work of the loads"
    ax.plot(across, history.external_work / 1e6, color=INK, linewidth=1.6, label=source)
    for name in ENERGIES:
        if (work := getattr(history, name)).any():
            label, colour = _ENERGIES[name]
            ax.plot(across, work / 1e6, color=colour, linewidth=1.1, label=label)
    ax.plot(across, history.energy_gap / 1e6, "--", color=RED, linewidth=1.1, label="Out of balance")
    ax.locator_params(axis="x", integer=not timed)
    return label_curves(ax, "Time, s" if timed else "Step", "Energy, kN m")
