"""What both steel laws share: the shear that a bar carries across a crack."""

import math

from ._compile import kernel
from ._law import Record
from ._site import Site

_DOWEL_MODULUS = 0.05  # of the steel's: a dowel bends on the concrete, and is far softer than steel in shear
_SHORTEST_DOWEL = 4.0  # bar diameters between the two plastic hinges


def dowel_constants(fy: float, modulus: float, site: Site) -> dict[str, float]:
    """The shear modulus and strength of a bar; blocks of solid steel keep their modulus and yield by von Mises."""
    if site.diameter is None:
        return {"shear_strength": fy / math.sqrt(3)}
    span = max(site.restraint.spacing / site.diameter if site.restraint else 0.0, _SHORTEST_DOWEL)
    # Two hinges of moment fy d^3 / 6, a tie spacing apart, over the bar's area.
    return {"shear_modulus": _DOWEL_MODULUS * modulus, "shear_strength": 4 * fy / (3 * math.pi * span)}


@kernel
def slide_dowel(law: Record, state: Record, spring: Record) -> None:
    """Elastic-perfectly-plastic shear."""
    trial = law.shear_modulus * (spring.shear_strain - state.plastic_slip)
    spring.shear_stress = min(max(trial, -law.shear_strength), law.shear_strength)
    if spring.shear_stress != trial:
        state.plastic_slip = spring.shear_strain - spring.shear_stress / law.shear_modulus
        spring.shear_tangent = 0.0
