"""The bond between a bar and its concrete, after the fib Model Code 2010, section 6.1."""

import math

from .._bond import Bond
from .._site import Site

RESIDUAL = 0.4  # of the strength, after pulling out, or after splitting inside ties (recalled)
HALF_A_RIB = 0.35  # bar diameters: half the clear spacing of the ribs
_CORNER_BAR = 12.0  # k_m of a bar in the corner of a tie (recalled)
_MOST_TIES = 0.05
_POLISHED = 1 / 6  # of a plain bar's bond, once it has slid to and fro (Verderame and others, 2009; recalled)
_RIB_FRICTION = 0.25  # of the bond at the furthest slip (Eligehausen, Popov and Bertero)


def ribbed_bond(site: Site, yield_strain: float) -> Bond:
    """The ribs shear off the concrete between them, unless they first split the cover."""
    diameter, fc = site.diameter or 1.0, site.concrete_strength or 30.0
    peak = 2.5 * math.sqrt(fc) * site.bond_left
    splitting = splitting_bond(site) * site.bond_left
    if splitting >= peak:
        weakens, weakened, residual = 2.0, 2 * HALF_A_RIB * diameter, RESIDUAL
    elif site.restraint:
        weakens, weakened, residual = (splitting / peak) ** 2.5, HALF_A_RIB * diameter, RESIDUAL
    else:
        weakens, weakened, residual = (splitting / peak) ** 2.5, 1.2, 0.0
    return Bond(
        peak=peak,
        peak_slip=1.0,
        strength=min(peak, splitting),
        weakens=weakens,
        weakened=max(weakened, 1.2 * weakens),
        residual=residual,
        friction=_RIB_FRICTION,
        yield_strain=yield_strain,
    )


def plain_bond(site: Site, yield_strain: float) -> Bond:
    """A hot-rolled bar without ribs holds by friction alone, and splits nothing."""
    peak = 0.3 * math.sqrt(site.concrete_strength or 30.0) * site.bond_left
    return Bond(peak=peak, peak_slip=0.1, strength=peak, friction=_POLISHED, yield_strain=yield_strain)


def splitting_bond(site: Site) -> float:
    """The bond stress that splits the cover. A bar in a joint, or in a web with steel both ways, has none."""
    if not site.diameter or not (site.restraint or site.splitting_width):
        return math.inf
    return 6.5 * resistance_to_splitting(site, site.diameter, 0.33)


def resistance_to_splitting(site: Site, diameter: float, cover_power: float) -> float:
    """The factor for concrete, bar size, cover and ties. With no ties, the cover is taken as one diameter."""
    ties, fc = site.restraint, site.concrete_strength or 30.0
    covers, by_ties = [diameter, diameter], 0.0
    if ties:
        between = ties.span * max(ties.legs - 1, 1) / max(ties.bars - 1, 1) - 2 * diameter
        covers = sorted([ties.cover, between / 2])
        density = ties.legs * math.pi * ties.diameter**2 / 4 / (ties.bars * diameter * ties.spacing)
        by_ties = _CORNER_BAR * min(ties.legs / ties.bars, 1.0) * min(density, _MOST_TIES)
    least = min(max(covers[0], 0.5 * diameter), 3.5 * diameter)
    by_cover = (least / diameter) ** cover_power * min(max(covers[1] / least, 1.0), 5.0) ** 0.1
    return (fc / 25) ** 0.25 * (25 / diameter) ** 0.2 * (by_cover + by_ties)
