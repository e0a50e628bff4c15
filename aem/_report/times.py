"""Plots against time."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from aem._base.errors import InputError
from aem._base.spec import suggestion
from aem._results.control import turns
from aem._results.records import Results

from .axes import BLUE, GREY, axes_for, label_curves
from .course import timed_rows
from .curves import mark_event
from .words import force_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Quantity = Literal[
    "displacement",
    "vertical_displacement",
    "sag",
    "relative_velocity",
    "absolute_acceleration",
    "ground_acceleration",
    "force",
    "kinetic_energy",
]
QUANTITIES: dict[Quantity, tuple[str, str, float]] = {
    "displacement": ("Relative displacement", "mm", 1.0),
    "vertical_displacement": ("Vertical displacement", "mm", 1.0),
    "sag": ("Sag above the lost member", "mm", 1.0),
    "relative_velocity": ("Relative velocity", "m/s", 1e3),
    "absolute_acceleration": ("Absolute acceleration", "m/s\N{SUPERSCRIPT TWO}", 1e3),
    "ground_acceleration": ("Ground acceleration", "m/s\N{SUPERSCRIPT TWO}", 1e3),
    "force": ("Base shear", "kN", 1e3),
    "kinetic_energy": ("Kinetic energy", "kN m", 1e6),
}
"""The name, the unit, and the size of that unit."""
_TURNING = {
    "displacement": ("Relative rotation", "rad", 1.0),
    "relative_velocity": ("Angular velocity", "rad/s", 1.0),
    "absolute_acceleration": ("Angular acceleration", "rad/s\N{SUPERSCRIPT TWO}", 1.0),
    "force": ("Moment", "kN m", 1e6),
}
_SPIKY = ("absolute_acceleration", "force")


def described(results: Results, quantity: Quantity) -> tuple[str, str, float]:
    """As in `QUANTITIES`, unless the control is a rotation."""
    return _TURNING[quantity] if quantity in _TURNING and turns(results.input) else QUANTITIES[quantity]


def plot_time_history(results: Results, quantity: Quantity = "displacement", ax: "Axes | None" = None) -> "Axes":
    """Draw a field of `results.history` against time, with the first events. What follows a collapse is grey."""
    if not isinstance(quantity, str) or quantity not in QUANTITIES:
        raise InputError(f"{quantity!r:.60} is not known; {suggestion(str(quantity), QUANTITIES)}", "quantity")
    rows = timed_rows(results)
    if not rows.size:
        raise InputError("hold no step of a time history; draw them with plot_response", "results")
    ax, (name, unit, size) = axes_for(ax, results.title), described(results, quantity)
    time, values = results.time, getattr(results.history, quantity) / size
    last = len(time[results._standing]) - 1
    before, after = rows[rows <= last], rows[rows >= last]
    ax.plot(time[before], values[before], color=BLUE, linewidth=0.9, gid="history")
    if len(after) > 1:
        ax.plot(time[after], values[after], color=GREY, linewidth=0.9, zorder=1.9, label="After collapse")
        reach = 1.5 * np.abs(values[before]).max(initial=0.0)
        if quantity in _SPIKY and reach and results.history.ground_acceleration.any():
            ax.set_ylim(-reach, reach)  # impacts would flatten all that came before them
    for event in results.events:
        if event.step in rows:
            mark_event(ax, event, event.time, values[event.step])
    ax.margins(x=0.01)
    return label_curves(ax, "Time, s", f"{force_name(results) if quantity == 'force' else name}, {unit}")
