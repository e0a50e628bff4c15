"""Forces that keep their proportions while a control is moved."""

from collections.abc import Callable, Sequence

import numpy as np

from aem._base.arrays import Flags, Floats
from aem._base.errors import InputError
from aem._mesh.inertia import inertia_of
from aem._mesh.mesh import Mesh, load_vector
from aem._model.actions import Load
from aem._model.model import check_name
from aem._solver.equilibrium import Equilibrium
from aem._solver.modes import lowest_modes

Pattern = Callable[[Equilibrium], Floats]
"""Gives (3 blocks,) forces whose sum along the control's axis is 1. A mode is known only once there is a solver."""

_MODES = 12  # among which the first along an axis is sought, since the lowest may be those of long beams
_CANCELLED = 1e-3  # of the sum of the sizes
_KEYS = ("fx", "fy", "moment")


def pattern_of(mesh: Mesh, given: str | Sequence[Load], axis: int, present: Flags) -> Pattern:
    """Check a stage's pattern. `present` is false for the blocks that earlier stages have removed."""
    if not isinstance(given, str):
        forces = _listed(mesh, given, axis)
        return lambda equilibrium: forces
    if axis == 2 or (axis == 1 and given == "triangular"):
        raise InputError(f"'{given}' has no force in the control's direction; give a list of loads", "pattern")
    footing = _footing(mesh, axis)
    weights = inertia_of(mesh)[:, axis] * (present & ~footing & ~mesh.fixed[:, axis])
    if given == "triangular":
        weights *= np.maximum(mesh.blocks.centre[:, 1] - _base_level(mesh, footing), 0.0)
    if not weights.any():
        raise InputError(f"'{given}' finds no mass above the supports; add masses, or give a list of loads", "pattern")
    if given == "first-mode":
        return lambda equilibrium: _along(axis, weights * _first_mode(equilibrium, weights, axis))
    return lambda equilibrium: _along(axis, weights)


def _listed(mesh: Mesh, loads: Sequence[Load], axis: int) -> Floats:
    for load in loads:
        check_name(mesh.model, load.at, "pattern")
    forces = load_vector(mesh.blocks, loads) * ~mesh.fixed
    total = forces[:, axis].sum()
    if abs(total) <= _CANCELLED * np.abs(forces[:, axis]).sum():
        problem = f"its {_KEYS[axis]} adds up to nothing on the parts that can move, and the control needs that"
        raise InputError(f"{problem}; change the loads, or the control's direction", "pattern")
    return np.ravel(forces / total)


def _along(axis: int, sizes: Floats) -> Floats:
    forces = np.zeros((len(sizes), 3))
    forces[:, axis] = sizes / sizes.sum()
    return forces.ravel()


def _first_mode(equilibrium: Equilibrium, masses: Floats, axis: int) -> Floats:
    """(blocks,) how the mode that moves the most mass along an axis moves each block along it."""
    shapes = lowest_modes(equilibrium, _MODES)[1][:, :, axis]
    if not len(shapes):
        raise InputError("'first-mode' finds no mode, because nothing is joined; give 'mass'", "pattern")
    return np.asarray(shapes[np.abs(shapes @ masses).argmax()])


def _footing(mesh: Mesh, axis: int) -> Flags:
    """(blocks,) true in an anchorage that stands on a support. Forces there would count, and load no member."""
    blocks, pairs = mesh.blocks, mesh.faces.blocks
    on_supports = blocks.part[pairs[mesh.fixed[pairs, axis].any(axis=1)]]
    return blocks.anchorage & np.isin(blocks.part, on_supports)


def _base_level(mesh: Mesh, footing: Flags) -> float:
    """The top of the lowest footing, or else of the lowest support."""
    blocks = mesh.blocks
    bases = np.unique(blocks.part[footing if footing.any() else mesh.fixed.any(axis=1)])
    return min(float(blocks.box[blocks.part == part, 1, 1].max()) for part in bases)
