"""The codes' values, drawn over a pushover."""

from typing import TYPE_CHECKING, Literal

from aem._members.column import Column

from ._ductility import ductility_method
from ._jsce import shear_capacity

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_code_values(column: Column, ax: "Axes | None" = None, motion_type: Literal[1, 2] = 2) -> "Axes":
    """Draw the ductility method's curve and both shear capacities, in kN and mm as `aem.plot_response` does."""
    from aem._report.axes import GREEN, INK, RED, axes_for, legend_beside

    values, shear = ductility_method(column, motion_type), shear_capacity(column)
    ax = axes_for(ax, "")
    corners, force = (0, values.yield_displacement, values.ultimate_displacement), values.ultimate_force / 1e3
    ax.plot(corners, (0, force, force), "--", color=INK, linewidth=1.0, label="Ductility method, 1996")
    ax.axhline(values.shear_capacity / 1e3, linestyle=":", color=GREEN, linewidth=1.2, label="Shear capacity, 1996")
    ax.axhline(shear.total / 1e3, linestyle="-.", color=RED, linewidth=1.0, label="Shear capacity, JSCE")
    ax.set(xlabel="Displacement, mm", ylabel="Force, kN")
    legend_beside(ax)
    return ax
