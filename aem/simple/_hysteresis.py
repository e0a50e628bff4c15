"""The force of a whole member against its displacement."""

import math
from typing import Annotated, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import Force, Fraction, Length, Spec
from aem._results.records import Curve, Results

from ._fitting import Point, backbone
from ._rules import RULE, follow, new_memory

Strength = Annotated[Force, Field(gt=0)]


class _PeakOriented(Spec):
    _inner_loops: ClassVar[bool]

    yield_force: Strength
    yield_displacement: Length
    hardening: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    """The slope after yield, over the secant to the yield point."""
    unloading_exponent: Fraction
    """The unloading stiffness falls as this power of the ductility reached."""

    def forces(self, displacements: ArrayLike) -> Floats:
        """The force at each of some displacements, visited in order from rest."""
        try:
            path = np.array(displacements, float)
        except (TypeError, ValueError):
            path = np.array(np.nan)
        if path.ndim != 1 or not np.isfinite(path).all():
            raise InputError("should be a list of finite numbers, in mm", "displacements")
        rule = self._rule()
        return follow(rule, new_memory(rule), path)

    @property
    def _stiffness(self) -> float:
        return self.yield_force / self.yield_displacement

    @property
    def _spent_at(self) -> float:
        """The displacement at which a falling skeleton has no strength left."""
        return self.yield_displacement * (1 - 1 / self.hardening) if self.hardening < 0 else math.inf

    def _first_corner(self) -> Point:
        return Point(self.yield_displacement, self.yield_force)

    def _rule(self) -> np.ndarray:
        skeleton = (*self._first_corner(), self.yield_displacement, self.yield_force, self.hardening * self._stiffness)
        return np.array([(*skeleton, self.unloading_exponent, self._inner_loops)], RULE)


class Clough(_PeakOriented):
    """A bilinear skeleton. From zero force it heads for the furthest point reached on the other side."""

    kind: ClassVar[str] = "clough"
    _inner_loops: ClassVar[bool] = False

    unloading_exponent: Fraction = 0.0

    @classmethod
    def fit(cls, pushover: Results | Curve, *, hardening: float = 0.0, to: float | None = None) -> Self:
        """The skeleton that passes through first yield, and has the area of a pushover as far as `to`."""
        hardening = cls(yield_force=1, yield_displacement=1, hardening=hardening).hardening
        point = backbone(pushover, to).yield_point(hardening, Point(0.0, 0.0))
        return cls(yield_force=point.force, yield_displacement=point.displacement, hardening=hardening)


class Takeda(_PeakOriented):
    """A degrading trilinear rule: it cracks before it yields, and its inner loops aim at their last turning points."""

    kind: ClassVar[str] = "takeda"
    _inner_loops: ClassVar[bool] = True

    cracking_force: Strength
    cracking_displacement: Length
    unloading_exponent: Fraction = 0.4

    def _check(self) -> None:
        if self.cracking_force >= self.yield_force:
            raise InputError(f"should be less than the yield force, {self.yield_force:g} N", "cracking_force")
        if self.cracking_displacement > (most := self.cracking_force / self._stiffness) * (1 + 1e-9):
            problem = f"should be at most {most:g} mm, or cracking would stiffen the member"
            raise InputError(problem, "cracking_displacement")

    @classmethod
    def fit(cls, pushover: Results | Curve, *, hardening: float = 0.0, to: float | None = None) -> Self:
        """As `Clough.fit`, with a cracking point where the pushover leaves its first stiffness."""
        hardening = Clough(yield_force=1, yield_displacement=1, hardening=hardening).hardening
        curve = backbone(pushover, to)
        if curve.cracking.force <= curve.stiffness * curve.cracking.displacement * (1 + 1e-6):
            raise InputError("shows no cracking before yield; take smaller steps, or fit a Clough", "pushover")
        point = curve.yield_point(hardening, curve.cracking)
        return cls(
            cracking_force=curve.cracking.force,
            cracking_displacement=curve.cracking.displacement,
            yield_force=point.force,
            yield_displacement=point.displacement,
            hardening=hardening,
        )

    def _first_corner(self) -> Point:
        return Point(self.cracking_displacement, self.cracking_force)
