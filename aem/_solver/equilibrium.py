"""Equilibrium under given supports: the descent, what it has learnt so far, and the stability of what it finds."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aem._base.arrays import Floats
from aem._compiled.kernels import bare_kernel
from aem._linalg.skyline import Skyline
from aem._linalg.store import solve

from . import descent
from .estimates import make_anchors
from .matrix import build_matrix, choose_contacts
from .norms import weighted_norm
from .problem import Problem, factorise_tangent, factorise_with, make_scratch, runaway_work
from .relaxing import FEWEST_BLOCKS, Relaxer
from .stiffness import matrices_of, set_matrices
from .system import System

_HELD = 1e30  # the stiffness that stands for a support or an imposed displacement
_AFLOAT = 1e-13  # of a contact's stiffness: it steadies the matrix under a loose block, and carries no force
_SEARCHES = 4
_NO_PATTERN = np.zeros(0)
_compiled_descent = bare_kernel(descent.descend)


@dataclass(slots=True)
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

    KEPT = ("inertia", "tangent", "damping", "free", "_to_ground", "gauge", "pattern", "_pattern_reader", "_room")

    def __init__(self, system: System) -> None:
        self.system, self._room = system, np.unique(system.contacts.keys)
        """The keys of the contacts that the store has room for. Ordering it anew costs as much as a step."""
        self._order_store()
        self._fit_matrix()
        arms = np.ptp(system.mesh.blocks.box, axis=2).max(axis=1)
        self.lever = np.column_stack([np.ones((len(arms), 2)), arms]).ravel()
        self.inertia, self.tangent_tiles = np.zeros(self.lever.size), system.stiffness()
        self.damping, self._scratch = 1e-4, make_scratch(self.lever.size)
        shapes = system.mesh.shapes[: len(arms)]
        self.block_stiffness = np.repeat(arms * shapes["thickness"] / shapes["compliance"], 3) * self.lever**2
        """Of each displacement, were its block in contact."""
        self._afloat = _AFLOAT * self.block_stiffness
        self._anchors = make_anchors(system.tiling, system.initial_stiffness)
        self._pattern_shape = np.zeros(self.lever.size)
        self._posed: tuple[Problem, tuple[Any, ...]] | None = None
        self.hold(system.mesh.fixed.ravel())

    @property
    def tangent(self) -> Floats:
        """(faces, 3, 3) as a checkpoint holds it."""
        return matrices_of(self.system.tiling, self.tangent_tiles)

    @tangent.setter
    def tangent(self, matrices: Floats) -> None:
        set_matrices(self.system.tiling, self.tangent_tiles, matrices)

    def hold(self, held: NDArray[np.bool_]) -> None:
        """Set which displacements are given."""
        held = held | np.repeat(~self.system.contacts.present, 3)
        self.free, self._to_ground = np.where(held, 0.0, 1.0), _HELD * held + self._afloat
        self.gauge, self.tangent_tiles[:] = self.free / self.lever, self.system.stiffness()
        self.pattern = self._pattern_reader = _NO_PATTERN

    def hold_pattern(self, pattern: Floats) -> None:
        """Until the next `hold`, the displacement on which these forces do work is given too."""
        self.pattern = pattern * self.free
        weighted = self.pattern * self.gauge**2
        self._pattern_reader = weighted / (weighted @ self.pattern)

    def with_reactions(self, load: Floats, forces: Floats) -> Floats:
        """A load, with what the supports and any pattern add to it to balance some resisting forces."""
        if self.pattern.size:
            load = load + (self._pattern_reader @ (forces - load)) * self.pattern
        return np.where(self.free, load, forces)

    def _order_store(self) -> None:
        pairs = np.column_stack(np.divmod(self._room, len(self.system.mesh.mass)))
        self._roomy, self._ordered_for = build_matrix(self.system.mesh, pairs), self._room

    def _fit_matrix(self) -> None:
        """To the contacts as they are listed now. Where patches may stand in, one needs room once it has borne."""
        system, keys = self.system, self.system.contacts.keys
        needed = keys[system.body.touching.pairs["last_pressure"] > 0] if self._has_patches else keys
        if not np.isin(needed, self._room).all():
            self._room = system.contacts.likely_keys()
        if self._ordered_for is not self._room:  # it may also have come from a checkpoint
            self._order_store()
        self._matrix = choose_contacts(self._roomy, len(system.faces), self._room, keys)
        self._built_for = None if self._has_patches and keys.size else system.body.touching

    @property
    def problem(self) -> Problem:
        system = self.system
        if self._built_for is not system.body.touching:
            self._fit_matrix()
        parts = (
            system.body,
            self._anchors,
            self._matrix,
            system.initial_stiffness,
            self.tangent_tiles,
            self.free,
            self._to_ground,
            self.inertia,
            self.lever,
            self.gauge,
            system.size,
            self._scratch,
            self.pattern,
            self._pattern_reader,
            self._pattern_shape,
        )
        if not (self._posed and all(map(operator.is_, parts, self._posed[1]))):
            self._posed = Problem(*parts), parts
        return self._posed[0]

    @property
    def compiled(self) -> bool:
        """Whether the whole descent is compiled, rather than Python around threads."""
        return self.system.small and isinstance(self.problem.matrix.store, Skyline)

    @property
    def _has_patches(self) -> bool:
        """Only time steps do. A static drag has inertia too, but may have a pattern, which no patch can hold."""
        large = not self.system.small and len(self.system.mesh.mass) >= FEWEST_BLOCKS
        return large and bool(self.system.body.touching.settings[2] > 0)

    def norm(self, forces: Floats) -> float:
        return weighted_norm(forces, self.gauge)

    def size_of(self, forces: Floats) -> float:
        """The sum of the sizes of some forces, held or free, with each moment as a couple across its block."""
        return float(np.abs(forces / self.lever).sum())

    def has_run_away(self, move: Floats, load: Floats) -> bool:
        return bool(move @ load > runaway_work(self.problem, load) > 0)

    def find(self, start: Floats, load: Floats, tolerance: float, iterations: int) -> Trial:
        """Move the free displacements from `start` until the forces out of balance are within the tolerance."""
        for _ in range(_SEARCHES):
            displacement, forces = start.copy(), np.empty(start.size)
            outcome, residual, self.damping = self._descend(displacement, forces, load, tolerance, iterations)
            # Blocks that have met on the way were not there to stop each other, so the step is solved again.
            if not math.isfinite(residual) or not self.system.look_ahead(displacement, keep=True):
                break
            if self.system.contacts.newcomers_stay_apart(displacement):
                break
            if not self.system.contacts.could_skip(start, displacement):
                start = displacement
        else:
            outcome, forces = descent.STALLED, self.system.resist(displacement)
        return Trial(outcome == descent.CONVERGED, outcome == descent.RAN_AWAY, displacement, forces, residual)

    def _descend(
        self, displacement: Floats, forces: Floats, load: Floats, tolerance: float, iterations: int
    ) -> tuple[int, float, float]:
        step = self.problem, displacement, forces, load, tolerance
        if self.compiled:
            return _compiled_descent(*step, iterations, self.damping)
        return descent.descend(*step, iterations, self.damping, Relaxer(*step) if self._has_patches else None)

    def elastic_solver(self, shift: Floats) -> Callable[[Floats], Floats]:
        """From loads to the undamaged structure's displacements, with `shift` on the diagonal, until the next call."""
        problem = self.problem.replace(inertia=shift, springs_to_ground=_HELD * (1 - self.free) + 1e-6 * self._afloat)
        factorise_with(problem, (problem.initial_stiffness, 0.0, problem.initial_stiffness, 0.0, 0.0))
        return lambda load: solve(problem.matrix.store, load) * self.free

    def elastic_shape(self, index: int) -> Floats:
        """How the undamaged structure, in its present position, follows a unit move of one held displacement."""
        push = np.zeros_like(self.free)
        push[index] = _HELD
        shape = self.elastic_solver(np.zeros_like(push))(push)
        shape[index] = 1.0
        return shape

    def elastic_shape_under(self, forces: Floats) -> Floats:
        """The same under some forces, for a unit of the displacement on which they do work."""
        shape = self.elastic_solver(np.zeros_like(forces))(forces)
        return np.asarray(shape / (forces @ shape))

    def buckling_nudge(self) -> Floats | None:
        """A small move along the buckling mode if the last trial is unstable, as a straight strut is past its load."""
        damping = 1e-3
        self.tangent_tiles[:] = self.system.stiffness()
        if factorise_tangent(self.problem, damping, 1.0):
            return None
        while not factorise_tangent(self.problem, damping, 1.0):
            damping *= 2
            if damping > 1e6:
                return None
        mode = np.tile([1.0, 0.5, 0.0], len(self.free) // 3)
        for _ in range(20):
            mode = solve(self._matrix.store, mode * self.lever**2) * self.free
            mode /= np.abs(mode * self.lever).max()
        return 0.01 * self.problem.size * mode
