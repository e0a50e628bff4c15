"""Diagrams of axial force, shear and moment, drawn on a frame as built."""

import math
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import suggestion
from aem._results.records import Results

from .axes import BLUE, CONCRETE, INK, RED, axes_for, legend_beside, legend_entry
from .looks import check_frame
from .scene import Scene
from .words import position

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Force = Literal["axial", "shear", "moment"]
FORCES: dict[Force, tuple[str, float, tuple[str, str]]] = {
    "axial": ("Axial force, kN", 1e3, ("Tension", "Compression")),
    "shear": ("Shear, kN", 1e3, ("Positive", "Negative")),
    "moment": ("Moment, kN m", 1e6, ("Positive", "Negative")),
}
"""The name, the size of its unit, and the names of its two signs."""
_REACH = 0.25  # of the shortest storey or bay: how far the largest value is drawn from its member
_LABELLED = 0.05  # of the largest value
_LABEL_SIZE = (0.06, 0.028)  # of the model's size
_SLIDES = (0.2, 0.35, 0.5, 0.65)  # of the way to its member's middle, by which a label may make room for another


def plot_diagram(results: Results, quantity: Force = "moment", frame: int = -1, ax: "Axes | None" = None) -> "Axes":
    """Draw `axial`, `shear` or `moment` along a frame's members, in one of `results.frames`: the last unless told.

    A moment is drawn on the side that it stretches.
    """
    if not isinstance(quantity, str) or quantity not in FORCES:
        raise InputError(f"{quantity!r:.60} is not known; {suggestion(str(quantity), FORCES)}", "quantity")
    check_frame(results, frame)
    diagrams, members, (name, unit, signs) = results.diagrams, results._stored("diagrams").members, FORCES[quantity]
    ax = axes_for(ax, f"{results.title}\n{name}: {position(results, results.frames.step[frame])}")
    values = {member.name: getattr(diagrams[member.name], quantity)[frame] / unit for member in members}
    largest = max(float(np.abs(each).max()) for each in values.values()) or 1.0
    reach = _REACH * min(diagram.distance[-1] for diagram in diagrams.values())
    scene = Scene(ax, results.geometry, present=results.frames.block_present[frame])
    scene.polygons(scene.corners[scene.present], facecolor=CONCRETE, edgecolor=CONCRETE, linewidth=0.3)
    labels: list[Floats] = []
    for member in members:
        side = member.across * (1 if quantity == "moment" else -1) * reach / largest
        _draw_member(scene, member.name, diagrams[member.name].points, values[member.name], side)
        _label_member(scene, diagrams[member.name].points, values[member.name], side, largest, labels)
    for label, colour in zip(signs, (BLUE, RED), strict=True):
        legend_entry(ax, label, color=colour, alpha=0.4, marker="s", markersize=9, mew=0, linestyle="")
    low, high = scene.shown
    scene.frame_view(np.array([low, high]) + reach * np.array([(-1.3, 0), (1.3, 1)]))
    legend_beside(ax)
    return ax


def _draw_member(scene: Scene, name: str, points: Floats, values: Floats, side: Floats) -> None:
    """`side` is where a unit value is drawn, from the member's axis."""
    for part, colour in ((np.maximum(values, 0), BLUE), (np.minimum(values, 0), RED)):
        outline = np.concatenate([points + part[:, None] * side, points[::-1]])
        scene.polygons(outline[None], facecolor=colour, alpha=0.3, linewidth=0)
    tips = points + values[:, None] * side
    scene.ax.plot(*np.concatenate([points[:1], tips, points[-1:]]).T, color=INK, linewidth=0.7, gid=name)
    scene.ax.plot(*points[[0, -1]].T, color=INK, linewidth=0.4)


def _label_member(
    scene: Scene, points: Floats, values: Floats, side: Floats, largest: float, taken: list[Floats]
) -> None:
    """Each label stands just outside the diagram, reads along its member, and adds its place to those `taken`."""
    upright = bool(side[0])
    size, decimals = (
        np.multiply(_LABEL_SIZE[:: -1 if upright else 1], scene.size),
        max(2 - math.floor(math.log10(largest)), 0),
    )
    for station in _stations_to_label(values, largest):
        tip, inwards = points[station] + values[station] * side, points[len(points) // 2] - points[station]
        places = [tip + 0.6 * size * np.sign(values[station] * side) + slide * inwards for slide in _SLIDES]
        clearances = [
            min((np.abs(place - other).max() / size.mean() for other in taken), default=1.0) for place in places
        ]
        taken.append(place := places[int(np.argmax(np.minimum(clearances, 1.0)))])
        text = f"{values[station]:.{decimals}f}".replace("-", "\N{MINUS SIGN}")
        box = {"facecolor": "white", "alpha": 0.9, "linewidth": 0, "pad": 0.8}
        style: dict[str, Any] = {"fontsize": 8, "color": INK, "ha": "center", "va": "center", "bbox": box, "zorder": 8}
        scene.ax.text(place[0], place[1], text, rotation=90 * upright, **style)


def _stations_to_label(values: Floats, largest: float) -> list[int]:
    """The ends and a peak between them, or only the middle if the value hardly changes."""
    last, step = len(values) - 1, _LABELLED * largest
    if np.ptp(values) < step:
        stations = [last // 2]
    else:
        peaks = (int(values.argmax()), int(values.argmin()))
        stations = [0, last, *(peak for peak in peaks if np.abs(values[peak] - values[[0, last]]).min() > step)]
    return [station for station in stations if abs(values[station]) > step]
