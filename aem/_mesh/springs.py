"""The list of springs, as the modules that lay them hand it on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Ints
from aem.materials import Law, Site

Use = tuple[Law, Site]


class Role(IntEnum):
    """What a spring stands for."""

    BODY = 0
    COVER = 1
    BAR = 2
    TIE = 3


@dataclass(frozen=True)
class Springs:
    """One row for each pair of a normal and a shear spring."""

    face: Ints
    offset: Floats
    """From the middle of the face, along its tangent."""
    area: Floats
    length: Floats
    role: Ints
    use: Ints
    """The index of its law and site."""
    cage: Ints
    """The ties that a bar or cover belongs to, or -1."""
    line: Ints
    """The bar or tie that it is a piece of, or -1."""
    angle: Floats
    """Of such a piece, anticlockwise from the face's normal, and within a quarter turn of it."""
    behind: Floats
    ahead: Floats
    """How far the piece runs in the face's first block, and in its second."""
    station: Floats
    """Where it crosses the face, from the start of its bar."""
    onward: Floats
    """1 if the face's normal points towards the bar's end, and -1 if towards its start."""
    chain: Ints
    """Shared by the pieces of one bar that slips, and otherwise -1. A bar between two rows of blocks is two chains."""

    def __len__(self) -> int:
        return len(self.face)

    def take(self, rows: Ints) -> "Springs":
        return Springs(*(getattr(self, field.name)[rows] for field in fields(self)))


def join(groups: Sequence[Springs]) -> Springs:
    """Put lists of springs end to end."""
    none = {field.name: np.empty(0, np.intp if field.type == Ints else float) for field in fields(Springs)}
    return Springs(*(np.concatenate([none[name], *(getattr(group, name) for group in groups)]) for name in none))


def kinds_of(springs: Springs, uses: Sequence[Use]) -> Ints:
    """A number for each spring, shared by those that one loop can update: of one class of law, and concrete, steel or
    steel that slips."""
    classes = list(dict.fromkeys(type(law) for law, _ in uses))
    class_of = np.array([classes.index(type(law)) for law, _ in uses], np.intp)
    return 3 * class_of[springs.use] + (springs.line >= 0) + (springs.chain >= 0)


def graded(lengths: Floats) -> Floats:
    """To the nearest step of 4%, so that the many lengths of irregular blocks make few sets of a law's constants."""
    return np.exp(np.round(np.log(lengths) / 0.04) * 0.04)


def distinct_rows(table: NDArray[Any]) -> tuple[NDArray[Any], Ints]:
    """The sorted rows that differ, and which of them each row is: `np.unique` along an axis, in a tenth of its time."""
    order = np.lexsort(table.T[::-1])
    new, inverse = np.ones(len(table), bool), np.empty(len(table), np.intp)
    new[1:] = (table[order[1:]] != table[order[:-1]]).any(axis=1)
    inverse[order] = np.cumsum(new) - 1
    return table[order[new]], inverse


class Uses:
    """The distinct pairs of a law and a site, numbered as they are met."""

    def __init__(self) -> None:
        self.index: dict[Use, int] = {}

    def number(self, keys: Sequence[Floats | Ints], describe: Callable[..., Use]) -> Ints:
        """The use of each spring, where `describe` makes one from a spring's keys and is asked once for equal keys."""
        rows, inverse = distinct_rows(np.column_stack(keys).round(9))
        numbers = [self.index.setdefault(describe(*row), len(self.index)) for row in rows.tolist()]
        return np.array(numbers, np.intp)[inverse]
