"""The subcommands."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import aem
from aem import examples
from aem._base.importing import lasting_imports

from .shell import command_line

ModelName = Annotated[str, Argument(metavar="MODEL", help="A TOML model file, or the name of an example.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a value, as in column.axial_load_kN=200. May be repeated."),
]
LawFiles = Annotated[
    list[Path] | None,
    Option("--laws", metavar="FILE.py", help="Run this Python file, and let the model name the laws in it."),
]
Measured = Annotated[Path | None, Option(metavar="FILE", help="A measured curve to lay over the results.")]


def example(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The example to write.")] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write NAME.toml in.")] = Path(),
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file of that name.")] = False,
) -> None:
    """List the examples, or write one out to edit."""
    paths = examples.paths() | examples.study_paths()
    if name is None:
        for known, title in examples.titles().items():
            print(f"{known:{max(map(len, paths))}}  {title}{' (for aem study)' * (known in examples.study_paths())}")
        return
    if name not in paths:
        from aem._base.spec import suggestion

        raise aem.InputError(f"no example is named '{name}'; {suggestion(name, paths)}")
    script = paths[name].with_name(f"{name.replace('-', '_')}.py")
    files = {out / source.name: source.read_bytes() for source in (paths[name], script) if source.exists()}
    for file, text in files.items():
        if file.exists() and not overwrite and file.read_bytes() != text:
            raise aem.InputError(f"{file}: is already there; choose another folder with --out, or give --overwrite")
    out.mkdir(parents=True, exist_ok=True)
    for file, text in files.items():
        file.write_bytes(text)
        print(f"Wrote {file}")


def check(
    model: ModelName,
    out: Annotated[Path | None, Option(metavar="FILE.png", help="The drawing; NAME-model.png if not given.")] = None,
    settings: Settings = None,
    measured: Measured = None,
    laws: LawFiles = None,
) -> None:
    """Check, summarise and draw a model, without running it."""
    from matplotlib.figure import Figure

    from aem._report import plot_model
    from aem._report.probes import mark_probes

    from .inputs import prepare
    from .printing import describe_model

    drawing = out or Path(f"{Path(model).stem}-model.png")
    if drawing.suffix.lower() != ".png":
        raise aem.InputError(f"--out {drawing}: should name a picture; end it with .png")
    file, analysis = prepare(model, settings or [], measured, laws or [])
    print(describe_model(file, analysis))
    figure = Figure(figsize=(7, 7), layout="constrained")
    mark_probes(plot_model(analysis.structure, figure.add_subplot()), analysis.input.get("probes", ()))
    drawing.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(drawing, dpi=150, bbox_inches="tight")
    print(f"Drawing: {drawing}")


def run(
    model: ModelName,
    out: Annotated[Path | None, Option(metavar="DIR", help="The results' folder; NAME-results if not given.")] = None,
    settings: Settings = None,
    measured: Measured = None,
    laws: LawFiles = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace earlier results in the folder.")] = False,
    resume: Annotated[bool, Option("--resume", help="Go on from the last checkpoint in the folder.")] = False,
) -> None:
    """Run a model, and write its results and report."""
    with lasting_imports():
        from aem._results.store import FILE_NAME
        from aem._run import run_analysis

        from .inputs import prepare
        from .printing import describe_results, describe_stop

    if overwrite and resume:
        raise aem.InputError("--resume keeps the earlier results and --overwrite replaces them; give only one")
    file, analysis = prepare(model, settings or [], measured, laws or [])
    folder = out or Path(f"{Path(model).stem}-results")
    if not (overwrite or resume) and (folder / FILE_NAME).exists():
        raise aem.InputError(f"{folder}: holds earlier results; choose another --out, or give --overwrite or --resume")
    again = ["aem", "run", model, "--out", str(folder), *(["--measured", str(measured)] if measured else [])]
    for option, values in (("--set", settings), ("--laws", laws)):
        again += [word for value in values or () for word in (option, str(value))]
    try:
        results = run_analysis(analysis, folder, overwrite, resume, file.title, file.measured)
    except aem.SolveError as error:
        print(describe_results(error.results, folder))
        raise
    except (KeyboardInterrupt, SystemError, OSError, MemoryError):  # Ctrl-C in compiled code is a SystemError
        if (folder / FILE_NAME).exists():
            print(describe_stop(folder, again), file=sys.stderr)
        raise
    print(describe_results(results, folder))
    print(f"For an animation and ParaView files: {command_line(['aem', 'report', str(folder)])}")


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder that a run wrote.")],
    animation: Annotated[bool, Option(help="Whether to write animation.gif.")] = True,
    paraview: Annotated[bool, Option(help="Whether to write the folder paraview.")] = True,
) -> None:
    """Write the report, tables, animation and ParaView files from stored results."""
    from aem._results.export import write_tables
    from aem._run import ANIMATION, PARAVIEW, REPORT

    from .printing import describe_results

    results = aem.load_results(folder)
    folder = folder if folder.is_dir() else folder.parent
    write_tables(results, folder)
    aem.write_report(results, folder / REPORT)
    print(describe_results(results, folder))
    if animation and len(results.frames.step):
        aem.write_animation(results, folder / ANIMATION)
        print(f"Animation: {folder / ANIMATION}")
    if paraview and len(results.frames.step):
        aem.write_paraview(results, folder / PARAVIEW)
        print(f"ParaView: {folder / PARAVIEW / 'blocks.pvd'}, faces.pvd and steel.pvd")


def schema(laws: LawFiles = None) -> None:
    """Print a JSON Schema of the model file, for editors."""
    from aem._files.schema import model_schema

    from .inputs import import_laws

    print(json.dumps(model_schema(import_laws(laws or [])), indent=1))
