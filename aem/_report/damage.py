"""The deformed shape, with the damage to concrete and steel."""

from numbers import Integral, Real
from typing import TYPE_CHECKING

import numpy as np

from aem._results.records import Damage, Floats, Frames, Results
from aem.materials._errors import InputError

from .axes import INK, ORANGE, PURPLE, RED, axes_for, legend_beside, legend_entry
from .scene import Scene, size_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VISIBLE = 0.05  # the largest movement, over the model's size, up to which a shape is magnified
_MAGNIFICATIONS = [digit * 10**power for power in range(5) for digit in (1, 2, 5)]
_CRUSHED, _SPALLED = "#eda9a0", "#8c6239"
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
    state = f"{results.displacement[step]:.4g} mm, {results.force[step] / 1e3:.4g} kN"
    ax = axes_for(ax, f"{results.title}\nstep {step}: {state}")
    scene = Scene(ax, results.geometry, scale * results.frames.displacement[frame])
    scene.draw_blocks()
    _draw_concrete(scene, results.frames, frame)
    _draw_cracks(scene, results.frames, frame)
    _draw_steel(scene, results.frames, frame)
    ax.set_xlabel("x, mm\n" + ("true scale" if scale == 1 else f"displacements \N{MULTIPLICATION SIGN} {scale:g}"))
    legend_beside(ax)
    return ax


def visible_scale(results: Results, frame: int) -> float:
    """The largest round magnification that keeps a frame's movement small beside the model."""
    moved = np.abs(results.frames.displacement[frame, :, :2]).max() / size_of(results.geometry)
    return max((scale for scale in _MAGNIFICATIONS if 0 < scale * moved <= _VISIBLE), default=1)


def _draw_concrete(scene: Scene, frames: Frames, frame: int) -> None:
    """A face stands for the triangle between it and the centre of each of its blocks."""
    geometry, spalled = scene.geometry, frames.face_spalled[frame]
    crushed = (frames.face_damage[frame] & Damage.CRUSHED.value) > 0
    for chosen, label, colour, opacity in (
        (crushed, "Crushed", _CRUSHED, np.full(len(crushed), 0.8)),
        (spalled > 0, "Spalled", _SPALLED, np.clip(0.25 + 0.6 * spalled, 0, 1)),
    ):
        if chosen.any():
            blocks, ends = geometry.face_blocks[chosen].ravel(), geometry.face_ends[chosen].repeat(2, axis=0)
            solid = ~geometry.block_rigid[blocks]
            corners = scene.carry(blocks, np.concatenate([ends, scene.centre[blocks, None]], axis=1))
            alpha = opacity[chosen].repeat(2)[solid]
            scene.polygons(corners[solid], facecolor=colour, alpha=alpha, linewidth=0, gid=label.lower())
            legend_entry(scene.ax, label, color=colour, alpha=0.75, linewidth=8, solid_capstyle="butt")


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
        scene.ax.plot(x, y, "X", color=RED, mec="white", mew=0.5, ms=4 + 3 * scene.weight, zorder=7, label="Fractured")
