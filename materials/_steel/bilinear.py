"""The textbook steel."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

from pydantic import Field

from aem._base.arrays import Record
from aem._base.spec import Density, Stress
from aem.materials._law import Law
from aem.materials._site import Site

from .dowel import DOWEL_STATE, dowel_constants, slide_dowel


class Bilinear(Law):
    """Steel with linear kinematic hardening. It neither buckles nor breaks."""

    state: ClassVar[Mapping[str, float]] = {"plastic_strain": 0.0, "yielded": 0.0, **DOWEL_STATE}

    fy: Stress
    modulus: Stress = 200e3
    hardening: Annotated[float, Field(ge=0, lt=1)] = 0.01
    """The slope after yield over the modulus."""
    poisson: Annotated[float, Field(ge=0, le=0.5)] = 0.3
    density: Density = 7.85e-9

    @property
    def nominal_strength(self) -> float:
        return self.fy

    def constants(self, site: Site) -> dict[str, float]:
        return super().constants(site) | dowel_constants(self.fy, self.modulus, site)

    @staticmethod
    def update(law: Record, state: Record, spring: Record) -> None:
        trial = law.modulus * (spring.strain - state.plastic_strain)
        centre = law.hardening * law.modulus * spring.strain
        reach = (1.0 - law.hardening) * law.fy
        spring.stress = min(max(trial, centre - reach), centre + reach)
        spring.tangent = law.modulus
        if spring.stress != trial:
            spring.tangent *= law.hardening
            state.plastic_strain = spring.strain - spring.stress / law.modulus
            state.yielded = 1.0
        spring.yielded = state.yielded > 0.0
        slide_dowel(law, state, spring)
