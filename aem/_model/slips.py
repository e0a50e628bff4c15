"""Values that a model allows, but that most likely came in the wrong unit. They are judged as the model holds them."""

import math
from collections.abc import Iterator, Sequence

from aem._base.constants import GRAVITY
from aem.materials import Concrete, Elastic, Law

from .actions import Load
from .model import TOUCH, Model, Structure
from .parts import Plate, Region
from .sections import area

_KSI = 6.895  # MPa
_FC = (10.0, 160.0)
_FY = (150.0, 2000.0)
_SOFTEST_STEEL = 35e3  # MPa: steel in ksi is below it, and glass fibre above
_SOFTEST_CONCRETE = 0.25  # of the usual modulus: creep leaves about a third, and ksi a seventh
_IN_GPA = (10.0, 250.0)
_LIGHTEST_CONCRETE, _LIGHTEST_STONE = 5e-10, 2e-9
_SMALLEST_MEMBER, _THINNEST_BAR, _THINNEST_TIE, _THINNEST_COVER = 50.0, 2.5, 1.0, 4.0
_LEAST_AREA = 0.05  # of the circle of a bar's diameter
_LEAST_AXIAL_LOAD, _LEAST_LOAD = 1e-3, 1e-4  # of the force that would crush the weakest member
_ELASTIC_STRAIN = 0.02  # stands for the strength of a law that has none
_WEIGHTLESS = 20.0  # a mass that others hold up may be this many times what the model could carry
_SLOWEST_SWAY = 10.0  # s

_FORCE_UNITS = "Python takes N, and a model file kN"


def unit_slips(structure: Structure, model: Model) -> tuple[str, ...]:
    """A sentence or two for each, with the likely cause. `model` is the one that the structure stands for."""
    found = [*_of_materials(model), *_of_sizes(structure, model), *_of_masses(model), *_of_links(model)]
    return tuple(dict.fromkeys([*found, *load_slips(model, model.loads, "The loads")]))


def load_slips(model: Model, loads: Sequence[Load], subject: str) -> Iterator[str]:
    """Loads that would crush every member at once, or that no member would notice."""
    total = sum(math.hypot(load.fx, load.fy) for load in loads)
    if not total:
        return
    size, members = f"{subject} come to {total / 1e3:.4g} kN", _members(model)
    if total > (capacity := _capacity(model)):
        yield (
            f"{size}, {total / capacity:.3g} times what would crush every member at once. "
            f"They may be in N where kN is wanted: {_FORCE_UNITS}."
        )
    elif all(math.isfinite(region.material.nominal_strength) for region in members) and not any(
        load.moment for load in loads
    ):
        axial = all(region.axis == "y" for region in members) and all(load.fy <= 0 == load.fx for load in loads)
        share = total / min(map(_crushing_force, members))
        if share < (_LEAST_AXIAL_LOAD if axial else _LEAST_LOAD):
            yield (
                f"{size}, only {100 * share:.2g}% of what would crush the weakest member. "
                f"They may be in kN or kips where N is wanted; check their unit: {_FORCE_UNITS}."
            )


def _of_masses(model: Model) -> Iterator[str]:
    total = sum(mass.mass for mass in model.masses)
    weight = GRAVITY * sum(mass.mass / (1 if mass.weight else _WEIGHTLESS) for mass in model.masses)
    if weight > (capacity := _capacity(model)):
        yield (
            f"The masses come to {total:.5g} t, which weighs {GRAVITY * total / capacity:.3g} times what would crush "
            "every member at once. They may be in kg; check their unit, which is the tonne."
        )


def _of_links(model: Model) -> Iterator[str]:
    parts: list[Region | Plate] = [*model.regions, *model.plates]
    named = {part.name: part for part in parts}
    for at, on in ((named[link.at], named[link.on]) for link in model.links if link.on):
        if all(a[0] <= b[1] + TOUCH and b[0] <= a[1] + TOUCH for a, b in ((at.x, on.x), (at.y, on.y))):
            yield (
                f"'{at.name}' and '{on.name}' touch, so they also bear and rub on each other beside their link. "
                "Leave a gap between them if the link alone is to carry the load."
            )
    # Only links that a part stands on: a brace may well be soft.
    feet = {support.at for support in model.supports} | {part.name for part in parts if part.body}
    laws = [link._laws[0] for link in model.links if link.x and (link.y or link.at in feet)]
    if stiffness := sum(law.stiffness for law in laws):
        mass = sum(each.mass for each in model.masses)
        mass += sum(r.material.density * area(r.shape) * (r.along[1] - r.along[0]) for r in model.regions)
        if (period := 2 * math.pi * math.sqrt(mass / stiffness)) > _SLOWEST_SWAY:
            finding = f"The links are so soft in x that the whole mass would sway on them in {period:.3g} s"
            yield f"{finding}. Check the unit of their stiffness: Python takes N/mm, and a model file kN/mm."


def _members(model: Model) -> list[Region]:
    """The regions that carry the rest: not footings, nor bodies such as a deck that only lie on them."""
    carrying = [region for region in model.regions if not (region.anchorage or region.body)]
    return carrying or list(model.regions)


def _strength(law: Law) -> float:
    return law.nominal_strength if math.isfinite(law.nominal_strength) else _ELASTIC_STRAIN * law.modulus


def _crushing_force(region: Region) -> float:
    return area(region.shape) * _strength(region.material)


def _capacity(model: Model) -> float:
    """The force that would crush every member along its axis, and yield every bar."""
    concrete = sum(map(_crushing_force, _members(model)))
    return concrete + sum(bar.total_area * _strength(bar.material) for bar in model.bars)


def _of_materials(model: Model) -> Iterator[str]:
    for law in (region.material for region in model.regions):
        if isinstance(law, Concrete):
            yield from _of_concrete(law)
        elif isinstance(law, Elastic) and _IN_GPA[0] <= law.modulus <= _IN_GPA[1] and law.density >= _LIGHTEST_STONE:
            yield _slip(f"A region has a modulus of only {law.modulus:g} MPa", "GPa", "MPa")
    for law in (*(bar.material for bar in model.bars), *(ties.material for ties in model.ties)):
        yield from _of_steel(law)


def _of_concrete(law: Concrete) -> Iterator[str]:
    if law.fc < _FC[0]:
        yield _slip(f"The concrete's fc is only {law.fc:g} MPa", f"ksi, and stand for {law.fc * _KSI:.3g} MPa", "MPa")
    elif law.fc > _FC[1]:
        yield _slip(f"The concrete's fc is {law.fc:g} MPa", "kgf/cm2", "MPa")
    if law.modulus < _SOFTEST_CONCRETE * Concrete(fc=law.fc).modulus:
        yield _slip(f"The concrete's modulus is only {law.modulus:g} MPa", "ksi", "MPa")
    if 0 < law.density < _LIGHTEST_CONCRETE:
        wanted = "tonne/mm3 in Python, and kg/m3 in a model file"
        yield _slip(f"The concrete's density is only {law.density * 1e12:g} kg/m3", "lb/ft3", wanted)


def _of_steel(law: Law) -> Iterator[str]:
    fy = law.nominal_strength
    if fy < _FY[0]:
        yield _slip(f"The steel's fy is only {fy:g} MPa", f"ksi, and stand for {fy * _KSI:.3g} MPa", "MPa")
    elif _FY[1] < fy < math.inf:
        yield _slip(f"The steel's fy is {fy:g} MPa", "kgf/cm2, psi or Pa", "MPa")
    if law.modulus < _SOFTEST_STEEL:
        yield _slip(f"The steel's modulus is only {law.modulus:g} MPa", "ksi or GPa", "MPa")


def _of_sizes(structure: Structure, model: Model) -> Iterator[str]:
    concrete = [region for region in _members(model) if isinstance(region.material, Concrete)]
    deepest = max((region.shape.depth for region in concrete), default=math.inf)
    sizes = []
    if deepest < _SMALLEST_MEMBER and max(region.shape.width for region in concrete) < _SMALLEST_MEMBER:
        sizes.append(f"the largest section is only {deepest:g} mm deep")
    elif 0 < (cover := getattr(structure, "cover", 0.0)) < _THINNEST_COVER:
        sizes.append(f"the cover is only {cover:g} mm")
    if thin := [
        bar.diameter for bar in model.bars if bar.diameter < (_THINNEST_TIE if bar.transverse else _THINNEST_BAR)
    ]:
        sizes.append(f"bars are only {min(thin):g} mm in diameter")
    if thin := [ties.diameter for ties in model.ties if ties.diameter <= _THINNEST_TIE]:
        sizes.append(f"ties are only {min(thin):g} mm in diameter")
    if sizes:
        yield f"Some sizes may be in inches or cm: {', and '.join(sizes)}. Check their unit, which is mm."
    for bar in model.bars:
        if bar.area and bar.area < _LEAST_AREA * math.pi * bar.diameter**2 / 4:
            yield _slip(
                f"A bar of {bar.diameter:g} mm has an area of only {bar.area:g} mm2", "square inches or cm2", "mm2"
            )


def _slip(finding: str, likely: str, wanted: str) -> str:
    return f"{finding}. It may be in {likely}; check its unit, which is {wanted}."
