"""What a cage of ties does to the concrete and bars in it."""

import math

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats, Ints
from aem._base.errors import InputError
from aem._model.model import TOUCH, Model
from aem._model.parts import Region
from aem._model.sections import Circle
from aem._model.steel import Bar, Ties
from aem.materials import Concrete, Restraint
from aem.materials._concrete.confinement import circular_effectiveness, rectangular_effectiveness, wall_effectiveness

from .faces import Faces

_STRONGEST_TIE = 690.0  # MPa: a core does not swell enough to yield stronger ties (ACI 318)


def leg_area(ties: Ties) -> float:
    return math.pi * ties.diameter**2 / 4


def confining_pressure(ties: Ties) -> float:
    """Mander's effective pressure at yield of the ties, averaged over the two directions."""
    core, clear = ties.shape, max(ties.spacing - ties.diameter, 0.0)
    strength = ties.material.nominal_strength
    if math.isinf(strength):
        return 0.0
    force = leg_area(ties) * min(strength, _STRONGEST_TIE) / ties.spacing
    if core.wall:
        return _pressure_in_a_wall(ties, core.wall, clear, force)
    if isinstance(core, Circle):
        return circular_effectiveness(core.diameter, clear) * ties.legs * force / core.diameter
    cross_legs = ties.cross_legs or ties.legs
    gaps = (max(ties.legs - 1, 1), max(cross_legs - 1, 1))
    effective = rectangular_effectiveness((core.width, core.depth), gaps, clear)
    return effective * force * (ties.legs / core.width + cross_legs / core.depth) / 2


def _pressure_in_a_wall(ties: Ties, wall: float, clear: float, force: float) -> float:
    """A hollow core swells inwards as well, so the pressure through its wall governs.

    That of a hoop falls to nothing at the inner face. Cross-ties hold both faces, between arches as in a solid core.
    """
    core, pressure = ties.shape, 0.0
    if isinstance(core, Circle):
        pressure = 0.5 * circular_effectiveness(core.diameter, clear) * 2 * force / core.diameter
    if gap := ties.cross_tie_spacing:
        pressure += wall_effectiveness(wall, gap, clear) * force / max(gap, wall / 2)
    return pressure


def host_region(model: Model, ties: Ties) -> Region:
    """The region that holds the middle of a cage."""
    x, y = np.mean(ties.x), np.mean(ties.y)
    for region in model.regions:
        if region.x[0] <= x <= region.x[1] and region.y[0] <= y <= region.y[1]:
            if region.thickness and ties.shape.width > region.thickness + TOUCH:
                problem = f"the cage at x = {ties.x}, y = {ties.y} is thicker than its region"
                raise InputError(f"{problem}; give the thickness of the core", "ties")
            return region
    raise InputError(f"the cage at x = {ties.x}, y = {ties.y} is outside the concrete; move it", "ties")


def extent(model: Model, ties: Ties) -> tuple[float, float]:
    """The range across the member that a cage and its cover take up."""
    region = host_region(model, ties)
    outer, (low, high) = region.y if ties.axis == "x" else region.x, ties.across
    # A face of the member further off than the core is deep is not cover, but the web of a wall.
    return (outer[0] if low - outer[0] <= high - low else low), (outer[1] if outer[1] - high <= high - low else high)


def cage_of_faces(model: Model, faces: Faces) -> Ints:
    """The cage that each face lies in, or -1. On the border of two, it is the one that confines less."""
    cage = np.full(len(faces), -1, np.intp)
    centre = faces.centre
    for index, ties in sorted(enumerate(model.ties), key=lambda pair: -confining_pressure(pair[1])):
        along = "xy".index(ties.axis)
        low, high = extent(model, ties)
        ends = faces.ends[:, :, 1 - along]
        inside = (ends.min(axis=1) < high - 2 * TOUCH) & (ends.max(axis=1) > low + 2 * TOUCH)
        cage[inside & _within(centre[:, along], *ties.along)] = index
    return cage


def restraint(model: Model, ties: Ties) -> Restraint:
    """How a cage holds its bars. The fuller of its two outer layers sets the number that buckle together."""
    along = "xy".index(ties.axis)
    middle, core, region = np.mean(ties.along), ties.shape, host_region(model, ties)
    layers: dict[float, float] = {}
    for bar in model.bars:
        if ties.holds(bar) and min(bar.start[along], bar.end[along]) <= middle <= max(bar.start[along], bar.end[along]):
            depth = round(ties._place_of(bar), 3)
            layers[depth] = layers.get(depth, 0.0) + bar.count
    bars = max(layers[min(layers)], layers[max(layers)]) if layers else 1.0
    span = core.width / max(ties.legs - 1, 1)
    if isinstance(core, Circle):  # a hoop holds about a third of its bars, over a chord of 0.8 diameters
        bars, span = max(0.3 * sum(layers.values()), 1.0), 0.8 * core.diameter
    held = 1.0 if isinstance(core, Circle) or ties.legs >= bars else max(ties.legs - 2, 0) / max(bars - 2, 1)
    low, high = extent(model, ties)
    opening = {"crack_opening": region.material.crack_opening} if isinstance(region.material, Concrete) else {}
    return Restraint(
        spacing=ties.spacing,
        diameter=ties.diameter,
        modulus=ties.material.modulus,
        legs=ties.legs,
        leg_length=core.depth,
        span=span,
        bars=bars,
        cover=max(ties.across[0] - low, high - ties.across[1]) + ties.diameter / 2,
        strength=held * min(ties.material.nominal_strength, _STRONGEST_TIE),
        **opening,
    )


def tie_lines(model: Model) -> list[tuple[int, Bar]]:
    """Every set of ties with its cage, in the order in which their lines follow those of the bars."""
    return [(cage, bar) for cage, ties in enumerate(model.ties) for bar in _tie_bars(ties)]


def count_sets(ties: Ties) -> int:
    start, end = ties.along
    return max(int((end - start) / ties.spacing + 0.500001), 1)


def _tie_bars(ties: Ties) -> list[Bar]:
    """The legs in the plane, as one bar for each set, centred along the cage."""
    (start, end), sets = ties.along, count_sets(ties)
    levels = (start + end) / 2 + (np.arange(sets) - (sets - 1) / 2) * ties.spacing
    # A hoop crosses a crack at a slant, and pi/4 of its force acts in the plane on average.
    legs = ties.legs * (math.pi / 4 if isinstance(ties.shape, Circle) else 1.0)
    ends = [[(edge, at) if ties.axis == "y" else (at, edge) for edge in ties.across] for at in levels.tolist()]
    return [Bar(start=a, end=b, diameter=ties.diameter, count=legs, material=ties.material) for a, b in ends]


def _within(values: Floats, low: float, high: float) -> NDArray[np.bool_]:
    return (values >= low - TOUCH) & (values <= high + TOUCH)
