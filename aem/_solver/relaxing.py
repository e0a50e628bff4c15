"""Brings a patch of blocks into balance while all the others are held.

After an iteration of a large mesh, nearly all that is out of balance lies at a few cracks, bars and contacts that have
passed a corner. A descent of their own settles them for a small share of the cost of the whole mesh's iterations.
It goes downhill in the same energy, and the whole mesh's true forces still give the verdict.
"""

import math

import numpy as np

from aem._base.arrays import Floats

from .body import gather_blocks
from .descent import LEAST_DAMPING_IN_TIME, SLACK, Aim, iterate
from .patched import Patched, confine
from .patches import pick_patch
from .problem import ROUND, Problem, find_residual
from .slips import load_pieces

FEWEST_BLOCKS = 5000
"""In a mesh. With fewer, picking a patch costs more than it saves."""
_BLOCKS_TO_ONE = 18  # in the mesh, for each in a patch
_CORE, _CORE_SHARE = 1 / 6, 0.6  # of a patch's blocks; and of the residual, which so many must hold for it to be picked
_OF_TOLERANCE, _OF_OUTSIDE, _OF_START = 0.3, 0.5, 0.05
"""A patch is done once its residual is under any of these shares: of the tolerance, of the residual outside it, and of
that with which it began."""
_ITERATIONS = 2 * ROUND


class Relaxer:
    """For one descent of a time step, whose displacement, forces and residual it changes."""

    def __init__(self, problem: Problem, displacement: Floats, forces: Floats, load: Floats, tolerance: float) -> None:
        self._problem, self._load, self._tolerance = problem, load, tolerance
        self._displacement, self._forces = displacement, forces
        self._movable = _by_block(problem.free) == 3
        self._size, self._slots = len(self._movable) // _BLOCKS_TO_ONE, np.empty_like(problem.matrix.slots)

    def __call__(self, error: float) -> float:
        """From the norm of the residual to its new one."""
        if error == math.inf:
            return error
        problem, core = self._problem, math.ceil(_CORE * self._size)
        squares = _by_block(np.square(problem.scratch.residual * problem.gauge)) * self._movable
        if math.fsum(np.partition(squares, -core)[-core:]) < (_CORE_SHARE * error) ** 2:
            return error
        patch, matrix = pick_patch(problem.body, squares, self._movable, self._size, self._slots)
        outside = math.sqrt(max(error**2 - squares[patch.blocks].sum(), 0.0))
        enough = max(_OF_TOLERANCE * self._tolerance, _OF_OUTSIDE * outside, _OF_START * error)
        self._descend(confine(problem, patch, matrix, self._displacement, self._forces), enough)
        load_pieces(problem.body.bars)
        gather_blocks(problem.body, self._forces, 0, len(squares))
        return find_residual(problem, self._displacement, self._forces, self._load)

    def _descend(self, patched: Patched, enough: float) -> None:
        displacement, forces, load = (each[patched.unknowns] for each in (self._displacement, self._forces, self._load))
        aim = Aim(
            enough=enough,
            good_guess=enough,
            true_within=0.0,
            tolerance=self._tolerance,
            slack_share=SLACK,
            least_damping=LEAST_DAMPING_IN_TIME,
            most_work=0.0,
        )
        error = find_residual(patched, displacement, forces, load)
        iterate(patched, displacement, forces, load, aim, error, _ITERATIONS, LEAST_DAMPING_IN_TIME)


def _by_block(values: Floats) -> Floats:
    return values[::3] + values[1::3] + values[2::3]
