"""The life that each spring of a bar or tie has used, by Miner's rule.

A crack takes little of a bar's section until it breaks. So the life used is kept as a slight loss of area, which suits
any law, and carries over from one stage to the next.
"""

from typing import NamedTuple

import numpy as np

from aem._base.arrays import Floats
from aem._solver.system import System
from aem._stages.fatigue import Fatigue
from aem.materials import Law, Rebar

_CRACK = 1e-3  # of the area: what has gone when the life is used up
_NEARLY = 0.995  # of its life: a spring that has used this much breaks together with the first


class SteelState(NamedTuple):
    """At one end of a cycle."""

    stress: Floats
    plastic_strain: Floats


class Cracking:
    """The springs of all bars and ties through one stage."""

    def __init__(self, system: System, stage: Fatigue) -> None:
        mesh = system.mesh
        self._system, self._stage = system, stage
        self._rows = np.flatnonzero(mesh.springs.line >= 0)
        self._built = mesh.springs.area[self._rows]
        laws, uses = [law for law, _ in mesh.uses], mesh.springs.use[self._rows]
        self._modulus = np.array([law.modulus for law in laws])[uses]
        self._ductility, self._exponent, self._least_range = np.array([_low_cycle_rule(law) for law in laws])[uses].T
        self._rate = np.zeros(len(self._rows))
        """The share of each spring's life that one cycle uses."""
        self.largest_range = 0.0
        self.first_break = 0.0
        """The cycle of this stage in which a bar or tie first broke, if one has."""

    @property
    def used(self) -> Floats:
        """The share of each spring's life."""
        return np.minimum((1 - self._system.sound_area[self._rows] / self._built) / _CRACK, 1.0)

    def state(self) -> SteelState:
        springs = self._system.springs
        stress = springs.stress[self._rows]
        return SteelState(stress, springs.mean_strain[self._rows] - stress / self._modulus)

    def measure(self, one: SteelState, other: SteelState) -> float:
        """Take the ranges of a computed cycle, and give the number of such cycles until the next spring breaks."""
        whole = self._system.links.area[self._rows] > 0
        stress_range = np.abs(one.stress - other.stress) * whole
        self.largest_range = stress_range.max(initial=self.largest_range)
        # A crack grows only if it is pulled open, so compression counts no further than the tension goes.
        tension = np.maximum(np.maximum(one.stress, other.stress), 0.0)
        high_cycle = self._by_stress(np.minimum(stress_range, 2 * tension))
        low_cycle = self._by_plastic_strain(np.abs(one.plastic_strain - other.plastic_strain) * whole)
        self._rate = np.maximum(high_cycle, low_cycle)
        working = self._rate > 0
        with np.errstate(over="ignore"):
            return float(((1 - self.used[working]) / self._rate[working]).min(initial=np.inf))

    def jump(self, cycles: float, done: float) -> bool:
        """Count cycles like the one measured, which bring the stage to `done`, and say whether any spring broke."""
        system, used = self._system, self.used + cycles * self._rate
        working = self._rate > 0
        breaks = working & (used >= _NEARLY) & (used[working].max(initial=0.0) >= 1 - 1e-9)
        area = np.where(breaks, 0.0, self._built * (1 - _CRACK * used))[working]
        rows = self._rows[working]
        system.sound_area[rows] = area
        system.links.area[rows] = area * system.left[rows]
        if breaks.any() and not self.first_break:
            self.first_break = done
        return bool(breaks.any())

    def _by_stress(self, stress_range: Floats) -> Floats:
        """An S-N line of two slopes."""
        stage = self._stage
        ratio = stress_range / stage.steel_range
        above, below = stage.steel_exponents
        return ratio ** np.where(ratio > 1, above, below) / stage.steel_cycles

    def _by_plastic_strain(self, strain_range: Floats) -> Floats:
        """A law that counts low-cycle fatigue sees only the computed cycles. This is its own rule for the others."""
        yields = strain_range > self._least_range
        return np.where(yields, 2 * (strain_range / self._ductility) ** (1 / self._exponent), 0.0)


def _low_cycle_rule(law: Law) -> tuple[float, float, float]:
    """Coffin and Manson's ductility and exponent, and the least range of plastic strain that is a half cycle."""
    if isinstance(law, Rebar) and law.fatigue:
        return law.fatigue_ductility, law.fatigue_exponent, 0.5 * law.fy / law.modulus
    return 1.0, 1.0, np.inf
