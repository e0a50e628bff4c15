"""The curves along which a cursor follows the frames."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._results.records import Results

from .axes import BLUE, label_curves
from .course import only_in_time
from .curves import mark_event, response_labels
from .times import Quantity, described

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Trace(NamedTuple):
    """A value across and a value up for each row of the history. A curve that stops early has fewer."""

    across: Floats
    up: Floats
    labels: tuple[str, str]

    def draw(self, ax: "Axes", results: Results) -> None:
        ax.plot(self.across, self.up, color=BLUE, linewidth=0.9)
        for event in results.events:
            if event.step < len(self.up):
                mark_event(ax, event, *self.at(event.step))
        label_curves(ax, *self.labels, legend=False)

    def at(self, step: int) -> tuple[float, float]:
        row = min(step, len(self.up) - 1)
        return float(self.across[row]), float(self.up[row])


def traces_of(results: Results) -> list[Trace]:
    """One or two curves, which say most about this kind of run."""
    history, rows = results.history, results._standing
    loops = Trace(
        history.displacement[rows], history.force[rows] / described(results, "force")[2], response_labels(results)
    )
    if not only_in_time(results):
        steps = np.arange(len(history.force), dtype=float)
        work = Trace(steps, history.external_work / 1e6, ("Step", "Work of the loads, kN m"))
        return [loops if loops.across.any() else work]
    if history.ground_acceleration.any() and loops.across.any():
        return [_against_time(results, "displacement"), loops]
    wanted: list[Quantity] = ["ground_acceleration", "sag" if history.sag.any() else "displacement"]
    shown = [quantity for quantity in wanted if getattr(history, quantity).any()]
    return [_against_time(results, quantity) for quantity in (*shown, "kinetic_energy")]


def _against_time(results: Results, quantity: Quantity) -> Trace:
    name, unit, size = described(results, quantity)
    return Trace(results.time, getattr(results.history, quantity) / size, ("Time, s", f"{name}, {unit}"))
