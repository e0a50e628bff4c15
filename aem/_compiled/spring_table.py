"""What passes between a solver and its laws, with one array for each field, so that lanes are read as they lie."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Flags, Floats

from .bundle import Bundle
from .lanes import WIDTH
from .space import Space

SPRING = np.dtype(
    [
        # Given to the law.
        ("strain", "f8"),
        ("shear_strain", "f8"),
        # Given to the law, as they stood at the end of the last step.
        ("lateral_stress", "f8"),
        ("lateral_strain", "f8"),
        ("mean_strain", "f8"),
        ("mean_opening", "f8"),
        ("mean_lateral_opening", "f8"),
        ("strain_rate", "f8"),
        # Set by the law.
        ("stress", "f8"),
        ("shear_stress", "f8"),
        ("tangent", "f8"),
        ("shear_tangent", "f8"),
        ("cross_tangent", "f8"),
        ("spalling", "f8"),
        ("cracked", "?"),
        ("crushed", "?"),
        ("yielded", "?"),
        ("buckled", "?"),
        ("fractured", "?"),
        ("pulled_out", "?"),
        # Given to the law: the cover of a bar or tie has gone; the nearest tie of a bar or core has ended.
        ("exposed", "?"),
        ("untied", "?"),
    ],
    align=True,
)

FIELDS = SPRING.names or ()
NUMBERS = tuple(name for name in FIELDS if SPRING[name] == np.float64)
FLAGS = FIELDS[len(NUMBERS) :]


@dataclass(frozen=True, eq=False)
class SpringTable(Bundle):
    """The fields of `SPRING`, each (springs,). They are the rows of `numbers` and `flags`, which have room to spare."""

    numbers: Floats
    flags: Flags
    strain: Floats
    shear_strain: Floats
    lateral_stress: Floats
    lateral_strain: Floats
    mean_strain: Floats
    mean_opening: Floats
    mean_lateral_opening: Floats
    strain_rate: Floats
    stress: Floats
    shear_stress: Floats
    tangent: Floats
    shear_tangent: Floats
    cross_tangent: Floats
    spalling: Floats
    cracked: Flags
    crushed: Flags
    yielded: Flags
    buckled: Flags
    fractured: Flags
    pulled_out: Flags
    exposed: Flags
    untied: Flags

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


def as_records(numbers: Floats, flags: Flags) -> NDArray[np.void]:
    """From the rows of a table."""
    records = np.zeros(numbers.shape[1], SPRING)
    for name, row in zip(FIELDS, (*numbers, *flags), strict=True):
        records[name] = row
    return records
