"""Fick's law on a cross-section, for a unit concentration at the exposed faces.

Finite volumes give M c' = -K A c. Its solution depends on the diffusivity K and the time t only through K t, and is
kept as a few dozen decaying modes. So one solve serves every age and diffusivity, and there is no time step.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from aem._base.arrays import Floats
from aem._linalg.ordering import least_degree_factors

from ._outline import Grid, Outline, lay_grid

if TYPE_CHECKING:
    from scipy.sparse import csc_array

CELL_SIZE = 2.0
_SHIFTS, _ROUNDS = (3.0, 100.0, 3e3, 1e5), 10  # values of K t, in mm2, around which the modes are sought


@dataclass(frozen=True)
class Modes:
    """At some points, the concentration steady - sum(shapes exp(-rates K t))."""

    steady: Floats
    shapes: Floats
    """(..., modes)"""
    rates: Floats

    def at(self, grid: Grid, across: Floats, through: Floats) -> "Modes":
        """From the nodes of a grid to points between them."""
        nodes, weights = grid.locate(across, through)
        shapes = np.einsum("...k,...km->...m", weights, self.shapes[nodes])
        return Modes((weights * self.steady[nodes]).sum(axis=-1), shapes, self.rates)

    def level(self, spread: Floats | float) -> Floats:
        """The concentration when K t is `spread`."""
        decay = np.exp(-np.multiply.outer(spread, self.rates))
        return np.asarray(np.clip(self.steady - (self.shapes * decay).sum(axis=-1), 0.0, 1.0))

    def mean_level(self, spread: Floats | float) -> Floats:
        """Its mean over the time until then."""
        power = np.maximum(np.multiply.outer(spread, self.rates), 1e-300)
        return np.asarray(np.clip(self.steady + (self.shapes * np.expm1(-power) / power).sum(axis=-1), 0.0, 1.0))

    def spread_to(self, level: float) -> Floats:
        """The K t at which the concentration reaches some level, or infinity."""
        power = np.full(self.steady.shape, 10.0)
        for halving in range(40):
            power += np.where(self.level(np.exp(power)) < level, 10.0, -10.0) / 2**halving
        return np.where(level <= 0, 0.0, np.where(self.steady > level + 1e-9, np.exp(power), np.inf))


@lru_cache(maxsize=16)
def grid_of(outline: Outline, cell_size: float) -> Grid:
    return lay_grid(outline, cell_size)


@lru_cache(maxsize=16)
def diffuse(outline: Outline, exposed: frozenset[int], washed: frozenset[int], cell_size: float) -> Modes:
    """The modes at every node. Sides that are neither exposed nor washed are sealed."""
    from scipy.sparse import diags_array

    grid = grid_of(outline, cell_size)
    volume, flow = _finite_volumes(grid)
    steady, free = np.zeros(grid.node.size), volume > 0
    for sides, level in ((washed, 0.0), (exposed, 1.0)):
        held = grid.node.ravel()[grid.edges[np.isin(grid.side, list(sides))]]
        steady[held], free[held] = level, False
    if not steady.any():
        return Modes(steady, np.zeros((len(steady), 1)), np.ones(1))
    inner, root = flow[free][:, free], np.sqrt(volume[free])
    steady[free] = least_degree_factors(inner).solve(-(flow @ steady)[free]) if washed else 1.0
    symmetric, start = diags_array(1 / root) @ inner @ diags_array(1 / root), root * steady[free]
    basis = _rational_krylov(symmetric, start)
    rates, vectors = np.linalg.eigh(basis @ (symmetric @ basis.T))
    shapes = np.zeros((len(steady), len(rates)))
    shapes[free] = basis.T @ (vectors * (vectors.T @ (basis @ start))) / root[:, None]
    return Modes(steady, shapes, rates)


def _finite_volumes(grid: Grid) -> tuple[Floats, "csc_array"]:
    """The area around each node, and the matrix of flows between nodes. A cell gives a quarter to each corner."""
    from scipy.sparse import coo_array, csc_array, diags_array

    i, j = np.nonzero(grid.solid)
    long, wide = np.diff(grid.lines[0])[i], np.diff(grid.lines[1])[j]
    count = grid.node.size

    def arc(share: float) -> Floats:
        return wide * (grid.lines[0][i] + share * long) if grid.polar else wide

    volume, links = np.zeros(count), []
    for end, share in ((0, 0.25), (1, 0.75)):
        links.append((grid.node[i, j + end], grid.node[i + 1, j + end], arc(0.5) / (2 * long)))
        links.append((grid.node[i + end, j], grid.node[i + end, j + 1], long / (2 * arc(share))))
        for other in (0, 1):
            volume += np.bincount(grid.node[i + end, j + other], long * arc(share) / 4, count)
    first, second, conductance = map(np.concatenate, zip(*links, strict=True))
    between = coo_array((conductance * (first != second), (first, second)), shape=(count, count))
    between = between + between.T
    return volume, csc_array(diags_array(between.sum(axis=1)) - between)


def _rational_krylov(matrix: "csc_array", start: Floats) -> Floats:
    """Orthonormal rows that span exp(-s matrix) start closely, for every s."""
    from scipy.sparse import csc_array, eye_array

    shifted = (csc_array(eye_array(len(start)) + shift * matrix) for shift in _SHIFTS)
    factors = [least_degree_factors(each) for each in shifted]
    basis = np.zeros((len(factors) * _ROUNDS + 1, len(start)))
    basis[0] = start / np.linalg.norm(start)
    for k, factor in enumerate(factors * _ROUNDS, 1):
        vector = factor.solve(basis[k - 1])
        vector /= np.linalg.norm(vector)
        for _ in range(2):
            vector -= (basis[:k] @ vector) @ basis[:k]
        if np.linalg.norm(vector) < 1e-12:
            return basis[:k]
        basis[k] = vector / np.linalg.norm(vector)
    return basis
