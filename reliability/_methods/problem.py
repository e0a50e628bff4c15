"""A function and its variables, as the methods see them: points in, margins out."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from aem._base.arrays import Floats
from aem._base.errors import InputError

from .._running.fingerprint import fingerprint
from .._running.function import SOLE, UNKNOWN, Function, Outcome, by_limit_state
from .._running.runner import Runner, Running
from .estimate import Estimate
from .run_warnings import RunWarnings
from .space import Correlation, Space, Variables

LimitStateFunction = Callable[..., Any]


@dataclass(frozen=True)
class Shared:
    """A function whose calls go to a runner that is already open, so that several methods share workers and samples."""

    g: LimitStateFunction
    runner: Runner
    label: str = ""
    fixed: Mapping[str, float] = field(default_factory=dict)
    """More keywords of g, which are the same in every call."""

    def __call__(self, /, **values: Any) -> Any:
        return self.g(**values, **self.fixed)


@dataclass(frozen=True)
class Batch:
    """The margins at some points. All are NaN at a point whose outcome is unknown."""

    size: int
    margins: Mapping[str, Floats]
    outcomes: Sequence[Outcome] = ()

    def of(self, mode: str | None) -> Floats:
        """The margins of one limit state, or with None the least of them: that of the series system."""
        if not self.margins:
            return np.full(self.size, np.nan)
        return np.min(list(self.margins.values()), axis=0) if mode is None else self.margins[mode]


class Problem:
    """It counts the calls, those of unknown outcome, and the warnings of their runs."""

    def __init__(self, shared: Shared, space: Space, vectorized: bool, extra: tuple[str, ...]) -> None:
        self.space, self.shared, self.vectorized = space, shared, vectorized
        self.function = function_of(shared.g, space, (*extra, *shared.fixed))
        self.calls = 0
        self.names: tuple[str, ...] = ()
        self.unknown: Counter[str] = Counter()
        self.unconverged = 0
        self._run_warnings = RunWarnings()
        self._first_message = ""

    @property
    def modes(self) -> tuple[str, ...]:
        """The limit states that g has named so far."""
        return () if self.names == (SOLE,) else self.names

    def at(self, points: Floats) -> Batch:
        """Evaluate (points, variables) of the standard space."""
        return self.at_values(self.space.values(points))

    def at_values(self, values: Floats) -> Batch:
        self.calls += len(values)
        if self.vectorized:
            return self._at_once(values)
        rows = [[*row, *self.shared.fixed.values()] for row in values.tolist()]
        outcomes = self.shared.runner.run(self.function, rows, self.shared.label)
        for outcome in outcomes:
            if outcome.warnings:
                self._run_warnings.add(outcome.warnings)
            self.unconverged += bool(outcome.responses.get("unconverged_steps"))
            if outcome.status in UNKNOWN:
                self._count(outcome.status, 1, outcome.message)
            elif tuple(outcome.margins) != self.names:
                self._learn(tuple(outcome.margins))
        margins = {name: np.array([each.margins.get(name, np.nan) for each in outcomes]) for name in self.names}
        return Batch(len(values), margins, outcomes)

    def finish(self, estimate: Estimate) -> Estimate:
        """Add the counts to an estimate and to its modes."""
        counts: dict[str, Any] = {"unsolved": self.unknown["failed"], "invalid": self.unknown["invalid"]}
        modes = {name: replace(mode, calls=self.calls, **counts) for name, mode in estimate.modes.items()}
        return replace(estimate, calls=self.calls, modes=modes, warnings=estimate.warnings + self.warnings(), **counts)

    def warnings(self) -> tuple[str, ...]:
        warnings = []
        if self.unknown:
            counts = f"{self.unknown['failed']} could not be solved and {self.unknown['invalid']} had impossible input"
            warnings.append(f"Of {self.calls} calls, {counts}. The first: {self._first_message.rstrip('.')}.")
        if self.unconverged:
            warnings.append(
                f"Of {self.calls} runs, {self.unconverged} had unconverged steps; replay some to judge them."
            )
        return (*warnings, *self._run_warnings.counted(self.calls))

    def _at_once(self, values: Floats) -> Batch:
        given: dict[str, Any] = dict(zip(self.space.names, values.T.copy(), strict=True))
        given |= {name: given[name].astype(int) for name in self.space.whole}
        given |= {name: np.asarray(options)[given[name]] for name, options in self.space.choices.items()}
        margins = {str(name): np.asarray(each) for name, each in by_limit_state(self.shared(**given)).items()}
        if any(each.shape != (len(values),) or each.dtype.kind not in "fiu" for each in margins.values()):
            raise InputError("should return one number for each sample when it is vectorized", "g")
        self._learn(tuple(margins))
        self.shared.runner.count(len(values))
        unknown = np.isnan(list(margins.values())).any(axis=0)
        if unknown.any():
            self._count("failed", int(unknown.sum()), "g returned NaN")
        return Batch(len(values), {name: np.where(unknown, np.nan, each) for name, each in margins.items()})

    def _learn(self, names: tuple[str, ...]) -> None:
        self.names = self.names or names
        if set(names) != set(self.names):
            raise InputError(f"returned {self.names} and then {names}; return the same limit states each time", "g")

    def _count(self, status: str, count: int, message: str) -> None:
        self.unknown[status] += count
        self._first_message = self._first_message or message


@contextmanager
def posed(
    g: LimitStateFunction,
    variables: Variables,
    correlation: Correlation,
    vectorized: bool,
    running: Running,
    extra: tuple[str, ...] = (),
) -> Iterator[Problem]:
    """Check a problem and open its runner. `extra` names the keywords of g that the method itself sets."""
    space = Space(variables, correlation)
    if isinstance(g, Shared):
        yield Problem(g, space, vectorized, extra)
        return
    with open_runner(g, space, vectorized, running, extra) as runner:
        yield Problem(Shared(g, runner), space, vectorized, extra)


def function_of(g: LimitStateFunction, space: Space, extra: tuple[str, ...]) -> Function:
    whole = tuple(name for name in space.whole if name not in space.choices)
    return Function(g, (*space.names, *extra), space.choices, whole)


def open_runner(g: Any, space: Space, vectorized: bool, running: Running, extra: tuple[str, ...]) -> Runner:
    if not callable(g):
        raise InputError(f"is {g!r:.60}; give a function that takes the variables as keywords", "g")
    for name in set(extra) & set(space.names):
        raise InputError(f"'{name}' is set by the method; rename the variable", "variables")
    names = (*space.names, *extra)
    try:
        inspect.signature(g).bind(**dict.fromkeys(names))
    except TypeError as error:
        raise InputError(f"should take the keywords {', '.join(names)} ({error})", "g") from None
    except ValueError:  # a built-in function may have no signature
        pass
    for name in ("out", "executor", "scheduler"):
        if vectorized and running.get(name) is not None:
            raise InputError("does not apply to a vectorized g, which runs here and is not stored; leave it out", name)
    return Runner(running, fingerprint(g, space.meanings) if running.get("out") is not None else "")
