"""Many cycles of a service load."""

from typing import Annotated, ClassVar

from pydantic import Field

from aem._base.lists import Many
from aem._base.spec import Count, Stress
from aem._model.actions import Load

from .static import LoadControl, Process

_Exponent = Annotated[float, Field(ge=1, le=50)]


class Fatigue(Process):
    """Repeats some loads, wears the concrete and steel, and takes the loads off. Give one for each block of cycles.

    Each spring has its own stress range. Concrete follows the life and residual strength of Yoshikawa and others, and
    bars and ties break by Miner's rule on an S-N line.
    """

    kind: ClassVar[str] = "fatigue"

    loads: Annotated[Many[Load], Field(min_length=1)]
    """At the top of a cycle, on top of whatever acts already."""
    cycles: Annotated[float, Field(ge=1, le=1e15)]
    lower: Annotated[float, Field(ge=-1, lt=1)] = 0.0
    """The loads at the bottom of a cycle, over those at its top."""
    exponent: Annotated[float, Field(ge=1, le=100)] = 10.0
    """The larger it is, the later in its life the concrete weakens."""
    slope: Annotated[float, Field(gt=0, le=100)] = 17.0
    """Of the concrete's S-N line."""
    steel_range: Annotated[Stress, Field(ge=10, le=5000)] = 162.5
    """The stress range that bars and ties survive for `steel_cycles`.

    The three defaults for steel are those of Eurocode 2 for straight bars, recalled and not checked against it.
    """
    steel_cycles: Annotated[float, Field(ge=1e3, le=1e9)] = 1e6
    steel_exponents: tuple[_Exponent, _Exponent] = (5.0, 9.0)
    """Their life goes as the range to minus these powers, above `steel_range` and below it."""
    steps: Annotated[Count, Field(le=1000)] = 4
    """In each half of a computed cycle."""

    def _check(self) -> None:
        LoadControl(loads=self.loads)
