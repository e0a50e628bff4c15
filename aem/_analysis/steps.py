"""What a stage's driver hands to the run: its accepted steps, and the reason why it can take no more."""

from collections.abc import Sequence
from dataclasses import dataclass


class Stop(Exception):
    """The analysis cannot go on, and this is its outcome."""

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status, self.reason = status, reason


@dataclass(slots=True)
class Step:
    """An accepted step."""

    goal: float
    target: int
    residual: float
    converged: bool
    planned: bool = True
    """False for the earlier pieces of a step that was cut."""
    motion: dict[str, float] | None = None
    """The columns of the history that only a time history has."""
    falls: bool = False
    """Whether this is the step in which a time history collapses."""
    reading: Sequence[float] | None = None
    """Given if the model has gone on since, to the end of a stretch. Nothing else of this step can then be seen."""
    lost_block: int | None = None
    """One that has fallen, in the step in which a part of a structure collapses and the rest stands."""
    force: float | None = None
    """That on the control, of an imposed step in a stretch."""
