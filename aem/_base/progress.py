"""Progress on standard error: a bar for a terminal, and lines for a log, where a bar cannot be redrawn."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from .sampling import HEARD

_FIRST_GAP, _LONGEST_GAP = 10.0, 300.0  # s
_GROWTH = 1.5


class ProgressLines:
    """A line on standard error now and then. Short work prints none, and the gaps grow so that a log stays short."""

    def __init__(self, things: str) -> None:
        self._things, self._gap = things, _FIRST_GAP
        self._start = time.monotonic()
        self._due = self._start + self._gap

    def tell(self, done: int, total: int) -> None:
        now = time.monotonic()
        if now < self._due or sys.stderr is None:
            return
        self._gap = min(_GROWTH * self._gap, _LONGEST_GAP)
        self._due = now + self._gap
        elapsed = timedelta(seconds=round(now - self._start))
        with suppress(OSError):  # a log that is full or closed must not end the work
            print(f"{done} of {total} {self._things} done after {elapsed}", file=sys.stderr, flush=True)


def on_a_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def step_progress(steps: int, wanted: bool | None) -> Iterator[Callable[[int], None]]:
    """Gives a function that takes the number of steps done. A run inside a study leaves the telling to the study."""
    if wanted is False or (wanted is None and HEARD.get() is not None):
        yield lambda done: None
    elif wanted is None and not on_a_terminal():
        lines = ProgressLines("steps")
        yield lambda done: lines.tell(done, steps)
    else:
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True)) as bar:
            task = bar.add_task("Starting", total=steps)
            yield lambda done: bar.update(task, completed=done, description="Solving")
