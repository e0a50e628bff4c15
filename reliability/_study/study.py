"""A whole study file: checked when it is read, and then run or replayed."""

import os
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from aem._base.errors import InputError
from aem._base.spec import suggestion
from aem._files.model_file import _parse, with_own_laws
from aem.materials import Law

from .._fragility.curve import Fragility
from .._methods.problem import Shared, function_of
from .._methods.space import Space
from .._report.page import write_page
from .._report.results import FILE_NAME, Finding, StudyResults, write_summary
from .._running.fingerprint import fingerprint
from .._running.function import Margins
from .._running.runner import Runner, Running
from .._running.sample import Sample
from .._running.store import read_sample
from .case import Case, read_case
from .document import documents, find_study

REPORT_NAME = "report.html"

Source = str | os.PathLike[str] | Mapping[str, Any]


def run_study(
    source: Source,
    *,
    overrides: Mapping[str, Any] | None = None,
    laws: Iterable[type[Law]] = (),
    **running: Unpack[Running],
) -> StudyResults:
    """Run a TOML study file, a built-in example by its name, or the same tables in a mapping.

    `overrides` and `laws` are as for `aem.load_model`. With `out`, that folder gets the samples, summary.json and
    report.html.
    """
    for name in running.keys() - Running.__annotations__.keys():
        raise InputError(f"is not known; {suggestion(name, Running.__annotations__)}", name, "run_study")
    return read_study(source, overrides or {}, laws).run(running)


@dataclass(frozen=True)
class Study:
    title: str
    cases: dict[str, Case]
    input: dict[str, Any]

    @property
    def fingerprint(self) -> str:
        """Of all that turns a sample into margins. Methods and distributions only choose samples, and may change."""
        return fingerprint(
            [(name, case.recipe, Space(case.variables).choices) for name, case in sorted(self.cases.items())]
        )

    def run(self, running: Running) -> StudyResults:
        start, out, first = time.perf_counter(), running.get("out"), next(iter(self.cases.values()))
        with Runner(running, self.fingerprint) as runner:
            for name in (FILE_NAME, REPORT_NAME) if out is not None else ():  # a resumed study may differ from them
                Path(out or "", name).unlink(missing_ok=True)
            results = StudyResults(
                title=self.title,
                findings=tuple(finding for case in self.cases.values() for finding in _findings(case, runner)),
                sweep_label=_sweep_label(first),
                intensity_label=first.recipe.scale.label if first.recipe.scale else "Intensity",
                life=first.hazard[1] if first.hazard else None,
                motions={name: list(case.motions) for name, case in self.cases.items() if case.motions},
                input=self.input,
                elapsed=time.perf_counter() - start,
            )
            if out is not None:
                write_summary(results, Path(out))
                write_page(results, Path(out) / REPORT_NAME)
        return results

    def replay(self, folder: Path, number: int, out: Path) -> tuple[Sample, Margins]:
        """A stored sample, and what it gives when run again with all its files written to `out`."""
        sample = read_sample(folder, number, self.fingerprint)
        case = self.cases[sample.case]
        space = Space(case.variables)
        function = function_of(case.recipe, space, tuple(name for name in sample.inputs if name not in space.names))
        values = function.keywords([sample.inputs[name] for name in function.names])
        return sample, case.recipe.replay(values, out, f"{self.title}: sample {number}")


def read_study(source: Source, overrides: Mapping[str, Any], laws: Iterable[type[Law]]) -> Study:
    known = with_own_laws(laws)
    if isinstance(source, Mapping):
        tables, name, folder = source, "the study", Path()
    else:
        path = find_study(source)
        tables, name, folder = _parse(path), os.fspath(source), path.parent
    cases, given = {}, {}
    try:
        for document in documents(tables, folder, overrides):
            try:
                cases[document.case] = read_case(document, known)
            except InputError as error:
                raise InputError(f"case '{document.case}': {error}" if document.case else str(error)) from None
            given[document.case] = {key: value for key, value in document.tables.items() if value is not None}
        if len({_axes(case) for case in cases.values()}) != 1:
            mend = "give them the same sweep name, intensity, life and sort of method, or make several studies"
            raise InputError(f"cannot share one report; {mend}", "cases")
    except InputError as error:
        raise InputError(f"{name}{' (with overrides)' if overrides else ''}: {error}") from None
    return Study(next(iter(cases.values())).title or Path(name).stem, cases, given)


def _axes(case: Case) -> tuple[Any, ...]:
    scale = case.recipe.scale
    return _sweep_label(case), scale and scale.label, case.hazard and case.hazard[1], case.is_fragility


def _sweep_label(case: Case) -> str:
    if not case.sweep:
        return ""
    scale = case.recipe.scale if case.sweep.name == "intensity" else None
    return case.sweep.label or (scale.label if scale else case.sweep.name)


def _findings(case: Case, runner: Runner) -> Iterator[Finding]:
    for method, settings in case.methods:
        for fixed in [{case.sweep.name: value} for value in case.sweep.values] if case.sweep else [{}]:
            g = Shared(case.recipe, runner, case.name, fixed)
            result = method(g, case.variables, correlation=case.correlation, **dict(settings))
            annual = {}
            if case.hazard and isinstance(result, Fragility):
                curves = {"": result, **result.modes}
                annual = {name: each.annual_rate(*case.hazard[0]) for name, each in curves.items() if each.converged}
            yield Finding(case.name, next(iter(fixed.values()), None), result, annual)
