"""The limit-state function of a study file: from a sample, through the model, to the margins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from aem._base.errors import InputError
from aem._base.spec import Spec
from aem._files.overrides import override

from .._running.function import Margins
from .formula import Formula
from .limit_states import LimitState
from .observed import Observed
from .subjects import Intensity, Shaking, Subject

MOTION, INTENSITY = "motion", "intensity"
_RUNS_KEPT = 256


class Capacity(Spec):
    """A demand reaches a capacity. Each is a number or a formula."""

    kind: ClassVar[str] = "capacity"

    capacity: float | str
    demand: float | str


@dataclass(frozen=True)
class Recipe:
    """It holds all that it needs, so that it can be sent to another machine."""

    subject: Subject
    sets: Mapping[str, tuple[str, ...]]
    """The keys of the subject that each name replaces."""
    before: Mapping[str, Formula]
    after: Mapping[str, Formula]
    """The values that need the responses."""
    limit_states: Mapping[str, LimitState | Capacity]
    scale: Intensity | None
    motions: tuple[Any, ...]
    """`MOTION` is an index into these, if there are several."""
    _runs: dict[tuple[Any, ...], Observed] = field(default_factory=dict, compare=False)
    """Recent runs, because a variable that appears only in formulas does not change the model."""

    def __call__(self, /, **sample: Any) -> Margins:
        values = self.with_values(sample)
        key = tuple(values.get(name) for name in (*self.sets, MOTION, *[INTENSITY] * bool(self.scale)))
        if (run := self._runs.get(key)) is None:
            run = self.subject.run(self.prepare(values))
            if len(self._runs) >= _RUNS_KEPT:
                self._runs.clear()
            self._runs[key] = run
        return self.judge(values, run)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_runs": {}}

    def with_values(self, sample: Mapping[str, Any]) -> dict[str, Any]:
        return _worked_out(self.before, sample)

    def prepare(self, values: Mapping[str, Any], learning: bool = False) -> Any:
        document = {self.subject.key: self.subject.table}
        for name, keys in self.sets.items():
            for key in keys:
                document = override(document, key, values[name])
        motion = self.motions[values.get(MOTION, 0)] if self.motions else None
        shaking = Shaking(motion, self.scale, values.get(INTENSITY, math.nan))
        return self.subject.prepare(document[self.subject.key], shaking, learning)

    def replay(self, sample: Mapping[str, Any], out: Path, title: str) -> Margins:
        values = self.with_values(sample)
        return self.judge(values, self.subject.run(self.prepare(values), out, title))

    def judge(self, values: Mapping[str, Any], run: Observed) -> Margins:
        try:
            known = _worked_out(self.after, {**values, **run.responses})
            margins = {name: _margin(state, known, run) for name, state in self.limit_states.items()}
        except InputError:
            if not run.collapsed:
                raise
            margins = dict.fromkeys(self.limit_states, -math.inf)
        return run.judged(margins)


def _worked_out(formulas: Mapping[str, Formula], given: Mapping[str, Any]) -> dict[str, Any]:
    values = dict(given)
    for name, formula in formulas.items():
        values[name] = formula(values)
    return values


def _margin(state: LimitState | Capacity, values: Mapping[str, Any], run: Observed) -> float:
    if isinstance(state, LimitState):
        return state._margin(run)
    return Formula(str(state.capacity))(values) - Formula(str(state.demand))(values)
