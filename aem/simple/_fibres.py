"""The springs of a mesh on one cut across a member, strained as a plane section."""

import math
from dataclasses import replace

import numpy as np

from aem._base.arrays import Floats, Ints
from aem._compiled.batch import Batch
from aem._compiled.calls import KEEP, TRY, call_batches
from aem._compiled.spring_table import SpringTable
from aem._mesh.mesh import Mesh
from aem._mesh.springs import Role, Use, kinds_of
from aem._solver.past import remember
from aem.materials import Concrete
from aem.materials._concrete.confinement import strength_ratio

_TIE_STRAIN = 0.12  # at the tensile strength


class Fibres:
    """Strain is positive in tension. Each fibre's `arm` is how far it lies from mid-depth towards the stretched face.

    `chosen` are the mesh's springs, in its order. Softening is spread over `length` in place of a block.
    """

    def __init__(self, mesh: Mesh, chosen: Ints, arm: Floats, length: float) -> None:
        built = mesh.springs.take(chosen)
        self.area, self.is_bar, self.is_cover = built.area, built.line >= 0, built.role == Role.COVER
        self.arm = arm.copy()
        for line in np.unique(built.line[self.is_bar]):  # the mesh spreads a bar's springs, to let it bend
            own = built.line == line
            self.arm[own] = np.average(arm[own], weights=built.area[own])
        uses = [_away_from_ends(mesh.uses[use], length) for use in built.use]
        self.yield_strain = np.array([law.nominal_strength / law.modulus for law, _ in uses])
        self.core_limit = min(map(_core_limit, uses))
        """The shortening of the core at which its ties break."""
        self.springs, kinds = SpringTable.zeros(len(built)), kinds_of(built, mesh.uses)
        runs = np.split(np.arange(len(built)), np.flatnonzero(np.diff(kinds)) + 1)
        self._batches = [Batch([uses[k] for k in run], run - run[0], self.springs, int(run[0])) for run in runs]
        self._calls = np.concatenate([batch.call for batch in self._batches])
        self._chosen, self._spalled = chosen, np.zeros(len(mesh.springs))
        on_cut = np.isin(mesh.gauges.covers, chosen)
        self._covers, self._owners = np.searchsorted(chosen, mesh.gauges.covers[on_cut]), mesh.gauges.owners[on_cut]
        self.lost = np.zeros(len(built))
        """The share of each fibre of cover that has spalled."""
        if mesh.past_strain is not None:
            remember(self._batches, self.springs, mesh.past_strain[chosen])

    def resist(self, strain: float, curvature: float) -> tuple[float, float]:
        """The tension and the moment at a trial strain of the mid-depth. Nothing is remembered until `commit`."""
        self.springs.strain[:] = strain + curvature * self.arm
        call_batches(self._calls, TRY)
        forces = self.springs.stress * self.area * (1 - self.lost)
        return float(forces.sum()), float(forces @ self.arm)

    def commit(self) -> None:
        """Accept the last trial, and let bars throw off their cover as they do in a member."""
        springs = self.springs
        call_batches(self._calls, KEEP)
        springs.mean_strain[:] = springs.strain
        springs.mean_opening[:] = np.maximum(springs.strain, 0.0)
        spalled = np.maximum(self._spalled[self._chosen], np.minimum(springs.spalling, 1.0))
        self._spalled[self._chosen], springs.exposed[:] = spalled, spalled >= 1.0
        self.lost[self._covers] = self._spalled[self._owners].max(axis=1)


def _away_from_ends(use: Use, length: float) -> Use:
    """Without the confinement that a footing or plate lends."""
    law, site = use
    return law, replace(site, length=site.length and length, end_restraint=0.0, plate_restraint=0.0)


def _core_limit(use: Use) -> float:
    """Paulay and Priestley's 0.004 + 1.4 rho_s fyh e_su / fcc, with twice the effective pressure for rho_s fyh."""
    law, site = use
    if not (pressure := site.confining_pressure) or not isinstance(law, Concrete) or not law.confinement:
        return math.inf
    return 0.004 + 1.4 * 2 * pressure * _TIE_STRAIN / (law.fc * strength_ratio(pressure, law.fc))
