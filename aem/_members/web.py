"""The distributed bars of a wall."""

from collections.abc import Sequence
from typing import Any

from aem._base.errors import InputError
from aem._base.spec import Area, Count, Length, Spec
from aem._model.parts import Axis, Opening, Span
from aem._model.steel import Bar
from aem.materials import Law

_TWO_BLOCKS = 1.5  # block sizes: any shorter piece of a region is a single block


class WebBars(Spec):
    """Parallel bars at one spacing. The whole number of them that fits best is centred on the web."""

    diameter: Length
    spacing: Length
    material: Law
    curtains: Count = 2
    """Bars side by side through the thickness."""
    area: Area | None = None
    """Of one bar, if not that of the diameter."""

    def _check(self) -> None:
        if self.spacing < self.diameter:
            raise InputError(f"is less than the bars' diameter ({self.diameter:g} mm); give it in mm", "spacing")


def lay_web_bars(
    web: WebBars,
    axis: Axis,
    across: Span,
    along: Span,
    openings: Sequence[Opening],
    block_size: float,
    anchored: Span | None = None,
) -> list[Bar]:
    """Bars that run along an axis and stop at openings. Those that reach the ends of `along` go on to `anchored`."""
    count = max(int((across[1] - across[0]) / web.spacing + 0.500001), 1)
    holes = sorted((hole.x, hole.y) if axis == "x" else (hole.y, hole.x) for hole in openings)
    beyond = dict(zip(along, anchored, strict=True)) if anchored else {}
    steel: dict[str, Any] = {
        "diameter": web.diameter,
        "area": web.area,
        "material": web.material,
        "count": web.curtains,
        "transverse": axis == "x",
    }
    bars = []
    for number in range(count):
        at = (across[0] + across[1]) / 2 + (number - (count - 1) / 2) * web.spacing
        cuts = [cut for cut, (low, high) in holes if low - web.diameter / 2 < at < high + web.diameter / 2]
        for piece in _between(along, cuts):
            # A piece that lies within one block joins nothing.
            if piece[1] - piece[0] >= _TWO_BLOCKS * block_size or any(end in beyond for end in piece):
                ends = [beyond.get(end, end) for end in piece]
                start, end = ((end, at) if axis == "x" else (at, end) for end in ends)
                bars.append(Bar(start=start, end=end, **steel))
    return bars


def _between(whole: Span, cuts: Sequence[Span]) -> list[Span]:
    """What is left of a span without some cuts, which are in order and may overlap."""
    pieces, start = [], whole[0]
    for low, high in (*cuts, (whole[1], whole[1])):
        if low > start:
            pieces.append((start, low))
        start = max(start, high)
    return pieces
