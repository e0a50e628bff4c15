"""The natural modes of the undamaged structure, with loose parts stuck where they touch."""

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator, eigsh

from aem._base.arrays import Floats

from .equilibrium import Equilibrium

_SHIFT = 1e-2  # 1/s^2, which makes a body that floats solvable


def lowest_modes(equilibrium: Equilibrium, count: int) -> tuple[Floats, Floats]:
    """The periods (modes,) and shapes (modes, blocks, 3) of unit modal mass. Free flight is left out."""
    system = equilibrium.system
    mass = system.inertia.ravel() * ~system.mesh.fixed.ravel()
    solve, massive = equilibrium.elastic_solver(_SHIFT * mass), np.flatnonzero(mass)
    root = np.sqrt(mass[massive])

    def deflect(vector: Floats) -> Floats:
        load = np.zeros(mass.size)
        load[massive] = root * vector.ravel()
        return solve(load)

    def flexibility(vector: Floats) -> Floats:
        return root * deflect(vector)[massive]

    size, wanted = len(massive), count + 3 * (len({region.body for region in system.mesh.model.regions} - {None}))
    if size <= max(2 * wanted, 30):
        values, vectors = eigh(np.array([flexibility(row) for row in np.eye(size)]).reshape(size, size))
    else:
        start = np.random.default_rng(0).standard_normal(size)
        values, vectors = eigsh(LinearOperator((size, size), flexibility, dtype=float), wanted, v0=start, tol=1e-10)
    order = [k for k in np.argsort(-values) if 0 < values[k] < 0.5 / _SHIFT][:count]
    shapes = np.array([deflect(vectors[:, k]) / values[k] for k in order]).reshape(len(order), mass.size // 3, 3)
    return 2 * np.pi / np.sqrt(1 / values[order] - _SHIFT), shapes
