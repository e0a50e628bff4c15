"""Models to set beside the blocks: one-mass oscillators, and the values that Japanese codes give a column."""

from ._ductility import DuctilityValues, ductility_method
from ._hysteresis import Clough, Takeda
from ._jsce import ShearCapacity, shear_capacity
from ._oscillator import Foundation, Oscillator, OscillatorResponse
from ._plot import plot_code_values

__all__ = [
    "Clough",
    "DuctilityValues",
    "Foundation",
    "Oscillator",
    "OscillatorResponse",
    "ShearCapacity",
    "Takeda",
    "ductility_method",
    "plot_code_values",
    "shear_capacity",
]
