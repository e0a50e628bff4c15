"""Cross-sections, which a plane model sees as a width at each depth."""

from typing import ClassVar

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import Length, Spec


class Rectangle(Spec):
    """A solid or hollow rectangle. The depth lies in the plane of the model and the width across it."""

    kind: ClassVar[str] = "rectangle"
    kind_key: ClassVar[str] = "shape"

    width: Length
    depth: Length
    wall: Length | None = None
    """The wall thickness of a hollow section."""

    def _check(self) -> None:
        if self.wall and 2 * self.wall >= min(self.width, self.depth):
            raise InputError("leaves no hollow; make it thinner, or leave it out for a solid section", "wall")


class Circle(Spec):
    """A solid or hollow circle."""

    kind: ClassVar[str] = "circle"
    kind_key: ClassVar[str] = "shape"

    diameter: Length
    wall: Length | None = None
    """The wall thickness of a hollow section."""

    def _check(self) -> None:
        if self.wall and 2 * self.wall >= self.diameter:
            raise InputError("leaves no hollow; make it thinner, or leave it out for a solid section", "wall")

    @property
    def depth(self) -> float:
        return self.diameter

    @property
    def width(self) -> float:
        return self.diameter


Section = Rectangle | Circle


def inset(section: Section, by: float) -> Section:
    """What is left when a layer is taken off every face, the inner ones too."""
    wall = section.wall and section.wall - 2 * by
    if isinstance(section, Circle):
        return Circle(diameter=section.diameter - 2 * by, wall=wall)
    return Rectangle(width=section.width - 2 * by, depth=section.depth - 2 * by, wall=wall)


def strip(section: Section, low: Floats, high: Floats) -> Floats:
    """The area and first moment (2, ...) between two depths, both measured from the section's centre."""
    total = _integrals(section, high, 0.0) - _integrals(section, low, 0.0)
    if section.wall:
        total -= _integrals(section, high, section.wall) - _integrals(section, low, section.wall)
    return total


def area(section: Section) -> float:
    """The whole area."""
    return float(strip(section, np.array(-section.depth), np.array(section.depth))[0])


def _integrals(section: Section, depth: Floats, layer: float) -> Floats:
    half = section.depth / 2 - layer
    u = np.clip(depth, -half, half)
    if isinstance(section, Rectangle):
        return (section.width - 2 * layer) * np.array([u, u**2 / 2])
    chord = np.sqrt(half**2 - u**2)
    return np.array([u * chord + half**2 * np.arcsin(u / half), -2 / 3 * chord**3])
