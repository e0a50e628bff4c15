"""The ductility method of the Japan Road Association's 1996 specification for highway bridges."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np

from aem._base.errors import InputError
from aem._members.column import Column
from aem._model.sections import area
from aem._model.slips import unit_slips
from aem._motions.level2 import Shape

from ._hoshikuma import confined
from ._section import Station, TooLittleLoad, second_moment, shear_span, station, stretches

_SAFETY = {(1, True): 3.0, (2, True): 1.5, (1, False): 2.4, (2, False): 1.2}  # by motion type and importance
_CYCLING = {1: 0.6, 2: 0.8}
_SHEAR_STRESS = ((21, 24, 27, 30, 40), (0.33, 0.35, 0.36, 0.37, 0.41))  # by fc
_SIZE = ((1000, 3000, 5000, 10000), (1.0, 0.7, 0.6, 0.5))  # by effective depth
_STEEL = ((0.002, 0.003, 0.005, 0.01), (0.9, 1.0, 1.2, 1.5))  # by the ratio of tension steel
_SLICES = 200
_BREAKING_STRAIN = 0.1
_LEAST_COEFFICIENT = 0.4
# The standard seismic coefficient, by type of motion and class of ground.
_COEFFICIENTS = {
    1: (
        Shape(0.7, 0, 0.7, 0.876, 2 / 3),
        Shape(1.51, 1 / 3, 0.85, 1.16, 2 / 3, floor=0.7),
        Shape(1.51, 1 / 3, 1.0, 1.59, 2 / 3, floor=0.7),
    ),
    2: (
        Shape(4.46, 2 / 3, 2.0, 1.24, 4 / 3),
        Shape(3.22, 2 / 3, 1.75, 2.23, 4 / 3),
        Shape(2.38, 2 / 3, 1.5, 2.57, 4 / 3),
    ),
}


@dataclass(frozen=True)
class DuctilityValues:
    """A column's lateral forces in N and displacements in mm, with no P-delta effect and no pull-out."""

    motion_type: Literal[1, 2]
    cracking_force: float
    first_yield_force: float
    first_yield_displacement: float
    yield_displacement: float
    ultimate_force: float
    ultimate_displacement: float
    shear_capacity: float
    """Under reversed cycles of the type of motion."""
    monotonic_shear_capacity: float
    failure_mode: Literal["flexure", "flexure-shear", "shear"]
    capacity: float
    """The lesser of the ultimate force and the monotonic shear capacity."""
    allowable_ductility: float
    notes: tuple[str, ...]
    """Where the column lies outside what the method assumes."""

    def required_capacity(self, weight: float, period: float, ground: int, zone_factor: float = 1.0) -> float:
        """What `capacity` must reach, to carry a weight in N at a natural period, on ground of class 1, 2 or 3."""
        elastic = _elastic_force(self.motion_type, weight, period, ground, zone_factor)
        return max(elastic / math.sqrt(2 * self.allowable_ductility - 1), _LEAST_COEFFICIENT * zone_factor * weight)

    def residual_displacement(self, weight: float, period: float, ground: int, zone_factor: float = 1.0) -> float:
        """Six tenths of the plastic displacement by the rule of equal energy. The code allows 1% of the height."""
        elastic = _elastic_force(self.motion_type, weight, period, ground, zone_factor)
        return 0.6 * max(((elastic / self.capacity) ** 2 + 1) / 2 - 1, 0) * self.yield_displacement


class _Bending(NamedTuple):
    """A section's moment against curvature: at rest, at cracking and at first yield."""

    moments: tuple[float, float, float]
    curvatures: tuple[float, float, float]


def ductility_method(column: Column, motion_type: Literal[1, 2] = 2, important: bool = True) -> DuctilityValues:
    """The 1996 values for a hinge at the base, under motions of type 1 or 2, for an important or an ordinary bridge."""
    lengths = stretches(column)
    if motion_type not in (1, 2):
        raise InputError(f"should be 1 or 2, but is {motion_type!r:.60}", "motion_type")
    sections, span = [station(column, low) for low, _ in lengths], shear_span(column)
    bending = [_bending(section) for section in sections]
    (_, cracking, first_moment), (*_, first_curvature) = bending[0]
    moment, curvature, bars_break = _ultimate(sections[0], motion_type)
    if curvature <= first_curvature * moment / first_moment:
        problem = "crushes the concrete before the section yields, so the ductility method does not apply"
        raise InputError(f"{problem}; check it, or use the block model", "axial_load", "Column")

    first_displacement, notes = 0.0, []
    for (low, high), (moments, curvatures) in zip(lengths, bending, strict=True):
        arms = np.abs(span - (low + (np.arange(_SLICES) + 0.5) * (high - low) / _SLICES))
        acting = first_moment * arms / span
        bent = np.interp(acting, moments, curvatures) * np.maximum(acting / moments[-1], 1)
        first_displacement += float(bent @ arms) * (high - low) / _SLICES
        worst = max(low, high, key=lambda height: abs(span - height))
        if (weaker := moments[-1] / abs(span - worst)) < 0.99 * first_moment / span:
            notes.append(f"The section {worst:g} mm up yields before the base, at {weaker / 1e3:.4g} kN.")
    depth, growth = column.section.depth, moment / first_moment
    hinge = min(max(0.2 * span - 0.1 * depth, 0.1 * depth), 0.5 * depth)
    at_yield = first_displacement * growth
    plastic = (curvature - first_curvature * growth) * hinge * (span - hinge / 2) * column.height / span
    if bars_break:
        state = f"the ultimate state is taken where they have stretched by {_BREAKING_STRAIN:.0%}"
        notes.append(f"The concrete never reaches its ultimate strain, so the bars break first; {state}.")
    elif (stretch := curvature * depth) > _BREAKING_STRAIN:
        notes.append(f"The ultimate state stretches the bars by about {stretch:.0%}, so they may break first.")
    if not _SHEAR_STRESS[0][0] <= sections[0].fc <= _SHEAR_STRESS[0][-1]:
        notes.append("The concrete's strength is outside the code's 21 to 40 MPa; the nearest shear stress is used.")

    force = moment / span
    cyclic, monotonic = (min(_shear(each, factor) for each in sections) for factor in (_CYCLING[motion_type], 1.0))
    return DuctilityValues(
        motion_type=motion_type,
        cracking_force=cracking / span,
        first_yield_force=first_moment / span,
        first_yield_displacement=first_displacement,
        yield_displacement=float(at_yield),
        ultimate_force=force,
        ultimate_displacement=float(at_yield + plastic),
        shear_capacity=cyclic,
        monotonic_shear_capacity=monotonic,
        failure_mode="flexure" if force <= cyclic else "flexure-shear" if force <= monotonic else "shear",
        capacity=min(force, monotonic),
        allowable_ductility=float(1 + (force <= cyclic) * plastic / (_SAFETY[motion_type, bool(important)] * at_yield)),
        notes=(*notes, *unit_slips(column, column.to_model())),
    )


def _bending(section: Station) -> _Bending:
    shape, modulus = section.column.section, section.column.concrete.modulus
    outer = max(section.layers, key=lambda layer: layer.depth)
    moment, curvature = section.bend(confined(section).stress, outer.depth, -outer.fy / outer.modulus)
    transformed = [(bar.area * bar.modulus / modulus, bar.depth - shape.depth / 2) for bar in section.layers]
    inertia = second_moment(shape) + sum(size * arm**2 for size, arm in transformed)
    stress = 0.23 * section.fc ** (2 / 3) + section.axial_load / (area(shape) + sum(size for size, _ in transformed))
    cracking = min(max(stress * inertia / (shape.depth / 2), 0.0), moment)
    return _Bending((0.0, cracking, moment), (0.0, cracking / (modulus * inertia), curvature))


def _ultimate(section: Station, motion_type: int) -> tuple[float, float, bool]:
    """The moment and curvature when the concrete fails at the outermost bar. Type 2 motions have taken the cover.

    Where the bars in compression balance those in tension by themselves, it never fails. The state is then that in
    which the bars break, and the last value is true.
    """
    concrete, column = confined(section), section.column
    bar = min(layer.depth for layer in section.layers)
    if bar > column.section.depth / 4:
        raise InputError("leave the right face bare; the method needs bars in compression too", "bars", "Column")
    strain = concrete.peak_strain + (concrete.softening_strain if motion_type == 2 else 0.0)
    top = bar if motion_type == 2 else 0.0
    try:
        return *section.bend(concrete.stress, bar, strain, top), False
    except TooLittleLoad:
        stretched = max(layer.depth for layer in section.layers)
        return *section.bend(concrete.stress, stretched, -_BREAKING_STRAIN, top), True


def _shear(section: Station, cycling: float) -> float:
    width, depth, _ = section.web()
    half = section.column.section.depth / 2
    steel = sum(layer.area for layer in section.layers if layer.depth > half + 1e-3) / (width * depth)
    stress = np.interp(section.fc, *_SHEAR_STRESS) * np.interp(depth, *_SIZE) * np.interp(steel, *_STEEL)
    return float(cycling * stress * width * depth + section.tie_shear())


def _elastic_force(motion_type: int, weight: float, period: float, ground: int, zone_factor: float) -> float:
    for name, value, most in (("weight", weight, 1e12), ("period", period, 100), ("zone_factor", zone_factor, 2)):
        if not (isinstance(value, Real) and 0 < float(value) <= most):
            raise InputError(f"should be above 0 and at most {most:g}, but is {value!r:.60}", name)
    if ground not in (1, 2, 3):
        raise InputError(f"should be 1 (stiff), 2 or 3 (soft), but is {ground!r:.60}", "ground")
    return float(zone_factor * weight * _COEFFICIENTS[motion_type][int(ground) - 1].at(np.array(period, float)))
