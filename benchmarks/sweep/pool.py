"""Worker processes that are watched, so that a crash or a hang is laid to its seed and loses no other."""

import signal
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from multiprocessing import get_context
from multiprocessing.connection import Connection, wait

from .cases import Row

Task = Callable[[int], Row]


def _serve(task: Task, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C, and ends its workers
    try:
        while True:
            pipe.send(task(pipe.recv()))
    except (EOFError, BrokenPipeError):
        return


class _Worker:
    def __init__(self, task: Task) -> None:
        context = get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(task, theirs), daemon=True)
        self.process.start()
        theirs.close()
        self.seed, self.since = -1, 0.0

    def give(self, seed: int) -> None:
        self.seed, self.since = seed, time.monotonic()
        self.pipe.send(seed)

    def answer(self, patience: float) -> Row | None:
        """None while it is still at work."""
        if self.pipe.poll():
            try:
                return Row._make(self.pipe.recv())
            except (EOFError, ConnectionError):
                self.process.join()
                return Row(self.seed, "crashed", f"The process ended with code {self.process.exitcode}")
        if time.monotonic() - self.since > patience:
            self.end()
            return Row(self.seed, "hung", f"No answer in {patience:g} s")
        return None

    def end(self) -> None:
        self.process.kill()
        self.process.join()


def run_watched(task: Task, seeds: Iterable[int], workers: int, patience: float) -> Iterator[Row]:
    """A row for each seed, as each ends. `patience` is in seconds of the clock."""
    waiting, busy = deque(seeds), list[_Worker]()
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                busy.append(_Worker(task))
                busy[-1].give(waiting.popleft())
            wait([worker.pipe for worker in busy], timeout=min(patience, 1.0))
            for worker in list(busy):
                if (row := worker.answer(patience)) is None:
                    continue
                yield row
                if waiting and worker.process.is_alive():
                    worker.give(waiting.popleft())
                else:
                    worker.end()
                    busy.remove(worker)
    finally:
        for worker in busy:
            worker.end()
