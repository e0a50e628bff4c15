"""An axis that draws all its ticks with one. matplotlib makes five artists for each, which is a third of a plot's time.

This module imports matplotlib, so import it only to draw.
"""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure

_SLACK = 1e-10  # of the view, within which a tick is on its edge


def stamp_ticks(figure: Figure) -> None:
    """For a finished figure of linear axes with fixed margins, labelled below and to the left. It looks the same."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            ax.add_artist(_Stamped(axis))
            axis.set_visible(False)


class _Stamped(Artist):
    """Stands in for an axis."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._axis, self.zorder = axis, axis.zorder

    def draw(self, renderer: Any) -> None:
        axis, formatter = self._axis, self._axis.get_major_formatter()
        places = list(axis.get_majorticklocs())
        texts = formatter.format_ticks(places)
        if formatter.get_offset():  # a power of ten beside the ticks, which matplotlib knows where to put
            axis.set_visible(True)
            axis.draw(renderer)
            axis.set_visible(False)
            return
        low, high = sorted(axis.get_view_interval())
        (tick,), boxes = axis.get_major_ticks(1), [axis.axes.bbox]
        for place, text in zip(places, texts, strict=True):
            if low - _SLACK * (high - low) <= place <= high + _SLACK * (high - low):
                tick.update_position(place)
                tick.label1.set_text(text)
                tick.draw(renderer)
                if tick.label1.get_visible():
                    boxes.append(tick.label1.get_window_extent(renderer))
        gap = renderer.points_to_pixels(axis.labelpad)
        if isinstance(axis, XAxis):
            axis.label.set_y(min(box.y0 for box in boxes) - gap)
        else:
            axis.label.set_x(min(box.x0 for box in boxes) - gap)
        axis.label.draw(renderer)
