"""The hybrid reinforcing bar: its parameters, and the constants that follow from where it lies."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from aem._base.errors import InputError
from aem._base.spec import Density, Fraction, Length, Strain, Stress
from aem.materials._bond import Bond
from aem.materials._fitted import FITTED
from aem.materials._law import Law
from aem.materials._rate import STEEL_GAIN
from aem.materials._site import Site

from . import buckling
from .bond import plain_bond, ribbed_bond
from .dowel import dowel_constants
from .laps import lap_constants, lap_strength, plain_lap_strength
from .rebar_update import STATE, update

_FREE_GAUGE = 10.0  # bar diameters over which strain is averaged where no ties set a buckling length
_COVER_SPLITS = 2e-4  # the strain of a tie at which the concrete around it has cracked
_SUDA_SHORTENING = 0.02
_PLAIN_ANCHORAGE = 2.0  # a plain bar stretches as far as its hook, which is taken to lie twice as deep
_HINGE_STRENGTHS = (0.2, 0.8)  # over fy: Dhakal and Maekawa's floor, and what a straight bar reaches when pushed back


class Rebar(Law):
    """A bar that slips, yields, hardens, throws off its cover, buckles, straightens and breaks."""

    state: ClassVar[Mapping[str, float]] = STATE
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "kuroda-meguro": {
            "buckling_length": "pwri",
            "buckling_stress": "suda",
            "buckled_strength": 0.2,
            "softening_strain": _SUDA_SHORTENING,
            "spalling_range": 0.0,
            "spalling_on_reversal": False,
            "fatigue": False,
            "pull_out": False,
            "bond": "perfect",
            "strain_rate": False,
        }
    }
    update = staticmethod(update)

    fy: Annotated[Stress, Field(ge=50, le=3000)]
    fu: Stress | None = None
    """Tensile strength; 1.45 fy if not given."""
    modulus: Annotated[Stress, Field(ge=2e4, le=1e6)] = 200e3
    hardening_strain: Strain | None = None
    """Where the yield plateau ends; at 1%, or at yield if that is later, if not given."""
    ultimate_strain: Strain = 0.12
    """Where the stress reaches fu."""
    poisson: Annotated[float, Field(ge=0, le=0.5)] = 0.3
    density: Density = 7.85e-9

    spalling: bool = True
    spalling_range: Annotated[float, Field(ge=0, lt=1)] = Field(default_factory=lambda: FITTED.spalling_range)
    """The further shortening over which the cover goes, once it has begun to."""
    spalling_on_reversal: bool = True
    """Whether a bar that is pushed back far enough from a tensile peak also throws off its cover."""

    buckling: bool = True
    buckling_length: Literal["dhakal-maekawa", "pwri"] | Length = "dhakal-maekawa"
    buckling_stress: Literal["hinges", "suda"] | Stress = "hinges"
    """The compression at which a bar without cover buckles: Suda's, a value, or else that of three plastic hinges,
    once the bar has been pushed back by Dhakal and Maekawa's strain."""
    buckled_strength: Literal["hinges"] | Fraction = "hinges"
    """The compression left after softening, over fy. Hinges also resist as the bar is pulled straight again."""
    softening_strain: Strain = Field(default_factory=lambda: FITTED.buckling_range)
    """The shortening over which a buckled bar softens."""

    fracture_strain: Strain = 0.15
    fatigue: bool = True
    fatigue_ductility: Annotated[float, Field(gt=0)] = 0.16
    fatigue_exponent: Annotated[float, Field(gt=0, le=1)] = 0.5
    """With the ductility, Mander's Coffin-Manson law in ranges of plastic strain. Brown and Kunnath: 0.26, 0.506."""
    pull_out: bool = True
    surface: Literal["ribbed", "plain"] = "ribbed"
    bond: Literal["slip", "perfect"] = "slip"
    strain_rate: bool = True
    """Whether an impact raises the yield stress."""

    def _check(self) -> None:
        if self.fu is not None and self.fu < self.fy:
            raise InputError(f"is below fy ({self.fy:g} MPa); give the tensile strength, or leave it out", "fu")
        if self._plateau_end < self.fy / self.modulus:
            raise InputError(
                f"is below the yield strain; give at least {self.fy / self.modulus:.4g}", "hardening_strain"
            )
        if 3 * (self._fu - self.fy) >= self.modulus * (self.ultimate_strain - self._plateau_end):
            raise InputError("must lie well beyond hardening_strain; raise it", "ultimate_strain")

    @property
    def _fu(self) -> float:
        return self.fu or 1.45 * self.fy

    @property
    def _plateau_end(self) -> float:
        return self.hardening_strain or max(0.01, self.fy / self.modulus)

    @property
    def nominal_strength(self) -> float:
        return self.fy

    def gauge_length(self, site: Site) -> float:
        if not isinstance(self.buckling_length, str):
            return self.buckling_length
        if site.diameter is None or site.restraint is None:
            return _FREE_GAUGE * (site.diameter or 0.0)
        if self.buckling_length == "pwri":
            return buckling.pwri_length(site.diameter, self.fy, site.restraint)
        return buckling.dhakal_maekawa_length(site.diameter, self.fy, self.modulus, site.restraint)

    def penetration_length(self, site: Site) -> float:
        return FITTED.yield_penetration * self._bond_scale(site) * self.pull_out

    def _bond_scale(self, site: Site) -> float:
        """Anchorage lengths grow with fy times the diameter, and shrink as the bond grows with the root of fc."""
        ribbed = self.fy * (site.diameter or 0.0) * math.sqrt(30 / (site.concrete_strength or 30))
        return ribbed * (_PLAIN_ANCHORAGE if self.surface == "plain" else 1.0)

    def _bond(self, site: Site) -> Bond | None:
        if self.bond == "perfect":
            return None
        return (plain_bond if self.surface == "plain" else ribbed_bond)(site, self.fy / self.modulus)

    def constants(self, site: Site) -> dict[str, float]:
        names = ["fy", "ultimate_strain", "softening_strain", "fracture_strain", "shear_modulus"]
        names += ["fatigue", "fatigue_ductility", "fatigue_exponent"]
        common, modulus = super().constants(site), self.modulus
        if site.leaves_footing and site.length:
            # Beyond the length that yields, more of the bar stretches elastically, in series with the spring.
            modulus *= site.length / (site.length + FITTED.elastic_pull_out * self._bond_scale(site))
        return {
            **{name: common[name] for name in names},
            "straight_ductility": self.fatigue_ductility * (FITTED.straight_life if site.restraint else 1.0),
            "necking_strain": self._necking_strain(site),
            "modulus": modulus,
            "fu": self._fu,
            "hardening_strain": self._plateau_end + self.fy / modulus - self.fy / self.modulus,
            **dowel_constants(self.fy, self.modulus, site),
            **self._stability_constants(site),
            **lap_constants(site, plain_lap_strength(site, self.fy) if self.surface == "plain" else lap_strength(site)),
            "rate_gain": STEEL_GAIN / self.fy * self.strain_rate,
            "hook_strain": _COVER_SPLITS if site.open_hooks else math.inf,
            "bare_hook_range": self.fy / self.modulus,
            "open_grip": FITTED.open_grip,
            "hook_range": FITTED.hook_range,
        }

    def _necking_strain(self, site: Site) -> float:
        """At which one piece breaks, however little its neighbours stretch. A neck adds the same elongation to a piece
        of any length (Barba's law). Without slip, the strain of one piece follows the mesh, and says nothing."""
        if self.bond == "perfect" or not (site.length and site.diameter):
            return math.inf
        uniform = min(self.ultimate_strain, self.fracture_strain)
        return uniform + (self.fracture_strain - uniform) * max(_FREE_GAUGE * site.diameter / site.length, 1.0)

    def _stability_constants(self, site: Site) -> dict[str, float]:
        spalling = unstable = suda = hinges = untied = math.inf
        delay, spalling_range = 0.0, self.spalling_range
        strength = _HINGE_STRENGTHS[0]
        if site.diameter and site.restraint:
            length = self.gauge_length(site)
            spalling = buckling.spalling_strain(self.fy / self.modulus, length, site.restraint.crack_opening)
            unstable = buckling.instability_strain(site.diameter, length, self.fy, self.modulus)
            delay = FITTED.buckling_delay * buckling.tie_hold(site.diameter, self.fy, site.restraint)
            spalling_range *= min(FITTED.stocky_bars * site.diameter / site.restraint.spacing, 1.0)
            suda = buckling.suda_stress(site.diameter, self.modulus, site.restraint)
            strength = buckling.three_hinge_stress(site.diameter, length, self.softening_strain)
            strength = min(max(strength, _HINGE_STRENGTHS[0]), _HINGE_STRENGTHS[1])
            hinges = strength * self.fy
            freed = length + site.restraint.spacing  # once one tie has let go
            untied = self.fy * min(buckling.three_hinge_stress(site.diameter, freed, self.softening_strain), strength)
        onset = self.buckling_stress
        if isinstance(onset, str):
            onset = suda if onset == "suda" else hinges
        return {
            "spalling_strain": spalling if self.spalling else math.inf,
            "spalling_range": spalling_range,
            "spalling_reversal": unstable + delay if self.spalling and self.spalling_on_reversal else math.inf,
            "buckling_stress": onset if self.buckling else math.inf,
            "buckling_reversal": unstable + delay if self.buckling_stress == "hinges" else 0.0,
            "buckled_strength": self.fy * (strength if self.buckled_strength == "hinges" else self.buckled_strength),
            "untied_strength": untied if self.buckling else math.inf,
            "hinges_reverse": float(self.buckled_strength == "hinges"),
            "straightening_loss": 10 * _SUDA_SHORTENING / self.softening_strain,
        }
