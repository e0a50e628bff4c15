"""Blocks, bars, plates and supports drawn in one pose, each as a single collection."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Integers
from aem._results.frames import carry
from aem._results.records import Geometry

from .axes import BLUE, CONCRETE, GREEN, INK, JOINT, PLATE, legend_entry
from .looks import block_size_of, size_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARGIN = 0.03
"""Around a model, as a share of its size."""
_SUPPORTS = {
    (True, True, True): ("s", "Fixed"),
    (True, True, False): ("^", "Pinned"),
    (False, True, False): ("o", "Held in y"),
    (True, False, False): (">", "Held in x"),
    (False, False, True): ("D", "Held from turning"),
    (False, True, True): ("h", "Slides in x"),
    (True, False, True): ("p", "Slides in y"),
}


class Scene:
    """A model on some axes, with each block moved by its row of `displacement` (blocks, 3) and drawn if `present`."""

    def __init__(
        self,
        ax: "Axes",
        geometry: Geometry,
        displacement: Floats | None = None,
        present: NDArray[np.bool_] | None = None,
    ) -> None:
        self.ax, self.geometry, count = ax, geometry, len(geometry.block_box)
        self.displacement = np.zeros((count, 3)) if displacement is None else displacement
        self.present = np.ones(count, bool) if present is None else present
        self.corners = self.carry(np.arange(count), geometry.block_corners)
        self.centres = geometry.block_centre + self.displacement[:, :2]
        self.size, self.weight = size_of(geometry), line_weight(geometry)
        self.shown = [self.corners.min(axis=(0, 1)), self.corners.max(axis=(0, 1))]
        """Points that a view of everything must hold."""

    def carry(self, blocks: Integers, points: Floats) -> Floats:
        return carry(self.geometry, self.displacement, blocks, points)

    def lines(self, paths: Floats, **style: Any) -> None:
        from matplotlib.collections import LineCollection

        self.ax.add_collection(LineCollection(list(paths), **style), autolim=False)

    def strokes(self, paths: Floats, **style: Any) -> None:
        """Lines (n, k, 2) of one style, as a single path, which is many times quicker. NaN leaves a gap."""
        self.lines(np.pad(paths, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(1, -1, 2), **style)

    def polygons(self, corners: Floats, **style: Any) -> None:
        from matplotlib.collections import PolyCollection

        self.ax.add_collection(PolyCollection(corners, **style), autolim=False)  # type: ignore[arg-type]

    def draw_blocks(self) -> None:
        """Draw blocks, plates and supports."""
        corners, rigid, edge = self.corners, self.geometry.block_rigid, 0.4 * self.weight
        self.polygons(corners[self.present & ~rigid], facecolor=CONCRETE, edgecolor=JOINT, linewidth=edge, gid="blocks")
        if rigid.any():
            self.polygons(corners[rigid], facecolor=PLATE, edgecolor=PLATE, linewidth=2, zorder=4, gid="plates")
            legend_entry(self.ax, "Rigid plate", color=PLATE, linewidth=3)
        for held, (marker, label) in _SUPPORTS.items():
            chosen = (self.geometry.block_fixed == held).all(axis=1) & self.present
            if chosen.any():
                x, y = self.centres[chosen].T
                size = 7 if rigid[chosen].all() else 3 * self.weight
                self.ax.plot(x, y, marker, ms=size, mfc="white", mec=INK, zorder=6, label=label)

    def frame_view(self, view: Floats, ground: float | None = None) -> None:
        """Show the box between two corners (2, 2) at true proportions, with any ground."""
        low, high = view + np.array([[-MARGIN], [MARGIN]]) * self.size
        if ground is not None:
            self.ax.axhline(ground, color=PLATE, linewidth=0.8, zorder=0.5, gid="ground")
        self.ax.set_aspect("equal")
        self.ax.set(xlabel="x, mm", ylabel="y, mm", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        self.ax.locator_params(axis="x", steps=[1, 2.5, 5, 10], min_n_ticks=1)  # a narrow view has no room for two
        self.ax.spines[["top", "right"]].set_visible(False)

    def steel_paths(self, broken: NDArray[np.bool_] | None = None) -> Floats:
        """(pieces, 5, 2) each piece: through its first block, across the face unless broken, and through its second."""
        geometry, crossing = self.geometry, self.geometry.bar_crossing
        blocks = geometry.face_blocks[geometry.bar_face]
        first = self.carry(blocks[:, 0], np.stack([geometry.bar_ends[:, 0], crossing], axis=1))
        second = self.carry(blocks[:, 1], np.stack([crossing, geometry.bar_ends[:, 1]], axis=1))
        first[~self.present[blocks[:, 0]]] = second[~self.present[blocks[:, 1]]] = np.nan
        link = (first[:, 1:] + second[:, :1]) / 2
        if broken is not None:
            link[broken] = np.nan
        return np.concatenate([first, link, second], axis=1)

    def draw_steel(self, paths: Floats, chosen: NDArray[np.bool_], alpha: float = 1.0) -> None:
        """Draw some pieces of bars and ties as sound."""
        tie = self.geometry.bar_is_tie
        for among, label, colour, width in ((~tie, "Bar", BLUE, 1.3), (tie, "Tie", GREEN, 0.8)):
            if (among & chosen).any():
                style = {"color": colour, "linewidth": width * self.weight, "alpha": alpha}
                self.strokes(paths[among & chosen], zorder=2, gid=label.lower(), **style)
                legend_entry(self.ax, label, color=colour, linewidth=width, alpha=alpha)


def line_weight(geometry: Geometry) -> float:
    """Lines are thinner on a fine mesh, where they would otherwise cover the blocks."""
    return float(np.clip(50 * block_size_of(geometry) / size_of(geometry), 0.35, 1.0))
