"""What a law tells the solver of a bar's grip on its concrete."""

from typing import NamedTuple

_NEVER = 1e9


class Bond(NamedTuple):
    """Stresses on the bar's surface, and slips in mm. The defaults are those of a bar in a greased duct."""

    peak: float = 0.0
    peak_slip: float = 1.0
    """The stress rises to the peak at this slip, as its power of 0.4."""
    strength: float = 0.0
    """At which that curve is cut off."""
    weakens: float = _NEVER
    weakened: float = 2 * _NEVER
    """The slips between which the strength falls to its residual."""
    residual: float = 1.0
    """A share of the strength."""
    friction: float = 1.0
    """The share of the stress at the furthest slip that resists sliding short of it."""
    yield_strain: float = _NEVER
    """Beyond which the bar thins, and loses its grip."""
