"""A lap, as a limit on the stress of the bar that it joins. The limit falls as the two bars slide past each other."""

import math

from .._site import Site

_CORNER_BAR = 12.0  # k_m of a bar in the corner of a tie (recalled)
_MOST_TIES = 0.05
_RESIDUAL = 0.4  # of the strength, with ties (recalled). Without them nothing is left.
_SLIP = 0.35  # bar diameters: half the clear spacing of ribs, over which the strength falls to that


def lap_strength(site: Site) -> float:
    """The bar stress of the fib Model Code 2010, equation 6.1-19. With no ties, the cover is taken as one diameter."""
    if not (site.lap and site.diameter):
        return math.inf
    diameter, ties, fc = site.diameter, site.restraint, site.concrete_strength or 30.0
    covers, confinement = [diameter, diameter], 0.0
    if ties:
        between = ties.span * max(ties.legs - 1, 1) / max(ties.bars - 1, 1) - 2 * diameter
        covers = sorted([ties.cover, between / 2])
        density = ties.legs * math.pi * ties.diameter**2 / 4 / (ties.bars * diameter * ties.spacing)
        confinement = _CORNER_BAR * min(ties.legs / ties.bars, 1.0) * min(density, _MOST_TIES)
    least = min(max(covers[0], 0.5 * diameter), 3.5 * diameter)
    by_cover = (least / diameter) ** 0.25 * min(max(covers[1] / least, 1.0), 5.0) ** 0.1
    return 54 * (fc / 25) ** 0.25 * (25 / diameter) ** 0.2 * (site.lap / diameter) ** 0.55 * (by_cover + confinement)


def lap_constants(site: Site) -> dict[str, float]:
    diameter = site.diameter or 1.0
    return {
        "lap_strength": lap_strength(site),
        "lap_residual": _RESIDUAL if site.restraint else 1e-3,
        "lap_range": _SLIP * diameter / (site.length or diameter),
    }
