"""Natural periods and modes."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError
from aem._mesh.geometry import geometry_of
from aem._model.model import Structure
from aem._results.records import Geometry
from aem._solver.equilibrium import Equilibrium
from aem._solver.modes import lowest_modes
from aem._solver.system import System

from .analysis import Analysis

_MOST_MODES = 200


@dataclass(frozen=True, eq=False)
class Modes:
    """The longest period comes first."""

    periods: Floats
    """(modes,) in s."""
    shapes: Floats
    """(modes, blocks, 3): x, y and rotation of each block, scaled so that the largest movement is 1 mm."""
    mass_shares: Floats
    """(modes, 2) the effective mass in x and in y, over all that is free to move that way."""
    geometry: Geometry


def natural_modes(structure: Structure, count: int = 3) -> Modes:
    """The modes of the structure as built: uncracked, unloaded, and with its bearings and contacts stuck."""
    if not isinstance(count, Integral) or not 1 <= count <= _MOST_MODES:
        raise InputError(f"is {count!r}; give a whole number from 1 to {_MOST_MODES}", "count")
    mesh = Analysis(structure, ()).mesh
    if not (mesh.mass[:, None] * ~mesh.fixed).any():
        raise InputError("has no mass that can move; give its materials a density, or add a mass", "structure")
    system = System(mesh)
    periods, shapes = lowest_modes(Equilibrium(system), count)
    mass = (system.inertia * ~mesh.fixed)[:, :2]
    shares = np.einsum("mba,ba->ma", shapes[:, :, :2], mass) ** 2 / np.maximum(mass.sum(axis=0), 1e-300)
    reach = np.hypot(*np.ptp(mesh.blocks.box, axis=2).T) / 2
    moves = (shapes * np.column_stack([np.ones((len(reach), 2)), reach])).reshape(len(periods), 3 * len(reach))
    largest = moves[np.arange(len(moves)), np.abs(moves).argmax(axis=1)]
    return Modes(periods, shapes / largest[:, None, None], shares, geometry_of(mesh))
