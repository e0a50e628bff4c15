"""Regions that swell, as rusting bars do in a model of a cross-section."""

from typing import Annotated, ClassVar

from pydantic import Field

from aem._base.lists import OneOrMany
from aem._base.spec import Count, Length
from aem._model.parts import Name

from .static import Process


class Swelling(Process):
    """Makes elastic regions grow, and stay grown. They are free to shift, and push on whatever surrounds them."""

    kind: ClassVar[str] = "swelling"

    at: Annotated[OneOrMany[Name], Field(min_length=1)]
    by: Length
    """How far each of a region's four sides would move outwards if nothing held it."""
    steps: Annotated[Count, Field(le=1_000_000)] = 40
