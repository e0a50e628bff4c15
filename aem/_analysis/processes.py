"""The stages of loads that take their own steps, each with the functions that drive it."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from aem._base.arrays import Floats
from aem._mesh.mesh import Mesh
from aem._stages.fatigue import Fatigue
from aem._stages.removal import Removal
from aem._stages.static import Process
from aem._stages.swelling import Swelling

from .fatigue import fatigue_load, run_fatigue
from .leg import Leg
from .removal import removal_load, run_removal
from .static import StaticSolver
from .steps import Step
from .swelling import run_swelling, swelling_load


class Driver(NamedTuple):
    """Both take the stage first."""

    load: Callable[[Any, Mesh], Floats]
    """The (blocks, 3) loads on a mesh, checked."""
    run: Callable[[Any, StaticSolver, Leg], Iterator[Step]]
    """In place of `solver.run(leg)`."""


_DRIVERS = {
    Fatigue: Driver(fatigue_load, run_fatigue),
    Swelling: Driver(swelling_load, run_swelling),
    Removal: Driver(removal_load, run_removal),
}


def driver_of(stage: Process) -> Driver:
    return next(driver for kind, driver in _DRIVERS.items() if isinstance(stage, kind))
