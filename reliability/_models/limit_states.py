"""The limit states that scripts and study files share. Each gives a margin, which is zero or less at failure."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from aem._base.errors import InputError
from aem._base.spec import Spec

from .observed import Observed
from .peaks import STOREY_DRIFT


class LimitState(Spec):
    """A way to fail that can be read from a run alone."""

    def _margin(self, run: Observed) -> float:
        raise NotImplementedError


class Collapse(LimitState):
    """The structure collapses, wholly or in a part. Its margin is only 1 or -1, so it needs a sampling method."""

    kind: ClassVar[str] = "collapse"

    def _margin(self, run: Observed) -> float:
        return -1.0 if run.collapsed or ("local_collapse", "structure") in run.events else 1.0


class Drift(LimitState):
    """The largest displacement of the control plate, over its distance from the supports, reaches a limit."""

    kind: ClassVar[str] = "drift"

    limit: Annotated[float, Field(gt=0)]

    def _check(self) -> None:
        if self.limit >= 0.25:
            raise InputError(f"is {self.limit:g}; give a ratio and not a percentage, as in 0.02", "limit")

    def _margin(self, run: Observed) -> float:
        if "peak_drift" not in run.responses:
            raise InputError("has no drift, because nothing is watched; give it a control", "the model")
        return self.limit - run.responses["peak_drift"]


class StoreyDrift(Drift):
    """The largest drift of any storey of a frame reaches a limit."""

    kind: ClassVar[str] = "storey-drift"

    def _margin(self, run: Observed) -> float:
        if STOREY_DRIFT not in run.responses:
            raise InputError("has no storeys; give a Frame, or judge it by Drift", "the model")
        return self.limit - run.responses[STOREY_DRIFT]


class Occurrence(LimitState):
    """An event happens, in one kind of part or in any. Its margin is only 1 or -1, so it needs a sampling method."""

    kind: ClassVar[str] = "event"

    event: Literal[
        "cracking",
        "yield",
        "spalling",
        "buckling",
        "fracture",
        "pull_out",
        "shear_failure",
        "unseating",
        "local_collapse",
        "collapse",
    ]
    part: Literal["concrete", "bar", "tie"] | None = None

    def _check(self) -> None:
        parts = {"cracking": ("concrete",), "yield": ("bar", "tie"), "buckling": ("bar",), "fracture": ("bar", "tie")}
        parts["pull_out"] = ("bar", "tie")
        if self.part and self.part not in parts.get(self.event, ()):
            raise InputError(f"does not narrow down {self.event}; leave it out", "part")

    def _margin(self, run: Observed) -> float:
        return -1.0 if any(kind == self.event and self.part in (None, part) for kind, part in run.events) else 1.0
