"""Concrete: its parameters, and the constants that follow from a spring's length and confinement."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from aem._base.errors import InputError
from aem._base.spec import Length, Stress, Toughness
from aem.materials._fitted import FITTED
from aem.materials._law import Law
from aem.materials._site import Site

from .confinement import peak_strain_ratio, strength_ratio
from .update import STATE, update

_AREA_PAST_PEAK = 2.179  # under the published curve, in units of fc times the peak strain
_STEEPEST_CRUSHING = 0.71  # any steeper, and plastic strain would shrink as the concrete crushes
_STEEPEST_SOFTENING = 8.0
_TEST_LENGTH = 100.0  # over which a crack is measured when the law is driven by itself
_CRUSHED_FRICTION = 4.1  # the strength of rubble over its confining pressure (Richart and others)
_MOHR_PRESSURE = 1.2
"""Over the strength. With this for its lateral stress, the criterion for cracking is a parabola in a face's own
stresses, which a prism of irregular blocks touches only as it crushes."""
_USUAL_PRESSURE = 0.06  # over fc, in a well-tied core
_NARROW_CRACKS = 2000.0  # mm: the length that one crack gathers, up to which size does not soften a strut
_DUST = 30.0  # peak strains at which the published curve has fallen to nothing


def softening_exponent(fracture_energy: float, length: float, ft: float, modulus: float) -> float:
    """The power of the tension-softening curve under which the area is the fracture energy over the length."""
    tail = fracture_energy * modulus / (length * ft**2) - 1.5
    return 1 + 2 / max(tail, 2 / (_STEEPEST_SOFTENING - 1))


@cache
def _last_x(residual: float) -> float:
    """The point past the peak at which the curve has fallen to some share of the strength."""
    x = np.linspace(_DUST, 1.05, 600)
    return float(np.interp(residual, 40 / 7 * np.exp(-0.73 * x * (1 - np.exp(-1.25 * x))) * (1 - np.exp(-0.35 * x)), x))


def _lateral_softening(site: Site) -> float:
    """A wide crack weakens a strut more than narrow ones of the same strain. A plate's friction keeps cracks shut."""
    by_size = max(site.crack_spacing / _NARROW_CRACKS, 1.0) ** FITTED.panel_softening
    return FITTED.lateral_softening * by_size * (1 - site.plate_restraint)


class Concrete(Law):
    """Maekawa and Okamura's elasto-plastic fracture model, with cracks that open, close and carry shear."""

    state: ClassVar[Mapping[str, float]] = STATE
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "kuroda-meguro": {
            "tension": "brittle",
            "crushing": "published",
            "unloading": "straight",
            "ft": "jsce",
            "confinement": False,
            "strain_rate": False,
        }
    }
    update = staticmethod(update)

    fc: Annotated[Stress, Field(ge=1, le=300)]
    """Cylinder strength, as a positive number."""
    modulus: Annotated[Stress, Field(ge=500, le=2e5)] = 0.0
    """21500 (fc / 10)^(1/3), as in the fib Model Code, if not given."""
    ft: Literal["aci", "jsce"] | Stress = "aci"
    """Tensile strength: ACI's 0.33 sqrt(fc) for cracking in a member, JSCE's 0.23 fc^(2/3), or a value."""
    aggregate_size: Length = 20.0
    fracture_energy: Toughness | None = None
    """0.01 (aggregate_size fc)^(1/3) if not given."""
    crushing_energy: Toughness | None = None
    """Of unconfined concrete; 8.8 sqrt(fc) if not given."""
    tension: Literal["softening", "brittle"] = "softening"
    crushing: Literal["regularised", "published"] = "regularised"
    """Published crushing takes no account of the spring's length, or of cracks that run along the compression."""
    unloading: Literal["looped", "straight"] = "looped"
    """Looped concrete also bears on the debris in a crack before the crack is shut."""
    crack_shear: Literal["interlock", "friction"] = "interlock"
    friction: Annotated[float, Field(ge=0, le=2)] = 0.6
    """On a shut crack. With interlock, the crack's teeth add to it."""
    confinement: bool = True
    strain_rate: bool = True
    """Whether an impact raises the strengths."""

    def model_post_init(self, context: Any) -> None:
        if "modulus" not in self.model_fields_set:
            self.__dict__["modulus"] = 21500 * (self.fc / 10) ** (1 / 3)

    def _check(self) -> None:
        if self.tensile_strength >= self.fc:
            raise InputError(f"must be well below fc ({self.fc:g} MPa); lower it, or leave it out", "ft")

    @property
    def nominal_strength(self) -> float:
        return self.fc

    @property
    def tensile_strength(self) -> float:
        """ft, given or by default."""
        if isinstance(self.ft, str):
            return 0.33 * math.sqrt(self.fc) if self.ft == "aci" else 0.23 * self.fc ** (2 / 3)
        return self.ft

    @property
    def crack_opening(self) -> float:
        """Fracture energy over tensile strength, mm."""
        return (self.fracture_energy or 0.01 * (self.aggregate_size * self.fc) ** (1 / 3)) / self.tensile_strength

    def constants(self, site: Site) -> dict[str, float]:
        ft, shear_modulus = self.tensile_strength, super().constants(site)["shear_modulus"]
        exponent = softening_exponent(self.crack_opening * ft, site.length or _TEST_LENGTH, ft, self.modulus)
        return {
            "modulus": self.modulus,
            "shear_modulus": shear_modulus,
            "fc": self.fc,
            "ft": ft,
            "strain_rate": float(self.strain_rate),
            "brittle": float(self.tension == "brittle"),
            "softening_exponent": exponent,
            **self._compression_constants(site),
            **self._crack_constants(site, shear_modulus),
        }

    def _crack_constants(self, site: Site, shear_modulus: float) -> dict[str, float]:
        rough = self.crack_shear == "interlock"
        # Cracks run through the aggregate of strong concrete, and are smooth (Bentz, Vecchio and Collins, 2006).
        aggregate = self.aggregate_size * min(max((70 - self.fc) / 10, 0.0), 1.0)
        return {
            "friction": self.friction,
            "direct_strut": float(rough and site.direct_strut and not site.oblique),  # or else faces lie along it
            "dilatancy": (FITTED.oblique_dilatancy if site.oblique else FITTED.dilatancy) * rough,
            "crack_modulus": shear_modulus * (FITTED.crack_stiffness if rough else 1.0),
            # Vecchio and Collins' 0.18 sqrt(fc) / (0.31 + 24 w / (aggregate + 16)).
            "interlock": 0.18 / 0.31 * math.sqrt(self.fc) * rough,
            "interlock_decay": 24 / 0.31 * site.crack_spacing / (aggregate + 16),
            "teeth_decay": 24 / 0.31 * min(site.crack_spacing, FITTED.teeth_cracks) / (aggregate + 16),
            "teeth_strength": FITTED.teeth_strength,
            "interlock_wear": FITTED.interlock_wear,
            "wear_rate": FITTED.wear / self.fc,
            "debris_strength": FITTED.debris_strength * self.fc * (self.unloading == "looped"),
        }

    def _confined_energy(self, pressure: float, size: float) -> float:
        growth = (pressure / (_USUAL_PRESSURE * self.fc)) ** FITTED.crushing_growth
        return FITTED.confined_crushing * growth * pressure * size

    def _compression_constants(self, site: Site) -> dict[str, float]:
        by_ties = site.confining_pressure * self.confinement
        by_footing = FITTED.footing_pressure * site.end_restraint * self.confinement
        pressure = by_ties + by_footing
        gain = strength_ratio(pressure, self.fc)
        elastic_strain = 2 * gain * self.fc / self.modulus
        peak_strain = crushing_strain = 2 * self.fc / self.modulus * peak_strain_ratio(gain)
        if self.crushing == "regularised" and site.length:
            energy = self.crushing_energy or 8.8 * math.sqrt(self.fc)
            energy += self._confined_energy(by_ties + FITTED.footing_share * by_footing, site.member_size)
            crushing_strain = energy / (site.length * _AREA_PAST_PEAK * gain * self.fc)
        softening = _lateral_softening(site) * (self.crushing == "regularised")
        by_open_ties = FITTED.open_grip * by_ties * site.open_hooks
        return {
            "elastic_strain": elastic_strain,
            "peak_strain": peak_strain,
            "crushing_strain": max(crushing_strain, _STEEPEST_CRUSHING * elastic_strain),
            "last_x": _last_x(_CRUSHED_FRICTION * by_ties / (gain * self.fc)),
            "untied_softening": softening / (1 + FITTED.tied_softening * by_open_ties / self.fc),
            "tied_softening": softening / (1 + FITTED.tied_softening * pressure / self.fc),
            "most_dilation": FITTED.tied_dilation if by_ties and not site.open_hooks else math.inf,
            "most_lateral_stress": -_MOHR_PRESSURE * gain * self.fc if site.oblique else math.inf,
            "cyclic_loss": FITTED.cyclic_loss * (self.unloading == "looped"),
            "loop_power": FITTED.loop_power * (self.unloading == "looped"),
        }
