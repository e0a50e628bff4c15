"""The stages of an analysis. Displacements are totals, measured from where the control stood after gravity."""

from typing import Annotated, Any, ClassVar, Literal, get_args

from pydantic import BeforeValidator, Field

from aem._base.errors import InputError
from aem._base.lists import Listed, Many
from aem._base.spec import Coordinate, Count, Length, Spec, as_table, suggestion
from aem._model.actions import Control, Load

_ACI_374_DRIFTS = (0.002, 0.0025, 0.0035, 0.005, 0.0075, 0.01, 0.014, 0.0175, 0.022, 0.0275, 0.035)
_ACI_374_GROWTH = 1.3  # beyond those; the standard allows 1.25 to 1.5
_FEMA_461_GROWTH, _FEMA_461_LEVELS = 1.4, 10

ANGLES = ("to", "step", "amplitudes", "history")
"""The fields that are in radians if the control is a rotation."""
PatternName = Literal["mass", "triangular", "first-mode"]


def _name_or_loads(value: Any) -> Any:
    """Says which of the two kinds of pattern is wrong, which a union's own message cannot."""
    if isinstance(value, str) and value not in get_args(PatternName):
        raise ValueError(f"should be a list of loads or a pattern's name ({suggestion(value, get_args(PatternName))})")
    if isinstance(value, list | tuple) and not (value and all(isinstance(load, Load | dict) for load in value)):
        raise ValueError("should hold one Load or more")
    return (value,) if isinstance(value, Load) else value


class Stage(Spec):
    """One part of an analysis."""

    control: Control | None = None
    """The plate or region to push or watch, if not the structure's own."""

    def _table(self, turns: bool) -> dict[str, Any]:
        """The stage as a file would give it, under a control that is a rotation or is not."""
        keys = {f"{name}_mm": f"{name}_rad" for name in ANGLES if turns}
        return {keys.get(key, key): value for key, value in as_table(self).items()}


class Gravity(Stage):
    """Applies the structure's weights and loads. It always comes first, and need be given only to set its steps."""

    kind: ClassVar[str] = "gravity"

    steps: Annotated[Count, Field(le=1_000_000)] = 4
    sudden: bool = False
    """Whether it acts all at once from the start of a time history, so that what is unsupported falls."""


class LoadControl(Stage):
    """Adds loads in equal steps, and holds them from then on. A load that cannot be carried ends in collapse."""

    kind: ClassVar[str] = "load-control"

    loads: Annotated[Many[Load], Field(min_length=1)]
    steps: Annotated[Count, Field(le=1_000_000)] = 20

    def _check(self) -> None:
        if not any(load.fx or load.fy or load.moment for load in self.loads):
            raise InputError("are all zero; give fx, fy or moment", "loads")


class Process(Stage):
    """A stage of loads that takes its own steps."""

    steps: Count


class Imposed(Stage):
    """A stage that moves the control through a list of targets."""

    step: Length | None = None
    """The longest step. If not given: 0.1% drift, and less near the start."""
    pattern: Annotated[PatternName | Listed[Load] | None, BeforeValidator(_name_or_loads)] = None
    """Forces that move the control and keep their proportions, in place of one at the control. The force is their sum.

    The named ones are each block's mass: alone, times its height above the base, or times its move in the first mode.
    """

    def targets(self, span: float) -> list[float]:
        """The displacements to visit, for a control this far from the supports."""
        raise NotImplementedError


class Pushover(Imposed):
    """Moves the control to one displacement."""

    kind: ClassVar[str] = "pushover"

    to: Coordinate

    def targets(self, span: float) -> list[float]:
        return [self.to]


class Cyclic(Imposed):
    """Moves the control back and forth. Give one of `amplitudes`, `protocol` or `history`."""

    kind: ClassVar[str] = "cyclic"

    amplitudes: Annotated[Listed[Length], Field(min_length=1)] | None = None
    """Each is visited in the positive and then the negative direction, and the stage ends at zero."""
    protocol: Literal["aci-374", "fema-461"] | None = None
    """Standard amplitudes up to `to`."""
    to: Length | None = None
    cycles: Annotated[Count, Field(le=100_000)] | None = None
    """At each amplitude: 3 for aci-374, 2 for fema-461, and otherwise 1, if not given."""
    history: Annotated[Listed[Coordinate], Field(min_length=1)] | None = None
    """Signed displacements to visit in order: a list of peaks, or every point of a measured test."""

    def _check(self) -> None:
        if sum(choice is not None for choice in (self.amplitudes, self.protocol, self.history)) != 1:
            raise InputError("give exactly one of amplitudes, protocol and history")
        if (self.protocol is None) != (self.to is None):
            raise InputError("is the last amplitude of a protocol; give both, or neither", "to")
        if self.history is not None and self.cycles is not None:
            raise InputError("does not apply to a history; leave it out", "cycles")

    def targets(self, span: float) -> list[float]:
        if self.history is not None:
            return list(self.history)
        cycles = self.cycles or {"aci-374": 3, "fema-461": 2, None: 1}[self.protocol]
        return [sign * peak for peak in self._amplitudes(span) for _ in range(cycles) for sign in (1, -1)] + [0.0]

    def _amplitudes(self, span: float) -> list[float]:
        if self.to is None:
            return list(self.amplitudes or ())
        if self.protocol == "fema-461":
            return [self.to / _FEMA_461_GROWTH**level for level in reversed(range(_FEMA_461_LEVELS))]
        peaks = [drift * span for drift in _ACI_374_DRIFTS]
        while peaks[-1] < self.to:
            peaks.append(peaks[-1] * _ACI_374_GROWTH)
        return [peak for peak in peaks if peak < 0.999 * self.to] + [self.to]
