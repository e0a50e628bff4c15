"""Finds the equilibrium at the end of one step.

Every iteration goes downhill in the step's energy: along a quasi-Newton direction from a positive definite matrix, to
near the lowest point on that line. Where the path ahead has a snap-back or a snap-through, the same descent carries the
structure to its next stable equilibrium, as heavy damping would. Where there is none, the blocks run away.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from aem._model.sections import Floats

from .matrix import HELD, Matrix
from .system import System

_LEAST_DAMPING, _MOST_DAMPING = 1e-6, 1.0
_ITERATIONS_A_MATRIX = 4
_LINE_TRIALS = 6


class Outcome(Enum):
    CONVERGED = auto()
    STALLED = auto()
    RAN_AWAY = auto()


@dataclass(frozen=True)
class Trial:
    """Where an attempt at a step ended. The system's springs are left at this displacement."""

    outcome: Outcome
    displacement: Floats
    forces: Floats
    residual: float
    """The norm of the forces out of balance."""


class Equilibrium:
    """The iteration, and what it has learnt about the damping that the matrix needs."""

    def __init__(self, system: System) -> None:
        self.system, self.matrix = system, Matrix(system.mesh)
        mesh = system.mesh
        arms = np.ptp(mesh.blocks.box, axis=2).max(axis=1)
        self._lever = np.column_stack([np.ones((len(arms), 2)), arms]).ravel()
        """Turns a rotation into a length, and a moment into a force."""
        self._longest_move = 0.02 * mesh.size
        self._runaway = 0.3 * mesh.size
        self._damping = 1e-4
        self.hold(mesh.fixed.ravel())

    def hold(self, held: NDArray[np.bool_]) -> None:
        """Set which displacements are given."""
        self.free = np.where(held, 0.0, 1.0)
        self._diagonal = np.where(held, HELD, 0.0)

    def norm(self, forces: Floats) -> float:
        """The size of the forces and moments on the free displacements."""
        scaled = forces * self.free / self._lever
        return math.sqrt(scaled @ scaled)

    def elastic_shape(self, index: int) -> Floats:
        """How the undamaged structure, in its present position, follows a unit move of one held displacement."""
        self.matrix.factorise(self.system.faces, self.system.initial_stiffness, 0.0, self._diagonal)
        push = np.zeros_like(self.free)
        push[index] = HELD
        shape = self.matrix.solve(push) * self.free
        shape[index] = 1.0
        return shape

    def find(self, start: Floats, load: Floats, tolerance: float, iterations: int) -> Trial:
        """Move the free displacements from `start` until the forces out of balance are within the tolerance."""
        displacement, forces = start, self.system.resist(start)
        residual = (load - forces) * self.free
        pairs: list[tuple[Floats, Floats, float]] = []
        outcome = Outcome.STALLED
        runaway_work = self._runaway * float(np.abs(load * self.free / self._lever).sum())
        for iteration in range(iterations + 1):
            error = self.norm(residual)
            if error <= tolerance:
                outcome = Outcome.CONVERGED
            if error <= tolerance or iteration == iterations or not np.isfinite(error):
                break
            if iteration % _ITERATIONS_A_MATRIX == 0:
                self._factorise()
                pairs.clear()
            direction = self._direction(residual, pairs)
            move, forces, remaining = self._search(displacement, direction, load, residual, fresh=not pairs)
            change = residual - remaining
            curvature = float(move @ change)
            if curvature > 0:
                pairs.append((move, change, curvature))
            displacement, residual = displacement + move, remaining
            if (displacement - start) @ load > runaway_work:
                outcome = Outcome.RAN_AWAY
                break
        return Trial(outcome, displacement, forces, error)

    def _factorise(self) -> None:
        system = self.system
        tangent = system.stiffness()
        for geometric, damping in ((1.0, self._damping), (0.0, self._damping), (0.0, 1e-2), (0.0, 1e2)):
            stiffness = tangent + damping * system.initial_stiffness
            if self.matrix.factorise(system.faces, stiffness, geometric, self._diagonal):
                return

    def _direction(self, residual: Floats, pairs: list[tuple[Floats, Floats, float]]) -> Floats:
        """The factorised matrix's answer, corrected by the moves made since (Nocedal's two loops)."""
        weights = []
        for move, change, curvature in reversed(pairs):
            weights.append(move @ residual / curvature)
            residual = residual - weights[-1] * change
        direction = self.matrix.solve(residual) * self.free
        for (move, change, curvature), weight in zip(pairs, reversed(weights), strict=True):
            direction += (weight - change @ direction / curvature) * move
        return direction

    def _search(
        self, origin: Floats, direction: Floats, load: Floats, residual: Floats, *, fresh: bool
    ) -> tuple[Floats, Floats, Floats]:
        """Go along a direction until the energy's slope has mostly gone. Return the move, forces and residual."""
        slope = float(direction @ residual)
        longest = self._longest_move / max(float(np.abs(direction * self._lever).max()), 1e-300)
        short, short_slope, far, far_slope = 0.0, slope, np.inf, 0.0
        length = min(1.0, longest)
        for trial in range(_LINE_TRIALS):
            forces = self.system.resist(origin + length * direction)
            residual = (load - forces) * self.free
            now = float(direction @ residual)
            if abs(now) <= 0.6 * slope or (now > 0 and length >= longest) or trial == _LINE_TRIALS - 1:
                break
            if now > 0:
                short, short_slope = length, now
            else:
                far, far_slope = length, now if np.isfinite(now) else -np.inf
            if np.isinf(far):
                length = min(3 * length, longest)
            else:
                length = short + (far - short) * min(max(short_slope / (short_slope - far_slope), 0.15), 0.85)
        if fresh:
            factor = 4.0 if length < 0.5 else 1 / 3 if length >= 1 else 1.0
            self._damping = min(max(self._damping * factor, _LEAST_DAMPING), _MOST_DAMPING)
        return length * direction, forces, residual
