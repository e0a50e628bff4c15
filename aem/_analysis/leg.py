"""A stage as the solvers take it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from aem._base.arrays import Floats, Ints
from aem._base.errors import InputError
from aem._mesh.mesh import Mesh, load_vector
from aem._model.actions import Load
from aem._model.model import check_name

from .patterns import Pattern
from .places import NOTHING_ABOVE, NOWHERE, Above, Mean


@dataclass(frozen=True)
class Leg:
    """A stage, ready to run."""

    index: int | None
    """Of the control's displacement, among all of them. In a region it is that of the middle block."""
    sign: float
    load: Floats | None
    """(3 blocks,) what the stage adds, or None if it imposes displacement."""
    goals: Floats
    """(steps,) the load factor or displacement at the end of each step."""
    targets: Ints
    """(steps,) the index of the target that each step reaches, or -1."""
    lay_out: Callable[[float], tuple[Floats, Ints]] | None = None
    """The goals and targets of an imposed stage, from where it starts."""
    timed: bool = False
    """Whether this is a time history, whose goals are times."""
    span: float = 0.0
    """The length on which the control's drift is measured."""
    control: Mean = NOWHERE
    pattern: Pattern | None = None
    """What moves the control in an imposed stage, unless that is a single displacement, which is then held."""
    above: Above = NOTHING_ABOVE

    @property
    def axis(self) -> int | None:
        """Of the control: 0, 1 and 2 for x, y and a rotation."""
        return None if self.index is None else self.index % 3

    def moved(self, move: Floats) -> float:
        """How far a move of the blocks takes the control."""
        return self.sign * float(self.control.shares @ move[self.control.indices])

    def starting_at(self, displacement: float) -> "Leg":
        """This leg from where the control really stands, which no plan can know after a stage of loads."""
        if self.lay_out is None:
            return self
        goals, targets = self.lay_out(displacement)
        return replace(self, goals=goals, targets=targets)


def stage_load(mesh: Mesh, loads: Sequence[Load]) -> Floats:
    """The (blocks, 3) loads that a stage adds."""
    for load in loads:
        check_name(mesh.model, load.at, "loads")
    vector = load_vector(mesh.blocks, loads)
    if not vector[~mesh.fixed].any():
        raise InputError("act only on supports, or cancel out; load a part that can move", "loads")
    return vector
