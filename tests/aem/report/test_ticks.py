"""An axis that draws all its ticks with one looks just as matplotlib's own does."""

import base64
import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from aem._report.axes import label_curves
from aem._report.pictures import encode_pixels
from aem._report.ticks import stamp_ticks


def plot(low, high, bare):
    figure = Figure(figsize=(4, 3))
    figure.subplots_adjust(0.25, 0.2)
    ax = label_curves(figure.add_subplot(xlim=(0, 0.3), ylim=(low, high)), "Across\nin two lines", "Up")
    ax.plot([0, 0.3], [low, high])
    if bare:
        ax.set_ylabel("")
        ax.tick_params(labelleft=False)
    return figure


@pytest.mark.parametrize(
    ("low", "high", "bare"),
    [(-93, 88, False), (-93, 88, True), (5, -5, False), (0, 3e-9, False), (1e4, 1e4 + 1, False)],
)
def test_the_pixels_are_those_that_matplotlib_would_save(low, high, bare):
    plot(low, high, bare).savefig(usual := io.BytesIO(), format="png", dpi=90)
    stamp_ticks(figure := plot(low, high, bare))
    stamped = io.BytesIO(base64.b64decode(encode_pixels(figure, 90).partition(",")[2]))
    assert np.array_equal(Image.open(stamped), Image.open(usual).convert("RGB"))
    assert len(figure.axes[0].xaxis.majorTicks) == 1
