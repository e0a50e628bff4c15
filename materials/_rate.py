"""Strengths rise with the rate of strain, nearly as its logarithm.

The published gains count in full from the rates of impacts. They are faded out towards those of earthquakes, which is
on the safe side, and keeps the strengths that cyclic tests have validated.
"""

import math

from aem._compiled.kernels import inner_kernel
from aem._compiled.lanes import Value

SLOW, _FAST = 0.05, 0.5  # 1/s: the rates at which the gains begin to count, and count in full
_FASTEST = 10.0  # 1/s: beyond which the formulas do not hold
STEEL_GAIN, STEEL_RATE = 6.0, 5e-5  # MPa, and the rate of a test (CEB Bulletin 187; recalled)
CRUSHING_POWER, CRUSHING_RATE = 0.014, 3e-5  # fib Model Code 2010 (recalled)
CRACKING_POWER, CRACKING_RATE = 0.018, 1e-6


@inner_kernel
def rate_logarithm(rate: Value, static: float) -> Value:
    """The natural logarithm of a rate over a static one, times the share of it that counts."""
    counted = min(max((rate - SLOW) / (_FAST - SLOW), 0.0), 1.0)
    decades = math.log10(min(max(rate, SLOW), _FASTEST)) - math.log10(static)  # a law's two rates share the first
    return counted * 2.302585092994046 * decades
