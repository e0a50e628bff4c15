"""The deformed shape, with the damage to concrete and steel."""

from numbers import Integral, Real
from typing import TYPE_CHECKING

import numpy as np

from aem._results.records import Damage, Floats, Frames, Geometry, Results
from aem.materials._errors import InputError

from .axes import INK, ORANGE, PURPLE, axes_for, legend_beside, legend_entry
from .scene import Scene, block_size_of, size_of
from .words import position

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MOVEMENT, _MOST_GAP = 0.05, 0.15  # of the model's size and of a block's, once magnified
_MAGNIFICATIONS = [digit * 10**power for power in range(5) for digit in (1, 2, 5)]
_CRUSHED, _SPALLED = "#c9485b", "#a67c52"
# A crack's width in mm, and the thickness and opacity of its line.
_CRACK_WIDTHS, _CRACK_LINES, _CRACK_OPACITIES = (0.01, 0.1, 1.0, 5.0), (0.4, 0.7, 1.7, 2.6), (0.12, 0.55, 1.0, 1.0)


def plot_damage(results: Results, frame: int = -1, scale: float | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw one of `results.frames`, the last unless told.

    `scale` magnifies the displacements. If not given, it is a round number that makes them visible, and at least 1.
    """
    count = len(results.frames.step)
    if not isinstance(frame, Integral) or not -count <= frame < count:
        raise InputError(f"is {frame!r}, and the run has {count} frames; give 0 to {count - 1}, or -1", "frame")
    if scale is None:
        scale = visible_scale(results, frame)
    elif not isinstance(scale, Real) or not 0 <= scale < np.inf:
        raise InputError(f"is {scale!r}; give 1 for true scale, more to magnify, or 0 for the shape as built", "scale")
    step = results.frames.step[frame]
    ax = axes_for(ax, f"{results.title}\nstep {step}: {position(results, step)}")
    scene = Scene(ax, results.geometry, scale * results.frames.displacement[frame])
    scene.draw_blocks()
    _draw_concrete(scene, results.frames, frame)
    _draw_cracks(scene, results.frames, frame)
    _draw_steel(scene, results.frames, frame)
    ax.set_xlabel("x, mm\n" + ("true scale" if scale == 1 else f"displacements \N{MULTIPLICATION SIGN} {scale:g}"))
    legend_beside(ax)
    return ax


def visible_scale(results: Results, frame: int) -> float:
    """The largest round magnification that moves the model little, and keeps its blocks near their neighbours."""
    frames, geometry = results.frames, results.geometry
    moved = np.abs(frames.displacement[frame, :, :2]).max() / (_MOST_MOVEMENT * size_of(geometry))
    gaps = np.hypot(frames.face_opening[frame], frames.face_slip[frame])
    parted = gaps.max(initial=0.0) / (_MOST_GAP * block_size_of(geometry))
    return max((scale for scale in _MAGNIFICATIONS if 0 < scale * max(moved, parted) <= 1), default=1)


def _draw_concrete(scene: Scene, frames: Frames, frame: int) -> None:
    """Spalling shades a block and crushing marks its middle, because a block can show both."""
    spalled = _on_blocks(scene.geometry, frames.face_spalled[frame])
    crushed = _on_blocks(scene.geometry, (frames.face_damage[frame] & Damage.CRUSHED.value).astype(float)) > 0
    if spalled.any():
        opacity = np.clip(0.25 + 0.6 * spalled[spalled > 0], 0, 1)
        scene.polygons(scene.corners[spalled > 0], facecolor=_SPALLED, alpha=opacity, linewidth=0, gid="spalled")
        legend_entry(scene.ax, "Spalled", color=_SPALLED, alpha=0.7, marker="s", markersize=9, mew=0, linestyle="")
    if crushed.any():
        corners = scene.corners[crushed]
        middles = (corners + corners.mean(axis=1, keepdims=True)) / 2
        scene.polygons(middles, facecolor=_CRUSHED, linewidth=0, gid="crushed")
        legend_entry(scene.ax, "Crushed", color=_CRUSHED, marker="s", markersize=5, mew=0, linestyle="")


def _on_blocks(geometry: Geometry, values: Floats) -> Floats:
    """The worst of each block's faces. A face is left out of a much larger block, such as a footing's, and a plate."""
    blocks = geometry.face_blocks
    area = np.where(geometry.block_rigid, np.inf, np.ptp(geometry.block_box, axis=2).prod(axis=1))[blocks]
    worst = np.zeros(len(geometry.block_box))
    np.maximum.at(worst, blocks, values[:, None] * (area < 2 * area.min(axis=1, keepdims=True)))
    return worst


def _draw_cracks(scene: Scene, frames: Frames, frame: int) -> None:
    cracked = (frames.face_damage[frame] & Damage.CRACKED.value) > 0
    if not cracked.any():
        return
    blocks, ends = scene.geometry.face_blocks[cracked], scene.geometry.face_ends[cracked]
    middle = (scene.carry(blocks[:, 0], ends) + scene.carry(blocks[:, 1], ends)) / 2
    line, opacity = _crack_style(frames.face_opening[frame, cracked])
    scene.lines(middle, color=INK, linewidth=line * scene.weight, alpha=opacity, zorder=3, gid="cracks")
    labels = ("Hairline or closed", "Crack of 0.1 mm", "Crack of 1 mm")
    for label, width, alpha in zip(labels, _CRACK_LINES, _CRACK_OPACITIES, strict=False):
        legend_entry(scene.ax, label, color=INK, linewidth=width * scene.weight, alpha=alpha)


def _crack_style(width: Floats) -> tuple[Floats, Floats]:
    at, known = np.log(np.maximum(width, _CRACK_WIDTHS[0])), np.log(_CRACK_WIDTHS)
    return np.interp(at, known, _CRACK_LINES), np.interp(at, known, _CRACK_OPACITIES)


def _draw_steel(scene: Scene, frames: Frames, frame: int) -> None:
    """Each piece shows the worst that has happened to it."""
    paths = scene.steel_paths()
    yielded, buckled, fractured = (
        (frames.bar_damage[frame] & bit.value) > 0 for bit in (Damage.YIELDED, Damage.BUCKLED, Damage.FRACTURED)
    )
    scene.draw_steel(paths, ~(yielded | buckled | fractured), alpha=0.5)
    thinner = np.where(scene.geometry.bar_is_tie, 0.7, 1.0) * scene.weight
    for chosen, label, colour, width in (
        (yielded & ~buckled & ~fractured, "Yielded", ORANGE, 1.8),
        (buckled & ~fractured, "Buckled", PURPLE, 2.6),
    ):
        if chosen.any():
            scene.lines(paths[chosen], color=colour, linewidth=width * thinner[chosen], zorder=3.5, gid=label.lower())
            legend_entry(scene.ax, label, color=colour, linewidth=width)
    if fractured.any():
        x, y = paths[fractured, 1:3].mean(axis=1).T
        scene.ax.plot(x, y, "X", mfc="yellow", mec=INK, mew=1, ms=4 + 5 * scene.weight, zorder=7, label="Fractured")
