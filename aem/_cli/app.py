"""Gathers the subcommands, and turns their errors into messages and exit codes."""

import errno
import functools
import io
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import entry_points
from typing import Annotated, Any

import typer

from aem._base.importing import own_the_process
from aem._base.version import __version__

from .commands import check, example, report, run, schema
from .record import record
from .section import section

PLUGIN_GROUP = "aem.commands"
FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

Command = Callable[..., None]
_COMMANDS: tuple[Command, ...] = (example, check, run, report, record, section, schema)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit."""
    if arguments is None:
        own_the_process()
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a title may have letters that the terminal lacks
    commands: dict[str, Command] = {command.__name__: command for command in _COMMANDS}
    if not words or words[0] not in commands:
        commands |= {name: command for name, command in _plugins().items() if name not in commands}
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name, command in commands.items():
        app.command(name)(_guarded(command))
    app(words or ["--help"], prog_name="aem")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"aem2d {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Reinforced concrete from first crack to collapse, by the 2D Applied Element Method.

    Start with: aem run column
    """


def _plugins() -> dict[str, Command]:
    commands = {}
    for point in entry_points(group=PLUGIN_GROUP):
        try:
            commands[point.name] = point.load()
        except Exception as error:  # another package's fault must not take the other commands with it
            print(f"warning: the command '{point.name}' could not be loaded: {error}", file=sys.stderr)
    return commands


def _guarded(command: Command) -> Command:
    @functools.wraps(command)
    def guarded(**options: Any) -> None:
        try:
            command(**options)
        except (typer.Exit, typer.Abort, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            code, message = _verdict(error)
            print(message, file=sys.stderr)
            raise typer.Exit(code) from None

    return guarded


def _verdict(error: BaseException) -> tuple[int, str]:
    """The exit code and message for an error. A fault of the program's own is raised again."""
    # Ctrl-C inside compiled code comes out as the cause of a SystemError.
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, KeyboardInterrupt):
            return INTERRUPTED, "Interrupted."
        cause = cause.__cause__
    from aem._base.errors import InputError
    from aem._mesh.memory import OUT_OF_MEMORY
    from aem._run import SolveError

    if isinstance(error, InputError):
        return BAD_INPUT, f"error: {error}"
    if isinstance(error, MemoryError):
        return FAILED, f"error: {OUT_OF_MEMORY}"
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return FAILED, f"error: {error.filename or 'the disk'}: is out of room ({error.strerror}); free some space"
    if isinstance(error, OSError) and error.filename:
        return BAD_INPUT, f"error: {error.filename}: cannot be used ({error.strerror}); choose another path"
    if isinstance(error, SolveError):
        return FAILED, f"error: the solve failed: {error}"
    raise error
