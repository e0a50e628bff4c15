"""One run of a method or a study: its workers, its store and its progress bar."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypedDict

from aem._base.errors import InputError
from aem._base.progress import ProgressLines, on_a_terminal

from .function import Function, Outcome
from .pools import DaskPool, LocalPool, Pool, pack
from .store import Store

_PATIENCE, _SLOW_CALL = 2.0, 0.002  # seconds in all, and for a call, beyond which workers repay their start


class Running(TypedDict, total=False):
    """Where samples run and are kept. None of these changes a result."""

    jobs: int | None
    """Local worker processes; 1 stays in this process. By default one for each core, once g has proved slow."""
    executor: Executor | None
    scheduler: Any
    """The address of a dask.distributed scheduler, or a client."""
    out: str | PathLike[str] | None
    """A folder in which each sample is stored as it finishes."""
    resume: bool
    progress: bool | None
    """Shows a bar. By default a terminal gets one after a second, and any other standard error a line now and then."""


class Runner:
    """Use it in a `with` block."""

    def __init__(self, options: Running, fingerprint: str = "") -> None:
        _check(options)
        self.options, self.fingerprint = options, fingerprint
        self.store: Store | None = None
        self.pool: Pool | None = None
        self.asked = self.done = 0
        self._undecided = options.get("jobs") is None
        self._calls, self._seconds = 0, 0.0
        self._bar: Any = None
        shown = options.get("progress")
        wanted = on_a_terminal() if shown is None else shown
        self._lines = ProgressLines("samples") if shown is None and not wanted else None
        self._next_drawing = time.monotonic() + (shown is None) if wanted else float("inf")

    def __enter__(self) -> Self:
        options = self.options
        with ExitStack() as self._stack:
            if options.get("scheduler") is not None:
                self._use(DaskPool(options["scheduler"]))
            elif (executor := options.get("executor")) is not None:
                self._use(DaskPool(executor) if hasattr(executor, "get_executor") else Pool(executor))
            elif (jobs := options.get("jobs") or 1) > 1:
                self._use(LocalPool(int(jobs), warm=False))
            if (out := options.get("out")) is not None:
                store = Store(Path(out), self.fingerprint, options.get("resume", False))
                self.store = self._stack.enter_context(closing(store))
            self._stack = self._stack.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        if self._bar:
            self._draw()
        self._stack.close()

    def run(self, function: Function, rows: Sequence[Sequence[float]], label: str = "") -> list[Outcome]:
        """The outcome of each row, in order."""
        numbers: Sequence[int] = range(len(rows))
        outcomes: dict[int, Outcome] = {}
        if self.store:
            claims = self.store.claim(label, [dict(zip(function.names, row, strict=True)) for row in rows])
            numbers = [number for number, _ in claims]
            outcomes = {number: outcome for number, outcome in claims if outcome}
        wanted = {number: row for number, row in zip(numbers, rows, strict=True) if number not in outcomes}
        self.asked += len(rows)
        self.done += len(rows) - len(wanted)
        order = list(wanted)
        for index, outcome in self._finished(function, list(wanted.values())):
            outcomes[order[index]] = outcome
            if self.store:
                self.store.put(order[index], outcome)
            self.done += 1
            self._show_progress()
        return [outcomes[number] for number in numbers]

    def count(self, samples: int) -> None:
        """Add to the progress some samples that the caller has run by itself."""
        self.asked += samples
        self.done += samples
        self._show_progress()

    def _finished(self, function: Function, rows: list[Sequence[float]]) -> Iterator[tuple[int, Outcome]]:
        first = 0
        while first < len(rows) and not self.pool:
            start = time.perf_counter()
            outcome = function(rows[first])
            self._seconds += time.perf_counter() - start
            self._calls += 1
            yield first, outcome
            first += 1
            if self._undecided and self._seconds > max(_PATIENCE, _SLOW_CALL * self._calls):
                self._start_workers(function)
        if self.pool and first < len(rows):
            yield from ((first + index, outcome) for index, outcome in self.pool.run(function, rows[first:]))

    def _start_workers(self, function: Function) -> None:
        from loky import cpu_count

        self._undecided = False
        try:
            pack(function)
        except InputError:
            return  # nobody asked for workers, so a function that cannot travel stays here
        if cpu_count() > 1:
            self._use(LocalPool(cpu_count(), warm=True))

    def _use(self, pool: Pool) -> None:
        self.pool = self._stack.enter_context(closing(pool))

    def _show_progress(self) -> None:
        if self._lines:
            self._lines.tell(self.done, self.asked)
        elif time.monotonic() >= self._next_drawing:
            self._draw()

    def _draw(self) -> None:
        if self._bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

            columns = ("Samples", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TimeRemainingColumn())
            self._bar = self._stack.enter_context(Progress(*columns, console=Console(stderr=True)))
            self._bar.add_task("")
        self._bar.update(self._bar.task_ids[0], completed=self.done, total=self.asked)
        self._next_drawing = time.monotonic() + 0.1


def _check(options: Running) -> None:
    jobs, executor = options.get("jobs"), options.get("executor")
    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        raise InputError(f"should be a whole number of at least 1, but is {jobs!r}", "jobs")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"is {executor!r:.60}; give a concurrent.futures executor", "executor")
    if len(places := [key for key in ("jobs", "executor", "scheduler") if options.get(key) is not None]) > 1:
        raise InputError(f"{' and '.join(places)} each say where to run; give one of them")
    if options.get("resume") and options.get("out") is None:
        raise InputError("needs the folder of the samples so far; give it as out", "resume")
