"""The one call that runs an analysis and writes its files."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from os import PathLike
from pathlib import Path

from aem._analysis.analysis import Analysis
from aem._analysis.resuming import Earlier, earlier_run
from aem._base.errors import InputError
from aem._base.progress import step_progress
from aem._base.sampling import pass_on
from aem._compiled.kernels import announce_compiling
from aem._model.model import Structure
from aem._results.export import write_tables
from aem._results.lock import locked
from aem._results.probes import Probe
from aem._results.records import Curve, Results
from aem._results.store import FILE_NAME, load_results
from aem._results.writer import WAITING, place_waiting
from aem._stages.static import Stage

REPORT, ANIMATION, PARAVIEW = "report.html", "animation.gif", "paraview"


class SolveError(RuntimeError):
    """No equilibrium was found, and the cause was not a collapse. `results` holds every step up to there."""

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self.results = results

    def __str__(self) -> str:
        return self.results.reason


def run(
    structure: Structure,
    *stages: Stage,
    probes: Iterable[Probe] = (),
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    title: str = "",
    measured: Curve | None = None,
    progress: bool | None = None,
) -> Results:
    """Apply gravity and then each stage. A collapse is a result; a failed solve raises `SolveError`.

    Each of the `probes`, a `Cut`, `Point` or `BarGauge`, is read at every step into `results.probes`.
    `out` is a folder for results.h5, history.csv, summary.json and report.html. With `resume`, a run that was
    stopped there goes on from its last checkpoint. `measured` is stored with the results and laid over their plots.
    `progress` shows a bar. By default a terminal gets one, and any other standard error a line now and then.
    """
    if measured is not None and not isinstance(measured, Curve):
        raise InputError("must be a Curve; make one with aem.read_curve or aem.Curve", "measured")
    if not isinstance(title, str):
        raise InputError(f"is {title!r:.60}; give text", "title")
    folder = None if out is None else Path(out)
    return run_analysis(Analysis(structure, stages, probes), folder, overwrite, resume, title, measured, progress)


def run_analysis(
    analysis: Analysis,
    folder: Path | None,
    overwrite: bool,
    resume: bool,
    title: str,
    measured: Curve | None,
    progress: bool | None = None,
) -> Results:
    """`run`, for a caller that has already checked and meshed the model."""
    if resume and (folder is None or overwrite):
        raise InputError("goes on in the folder of an earlier run; give that folder, and do not overwrite it", "resume")
    with locked(folder) if folder else nullcontext():
        results, checkpoint, notes = _open_folder(folder, analysis, overwrite, resume)
        if results is None or checkpoint is not None:
            notice = nullcontext() if progress is False else announce_compiling()
            with _tables_if_stopped(folder), notice, step_progress(analysis.steps, progress) as on_step:
                path = folder and folder / FILE_NAME
                results = analysis.solve(path, title or analysis.structure.kind, measured, on_step, checkpoint, notes)
        if folder:
            from aem._report import write_report

            write_tables(results, folder)
            write_report(results, folder / REPORT)
    pass_on(results.warnings)
    if results.status == "failed":
        raise SolveError(results)
    return results


def _open_folder(folder: Path | None, analysis: Analysis, overwrite: bool, resume: bool) -> Earlier:
    """The run that is to go on there, if any."""
    if folder and resume:
        place_waiting(folder / FILE_NAME)
        if (folder / FILE_NAME).exists():
            return earlier_run(folder, analysis)
    if folder:
        _prepare(folder, overwrite)
    return Earlier(None, None)


@contextmanager
def _tables_if_stopped(folder: Path | None) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        if folder and (folder / FILE_NAME).exists():
            write_tables(load_results(folder), folder)
        raise


def _prepare(folder: Path, overwrite: bool) -> None:
    earlier = [folder / name for name in (FILE_NAME, WAITING, "history.csv", "summary.json", REPORT, ANIMATION)]
    try:
        if not overwrite and any(file.exists() for file in earlier):
            raise InputError(f"{folder}: holds earlier results; choose another folder, or ask to overwrite or resume")
        for file in earlier:
            file.unlink(missing_ok=True)
        if overwrite:
            _remove_paraview(folder)
        (folder / FILE_NAME).touch()
        (folder / FILE_NAME).unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None


def _remove_paraview(folder: Path) -> None:
    """Files drawn from other results would be taken for those of this run."""
    if (folder / PARAVIEW).is_dir():
        from aem._report.paraview import remove_paraview

        remove_paraview(folder / PARAVIEW)
