"""What every reader gives back, and the refusals that they share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from aem._base.arrays import Floats
from aem._base.errors import InputError


class Peak(NamedTuple):
    """A peak acceleration as a header gives it."""

    value: float
    """Without its sign."""
    rounding: float
    """Half of its last digit."""
    unit: str | None = None
    """That of the samples if not given."""


@dataclass(frozen=True)
class Channel:
    """One component in a file. What the file does not state is None."""

    names: tuple[str, ...]
    """The first is the one to show."""
    read: Callable[[], Floats]
    """Gives the values, so that a fault in one component does not bar the others."""
    unit: str | None
    dt: float | None
    peak: Peak | None = None
    multiple: float = 1.0
    """Of the unit, as in a header that gives it as 0.1 gal."""
    doubts: tuple[str, ...] = ()


def not_acceleration(path: Path, quantity: str) -> InputError:
    return InputError(f"{path}: holds {quantity}, not acceleration; give the record's acceleration file")


def truncated(path: Path, evidence: str) -> InputError:
    return InputError(f"{path}: is truncated: {evidence}; copy or download the whole file again")


def unreadable(path: Path, field: str, layout: str) -> InputError:
    return InputError(f"{path}: has no readable '{field}' in its {layout} header; restore that line")


def counted(path: Path, values: Floats, stated: int) -> Floats:
    """The values, if they are as many as the header says. Zeros that fill the last line are dropped."""
    if len(values) < stated:
        raise truncated(path, f"its header gives {stated} points, but it holds {len(values)}")
    if values[stated:].any():
        raise InputError(f"{path}: holds {len(values)} points, but its header gives {stated}; mend one of them")
    return values[:stated]
