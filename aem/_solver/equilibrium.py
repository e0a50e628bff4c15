"""Equilibrium under given supports: the descent, what it has learnt so far, and the stability of what it finds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aem._model.sections import Floats
from aem.materials import kernel

from . import descent
from .matrix import Skyline, build_matrix, solve
from .system import System

_HELD = 1e30  # the stiffness that stands for a support or an imposed displacement
_compiled_descent = kernel(descent.descend)


@dataclass(frozen=True)
class Trial:
    """Where an attempt at a step ended. The system's springs are left at this displacement."""

    converged: bool
    ran_away: bool
    displacement: Floats
    forces: Floats
    residual: float
    """The norm of the forces out of balance."""


class Equilibrium:
    """Solves one system, again and again."""

    def __init__(self, system: System) -> None:
        self.system, self._matrix = system, build_matrix(system.mesh)
        self._descend = _compiled_descent if isinstance(self._matrix.store, Skyline) else descent.descend
        arms = np.ptp(system.mesh.blocks.box, axis=2).max(axis=1)
        self._lever = np.column_stack([np.ones((len(arms), 2)), arms]).ravel()
        self._damping = 1e-4
        self.hold(system.mesh.fixed.ravel())

    def hold(self, held: NDArray[np.bool_]) -> None:
        """Set which displacements are given."""
        system, self.free = self.system, np.where(held, 0.0, 1.0)
        self._problem = descent.Problem(
            system.body,
            self._matrix,
            system.initial_stiffness,
            system.stiffness(),
            self.free,
            _HELD * held,
            self._lever,
            system.mesh.size,
        )

    def norm(self, forces: Floats) -> float:
        return descent.norm(self._problem, forces)

    def has_run_away(self, move: Floats, load: Floats) -> bool:
        return bool(move @ load > descent.runaway_work(self._problem, load) > 0)

    def find(self, start: Floats, load: Floats, tolerance: float, iterations: int) -> Trial:
        """Move the free displacements from `start` until the forces out of balance are within the tolerance."""
        outcome, displacement, forces, residual, self._damping = self._descend(
            self._problem, start, load, tolerance, iterations, self._damping
        )
        return Trial(outcome == descent.CONVERGED, outcome == descent.RAN_AWAY, displacement, forces, residual)

    def elastic_shape(self, index: int) -> Floats:
        """How the undamaged structure, in its present position, follows a unit move of one held displacement."""
        descent.factorise_with(self._problem, self.system.initial_stiffness, 0.0)
        push = np.zeros_like(self.free)
        push[index] = _HELD
        shape = solve(self._matrix.store, push) * self.free
        shape[index] = 1.0
        return shape

    def buckling_nudge(self) -> Floats | None:
        """A small move along the buckling mode if the last trial is unstable, as a straight strut is past its load."""
        damping = 1e-3
        self._problem.tangent[:] = self.system.stiffness()
        if descent.factorise_tangent(self._problem, damping, 1.0):
            return None
        while not descent.factorise_tangent(self._problem, damping, 1.0):
            damping *= 2
            if damping > 1e6:
                return None
        mode = np.tile([1.0, 0.5, 0.0], len(self.free) // 3)
        for _ in range(20):
            mode = solve(self._matrix.store, mode * self._lever**2) * self.free
            mode /= np.abs(mode * self._lever).max()
        return 0.01 * self._problem.size * mode
