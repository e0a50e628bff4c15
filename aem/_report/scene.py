"""Blocks, bars, plates and supports drawn in one pose, each as a single collection."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from aem._results.records import Floats, Geometry, Integers

from .axes import BLUE, GREEN, INK, legend_entry

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CONCRETE, _JOINT, _PLATE = "#ecebe7", "#cfcec9", "#59616b"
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
    """A model on some axes, with each block moved by its row of `displacement` (blocks, 3)."""

    def __init__(self, ax: "Axes", geometry: Geometry, displacement: Floats | None = None) -> None:
        self.ax, self.geometry = ax, geometry
        self.centre = geometry.block_box.mean(axis=2)
        self.displacement = np.zeros((len(self.centre), 3)) if displacement is None else displacement
        box = geometry.block_box
        outline = np.stack([box[:, 0, [0, 1, 1, 0]], box[:, 1, [0, 0, 1, 1]]], axis=2)
        self.corners = self.carry(np.arange(len(box)), outline)
        self.size = size_of(geometry)
        self.weight = float(np.clip(50 * block_size_of(geometry) / self.size, 0.35, 1.0))
        """Lines are thinner on a fine mesh, where they would otherwise cover the blocks."""

    def carry(self, blocks: Integers, points: Floats) -> Floats:
        """Where points (n, k, 2) of the model as built have gone, each row with its own block (n,)."""
        centre, moved = self.centre[blocks, None], self.displacement[blocks, None]
        arm, cos, sin = points - centre, np.cos(moved[..., 2:]), np.sin(moved[..., 2:])
        return centre + moved[..., :2] + cos * arm + sin * arm[..., ::-1] * (-1, 1)

    def lines(self, paths: Floats, **style: Any) -> None:
        from matplotlib.collections import LineCollection

        self.ax.add_collection(LineCollection(list(paths), **style), autolim=False)

    def polygons(self, corners: Floats, **style: Any) -> None:
        from matplotlib.collections import PolyCollection

        self.ax.add_collection(PolyCollection(corners, **style), autolim=False)  # type: ignore[arg-type]

    def draw_blocks(self) -> None:
        """Draw blocks, plates and supports, and fit the axes to them."""
        corners, rigid = self.corners, self.geometry.block_rigid
        self.polygons(corners[~rigid], facecolor=_CONCRETE, edgecolor=_JOINT, linewidth=0.4 * self.weight, gid="blocks")
        if rigid.any():
            self.polygons(corners[rigid], facecolor=_PLATE, edgecolor=_PLATE, linewidth=3, zorder=4, gid="plates")
            legend_entry(self.ax, "Rigid plate", color=_PLATE, linewidth=3)
        for held, (marker, label) in _SUPPORTS.items():
            chosen = (self.geometry.block_fixed == held).all(axis=1)
            if chosen.any():
                x, y = (self.centre + self.displacement[:, :2])[chosen].T
                size = 7 if rigid[chosen].all() else 3 * self.weight
                self.ax.plot(x, y, marker, ms=size, mfc="white", mec=INK, zorder=6, label=label)
        self.include(corners.reshape(-1, 2))
        self.ax.set_aspect("equal")
        self.ax.set(xlabel="x, mm", ylabel="y, mm")
        self.ax.locator_params(axis="x", steps=[1, 2.5, 5, 10])
        self.ax.spines[["top", "right"]].set_visible(False)

    def include(self, points: Floats) -> None:
        """Widen the view to hold some points (n, 2)."""
        margin = 0.03 * self.size
        self.ax.update_datalim([points.min(axis=0) - margin, points.max(axis=0) + margin])
        self.ax.margins(0)

    def steel_paths(self) -> Floats:
        """(pieces, 4, 2) each piece: through its first block, across the face, and through its second."""
        geometry = self.geometry
        face, blocks = geometry.face_ends[geometry.bar_face], geometry.face_blocks[geometry.bar_face]
        crossing = np.where(face[:, 0] == face[:, 1], face[:, 0], geometry.bar_ends[:, 0])
        first = self.carry(blocks[:, 0], np.stack([geometry.bar_ends[:, 0], crossing], axis=1))
        second = self.carry(blocks[:, 1], np.stack([crossing, geometry.bar_ends[:, 1]], axis=1))
        return np.concatenate([first, second], axis=1)

    def draw_steel(self, paths: Floats, chosen: NDArray[np.bool_], alpha: float = 1.0) -> None:
        """Draw some pieces of bars and ties as sound."""
        tie = self.geometry.bar_is_tie
        for among, label, colour, width in ((~tie, "Bar", BLUE, 1.3), (tie, "Tie", GREEN, 0.8)):
            if (among & chosen).any():
                style = {"color": colour, "linewidth": width * self.weight, "alpha": alpha}
                self.lines(paths[among & chosen], zorder=2, gid=label.lower(), **style)
                legend_entry(self.ax, label, color=colour, linewidth=width, alpha=alpha)


def block_size_of(geometry: Geometry) -> float:
    """The side of a typical block."""
    return float(np.median(np.ptp(geometry.block_box[~geometry.block_rigid], axis=2)))


def size_of(geometry: Geometry) -> float:
    """The longer side of the box around a model."""
    return float(np.ptp(geometry.block_box, axis=(0, 2)).max())
