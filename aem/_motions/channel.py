"""What every reader gives back, and the refusals that they share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from aem._base.arrays import Floats
from aem._base.errors import InputError


@dataclass(frozen=True)
class Channel:
    """One component in a file. What the file does not state is None."""

    names: tuple[str, ...]
    """The first is the one to show."""
    read: Callable[[], Floats]
    """Gives the values, so that a fault in one component does not bar the others."""
    unit: str | None
    dt: float | None


def not_acceleration(path: Path, quantity: str) -> InputError:
    return InputError(f"{path}: holds {quantity}, not acceleration; give the record's acceleration file")


def truncated(path: Path, evidence: str) -> InputError:
    return InputError(f"{path}: is truncated: {evidence}; copy or download the whole file again")


def counted(path: Path, values: Floats, stated: int) -> Floats:
    """The values, if they are as many as the header says. Zeros that fill the last line are dropped."""
    if len(values) < stated:
        raise truncated(path, f"its header gives {stated} points, but it holds {len(values)}")
    if values[stated:].any():
        raise InputError(f"{path}: holds {len(values)} points, but its header gives {stated}; mend one of them")
    return values[:stated]
