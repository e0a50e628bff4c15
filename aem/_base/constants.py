"""Physical constants, in N, mm, MPa, s and tonne."""

GRAVITY = 9806.65
"""Standard gravity. It is also the newtons in a tonne-force."""
KGF_CM2 = 0.0980665
"""The unit of stress in which older Japanese formulas were fitted."""
