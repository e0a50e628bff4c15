"""The links in the picture of a model."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from aem._base.arrays import Floats

from .axes import INK, TAN, legend_entry
from .scene import Scene

_HEIGHT, _IN_A_BED = 0.06, 7  # of the model's size; and symbols
_COIL = np.array([(0, 0), (0, -2), (2, -3), (-2, -5), (2, -7), (-2, -9), (0, -10), (0, -12)]) / 12
_GROUND = np.array([(-4, -12), (4, -12)]) / 12


def draw_links(
    scene: Scene, links: Sequence[dict[str, Any]], boxes: dict[str, Floats], plates: Collection[str]
) -> None:
    """A coil under the point of each, or a row of them under a bed. `links` are tables, as in a model file."""
    height = _HEIGHT * scene.size
    for link in links:
        box = boxes[link["at"]]
        point = np.array(link.get("point_mm") or (box[0].mean(), box[1].mean() if link["at"] in plates else box[1, 0]))
        for offset in np.linspace(-0.5, 0.5, _IN_A_BED) * link["length_mm"] if "length_mm" in link else [0.0]:
            top = np.add(point, (offset, 0.0))
            scene.ax.plot(*(top + height * _COIL).T, color=TAN, linewidth=1.5, zorder=5, gid="link")
            if "on" not in link:
                scene.ax.plot(*(top + height * _GROUND).T, color=INK, linewidth=1.5, zorder=5)
            scene.shown.extend(top + height * _GROUND)
    if links:
        legend_entry(scene.ax, "Link", color=TAN, linewidth=1.5)
