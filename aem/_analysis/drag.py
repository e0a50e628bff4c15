"""A structure for which iteration finds no equilibrium, left to move against a viscous drag.

Each short move is a well-posed problem, whatever the structure's own stiffness, and its damage is kept. The drag is
eased as long as the moves converge, until it holds nothing and the structure stands by itself.
"""

from collections.abc import Iterator
from dataclasses import replace

from aem._base.arrays import Floats
from aem._solver.equilibrium import Equilibrium, Trial

_LEAST, _MOST = 1e-10, 1e-3  # of each block's stiffness in contact
_EASING, _TIGHTENING = 0.5, 6.0
_UNRESOLVED = 0.3  # of what the drag holds. Corners that slip past each other jump, so a move need not converge.
_ITERATIONS = 20


def drag_along(equilibrium: Equilibrium, start: Floats, load: Floats, tolerance: float) -> Iterator[Trial]:
    """Endless moves, each with the residual that the drag held. The caller commits one before it asks for the next."""
    share = _MOST
    while True:
        drag = share * equilibrium.block_stiffness
        equilibrium.inertia[:] = drag
        trial = equilibrium.find(start, load + drag * start, tolerance / 2, _ITERATIONS)
        equilibrium.inertia[:] = 0.0
        residual = equilibrium.norm(equilibrium.with_reactions(load, trial.forces) - trial.forces)
        if trial.residual > max(_UNRESOLVED * residual, tolerance) and share < _MOST:
            share = min(share * _TIGHTENING, _MOST)
            continue
        yield replace(trial, converged=residual <= tolerance, residual=residual)
        start, share = trial.displacement, max(share * _EASING, _LEAST)
