"""Where a plot goes, and what all plots share."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK, BLUE, GREY = "#22272e", "#1f5fa8", "#a3a9b0"
ORANGE, RED, PURPLE, GREEN, TAN = "#f08c00", "#d62728", "#a233c4", "#2b8a6e", "#b5835a"
CONCRETE, JOINT, PLATE, CRUSHED, SPALLED = "#ecebe7", "#cfcec9", "#59616b", "#c9485b", "#a67c52"


def axes_for(ax: "Axes | None", title: str) -> "Axes":
    """The caller's axes as they are, or those of a new pyplot figure with a title."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(8, 5), layout="constrained")[1]
        ax.set_title(title, parse_math=False, usetex=False)
    return ax


def legend_beside(ax: "Axes", entries: dict[str, Any] | None = None) -> None:
    """Loops and structures fill their axes, so the legend stands to the right. `entries` maps labels to artists."""
    handles, labels = (list(entries.values()), list(entries)) if entries else ax.get_legend_handles_labels()
    if handles:
        ax.legend(
            handles, labels, loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0, frameon=False, fontsize=9
        )


def label_curves(ax: "Axes", across: str, up: str, legend: bool = True) -> "Axes":
    """Finish a plot of curves."""
    ax.set(xlabel=across, ylabel=up)
    ax.grid(color=GREY, alpha=0.3, linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    if legend:
        legend_beside(ax)
    return ax


def legend_entry(ax: "Axes", label: str, **style: Any) -> None:
    """Stand in for a collection, whose own legend entry would take the look of its first member."""
    ax.plot([], [], label=label, **style)
