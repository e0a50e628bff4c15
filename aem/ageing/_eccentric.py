"""A rectangular section under an eccentric load, before and after fatigue (Yoshikawa, Oi and Marumoto)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._base.spec import Length, Spec, Strain, Stress, Unit

from ._fatigue import fatigue_life, residual_strength
from ._numbers import Numbers, within

SteelArea = Annotated[float, Field(ge=0), Unit("mm2")]
Factor = Annotated[float, Field(gt=0, le=1)]
_THINNEST = 1e-9  # compression zone, over the depth


@dataclass(frozen=True)
class EccentricCapacity:
    """A section at its ultimate load."""

    load: float
    moment: float
    """About the middle of the section."""
    block_depth: float
    """Of the rectangular stress block."""
    far_stress: float
    """In the bars further from the crushed face; tension is positive."""
    sensitivity: float
    """The load lost for each MPa of concrete strength, if the block and the bars' stresses stay as they are."""


class EccentricColumn(Spec):
    """A short column with two layers of bars. Eccentricity is from its middle, towards the near bars.

    The bars displace no concrete, as in the paper.
    """

    width: Length
    depth: Length
    fc: Stress
    fy: Stress
    far_area: SteelArea
    far_depth: Length
    """From the near face, as is `near_depth`."""
    near_area: SteelArea
    near_depth: Length
    near_fy: Stress | None = None
    """fy if not given."""
    steel_modulus: Stress = 200e3
    modular_ratio: Annotated[float, Field(gt=0)] = 7.5
    """For stresses under the repeated load."""
    crushing_strain: Strain = 0.0035
    block_depth_factor: Factor = 0.8
    block_stress_factor: Factor = 0.85

    def _check(self) -> None:
        if not self.near_depth < self.far_depth < self.depth:
            raise InputError("must lie between near_depth and depth; measure both from the near face", "far_depth")

    def capacity(self, eccentricity: float = 0.0) -> EccentricCapacity:
        """The ultimate load, by strain compatibility."""
        section, tilt = self._balance(EccentricColumn._ultimate, eccentricity)
        load = section._ultimate(tilt)[0]
        block = section._block(tilt)
        sensitivity = self.block_stress_factor * self.width * block
        return EccentricCapacity(load, load * eccentricity, block, -section._bar_stresses(tilt)[1], sensitivity)

    @property
    def balanced_eccentricity(self) -> float:
        """That at which the far bars yield as the concrete crushes."""
        load, moment = self._ultimate((1 + self.fy / (self.steel_modulus * self.crushing_strain)) / self.far_depth)
        if load <= 0:
            raise InputError("is so large that the far bars yield under no compressive load", "far_area")
        return moment / load

    def interaction(self, points: int = 200) -> tuple[Floats, Floats]:
        """The moments and loads of the interaction diagram, from uniform compression to pure bending."""
        last = _root(lambda tilt: self._ultimate(tilt)[0], 1 / (_THINNEST * self.depth))
        shares = np.linspace(0, 1, int(within(points, "points", 2, 1e6)))
        loads, moments = np.array([self._ultimate(1 / zone) for zone in self._zones(shares, 1 / last)]).T
        return moments, loads

    def stress_ratio(self, load: ArrayLike, eccentricity: float = 0.0, *, peak: bool = False) -> Numbers:
        """The concrete's stress over fc in the elastic, cracked section.

        It is that of the rectangle with the same resultant and line of action, or with `peak` that at the face.
        """
        section, tilt = self._balance(EccentricColumn._elastic, eccentricity)
        far = max(1 - tilt * self.depth, 0.0)
        rectangle = 1.0 if peak else 0.75 * (1 + far) ** 2 / (1 + 2 * far)
        return within(load, "load") * rectangle / (section._elastic(tilt)[0] * self.fc)

    def residual_capacity(
        self,
        cycles: ArrayLike,
        upper_load: float,
        lower_load: float = 0.0,
        eccentricity: float = 0.0,
        *,
        exponent: float = 10.0,
        peak: bool = False,
    ) -> Numbers:
        """The ultimate load after cycles between two loads, or zero once the concrete has failed in fatigue."""
        within(lower_load, "lower_load", high=float(within(upper_load, "upper_load")))
        upper, lower = self.stress_ratio([upper_load, lower_load], eccentricity, peak=peak)
        left = residual_strength(self.fc, cycles, upper, fatigue_life(upper, lower), exponent=exponent)
        sound = self.capacity(eccentricity)
        return np.where((left > 0) & (upper < 1), sound.load + sound.sensitivity * (left - self.fc), 0.0)[()]

    # `tilt` is one over the depth of the neutral axis: zero in uniform compression.

    def _balance(self, actions: Callable[[Self, float], tuple[float, float]], offset: float) -> tuple[Self, float]:
        """The section, turned so that its near face is the more compressed, and the tilt that puts the load there."""
        within(offset, "eccentricity", -math.inf)
        load, moment = actions(self, 0.0)
        if math.isclose(moment / load, offset, abs_tol=1e-12 * self.depth):
            return self, 0.0
        if moment / load > offset:
            return self._turned()._balance(actions, -offset)
        thinnest = 1 / (_THINNEST * self.depth)
        last = _root(lambda tilt: actions(self, tilt)[0], thinnest)

        def excess(tilt: float) -> float:
            load, moment = actions(self, tilt)
            return load * offset - moment

        if excess(last) > 0:
            raise InputError("puts the load outside a section that has no bars; reduce it", "eccentricity")
        return self, _root(excess, last)

    def _turned(self) -> Self:
        return self.replace(
            far_area=self.near_area,
            near_area=self.far_area,
            far_depth=self.depth - self.near_depth,
            near_depth=self.depth - self.far_depth,
            fy=self.near_fy or self.fy,
            near_fy=self.fy,
        )

    def _zones(self, shares: Floats, least: float) -> Floats:
        """Depths of the neutral axis from infinity to `least`, spaced evenly where they lie in the section."""
        turn = np.pi / 2 + shares * (math.atan(least / self.depth) - np.pi / 2)
        return np.asarray(self.depth * np.tan(turn))

    def _block(self, tilt: float) -> float:
        return self.block_depth_factor / max(tilt, self.block_depth_factor / self.depth)

    def _bar_stresses(self, tilt: float) -> list[float]:
        layers = ((self.near_depth, self.near_fy or self.fy), (self.far_depth, self.fy))
        crushing = self.steel_modulus * self.crushing_strain
        return [min(max(crushing * (1 - tilt * depth), -fy), fy) for depth, fy in layers]

    def _ultimate(self, tilt: float) -> tuple[float, float]:
        block = self._block(tilt)
        concrete = self.block_stress_factor * self.fc * self.width * block
        return self._actions(concrete, block / 2, self._bar_stresses(tilt))

    def _elastic(self, tilt: float) -> tuple[float, float]:
        """For a unit stress at the near face."""
        zone = 1 / max(tilt, 1 / self.depth)
        far = 1 - tilt * zone
        bars = [self.modular_ratio * (1 - tilt * depth) for depth in (self.near_depth, self.far_depth)]
        return self._actions(self.width * zone * (1 + far) / 2, zone * (1 + 2 * far) / (3 * (1 + far)), bars)

    def _actions(self, concrete: float, depth: float, bars: list[float]) -> tuple[float, float]:
        """The load, and the moment about the middle, of the concrete's force at some depth and of the bars."""
        near, far = self.near_area * bars[0], self.far_area * bars[1]
        load = concrete + near + far
        return load, load * self.depth / 2 - concrete * depth - near * self.near_depth - far * self.far_depth


def _root(falling: Callable[[float], float], last: float) -> float:
    """Where a function that is positive at zero changes sign, or `last` if it has not by then."""
    from scipy.optimize import brentq

    return last if falling(last) >= 0 else float(brentq(falling, 0.0, last, xtol=1e-18, maxiter=500))
