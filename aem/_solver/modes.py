"""The natural modes of the undamaged structure, with loose parts stuck where they touch."""

from collections.abc import Callable

import numpy as np

from aem._base.arrays import Floats
from aem._compiled.lapack import serial_lapack

from .equilibrium import Equilibrium

_SHIFT = 1e-2  # 1/s^2, which makes a body that floats solvable
_LOCKED = 1e4  # times the stiffness of the stiffest block in contact


def lowest_modes(equilibrium: Equilibrium, count: int, locked: bool = False) -> tuple[Floats, Floats]:
    """The periods (modes,) and shapes (modes, blocks, 3) of unit modal mass. Free flight is left out.

    With `locked`, links are rigid in each direction in which they have a stiffness.
    """
    from scipy.linalg import eigh
    from scipy.sparse.linalg import LinearOperator, eigsh

    system = equilibrium.system
    mass = system.inertia.ravel() * ~system.mesh.fixed.ravel()
    solve = _locked_solver(equilibrium, _SHIFT * mass) if locked else equilibrium.elastic_solver(_SHIFT * mass)
    massive = np.flatnonzero(mass)
    root = np.sqrt(mass[massive])

    def deflect(vector: Floats) -> Floats:
        load = np.zeros(mass.size)
        load[massive] = root * vector.ravel()
        return solve(load)

    def flexibility(vector: Floats) -> Floats:
        return root * deflect(vector)[massive]

    size, wanted = len(massive), count + 3 * (len({region.body for region in system.mesh.model.regions} - {None}))
    with serial_lapack():
        if size <= max(2 * wanted, 30):
            values, vectors = eigh(np.array([flexibility(row) for row in np.eye(size)]).reshape(size, size))
        else:
            start = np.random.default_rng(0).standard_normal(size)
            values, vectors = eigsh(LinearOperator((size, size), flexibility, dtype=float), wanted, v0=start, tol=1e-10)
    order = [k for k in np.argsort(-values) if 0 < values[k] < 0.5 / _SHIFT][:count]
    shapes = np.array([deflect(vectors[:, k]) / values[k] for k in order]).reshape(len(order), mass.size // 3, 3)
    return 2 * np.pi / np.sqrt(1 / values[order] - _SHIFT), shapes


def _locked_solver(equilibrium: Equilibrium, shift: Floats) -> Callable[[Floats], Floats]:
    elastic = equilibrium.system.contacts.mounts["elastic"]
    rigid = _LOCKED * equilibrium.block_stiffness[::3].max() * np.array([1.0, 1.0, equilibrium.system.size**2])
    built = elastic.copy()
    elastic[:] = np.maximum(built, rigid * (built > 0))
    solve = equilibrium.elastic_solver(shift)
    elastic[:] = built
    return solve
