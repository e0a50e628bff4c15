"""A block model as a limit-state function, for scripts."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from aem._base.errors import InputError
from aem._files.model_file import ModelFile
from aem._model.model import Structure
from aem._results.probes import Probe
from aem._results.records import Results

from .._methods.problem import function_of
from .._methods.space import Space, Variables
from .._running.fingerprint import fingerprint
from .._running.function import as_margin
from .._running.store import read_sample
from .limit_states import LimitState
from .observed import Observed, run_blocks


@dataclass(frozen=True)
class Simulation:
    """A `g` for any method: it builds a model, runs it once, and gives the margin of each limit state.

    `build` returns `(structure, *stages, *probes)` or a `ModelFile`. A limit state is a `Collapse`, a `Drift`, a
    `StoreyDrift`, an `Occurrence`, or a function of the `Results` that returns capacity less demand. `build` and those
    functions are each given the variables that they name.
    """

    build: Callable[..., Any]
    limit_states: Mapping[str, LimitState | Callable[..., float]]

    def __post_init__(self) -> None:
        if not callable(self.build):
            raise InputError("should be a function that returns a structure and its stages", "build", "Simulation")
        if not isinstance(self.limit_states, Mapping) or not self.limit_states:
            raise InputError("should name at least one, as in {'collapse': Collapse()}", "limit_states", "Simulation")
        for name, state in self.limit_states.items():
            if isinstance(state, type) or not (isinstance(state, LimitState) or _takes_results(state)):
                mend = "give one such as Drift(limit=0.02), or a function whose first argument is the results"
                raise InputError(f"'{name}' is {state!r:.60}; {mend}", "limit_states", "Simulation")

    @property
    def __signature__(self) -> inspect.Signature:
        """All that its functions name, so that a variable which none of them takes is refused."""
        named = _parameters(self.build)
        named += [each for state in self.limit_states.values() if callable(state) for each in _parameters(state, 1)]
        rest = [inspect.Parameter("_", each.kind) for each in named if each.kind is each.VAR_KEYWORD][:1]
        # Where two functions share a name, one that has no default for it has the last word.
        ordered = sorted(named, key=lambda each: each.default is each.empty)
        keywords = {e.name: e.replace(kind=e.KEYWORD_ONLY) for e in ordered if e.kind is not e.VAR_KEYWORD}
        return inspect.Signature([*keywords.values(), *rest])

    def __call__(self, /, **values: Any) -> Mapping[str, float]:
        reads_results = not all(isinstance(state, LimitState) for state in self.limit_states.values())
        results, run = self._run(values, reads_results)
        return run.judged(
            {
                name: state._margin(run)
                if isinstance(state, LimitState)
                else _own_margin(state, results, _chosen(_parameters(state, 1), values))
                for name, state in self.limit_states.items()
            }
        )

    def replay(
        self, variables: Variables, folder: str | PathLike[str], number: int, out: str | PathLike[str] | None = None
    ) -> Results:
        """Run a sample that is stored in `folder` again. With `out`, write its results and report there."""
        space = Space(variables)
        inputs = read_sample(Path(folder), number, fingerprint(self, space.meanings)).inputs
        if not inputs.keys() >= set(space.names):
            raise InputError(f"are not those of the sample; give {', '.join(inputs)}", "variables")
        function = function_of(self, space, tuple(name for name in inputs if name not in space.names))
        values = function.keywords([inputs[name] for name in function.names])
        return self._run(values, True, None if out is None else Path(out), f"Sample {number}")[0]

    def _run(
        self, values: Mapping[str, Any], whole: bool, out: Path | None = None, title: str = ""
    ) -> tuple[Results, Observed]:
        built = self.build(**_chosen(_parameters(self.build), values))
        if isinstance(built, ModelFile):
            built = (built.structure, *built.stages, *built.probes)
        parts = list(built) if isinstance(built, tuple | list) else [built]
        if not parts or not isinstance(parts[0], Structure):
            # Not an InputError, which would pass for the fault of one sample.
            raise TypeError(f"build returned {built!r:.60}; return a structure and its stages, or a ModelFile")
        probes = [part for part in parts if isinstance(part, Probe)]
        stages = [part for part in parts[1:] if not isinstance(part, Probe)]
        return run_blocks(parts[0], stages, probes, out, title, whole=whole)


def _own_margin(state: Callable[..., Any], results: Results, values: Mapping[str, Any]) -> float:
    try:
        margin = state(results, **values)
    except Exception:
        if results.status == "collapsed":  # what it looks for may never have happened
            return -float("inf")
        raise
    try:
        return as_margin(margin)
    except InputError as error:
        raise TypeError(f"a limit state {error.problem}") from None


def _takes_results(state: Any) -> bool:
    return callable(state) and bool(inspect.signature(state).parameters)


def _parameters(function: Callable[..., Any], skip: int = 0) -> list[inspect.Parameter]:
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    return [each for each in parameters if each.kind is not each.VAR_POSITIONAL]


def _chosen(parameters: list[inspect.Parameter], values: Mapping[str, Any]) -> Mapping[str, Any]:
    if any(each.kind is each.VAR_KEYWORD for each in parameters):
        return values
    return {each.name: values[each.name] for each in parameters if each.name in values}
