"""Shear capacity in the form of the Japan Society of Civil Engineers, with every safety factor at 1."""

import math
from dataclasses import dataclass

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._members.column import Column
from aem._model.sections import area

from ._section import Station, second_moment, station, stretches

_PEAK_STRAIN, _CRUSHING_STRAIN, _SUSTAINED = 0.002, 0.0035, 0.85


@dataclass(frozen=True)
class ShearCapacity:
    """Of one section, in N."""

    height: float
    concrete: float
    ties: float
    web_crushing: float

    @property
    def total(self) -> float:
        """The concrete's share and the ties', unless the web crushes first."""
        return min(self.concrete + self.ties, self.web_crushing)


def shear_capacity(column: Column, height: float | None = None) -> ShearCapacity:
    """The JSCE shear capacity just above a height, or else at the foot of the weakest length of the column."""
    feet = [low for low, _ in stretches(column)]
    if height is not None and not (isinstance(height, int | float) and 0 <= height <= column.height):
        raise InputError(f"should be from 0 to the column's {column.height:g} mm, but is {height!r:.60}", "height")
    capacities = [_capacity(station(column, at)) for at in (feet if height is None else [height])]
    return min(capacities, key=lambda capacity: capacity.total)


def _capacity(section: Station) -> ShearCapacity:
    fc, (width, depth, steel) = section.fc, section.web()

    def stress(strain: Floats) -> Floats:
        return _SUSTAINED * fc * (1 - (1 - np.minimum(strain / _PEAK_STRAIN, 1)) ** 2)

    # The moment that cancels the axial stress at the stretched face, over the flexural capacity.
    shape = section.column.section
    decompression = section.axial_load * second_moment(shape) / (area(shape) * shape.depth / 2)
    ratio = decompression / section.bend(stress, 0.0, _CRUSHING_STRAIN)[0]
    axial = min(1 + 2 * ratio, 2) if ratio >= 0 else max(1 + 4 * ratio, 0)
    size, dowels = min((1000 / depth) ** 0.25, 1.5), min((100 * steel / (width * depth)) ** (1 / 3), 1.5)
    return ShearCapacity(
        height=section.height,
        concrete=size * dowels * axial * min(0.2 * fc ** (1 / 3), 0.72) * width * depth,
        ties=section.tie_shear(),
        web_crushing=min(1.25 * math.sqrt(fc), 7.8) * width * depth,
    )
