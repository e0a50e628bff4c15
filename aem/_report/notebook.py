"""How models and results show themselves in a notebook."""

import io
from typing import TYPE_CHECKING

from aem._model.model import Structure
from aem._results.records import Results

from .axes import legend_beside
from .damage import plot_damage
from .model import plot_model
from .traces import traces_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def picture_of(shown: Structure | Results) -> bytes:
    """A PNG of a model as built, or of a run's curves beside its last frame."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4.5) if isinstance(shown, Structure) else (10, 4.5), layout="constrained")
    if isinstance(shown, Structure):
        plot_model(shown, figure.add_subplot())
    else:
        _draw_results(figure, shown)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=90, bbox_inches="tight")
    return buffer.getvalue()


def _draw_results(figure: "Figure", results: Results) -> None:
    figure.suptitle(f"{results.title}\n{results.reason}", fontsize=10, parse_math=False, usetex=False)
    traces = traces_of(results)
    grid = figure.add_gridspec(len(traces), 2)
    for row, trace in enumerate(traces):
        trace.draw(figure.add_subplot(grid[row, 0]), results)
    legend_beside(figure.axes[0])
    if len(results.frames.step):
        plot_damage(results, ax=figure.add_subplot(grid[:, 1]))
