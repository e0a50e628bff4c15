"""Iizuka and Noguchi's concrete around bars: the mean stress between two cracks, from bond and from crack contact."""

import math
from collections.abc import Mapping
from typing import Annotated, ClassVar

from pydantic import Field

from aem._base.arrays import Record
from aem._base.constants import KGF_CM2
from aem._base.errors import InputError
from aem._base.spec import Stress, Unit
from aem._compiled.kernels import kernel
from aem.materials._law import Law
from aem.materials._site import Site

_CONTACT = 0.33  # the modulus of a closing crack, over the concrete's


@kernel
def _bond(law: Record, state: Record, strain: float, peak: float) -> tuple[float, float]:
    """The stress and slope from bond, inside the envelope, which it left at the stress `peak`."""
    now, before, widest = max(strain, 0.0), max(state.strain, 0.0), state.widest
    if now > before:
        slope = (peak - state.bond) / (widest - before)
        return state.bond + slope * (now - before), slope
    foot, power = -0.0018 * law.modulus * widest, max(1.0, 7.0 * math.sqrt(100.0 * widest))
    steepest = power * (peak - foot) / widest
    curve, line = foot + (peak - foot) * (now / widest) ** power, state.bond + steepest * (now - before)
    if line > curve:
        return line, steepest * (strain > 0.0)
    return curve, steepest * (now / widest) ** (power - 1.0) * (strain > 0.0)


@kernel
def _contact(law: Record, state: Record, strain: float) -> tuple[float, float]:
    """The stress and slope from the crack's faces, which touch before it is shut."""
    touch = 0.14 * state.widest + 0.0043 * (100.0 * state.slip) ** 1.15
    if strain >= touch:
        return 0.0, 0.0
    slope = state.reopening if state.reopening > 0.0 else law.modulus
    trial = state.contact + slope * (strain - state.strain)
    if trial > law.modulus * strain:
        trial, slope = law.modulus * strain, law.modulus
    shut = strain <= -_CONTACT / (1.0 - _CONTACT) * touch
    closing = law.modulus * (strain if shut else _CONTACT * (strain - touch))
    if strain >= state.strain or trial > closing:
        return (trial, slope) if trial < 0.0 else (0.0, 0.0)
    parting = min(max(1.01 * strain + 0.00015, strain - closing / law.modulus), touch)
    state.reopening = law.modulus if shut else -closing / (parting - strain)
    return closing, law.modulus * (1.0 if shut else _CONTACT)


def _update(law: Record, state: Record, spring: Record) -> None:
    strain, cracking = spring.strain, law.ft / law.modulus
    widest = max(state.widest, strain)
    if widest <= cracking:
        spring.stress, spring.tangent = law.modulus * strain, law.modulus
        state.strain = strain
        return
    peak = law.ft * (cracking / widest) ** law.decay
    state.slip = max(state.slip, abs(spring.shear_strain))
    if strain >= state.widest:
        state.widest, state.bond, state.contact, state.reopening = strain, peak, 0.0, 0.0
        spring.tangent = -law.decay * peak / strain
    else:
        state.bond, by_bond = _bond(law, state, strain, peak)
        state.contact, by_contact = _contact(law, state, strain)
        spring.tangent = by_bond + by_contact
    state.strain, spring.stress, spring.cracked = strain, state.bond + state.contact, True
    # The paper has no shear law. Shear keeps the same share of its modulus as the envelope does.
    spring.shear_tangent *= peak / (law.modulus * widest)
    spring.shear_stress = spring.shear_tangent * spring.shear_strain


class TensionStiffening(Law):
    """Concrete that bars keep in tension after it has cracked. In a model its bars are `EmbeddedBar`.

    It is linear in compression and never crushes.
    """

    kind: ClassVar[str] = "tension-stiffening"
    state: ClassVar[Mapping[str, float]] = dict.fromkeys(
        ("strain", "widest", "slip", "bond", "contact", "reopening"), 0.0
    )
    update = staticmethod(_update)

    fc: Annotated[Stress, Field(ge=1, le=300)]
    ft: Stress
    """The splitting strength."""
    modulus: Annotated[Stress, Field(ge=500, le=2e5)]
    angle: Annotated[float, Field(gt=0, le=90), Unit("deg")] = 90.0
    """Between the bars and the crack, in degrees."""

    def _check(self) -> None:
        if self.ft >= self.fc:
            raise InputError(f"must be well below fc ({self.fc:g} MPa); lower it", "ft")

    @property
    def nominal_strength(self) -> float:
        return self.fc

    def constants(self, site: Site) -> dict[str, float]:
        return super().constants(site) | {"decay": 0.005 * (self.fc / KGF_CM2) ** (2 / 3) * math.sqrt(90 / self.angle)}
