"""`aem study`. The engine is imported inside it, so that help stays quick."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from aem._cli.app import FAILED
from aem._cli.commands import LawFiles

if TYPE_CHECKING:
    from ._report.results import StudyResults
    from ._study.study import Study

_SET = "Change a value, as in methods[0].samples=200. May be repeated."


def study(
    source: Annotated[str, Argument(metavar="STUDY", help="A TOML study file, or the name of an example.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="The study's folder; NAME-results if not given.")] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Local workers; one for each core if not given.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")] = None,
    resume: Annotated[bool, Option("--resume", help="Go on from the samples in the folder.")] = False,
    replay: Annotated[int | None, Option(metavar="N", help="Run stored sample N again, with full output.")] = None,
    check: Annotated[bool, Option("--check", help="Check the study, and run nothing.")] = False,
    settings: Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help=_SET)] = None,
    laws: LawFiles = None,
) -> None:
    """Find a probability of failure, or fragility curves."""
    from aem._files.overrides import parse_setting

    from ._report.words import status
    from ._study.document import find_study
    from ._study.study import read_study

    if find_study(source) != Path(source) and Path(f"{source}.toml").is_file():
        print(f"note: this is the built-in example; give {source}.toml to use your own copy", file=sys.stderr)
    overrides: dict[str, Any] = {}
    for key, value in map(parse_setting, settings or []):
        overrides.pop(key, None)  # so that a key given again takes effect last
        overrides[key] = value
    checked = read_study(source, overrides, [law for path in laws or [] for law in _portable_laws(path)])
    folder = out or Path(f"{Path(source).stem}-results")
    if check:
        print(_describe_study(checked))
    elif replay is not None:
        print(_replay(checked, folder, replay))
    else:
        try:
            results = checked.run({"out": folder, "jobs": jobs, "scheduler": scheduler, "resume": resume})
        except KeyboardInterrupt:
            print(f"The samples so far are in {folder}; give --resume to go on from them.", file=sys.stderr)
            raise
        print(_describe_results(results, folder))
        if status(results) == "failed":
            raise Exit(FAILED)


def _portable_laws(path: Path) -> list[Any]:
    """Workers do not have the file, so its classes travel whole."""
    import cloudpickle

    from aem._cli.inputs import import_laws

    laws = import_laws([path])
    for law in laws:
        cloudpickle.register_pickle_by_value(sys.modules[law.__module__])
    return laws


def _describe_study(checked: "Study") -> str:
    lines = [checked.title, "The study is valid."]
    for name, case in checked.cases.items():
        lines += [f"Case: {name}"] * bool(name)
        for variable, each in case.variables.items():
            options = getattr(each, "options", None)
            spread = (
                f"one of {len(options)}" if options else f"mean {each.mean():.6g}, standard deviation {each.std():.6g}"
            )
            lines.append(f"  {variable}: {spread}")
        lines.append(f"  Limit states: {', '.join(case.recipe.limit_states)}")
        lines.append(f"  Methods: {', '.join(spec.kind for _, spec in case.methods)}")
        if case.hazard:
            (levels, rates), _ = case.hazard
            ends = " to ".join(f"{rates[end]:.4g} a year at {levels[end]:.4g}" for end in (0, -1))
            lines.append(f"  Hazard: {len(levels)} points, from {ends}")
    return "\n".join(lines)


def _replay(checked: "Study", folder: Path, number: int) -> str:
    # A study on a read-only disk is replayed into the working folder.
    out = folder / f"sample-{number}" if os.access(folder, os.W_OK) else Path(f"{folder.name}-sample-{number}")
    sample, margins = checked.replay(folder, number, out)
    lines = [f"Sample {number}{f' of case {sample.case}' * bool(sample.case)}: {margins.status}."]
    lines += [f"  {name} = {value:.6g}" for name, value in {**sample.inputs, **margins.responses}.items()]
    lines += [f"  margin of {name} = {value:.6g}" for name, value in margins.items()]
    lines += [f"Warning: {warning}" for warning in sample.warnings]
    if sample.status != "pending" and (margins.status, margins) != (sample.status, sample.margins):
        lines.append(f"Warning: this differs from the stored sample: {sample.status}, with margins {sample.margins}.")
    return "\n".join(lines + [f"Files: {out}"] * out.exists())


def _describe_results(results: "StudyResults", folder: Path) -> str:
    from ._report.words import findings_table, warnings
    from ._study.study import REPORT_NAME

    heads, rows = findings_table(results)
    widths = [max(map(len, column)) for column in zip(heads, *rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (heads, *rows)]
    lines += [f"Medians are of: {results.intensity_label}"] * ("Median" in heads)
    lines += [f"Warning: {warning}" for warning in warnings(results)]
    return "\n".join([results.title, *lines, f"Report: {folder / REPORT_NAME}"])
