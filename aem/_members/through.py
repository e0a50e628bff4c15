"""Where the bars of a layer lie through the thickness, which only corrosion needs to know."""

import math

import numpy as np

from aem._model.sections import Circle, Section


def ring_places(section: Section, offset: float, count: int, depth: float) -> tuple[float, ...]:
    """Bars spread between the two sides of a ring that lies some depth inside the faces."""
    half = _half_width(section, offset, depth)
    return tuple(np.linspace(half, -half, count).tolist())


def layer_places(section: Section, offset: float, count: int, depth: float) -> tuple[float, ...]:
    """Bars spread between the side covers. Beside a hollow, they share the two walls."""
    if not section.wall or abs(offset) >= section.depth / 2 - section.wall:
        return ring_places(section, offset, count, depth) if count > 1 else (0.0,)
    inner = _half_width(section, offset, section.wall)
    outer = max(_half_width(section, offset, depth), inner)
    wall = np.linspace(outer, min(inner + depth, outer), math.ceil(count / 2)).tolist()
    return (*wall, *(-place for place in wall))[:count]


def _half_width(section: Section, offset: float, depth: float) -> float:
    half = max(section.width / 2 - depth, 0.0)
    return math.sqrt(max(half**2 - offset**2, 0.0)) if isinstance(section, Circle) else half
