"""The deformed shape, with the damage to concrete and steel."""

from typing import TYPE_CHECKING

import numpy as np

from aem._base.arrays import Floats
from aem._results.records import Results

from .axes import CRUSHED, INK, ORANGE, PURPLE, RED, SPALLED, axes_for, legend_beside, legend_entry
from .course import ground_level
from .looks import Look, Steel, check_frame, chosen_scale, look_of, view_of
from .scene import Scene
from .words import magnification, position

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A crack's width in mm, and the thickness and opacity of its line.
_CRACK_WIDTHS, _CRACK_LINES, _CRACK_OPACITIES = (0.01, 0.1, 1.0, 5.0), (0.4, 0.7, 1.7, 2.6), (0.12, 0.55, 1.0, 1.0)
CRACK_GRADES = np.geomspace(_CRACK_WIDTHS[0], _CRACK_WIDTHS[-1], 12)
"""The widths that are told apart."""


def plot_damage(results: Results, frame: int = -1, scale: float | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw one of `results.frames`, the last unless told. Fragments that have flown far are left out of the view.

    `scale` magnifies the displacements. If not given, it is a round number that makes them visible, and at least 1.
    """
    check_frame(results, frame)
    scale, step = chosen_scale(results, [frame], scale), results.frames.step[frame]
    ax = axes_for(ax, f"{results.title}\n{position(results, step)}")
    show_damage(ax, results, frame, scale, view_of(results, [frame], scale))
    legend_beside(ax)
    return ax


def show_damage(ax: "Axes", results: Results, frame: int, scale: float, view: Floats) -> None:
    """Draw a frame, and lay out its axes."""
    draw_frame(ax, results, frame, scale).frame_view(view, ground_level(results))
    ax.set_xlabel(f"x, mm\n{magnification(scale)}")


def draw_frame(ax: "Axes", results: Results, frame: int, scale: float) -> Scene:
    look = look_of(results, frame)
    scene = Scene(ax, results.geometry, scale * results.frames.displacement[frame], look.present)
    scene.draw_blocks()
    _draw_concrete(scene, look)
    _draw_faces(scene, look, results.frames.face_opening[frame])
    _draw_steel(scene, look)
    return scene


def crack_grade(width: Floats) -> Floats:
    """The index of the nearest of `CRACK_GRADES`."""
    return np.searchsorted(np.sqrt(CRACK_GRADES[1:] * CRACK_GRADES[:-1]), width).astype(float)


def crack_style(width: Floats) -> tuple[Floats, Floats]:
    """The thickness and opacity of the line."""
    at, known = np.log(width), np.log(_CRACK_WIDTHS)
    return np.interp(at, known, _CRACK_LINES), np.interp(at, known, _CRACK_OPACITIES)


def _draw_concrete(scene: Scene, look: Look) -> None:
    """Spalling shades a block and crushing marks its middle, because a block can show both."""
    if (spalled := look.spalled > 0).any():
        opacity = np.clip(0.25 + 0.6 * look.spalled[spalled], 0, 1)
        scene.polygons(scene.corners[spalled], facecolor=SPALLED, alpha=opacity, linewidth=0, gid="spalled")
        legend_entry(scene.ax, "Spalled", color=SPALLED, alpha=0.7, marker="s", markersize=9, mew=0, linestyle="")
    if look.crushed.any():
        corners = scene.corners[look.crushed]
        middles = (corners + scene.centres[look.crushed, None]) / 2
        scene.polygons(middles, facecolor=CRUSHED, linewidth=0, gid="crushed")
        legend_entry(scene.ax, "Crushed", color=CRUSHED, marker="s", markersize=5, mew=0, linestyle="")


def _draw_faces(scene: Scene, look: Look, opening: Floats) -> None:
    """A crack is one line between its blocks. Each side of a parted face goes with its own block."""
    sides = np.array([scene.carry(blocks, scene.geometry.face_ends) for blocks in scene.geometry.face_blocks.T])
    grades, middles = crack_grade(opening), sides.mean(axis=0)
    for grade, (width, alpha) in enumerate(zip(*crack_style(CRACK_GRADES), strict=True)):
        if (chosen := look.cracked & (grades == grade)).any():
            scene.strokes(middles[chosen], color=INK, lw=width * scene.weight, alpha=alpha, zorder=3, gid="cracks")
    if look.cracked.any():
        labels = ("Hairline or closed", "Crack of 0.1 mm", "Crack of 1 mm")
        for label, width, alpha in zip(labels, _CRACK_LINES, _CRACK_OPACITIES, strict=False):
            legend_entry(scene.ax, label, color=INK, linewidth=width * scene.weight, alpha=alpha)
    if look.parted.any():
        scene.strokes(np.concatenate(sides[:, look.parted]), color=RED, lw=0.9 * scene.weight, zorder=3, gid="parted")
        legend_entry(scene.ax, "Parted face", color=RED, linewidth=0.9)


def _draw_steel(scene: Scene, look: Look) -> None:
    broken, tie = look.steel == Steel.FRACTURED, scene.geometry.bar_is_tie
    paths = scene.steel_paths(broken)
    scene.draw_steel(paths, (look.steel == Steel.SOUND) | broken, alpha=0.5)
    for state, colour, width in ((Steel.YIELDED, ORANGE, 1.8), (Steel.BUCKLED, PURPLE, 2.6)):
        for among, weight in ((~tie, scene.weight), (tie, 0.7 * scene.weight)):
            if (chosen := among & (look.steel == state)).any():
                scene.strokes(paths[chosen], color=colour, lw=width * weight, zorder=3.5, gid=state.name.lower())
        if (look.steel == state).any():
            legend_entry(scene.ax, state.name.capitalize(), color=colour, linewidth=width)
    if broken.any():
        size = (3 + 3 * scene.weight) * (1 if broken.sum() < 10 else 0.7)  # in debris, many would hide the blocks
        scene.ax.plot(
            *paths[broken, 1].T, "X", mfc="yellow", mec=INK, mew=size / 10, ms=size, zorder=7, label="Fractured"
        )
