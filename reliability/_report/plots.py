"""The plots of a study. An answer that has not converged is never drawn as if it had."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from aem._report.axes import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, TAN

from .._fragility.curve import Fragility
from .._methods.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, TAN, GREY)
_LINES = {"fosm": "--", "form": "-"}
_MARKS = {"monte-carlo": "o", "importance-sampling": "s", "subset-simulation": "D"}

Series = Sequence[tuple[float, Estimate]]


def plot_sweep(ax: "Axes", groups: dict[str, dict[str, Series]], label: str, as_index: bool) -> dict[str, Any]:
    """A colour for each group, and a style for each of its methods. It gives the legend's entries."""
    from matplotlib.lines import Line2D

    colours, styles, doubts = {}, {}, {}
    for (name, methods), colour in zip(groups.items(), cycle(COLOURS)):
        colour = INK if as_index and name == list(groups)[-1] else colour
        colours[name] = Line2D([], [], color=colour, lw=5)
        layer = 2 + 1 / len(colours)  # the first is usually the one that the others are compared with
        for method, series in methods.items():
            points = sorted(series, key=lambda point: point[0])
            at, kind = np.array([x for x, _ in points]), points[0][1].method
            y, *limits = _heights([each for _, each in points], as_index)
            sound, bound = (np.array([getattr(each, key) for _, each in points]) for key in ("converged", "is_bound"))
            if kind in _LINES:
                style: dict[str, Any] = {"ls": _LINES[kind], "marker": ".", "ms": 4}
                ax.plot(at, y, color=colour, zorder=layer, **style)
            else:
                style = {"ls": "", "marker": _MARKS[kind], "ms": 4.5}
                ax.plot(at[sound], y[sound], color=colour, zorder=layer, **style)
                ax.vlines(at[~bound], *(edge[~bound] for edge in limits), color=colour, lw=0.9, zorder=layer)
                marks = {"Not converged": (~sound & ~bound, _MARKS[kind]), "Only a bound": (bound, "v^"[as_index])}
                for words, (chosen, mark) in marks.items():
                    if np.isfinite(y[chosen]).any():
                        ax.plot(at[chosen], y[chosen], mark, color=colour, mfc="white", ms=5)
                        doubts[words] = Line2D([], [], color=INK, marker=mark, mfc="white", ls="")
            styles[method] = Line2D([], [], color=INK, **style)
    everywhere = np.array([x for methods in groups.values() for series in methods.values() for x, _ in series])
    if everywhere.min() > 0 and everywhere.max() > 100 * everywhere.min():
        ax.set_xscale("log")
    shown = np.concatenate([np.asarray(line.get_ydata(), float) for line in ax.lines])
    if (shown := shown[np.isfinite(shown)]).size and as_index:
        ax.set_ylim(shown.min() - 0.4, shown.max() + 0.4)
    elif shown.size:
        ax.set(ylim=(shown.min() / 3, min(3 * shown.max(), 1.2)), yscale="log")
    ax.set(xlabel=label, ylabel="Reliability index" if as_index else "Probability of failure")
    return {name: entry for name, entry in colours.items() if len(colours) > 1} | styles | doubts


def _heights(estimates: list[Estimate], as_index: bool) -> list[Any]:
    """Each estimate and its two limits. A limit at zero or one runs off the plot."""
    limits = np.clip([each.interval or (each.pf, each.pf) for each in estimates], 1e-300, 1 - 1e-16).T
    if as_index:
        return [np.array([each.beta for each in estimates]), *-special.ndtri(limits)]
    return [np.array([each.pf or np.nan for each in estimates]), *limits]


def plot_convergence(ax: "Axes", estimates: dict[str, Estimate]) -> dict[str, Any]:
    entries = {}
    for (name, estimate), colour in zip(estimates.items(), cycle(COLOURS)):
        calls, pf, low, high = np.array(estimate.history).T
        (entries[name],) = ax.plot(calls, np.where(pf > 0, pf, np.nan), ".-", color=colour, lw=1.2, ms=4)
        ax.fill_between(calls, np.maximum(low, 1e-300), high, color=colour, alpha=0.15, lw=0)
    shown = [step.pf for estimate in estimates.values() for step in estimate.history if step.pf > 0] or [1.0]
    ax.set(xscale="log", ylim=(min(shown) / 3, min(3 * max(shown), 1.2)), yscale="log")
    ax.set(xlabel="Calls", ylabel="Probability of failure")
    return entries


def plot_sensitivities(ax: "Axes", sets: dict[str, dict[str, float]]) -> dict[str, Any]:
    names = list(dict.fromkeys(name for each in sets.values() for name in each))
    entries, height = {}, 0.8 / len(sets)
    for place, ((label, each), colour) in enumerate(zip(sets.items(), cycle(COLOURS))):
        rows = np.arange(len(names)) - 0.4 + (place + 0.5) * height
        entries[label] = ax.barh(rows, [each.get(name, 0.0) for name in names], height, color=colour)
    ax.set_yticks(range(len(names)), names)
    ax.axvline(0, color=INK, lw=0.8)
    ax.set(
        xlim=(-1.02, 1.02),
        ylim=(len(names) - 0.5, -0.5),
        xlabel="Sensitivity: resistance to the left, load to the right",
    )
    return entries


def plot_fragility(ax: "Axes", curves: dict[str, Fragility], label: str) -> dict[str, Any]:
    furthest = max((stripe.intensity for curve in curves.values() for stripe in curve.stripes), default=1.0)
    grid, entries = np.linspace(0, 1.15 * furthest, 300), {}
    for (name, curve), colour in zip(curves.items(), cycle(COLOURS)):
        (entries[name if curve.converged else f"{name} (no curve)"],) = ax.plot(grid, curve.probability(grid), c=colour)
        ax.fill_between(grid[1:], *curve.band(grid[1:]), color=colour, alpha=0.13, lw=0)
        if curve.stripes:
            at, samples, failures, unknown = np.array(curve.stripes).T
            ax.plot(at, (failures + unknown) / samples, "o", color=colour, ms=4, clip_on=False)
            ax.vlines(at, failures / samples, (failures + unknown) / samples, color=colour, lw=1)
    ax.set(xlim=(0, grid[-1]), ylim=(0, 1), xlabel=label, ylabel="Probability of failure")
    return entries
