"""What steel crosses the diagonal cracks of each region."""

import numpy as np

from aem._base.arrays import Flags, Floats
from aem._model.model import Model
from aem._model.parts import Region

_LEAST_CROSSING = 0.5  # the sine of the angle to an axis, from which a bar counts as running across it


def bare_regions(model: Model) -> Flags:
    """(regions,) true where the bars run one way at most. Cages of ties are not counted."""
    ends = _ends(model)
    return np.array([not _ways(_inside(ends, region)).any(axis=0).all() for region in model.regions])


def open_panels(model: Model) -> Floats:
    """(regions,) the shorter side of the largest panel that no bar crosses. Cracks in it gather into one wide one."""
    ends, sides = _ends(model), []
    for region in model.regions:
        inside = _inside(ends, region)
        gaps = []
        for axis, edges in enumerate((region.x, region.y)):
            levels = inside[_ways(inside)[:, 1 - axis], :, axis].mean(axis=1)
            gaps.append(np.diff(np.sort(np.r_[edges, levels.clip(*edges)])).max())
        sides.append(min(gaps))
    return np.array(sides)


def _ends(model: Model) -> Floats:
    return np.array([(bar.start, bar.end) for bar in model.bars]).reshape(-1, 2, 2)


def _inside(ends: Floats, region: Region) -> Floats:
    """The bars that enter a region's box."""
    low, high = np.array([region.x, region.y]).T
    return ends[((ends.min(axis=1) < high) & (ends.max(axis=1) > low)).all(axis=1)]


def _ways(ends: Floats) -> Flags:
    """(bars, 2) whether each runs in x, and in y."""
    runs = np.abs(ends[:, 1] - ends[:, 0])
    return runs > _LEAST_CROSSING * np.linalg.norm(runs, axis=1, keepdims=True)
