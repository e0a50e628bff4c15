"""report.html: one file that needs nothing else."""

from importlib.resources import files
from os import PathLike
from pathlib import Path

from aem import __version__
from aem._results.comparison import compare
from aem._results.records import Results
from aem.materials._errors import InputError

from . import words
from .pictures import draw_pictures


def write_report(results: Results, path: str | PathLike[str]) -> None:
    """Write the report of a run as one HTML file, replacing any that is there."""
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string((files("aem._report") / "template.html").read_text(encoding="utf-8"))
    page = template.render(
        results=results,
        words=words,
        pictures=draw_pictures(results),
        comparison=compare(results) if results.measured else None,
        version=__version__,
    )
    try:
        Path(path).write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); give a file in a folder that exists") from None
