"""A run as a GIF: the damage, beside curves with a cursor."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._results.records import Results

from .axes import RED
from .damage import draw_frame, show_damage
from .looks import chosen_scale, spaced_frames, view_of
from .traces import traces_of
from .words import position

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL.Image import Image

_FRAME_MS, _LAST_FRAME_MS = 80, 1500
_DPI = 90


def write_animation(
    results: Results, path: str | PathLike[str], *, scale: float | None = None, most_frames: int = 120
) -> None:
    """Write the frames of a run as a GIF, replacing any that is there.

    `scale` magnifies the displacements, as in `plot_damage`. A run with more than `most_frames` is thinned out evenly.
    """
    from matplotlib import style

    if Path(path).suffix.lower() != ".gif":
        raise InputError(f"{path}: should name a GIF; end it with .gif")
    if not isinstance(most_frames, int) or most_frames < 2:
        raise InputError(f"is {most_frames!r:.60}; give a whole number, 2 or more", "most_frames")
    if not (frames := spaced_frames(results, most_frames)):
        raise InputError("hold no frame yet; resume the run first", "results")
    scale = chosen_scale(results, frames, scale)
    with style.context("default"):
        first, *rest = _pictures(results, frames, scale)
    try:
        waits = [*[_FRAME_MS] * len(rest), _LAST_FRAME_MS]
        first.save(path, save_all=True, append_images=rest, duration=waits if rest else waits[0], loop=0)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); give a file in a folder that exists") from None


def _pictures(results: Results, frames: list[int], scale: float) -> Iterator["Image"]:
    """Axes, curves and legend are drawn once, and each frame over a copy of them."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    traces, view = traces_of(results), view_of(results, frames, scale)
    figure, ax, charts = _layout(view, len(traces))
    canvas = FigureCanvasAgg(figure)
    for trace, chart in zip(traces, charts, strict=True):
        trace.draw(chart, results)
    show_damage(ax, results, frames[-1], scale, view)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=7, frameon=False, fontsize=8)
    figure.suptitle(_shortened(results.title), fontsize=11, parse_math=False)
    caption = ax.set_title(" ", fontsize=10, loc="left")
    canvas.draw()
    figure.set_layout_engine("none")
    # One palette, from the most damaged frame, keeps colours from flickering.
    palette = _snapshot(canvas).quantize(255, Image.Quantize.FASTOCTREE)
    palette.putpalette([255, 255, 255, *(palette.getpalette() or [])[: 3 * 255]])
    _clear(ax, but="ground")
    canvas.draw()
    _clear(ax)
    background = canvas.copy_from_bbox(figure.bbox)
    cursors = [chart.plot([], [], "o", color=RED, mec="white", ms=9, scalex=False, scaley=False)[0] for chart in charts]
    for frame in frames:
        step = results.frames.step[frame]
        canvas.restore_region(background)
        draw_frame(ax, results, frame, scale)
        caption.set_text(position(results, step))
        for cursor, trace in zip(cursors, traces, strict=True):
            cursor.set_data(*np.transpose([trace.at(step)]))
        for artist in (*sorted([*ax.collections, *ax.lines], key=lambda part: part.get_zorder()), *cursors, caption):
            figure.draw_artist(artist)
        _clear(ax)
        yield _snapshot(canvas).quantize(palette=palette, dither=Image.Dither.NONE)


def _layout(view: Floats, curves: int) -> tuple["Figure", "Axes", list["Axes"]]:
    """The curves stand beside an upright model, and below a long one."""
    from matplotlib.figure import Figure

    across, up = np.ptp(view, axis=0)
    if across > 1.8 * up:
        tall = max(8.5 * up / across, 1.0)
        figure = Figure(figsize=(9.5, tall + 4.6), dpi=_DPI, layout="constrained")
        grid = figure.add_gridspec(2, curves, height_ratios=(tall + 0.4, 2.2))
        return figure, figure.add_subplot(grid[0, :]), [figure.add_subplot(grid[1, i]) for i in range(curves)]
    wide = float(np.clip(4.2 * across / up, 2.4, 6.0))
    figure = Figure(figsize=(max(wide + 5.0, 9.0), 6.0), dpi=_DPI, layout="constrained")
    grid = figure.add_gridspec(curves, 2, width_ratios=(wide, 3.6))
    return figure, figure.add_subplot(grid[:, 0]), [figure.add_subplot(grid[i, 1]) for i in range(curves)]


def _clear(ax: "Axes", but: str = "") -> None:
    for artist in (*ax.collections, *ax.lines):
        if artist.get_gid() != but:
            artist.remove()


def _snapshot(canvas: "FigureCanvasAgg") -> "Image":
    from PIL import Image

    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _shortened(title: str) -> str:
    return title if len(title) <= 100 else f"{title[:99]}\N{HORIZONTAL ELLIPSIS}"
