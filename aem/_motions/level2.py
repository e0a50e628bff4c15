"""The Level 2 design spectra of the Japan Road Association's specification for highway bridges."""

from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats

from .units import GAL


class Shape(NamedTuple):
    """The least of a rising power of the period, a plateau and a falling power."""

    rising: float
    rising_power: float
    plateau: float
    falling: float
    falling_power: float
    floor: float = 0.0
    """Under the rising branch."""

    def at(self, periods: Floats) -> Floats:
        rising = np.maximum(self.rising * periods**self.rising_power, self.floor)
        with np.errstate(divide="ignore"):
            return np.minimum(np.minimum(rising, self.plateau), self.falling / periods**self.falling_power)


# In gal and seconds, at 5% damping, for ground of class I, II and III.
SHAPES = {
    "type-1": (
        Shape(700, 0, 700, 980, 1),
        Shape(1505, 1 / 3, 850, 1360, 1, floor=700),
        Shape(1511, 1 / 3, 1000, 2000, 1, floor=700),
    ),
    "type-2": (
        Shape(4463, 2 / 3, 2000, 1104, 5 / 3),
        Shape(3224, 2 / 3, 1750, 2371, 5 / 3),
        Shape(2381, 2 / 3, 1500, 2948, 5 / 3),
    ),
    "type-1-2017": (
        Shape(2579, 1 / 3, 1400, 840, 1),
        Shape(2153, 1 / 3, 1300, 1170, 1),
        Shape(1719, 1 / 3, 1200, 1680, 1),
    ),
}


def level_2_spectrum(name: str, ground: int, periods: Floats) -> Floats:
    """The standard spectrum in mm/s^2."""
    return GAL * SHAPES[name][ground - 1].at(periods)


def damping_factor(damping: float) -> float:
    """The spectrum at some damping ratio over that at 5%."""
    return 1.5 / (40 * damping + 1) + 0.5
