"""The strength that each concrete spring has left, kept as a share of its area so that it suits any law."""

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._compiled.batch import Batch
from aem._compiled.spring_table import SpringTable
from aem._mesh.mesh import Mesh
from aem._mesh.springs import Use
from aem._solver.system import System
from aem.ageing._fatigue import fatigue_life, residual_strength

_JUMP = 0.01  # of its first strength: the most that a spring loses before the stresses are found again
_LEAST = 0.01  # what is left of a spring that has failed
_CRUSHING_TEST = -np.geomspace(2e-4, 0.1, 600)


def concrete_springs(mesh: Mesh) -> Ints:
    """The springs of blocks whose law has an fc."""
    has_fc = np.array([hasattr(law, "fc") for law, _ in mesh.uses])
    return np.flatnonzero(has_fc[mesh.springs.use] & (mesh.springs.line < 0))


class Weakening:
    """A spring's whole past is its strength: under a new range it carries on from where that curve is as weak."""

    def __init__(self, system: System, slope: float, exponent: float) -> None:
        self._system, self._slope, self._exponent = system, slope, exponent
        self._rows = concrete_springs(mesh := system.mesh)
        self._built = mesh.springs.area[self._rows]
        uses, index = np.unique(mesh.springs.use[self._rows], return_inverse=True)
        self._strength = _static_strengths([mesh.uses[use] for use in uses])[index]

    @property
    def left(self) -> Floats:
        """Each spring's strength over its first."""
        return self._system.sound_area[self._rows] / self._built

    def stress_ratios(self) -> Floats:
        """The compression on each spring's built area, over its first strength. Spalled cover carries none."""
        stress = self._system.springs.stress[self._rows] * (self._system.spalled[self._rows] < 1)
        return np.clip(-stress * self.left / self._strength, 0.0, 1 - 1e-6)

    def jump(self, one: Floats, other: Floats, most: float) -> float:
        """Weaken the springs by as many cycles between two `stress_ratios` as can be taken at once, and count them."""
        system, left, upper = self._system, self.left, np.maximum(one, other)
        life = fatigue_life(upper, np.minimum(one, other), slope=self._slope)

        def cycles_to(strength: Floats) -> Floats:
            return np.where(strength < 1, life ** (((1 - strength) / (1 - upper)) ** (1 / self._exponent)), 0.0)

        working, spent = (upper > 0) & (left > 2 * _LEAST), cycles_to(left)
        cycles = min(max((cycles_to(left - _JUMP) - spent)[working].min(initial=most), 1.0), most)
        after = residual_strength(1.0, spent + cycles, upper, life, exponent=self._exponent, extrapolate=True)
        system.sound_area[self._rows] = area = self._built * np.where(working, np.clip(after, _LEAST, left), left)
        system.links.area[self._rows] = area * (1 - system.spalled[self._rows])
        return float(cycles)


def _static_strengths(uses: list[Use]) -> Floats:
    """The peak of each law in its place, confinement included; or fc, for one that never crushes."""
    strengths = np.array([dict(law)["fc"] for law, _ in uses], float)
    for kind in {type(law) for law, _ in uses}:
        rows = np.flatnonzero([type(law) is kind for law, _ in uses])
        springs, stresses = SpringTable.zeros(len(rows)), []
        batch = Batch([uses[row] for row in rows], np.arange(len(rows)), springs)
        for strain in _CRUSHING_TEST:
            springs.strain[:] = springs.mean_strain[:] = strain
            batch.advance()
            stresses.append(-springs.stress)
        peak = np.max(stresses, axis=0)
        strengths[rows] = np.where(stresses[-1] > stresses[-2] * (1 + 1e-3), strengths[rows], peak)
    return strengths
