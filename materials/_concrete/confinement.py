"""Confinement of a core by its ties, after Mander, Priestley and Park (1988)."""

import math

_MOST_PRESSURE = 2.0  # over fc; the fitted curve turns down a little further on


def strength_ratio(pressure: float, fc: float) -> float:
    """Confined over unconfined strength, under an equal effective pressure from both sides."""
    relative = min(pressure / fc, _MOST_PRESSURE)
    return -1.254 + 2.254 * math.sqrt(1 + 7.94 * relative) - 2 * relative


def peak_strain_ratio(strength: float) -> float:
    """Confined over unconfined strain at the peak, from the ratio of strengths."""
    return 1 + 5 * (strength - 1)


def rectangular_effectiveness(sides: tuple[float, float], gaps: tuple[float, float], clear_spacing: float) -> float:
    """The share of a rectangular core inside the arches; `gaps` counts the spans between held bars on each side."""
    area = sides[0] * sides[1]
    in_plan = 1 - sum(2 * side**2 / count for side, count in zip(sides, gaps, strict=True)) / (6 * area)
    return math.prod(max(share, 0.0) for share in (in_plan, *(1 - clear_spacing / (2 * side) for side in sides)))


def circular_effectiveness(diameter: float, clear_spacing: float) -> float:
    """The share of a core in circular hoops that lies inside the arches."""
    return max(1 - clear_spacing / (2 * diameter), 0.0) ** 2


def wall_effectiveness(thickness: float, gap: float, clear_spacing: float) -> float:
    """The share of a wall's core inside the arches that span, on both faces, between cross-ties this far apart."""
    return max(1 - gap / (3 * thickness), 0.0) * max(1 - clear_spacing / (2 * thickness), 0.0)
