"""The hybrid reinforcing bar: its parameters, and the constants that follow from where it lies."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from . import _buckling, _rebar_update
from ._errors import InputError
from ._k import K
from ._law import Law
from ._site import Site
from ._spec import Density, Fraction, Length, Strain, Stress
from ._steel import dowel_constants

_FREE_GAUGE = 10.0  # bar diameters over which strain is averaged where no ties set a buckling length
_SUDA_SHORTENING = 0.02


class Rebar(Law):
    """A deformed bar that yields, hardens, throws off its cover, buckles, straightens and breaks."""

    state: ClassVar[Mapping[str, float]] = _rebar_update.STATE
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "kuroda-meguro": {
            "buckling_length": "pwri",
            "buckled_strength": 0.2,
            "softening_strain": _SUDA_SHORTENING,
            "spalling_range": 0.0,
            "spalling_on_reversal": False,
            "fatigue": False,
            "pull_out": False,
        }
    }
    update = staticmethod(_rebar_update.update)

    fy: Annotated[Stress, Field(ge=50, le=3000)]
    fu: Stress | None = None
    """Tensile strength; 1.45 fy if not given."""
    modulus: Annotated[Stress, Field(ge=2e4, le=1e6)] = 200e3
    hardening_strain: Strain = 0.01
    """Where the yield plateau ends."""
    ultimate_strain: Strain = 0.12
    """Where the stress reaches fu."""
    poisson: Annotated[float, Field(ge=0, le=0.5)] = 0.3
    density: Density = 7.85e-9

    spalling: bool = True
    spalling_range: Annotated[float, Field(ge=0, lt=1)] = 0.004
    """The further shortening over which the cover goes, once it has begun to."""
    spalling_on_reversal: bool = True
    """Whether a bar that is pushed back far enough from a tensile peak also throws off its cover."""

    buckling: bool = True
    buckling_length: Literal["dhakal-maekawa", "pwri"] | Length = "dhakal-maekawa"
    buckling_stress: Stress | None = None
    """The compression at which a bar without cover buckles; Suda's if not given."""
    buckled_strength: Fraction | None = None
    """The compression left after softening, over fy; that of three plastic hinges if not given."""
    softening_strain: Strain = _SUDA_SHORTENING
    """The shortening over which a buckled bar softens."""

    fracture_strain: Strain = 0.15
    fatigue: bool = True
    fatigue_ductility: Annotated[float, Field(gt=0)] = 0.26
    fatigue_exponent: Annotated[float, Field(gt=0, le=1)] = 0.506
    pull_out: bool = True

    def _check(self) -> None:
        if self.fu is not None and self.fu < self.fy:
            raise InputError(f"is below fy ({self.fy:g} MPa); give the tensile strength, or leave it out", "fu")
        if self.hardening_strain < self.fy / self.modulus:
            raise InputError(
                f"is below the yield strain; give at least {self.fy / self.modulus:.4g}", "hardening_strain"
            )
        if 3 * (self._fu - self.fy) >= self.modulus * (self.ultimate_strain - self.hardening_strain):
            raise InputError("must lie well beyond hardening_strain; raise it", "ultimate_strain")

    @property
    def _fu(self) -> float:
        return self.fu or 1.45 * self.fy

    @property
    def nominal_strength(self) -> float:
        return self.fy

    def gauge_length(self, site: Site) -> float:
        if not isinstance(self.buckling_length, str):
            return self.buckling_length
        if site.diameter is None or site.restraint is None:
            return _FREE_GAUGE * (site.diameter or 0.0)
        if self.buckling_length == "pwri":
            return _buckling.pwri_length(site.diameter, self.fy, site.restraint)
        return _buckling.dhakal_maekawa_length(site.diameter, self.fy, self.modulus, site.restraint)

    def penetration_length(self, site: Site) -> float:
        return (
            K["pen"] * self.fy * (site.diameter or 0.0) * (30 / (site.concrete_strength or 30)) ** K["penfc"]
            if self.pull_out
            else 0.0
        )  # Paulay and Priestley

    def constants(self, site: Site) -> dict[str, float]:
        names = ("modulus", "fy", "hardening_strain", "ultimate_strain", "softening_strain", "fracture_strain")
        names += ("fatigue", "fatigue_ductility", "fatigue_exponent")
        common = super().constants(site)
        own = {name: common[name] for name in (*names, "shear_modulus")} | {
            "fu": self._fu,
            "bond_loss": K["bond"] if site.concrete_strength else 0.0,
            "softening_strain": K["bs"],
            "fatigue_ductility": K["fat"],
            "hardening_strain": max(K["esh"], self.fy / self.modulus),
        }
        own["yield_strain"] = self.fy / self.modulus
        if site.leaves_footing and site.length and site.diameter:
            extra = K["pel"] * self.fy * site.diameter * (30 / (site.concrete_strength or 30)) ** K["penfc"]
            own["modulus"] = self.modulus * site.length / (site.length + extra)
            own["hardening_strain"] += self.fy / own["modulus"] - self.fy / self.modulus
        dowel = dowel_constants(self.fy, self.modulus, site)
        return own | dowel | self._spalling_constants(site) | self._buckling_constants(site)

    def _spalling_constants(self, site: Site) -> dict[str, float]:
        strain = reversal = math.inf
        if self.spalling and site.diameter and site.restraint:
            length, yield_strain = self.gauge_length(site), self.fy / self.modulus
            strain = K["sp0"] + _buckling.spalling_strain(yield_strain, length, site.restraint.crack_opening)
            if self.spalling_on_reversal:
                reversal = K["rev"] * _buckling.instability_strain(site.diameter, length, self.fy, self.modulus)
        return {
            "spalling_strain": strain,
            "spalling_reversal": reversal,
            "spalling_range": K["spr"],
        }

    def _buckling_constants(self, site: Site) -> dict[str, float]:
        reversal, stress, strength = 0.0, math.inf, 0.2
        if site.diameter and site.restraint:
            length = self.gauge_length(site)
            strength = min(max(_buckling.three_hinge_stress(site.diameter, length, K["bs"]), 0.2), 0.8)
            stress = strength * self.fy
            reversal = K["rev"] * _buckling.instability_strain(site.diameter, length, self.fy, self.modulus)
        return {
            "buckling_stress": stress,
            "hinges_reverse": K["hr"],
            "buckling_reversal": reversal,
            "buckled_strength": self.fy * strength,
            "straightening_loss": 0.2 / K["bs"],  # Suda's 10 at his shortening of 2%
        }
