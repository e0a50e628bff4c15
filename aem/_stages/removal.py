"""Members that are taken away slowly."""

from typing import Annotated, ClassVar

from pydantic import Field

from aem._base.lists import OneOrMany
from aem._base.spec import Count
from aem._model.parts import Name

from .static import Process


class Removal(Process):
    """Takes regions away with their weight and loads, and releases the forces that they carried in equal steps."""

    kind: ClassVar[str] = "removal"

    regions: Annotated[OneOrMany[Name], Field(min_length=1)]
    steps: Annotated[Count, Field(le=1_000_000)] = 20
