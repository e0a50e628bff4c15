"""The scalar damage law of Kashima and others, driven by the modified von Mises strain."""

import math
from collections.abc import Mapping
from typing import Annotated, ClassVar

from pydantic import Field

from aem._base.arrays import Record
from aem._base.errors import InputError
from aem._base.spec import Fraction, Strain, Stress, Toughness
from aem._compiled.kernels import kernel
from aem.materials._law import Law
from aem.materials._site import Site

Rate = Annotated[float, Field(gt=0)]
_PAPERS_RATE = 20000.0


@kernel
def _equivalent(ratio: float, trace: float, deviator: float) -> float:
    """From I1 / (1 - 2 nu) and J2 / (1 + nu)^2 of the strain, which are I1 and J2 of the undamaged stress over E."""
    swelling = (ratio - 1.0) * trace
    return (swelling + math.sqrt(swelling**2 + 12.0 * ratio * deviator)) / (2.0 * ratio)


@kernel
def _soundness(largest: float, threshold: float, loss: float, rate: float) -> float:
    """One less the damage."""
    if largest <= threshold:
        return 1.0
    return threshold / largest * (1.0 - loss + loss * math.exp(-rate * (largest - threshold)))


def _update(law: Record, state: Record, spring: Record) -> None:
    # Blocks do not widen when pressed, so a spring's strain is its undamaged stress over E, here in plane stress.
    normal, lateral = spring.strain, spring.lateral_strain
    shear = law.shear_modulus * spring.shear_strain / law.modulus
    if law.uniaxial > 0.0:
        driver = normal
        state.shortest = max(state.shortest, -normal)
    else:
        deviator = (normal**2 - normal * lateral + lateral**2) / 3.0 + shear**2
        driver = _equivalent(law.fc / law.ft, normal + lateral, deviator)
    growing = driver > max(state.largest, law.threshold) or -normal >= state.shortest > law.compression_threshold
    if driver > max(state.largest, law.threshold):
        state.largest = driver
        # Reported as crushing where the stress is nearer to pure compression than to pure shear.
        if law.uniaxial > 0.0 or normal + lateral > -0.5 * law.fc / law.modulus:
            state.cracked = 1.0
        elif state.cracked == 0.0:
            state.crushed = 1.0
    left = pressed = _soundness(state.largest, law.threshold, law.softening, law.rate)
    if law.uniaxial > 0.0:
        pressed = _soundness(state.shortest, law.compression_threshold, law.softening, law.compression_rate)
    secant = law.modulus * (1.0 - law.chemical_damage) * (pressed if normal < 0.0 else left)
    spring.stress, spring.tangent = secant * normal, 0.0 if growing else secant
    spring.shear_tangent *= (1.0 - law.chemical_damage) * min(left, pressed)
    spring.shear_stress = spring.shear_tangent * spring.shear_strain
    spring.cracked = state.cracked > 0.0
    spring.crushed = state.crushed > 0.0 or state.shortest > law.compression_threshold


class VonMisesDamage(Law):
    """Concrete whose stiffness, the same in every direction, falls with its largest equivalent strain.

    The strain along a spring's face comes from the adjoining faces. Unloading is straight to the origin.
    """

    kind: ClassVar[str] = "von-mises-damage"
    state: ClassVar[Mapping[str, float]] = dict.fromkeys(("largest", "shortest", "cracked", "crushed"), 0.0)
    update = staticmethod(_update)

    fc: Annotated[Stress, Field(ge=1, le=3000)]
    ft: Stress
    poisson: Annotated[float, Field(ge=0, lt=0.5)] = 0.18
    threshold: Strain | None = None
    """The equivalent strain at which damage starts, and so the strength; ft / modulus if not given."""
    softening: Fraction = 0.96
    """The share of the strength that is lost in the end."""
    rate: Rate | None = None
    """How fast it is lost with strain; the paper's 20000 if neither this nor a fracture energy is given."""
    fracture_energy: Toughness | None = None
    """Sets the rate from each spring's length, so that the block size does not set the energy of a crack."""
    chemical_damage: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """A share of the stiffness and strength that is lost from the start."""
    uniaxial: bool = False
    """Whether to read the normal strain alone, and keep tension and compression apart, as for a fibre."""
    compression_threshold: Strain | None = None
    """If uniaxial; fc / modulus if not given."""
    compression_rate: Rate = 100.0
    """If uniaxial."""

    def _check(self) -> None:
        if self.ft > self.fc:
            raise InputError(f"is above fc ({self.fc:g} MPa); lower it", "ft")
        if self.rate and self.fracture_energy:
            raise InputError("is set by the fracture energy; give one of them", "rate")
        if not self.uniaxial and (self.compression_threshold or self.compression_rate != 100):
            raise InputError("must be true for compression to have a threshold and rate of its own", "uniaxial")

    @property
    def nominal_strength(self) -> float:
        return self.fc

    def equivalent_strain(self, first: float, second: float, third: float) -> float:
        """From three principal strains. It is the strain itself in uniaxial tension."""
        deviator = ((first - second) ** 2 + (second - third) ** 2 + (third - first) ** 2) / 6
        trace = (first + second + third) / (1 - 2 * self.poisson)
        return _equivalent(self.fc / self.ft, trace, deviator / (1 + self.poisson) ** 2)

    def constants(self, site: Site) -> dict[str, float]:
        threshold, rate = self.threshold or self.ft / self.modulus, self.rate or _PAPERS_RATE
        if self.fracture_energy:
            # The area under the part of the curve that decays. A very long spring can only be brittle.
            tail = self.fracture_energy / ((site.length or 100.0) * self.modulus * threshold) - threshold / 2
            rate = 1 / max(tail, 0.01 * threshold)
        names = ("modulus", "shear_modulus", "fc", "ft", "softening", "chemical_damage", "uniaxial", "compression_rate")
        common = super().constants(site)
        return {name: common[name] for name in names} | {
            "threshold": threshold,
            "rate": rate,
            "compression_threshold": self.compression_threshold or self.fc / self.modulus,
        }
