"""A lap, as a limit on the stress of the bar that it joins. The limit falls as the two bars slide past each other."""

import math

from .._site import Site
from .bond import HALF_A_RIB, RESIDUAL, resistance_to_splitting

_HOOKED_LAP = 15.0  # bar diameters, from which hooked plain bars yield (Eurocode 8, part 3; recalled)


def lap_strength(site: Site) -> float:
    """The stress that a lap of ribbed bars reaches: equation 6.1-19 of the fib Model Code 2010."""
    if not (site.lap and site.diameter):
        return math.inf
    splitting = resistance_to_splitting(site, site.diameter, 0.25)
    return 54 * (site.lap / site.diameter) ** 0.55 * splitting * site.bond_left


def plain_lap_strength(site: Site, fy: float) -> float:
    """Plain bars are taken to end in hooks."""
    return fy * site.lap / (_HOOKED_LAP * site.diameter) if site.lap and site.diameter else math.inf


def lap_constants(site: Site, strength: float) -> dict[str, float]:
    diameter = site.diameter or 1.0
    return {
        "lap_strength": strength,
        "lap_residual": RESIDUAL if site.restraint else 1e-3,
        "lap_range": HALF_A_RIB * diameter / (site.length or diameter),
    }
