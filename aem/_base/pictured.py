"""How an object shows itself in a notebook without knowing how it is drawn."""

from collections.abc import Callable
from typing import Any

_painters: list[Callable[[Any], bytes]] = []


def draw_with(painter: Callable[[Any], bytes]) -> None:
    """Set the function that makes a PNG of any `Pictured` object. The top of the package does this."""
    _painters[:] = [painter]


class Pictured:
    """A notebook asks the object itself for its picture."""

    def _repr_png_(self) -> bytes:
        return _painters[0](self)
