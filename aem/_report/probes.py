"""Marks where the probes are, on a drawing of the model as built."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .axes import INK, RED, legend_beside

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS = {"cut": ("Cut", "-"), "point": ("Point", "o"), "bar-gauge": ("Bar gauge", "D")}


def mark_probes(ax: "Axes", tables: Iterable[Mapping[str, Any]]) -> None:
    """From their tables in the input. A point that is a whole part has no mark."""
    labelled = set[str]()
    for table in tables:
        places = [table[key] for key in ("start_mm", "end_mm", "at_mm") if key in table]
        if isinstance(places[0], str):
            continue
        (name, mark), (x, y) = _MARKS[table["kind"]], np.transpose(places)
        label = "" if name in labelled else name
        labelled.add(name)
        ax.plot(
            x, y, mark, color=RED, mfc="white", ms=5, linewidth=1.6, zorder=8, label=label, scalex=False, scaley=False
        )
        style: dict[str, Any] = {"fontsize": 8, "color": INK, "parse_math": False, "usetex": False, "zorder": 8}
        style["bbox"] = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.8}
        shift = (4, 3) if table["kind"] == "cut" else (-5, -10) if table["kind"] == "point" else (-5, 4)
        side = "left" if shift[0] > 0 else "right"
        ax.annotate(table["name"], (x[-1], y[-1]), shift, textcoords="offset points", ha=side, **style)
    if labelled:
        legend_beside(ax)
