"""report.html: one file that needs nothing else."""

import base64
import hashlib
from importlib import import_module
from importlib.resources import files
from os import PathLike
from pathlib import Path

from aem._base.errors import InputError
from aem._base.importing import OWN_PROCESS, lasting_imports
from aem._base.version import __version__
from aem._results.comparison import compare
from aem._results.records import Results

from . import words
from .assumptions import assumptions
from .pictures import draw_pictures, draw_traces
from .player import played_frames, player_data
from .reading_pictures import draw_readings
from .tables import reading_tables

_FILES = ("template.html", "player.js")


def write_report(results: Results, path: str | PathLike[str]) -> None:
    """Write the report of a run as one HTML file, replacing any that is there."""
    page = _page(results)
    try:
        Path(path).write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); give a file in a folder that exists") from None


def _import_undocumented_matplotlib() -> None:
    """A third of its import goes on listing every artist's properties in docstrings, which a command never shows."""
    from matplotlib.artist import ArtistInspector

    listing = ArtistInspector.pprint_setters
    ArtistInspector.pprint_setters = lambda *args, **options: []  # type: ignore[method-assign, assignment]
    try:
        with lasting_imports():
            import_module("matplotlib.figure")
    finally:
        ArtistInspector.pprint_setters = listing  # type: ignore[method-assign]


def _page(results: Results) -> str:
    if OWN_PROCESS.get():
        _import_undocumented_matplotlib()
    from jinja2 import Environment, StrictUndefined
    from matplotlib import style

    traces, player = list[str](), None
    with style.context("default"):  # the user's own settings have no effect
        pictures = draw_pictures(results) | draw_readings(results)
        if len(frames := played_frames(results)) > 1:
            traces, cursors = draw_traces(results, frames)
            player = player_data(results, cursors)
    template, script = ((files("aem._report") / name).read_text(encoding="utf-8") for name in _FILES)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(template).render(
        results=results,
        words=words,
        assumptions=list(assumptions(results)),
        pictures=pictures,
        tables=reading_tables(results),
        defaults=results._readings.defaults if results._readings else frozenset(),
        traces=traces,
        player=player,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        comparison=compare(results) if results.measured else None,
        version=__version__,
    )
