"""Many cycles of a service load."""

from typing import Annotated, ClassVar

from pydantic import Field

from aem._base.lists import Many
from aem._base.spec import Count
from aem._model.parts import Load

from .static import LoadControl, Process


class Fatigue(Process):
    """Repeats some loads, weakens the concrete, and takes the loads off again. Give one stage for each block of cycles.

    Each spring follows the life and residual strength of Yoshikawa and others, at its own stress range.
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
    """Of the S-N line."""
    steps: Annotated[Count, Field(le=1000)] = 4
    """In each half of a computed cycle."""

    def _check(self) -> None:
        LoadControl(loads=self.loads)
