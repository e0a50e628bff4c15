"""Concrete: its parameters, and the constants that follow from a spring's length and confinement."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from . import _concrete_update, _confinement
from ._errors import InputError
from ._k import K
from ._law import Law
from ._site import Site
from ._spec import Length, Stress, Toughness

_AREA_PAST_PEAK = 2.179  # under the published curve, in units of fc times the peak strain
_STEEPEST_CRUSHING = 0.71  # any steeper, and plastic strain would shrink as the concrete crushes
_STEEPEST_SOFTENING = 8.0
_TEST_LENGTH = 100.0  # over which a crack is measured when the law is driven by itself
_DUST = 30.0  # peak strains at which the published curve has fallen to nothing


def softening_exponent(fracture_energy: float, length: float, ft: float, modulus: float) -> float:
    """The power of the tension-softening curve under which the area is the fracture energy over the length."""
    tail = fracture_energy * modulus / (length * ft**2) - 1.5
    return 1 + 2 / max(tail, 2 / (_STEEPEST_SOFTENING - 1))


def _last_x(residual: float) -> float:
    """The point past the peak at which the curve has fallen to some share of the strength."""
    x = np.linspace(_DUST, 1.05, 600)
    return float(np.interp(residual, 40 / 7 * np.exp(-0.73 * x * (1 - np.exp(-1.25 * x))) * (1 - np.exp(-0.35 * x)), x))


class Concrete(Law):
    """Maekawa and Okamura's elasto-plastic fracture model, with cracks that open, close and carry shear."""

    state: ClassVar[Mapping[str, float]] = _concrete_update.STATE
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "kuroda-meguro": {
            "tension": "brittle",
            "crushing": "published",
            "crack_shear": "friction",
            "confinement": False,
        }
    }
    update = staticmethod(_concrete_update.update)

    fc: Annotated[Stress, Field(ge=1, le=300)]
    """Cylinder strength, as a positive number."""
    modulus: Annotated[Stress, Field(ge=500, le=2e5)] = 0.0
    """4700 sqrt(fc) if not given."""
    ft: Stress | None = None
    """Tensile strength; 0.23 fc^(2/3) if not given."""
    aggregate_size: Length = 20.0
    fracture_energy: Toughness | None = None
    """0.01 (aggregate_size fc)^(1/3) if not given."""
    crushing_energy: Toughness | None = None
    """Of unconfined concrete; 8.8 sqrt(fc) if not given."""
    tension: Literal["softening", "brittle"] = "softening"
    crushing: Literal["regularised", "published"] = "regularised"
    crack_shear: Literal["interlock", "friction"] = "interlock"
    friction: Annotated[float, Field(ge=0, le=2)] = 0.6
    confinement: bool = True

    def model_post_init(self, context: Any) -> None:
        if "modulus" not in self.model_fields_set:
            self.__dict__["modulus"] = K["E"] * 21500 * (self.fc / 10) ** (1 / 3)

    def _check(self) -> None:
        if self.tensile_strength >= self.fc:
            raise InputError(f"must be well below fc ({self.fc:g} MPa); lower it, or leave it out", "ft")

    @property
    def nominal_strength(self) -> float:
        return self.fc

    @property
    def tensile_strength(self) -> float:
        """ft, given or by default."""
        return self.ft or K["ft"] * 0.33 * self.fc**0.5

    @property
    def crack_opening(self) -> float:
        """Fracture energy over tensile strength, mm."""
        return (self.fracture_energy or 0.01 * (self.aggregate_size * self.fc) ** (1 / 3)) / self.tensile_strength

    def constants(self, site: Site) -> dict[str, float]:
        ft = self.tensile_strength
        return (
            {
                "modulus": self.modulus,
                "shear_modulus": super().constants(site)["shear_modulus"],
                "ft": ft,
                "brittle": float(self.tension == "brittle"),
                "softening_exponent": softening_exponent(
                    self.crack_opening * ft, site.length or _TEST_LENGTH, ft, self.modulus
                ),
                "fc": self.fc,
                "loops": K["loops"],
                "loop_power": K["lp"],
                "wedge_strength": K["ws"] * self.fc,
                "wedge_share": K["ww"],
                "friction": K["fr"],
                "lateral_softening": K["soft"],
            }
            | self._compression_constants(site)
            | self._crack_constants(site)
        )

    def _crack_constants(self, site: Site) -> dict[str, float]:
        shear_modulus = super().constants(site)["shear_modulus"]
        rough = self.crack_shear == "interlock"
        aggregate = self.aggregate_size * min(max((70 - self.fc) / 10, 0.0), 1.0)
        return {
            "dilatancy": K["mu"] * rough,
            "teeth_modulus": K["gt"] * shear_modulus,
            "sliding_modulus": K["gs"] * K["gt"] * shear_modulus if rough else shear_modulus,
            "interlock": K["c0"] * 0.18 / 0.31 * math.sqrt(self.fc) * rough,
            "interlock_decay": K["cd"] * 24 / 0.31 * site.crack_spacing / (aggregate + 16),
            "wear_rate": K["wear"] / self.fc,
        }

    def _compression_constants(self, site: Site) -> dict[str, float]:
        pressure = (
            site.confining_pressure + K["end"] * 30 * (self.fc / 30) ** K["endp"] * site.end_restraint
        ) * self.confinement
        gain = _confinement.strength_ratio(pressure, self.fc)
        elastic_strain = 2 * gain * self.fc / self.modulus
        peak_strain = 2 * self.fc / self.modulus * _confinement.peak_strain_ratio(gain)
        crushing_strain = peak_strain
        if self.crushing == "regularised" and site.length:
            energy = (self.crushing_energy or 8.8 * math.sqrt(self.fc)) * K["g0"] * (30 / self.fc) ** K["gp"] + K[
                "gc"
            ] * (pressure if K["ge"] else site.confining_pressure) * site.member_size
            crushing_strain = energy / (site.length * _AREA_PAST_PEAK * gain * self.fc)
        return {
            "elastic_strain": elastic_strain,
            "peak_strain": peak_strain,
            "fracture_share": gain ** -K["kp"],
            "crushing_strain": max(crushing_strain, _STEEPEST_CRUSHING * elastic_strain),
            "last_x": _last_x(K["res"] * site.confining_pressure * self.confinement / (gain * self.fc)),
        }
