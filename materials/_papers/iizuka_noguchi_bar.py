"""Iizuka and Noguchi's bar, bare or embedded in cracked concrete. Stresses and strains are means between two cracks."""

import math
import warnings
from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from aem._base.arrays import Record
from aem._base.constants import KGF_CM2
from aem._base.errors import InputError
from aem._base.spec import Density, Length, Strain, Stress
from aem._compiled.kernels import kernel
from aem.materials._law import Law
from aem.materials._site import Site
from aem.materials._steel.dowel import DOWEL_STATE, dowel_constants, slide_dowel

_HARDENING = 0.02  # of the modulus


@kernel
def _envelope(law: Record, strain: float) -> tuple[float, float]:
    """The stress and slope beyond yield."""
    if strain > law.hardening_strain:
        return law.fy + _HARDENING * law.modulus * (strain - law.hardening_strain), _HARDENING * law.modulus
    slope = (law.fy - law.first_yield) / (law.hardening_strain - law.yield_strain)
    return law.first_yield + slope * (strain - law.yield_strain), slope


@kernel
def _hyperbola(law: Record, furthest: float, distance: float) -> tuple[float, float]:
    """The size and slope of the Bauschinger curve, at some distance from where the stress was zero."""
    limit = law.first_yield * min(math.exp(furthest**0.2 if law.embedded > 0.0 else 7.2 * furthest), 2.0)
    scale = distance + 2.0 * law.yield_strain
    return limit * distance / scale, limit * 2.0 * law.yield_strain / scale**2


@kernel
def _reload(law: Record, state: Record, furthest: float, strain: float) -> tuple[float, float]:
    """The curve back to the envelope: the hyperbola while the bar is shorter than it was made, and then a parabola."""
    if strain >= furthest:
        return _envelope(law, strain)
    peak, start, stress = _envelope(law, furthest)[0], max(state.upward_zero, 0.0), 0.0
    if state.upward_zero < 0.0:
        stress, slope = _hyperbola(law, furthest, min(strain, 0.0) - state.upward_zero)
        if stress > peak:
            stress, slope = peak, 0.0
        if strain <= 0.0:
            return stress, slope
    span = max(furthest - start, 1e-12)
    slope, share = min(law.modulus, 2.0 * (peak - stress) / span), (strain - start) / span
    bow = peak - stress - slope * span
    return stress + slope * span * share + bow * share**2, slope + 2.0 * bow * share / span


def _update(law: Record, state: Record, spring: Record) -> None:
    strain, furthest = spring.strain, max(state.furthest, law.yield_strain)
    stress, slope = state.stress + law.modulus * (strain - state.strain), law.modulus
    zero = state.strain - state.stress / law.modulus
    if strain < state.strain and stress < 0.0:
        if state.stress >= 0.0:
            state.downward_zero = zero
        size, soft = law.fy, 0.0
        if state.furthest > law.yield_strain:
            size, soft = _hyperbola(law, furthest, state.downward_zero - strain)
        if stress < -size:
            stress, slope, state.yielded = -size, soft, 1.0
    elif strain > state.strain and stress > 0.0:
        if state.stress <= 0.0:
            state.upward_zero = zero
        size, soft = _reload(law, state, furthest, strain)
        if stress > size:
            stress, slope = size, soft
    state.strain, state.stress, state.furthest = strain, stress, max(state.furthest, strain)
    spring.stress, spring.tangent = stress, slope
    spring.yielded = state.yielded > 0.0 or state.furthest > law.yield_strain
    slide_dowel(law, state, spring)


class BareBar(Law):
    """A bar with a yield plateau, linear hardening and Bauschinger curves. It neither buckles nor breaks."""

    kind: ClassVar[str] = "bare-bar"
    state: ClassVar[Mapping[str, float]] = {
        **dict.fromkeys(("strain", "stress", "furthest", "downward_zero", "upward_zero", "yielded"), 0.0),
        **DOWEL_STATE,
    }
    update = staticmethod(_update)

    fy: Annotated[Stress, Field(ge=50, le=3000)]
    modulus: Annotated[Stress, Field(ge=2e4, le=1e6)] = 205e3
    hardening_strain: Strain = 0.015
    poisson: Annotated[float, Field(ge=0, le=0.5)] = 0.3
    density: Density = 7.85e-9

    def _check(self) -> None:
        if self.hardening_strain <= self.fy / self.modulus:
            raise InputError(f"must be beyond yield; give more than {self.fy / self.modulus:.4g}", "hardening_strain")

    @property
    def nominal_strength(self) -> float:
        return self.fy

    @property
    def effective_yield(self) -> float:
        """The mean stress at which the bar yields."""
        return self.fy

    def constants(self, site: Site) -> dict[str, float]:
        own = {"first_yield": self.effective_yield, "yield_strain": self.effective_yield / self.modulus}
        embedded = {"embedded": float(isinstance(self, EmbeddedBar))}
        return super().constants(site) | dowel_constants(self.fy, self.modulus, site) | own | embedded


class EmbeddedBar(BareBar):
    """The same bar in concrete, which yields at the cracks while its mean stress is still below fy.

    The rest of the force is in the concrete between the cracks, so in a model it lies in `TensionStiffening`.
    """

    kind: ClassVar[str] = "embedded-bar"

    diameter: Length
    fc: Annotated[Stress, Field(ge=1, le=300)]
    crack_spacing: Length
    bond: Literal["published", "corrected"] = "published"
    """The paper's bond stress and its integral err in opposite directions. "corrected" mends both."""

    def _check(self) -> None:
        super()._check()
        share = self.effective_yield / self.fy
        if share <= 0:
            raise InputError("is so long that bond alone would yield the bar; shorten it", "crack_spacing")
        if share < 0.5:
            warnings.warn(f"EmbeddedBar yields at only {share:.2f} fy; check its crack_spacing", stacklevel=3)

    @property
    def effective_yield(self) -> float:
        """fy, less the mean force in the concrete over the bar's area. The steel ratio cancels out."""
        sign, share = (-1, 1.0) if self.bond == "published" else (1, 0.25)
        peak_bond = KGF_CM2 * (self.fc / KGF_CM2) ** (2 / 3) * math.exp(sign * (self.crack_spacing / 10) ** -0.16)
        return self.fy - share * 2 / math.pi * peak_bond * self.crack_spacing * 4 / self.diameter
