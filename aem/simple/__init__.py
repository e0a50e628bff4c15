"""Models to set beside the blocks: one-mass oscillators, and the values that Japanese codes give a column."""

from ._hysteresis import Clough, Takeda
from ._oscillator import Foundation, Oscillator, Response

__all__ = ["Clough", "Foundation", "Oscillator", "Response", "Takeda"]
