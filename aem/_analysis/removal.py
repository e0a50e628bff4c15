"""The checks and steps of a `Removal` stage."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from aem._base.arrays import Flags, Floats
from aem._base.errors import InputError
from aem._mesh.mesh import Mesh
from aem._model.model import check_name
from aem._stages.removal import Removal

from .leg import Leg
from .static import StaticSolver
from .steps import Step, Stop


def blocks_of(mesh: Mesh, names: Iterable[str]) -> Flags:
    """(blocks,) true in these parts."""
    return np.isin(mesh.blocks.part, [mesh.blocks.names[name] for name in names])


def check_removable(mesh: Mesh, names: Collection[str], field: str) -> None:
    held = [part for bearing in mesh.model.bearings for part in (bearing.lower, bearing.upper)]
    for name in names:
        check_name(mesh.model, name, field)
        if name in held or mesh.blocks.rigid[mesh.blocks.shares(name)[0]].any():
            raise InputError(f"'{name}' is a plate, or has a bearing; name a plain region", field)


def removal_load(stage: Removal, mesh: Mesh) -> Floats:
    """What the regions carry is known only when the stage begins."""
    return np.zeros(mesh.fixed.shape)


def run_removal(stage: Removal, solver: StaticSolver, leg: Leg) -> Iterator[Step]:
    released = solver.remove(np.flatnonzero(blocks_of(solver.system.mesh, stage.regions)))
    if not released.any():
        yield Step(1.0, -1, 0.0, converged=True)
        return
    # The forces that stand in for the regions count as dead load, so that they are no part of the recorded force.
    added = solver.load - solver.dead_load
    try:
        for step in solver.run(replace(leg, load=released)):
            solver.dead_load = (solver.load - added) * solver.equilibrium.free
            yield step
    except Stop as stop:
        if stop.status != "collapsed":
            raise
        raise Stop(stop.status, f"It cannot stand without {', '.join(stage.regions)}") from None
