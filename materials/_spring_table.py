"""What passes between a solver and its laws, with one array for each field, so that lanes are read as they lie."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ._bundle import Bundle
from ._lanes import WIDTH
from ._law import SPRING
from ._space import Space

Array = Any

FIELDS = SPRING.names or ()
NUMBERS = tuple(name for name in FIELDS if SPRING[name] == np.float64)
FLAGS = FIELDS[len(NUMBERS) :]


@dataclass(frozen=True, eq=False)
class SpringTable(Bundle):
    """The fields of `SPRING`, each (springs,). They are the rows of `numbers` and `flags`, which have room to spare."""

    numbers: Array
    flags: Array
    strain: Array
    shear_strain: Array
    lateral_stress: Array
    lateral_strain: Array
    mean_strain: Array
    mean_opening: Array
    mean_lateral_opening: Array
    stress: Array
    shear_stress: Array
    tangent: Array
    shear_tangent: Array
    cross_tangent: Array
    spalling: Array
    cracked: Array
    crushed: Array
    yielded: Array
    buckled: Array
    fractured: Array
    exposed: Array

    @classmethod
    def zeros(cls, count: int) -> Self:
        # Lanes may be read beyond the last spring. An odd number of them keeps the rows out of each other's cache sets.
        length = WIDTH * (count // WIDTH + 2 | 1)
        numbers, flags = Space().zeros((len(NUMBERS), length), float), Space().zeros((len(FLAGS), length), bool)
        return cls(numbers, flags, **dict(zip(FIELDS, (*numbers[:, :count], *flags[:, :count]), strict=True)))

    def __len__(self) -> int:
        return len(self.strain)

    def records(self) -> NDArray[np.void]:
        """A copy, as one `SPRING` for each spring."""
        return as_records(self.numbers[:, : len(self)], self.flags[:, : len(self)])


def as_records(numbers: Array, flags: Array) -> NDArray[np.void]:
    """From the rows of a table."""
    records = np.zeros(numbers.shape[1], SPRING)
    for name, row in zip(FIELDS, (*numbers, *flags), strict=True):
        records[name] = row
    return records
