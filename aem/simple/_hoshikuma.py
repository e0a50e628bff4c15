"""Confined concrete after Hoshikuma, Kawashima, Nagaya and Taylor (1997). Compression is positive."""

import math
from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._model.sections import Circle, inset

from ._section import Station, strength

_MOST_TIES = 0.018


class Confined(NamedTuple):
    modulus: float
    strength: float
    peak_strain: float
    softening_strain: float
    """Beyond the peak, over which a fifth of the strength is lost."""

    def stress(self, strain: Floats) -> Floats:
        power = 1 / (1 - self.strength / (self.modulus * self.peak_strain))
        rising = np.minimum(strain, self.peak_strain)
        lost = 0.2 * self.strength * (strain - rising) / max(self.softening_strain, 1e-12)
        return np.maximum(self.modulus * rising * (1 - (rising / self.peak_strain) ** (power - 1) / power) - lost, 0)


def confined(section: Station) -> Confined:
    """The concrete of a section, with its ties."""
    column, ties, fc = section.column, section.ties, section.fc
    circular, pressure = isinstance(column.section, Circle), 0.0
    if ties:
        core = inset(column.section, column.cover + ties.diameter / 2)
        # The longest span of a tie between the legs that hold it.
        spans = (core.width / max(ties.legs - 1, 1), core.depth / max((ties.cross_legs or ties.legs) - 1, 1))
        ratio = math.pi * ties.diameter**2 / (ties.spacing * (core.depth if circular else max(spans)))
        pressure = min(ratio, _MOST_TIES) * strength(ties.material, "ties")
    for_strength, for_strain = (1.0, 1.0) if circular else (0.2, 0.4)
    peak, strain = fc + 3.8 * for_strength * pressure, 0.002 + 0.033 * for_strain * pressure / fc
    if column.concrete.modulus * strain <= peak:
        problem = f"is too soft to reach {peak:.3g} MPa by a strain of {strain:.2g}, as the code's curve must"
        raise InputError(f"{problem}; the method is for concrete of ordinary strength", "concrete", "Column")
    return Confined(column.concrete.modulus, peak, strain, 0.2 * peak * pressure / (11.2 * fc**2))
