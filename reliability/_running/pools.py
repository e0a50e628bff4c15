"""Places to run samples, and the loop that keeps them busy and outlives a dead worker."""

import os
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from typing import Any

import cloudpickle

from aem._base.errors import InputError
from aem._base.version import __version__

from .function import Function, Outcome, follow_parent, work

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
_TASK_SECONDS = 0.02  # quicker samples travel together, since a task costs about a millisecond
_TRIES = 3
_CONNECT_SECONDS = 15


class Pool:
    """Any `concurrent.futures` executor. It belongs to the caller, and stays open."""

    def __init__(self, executor: Any) -> None:
        self.executor = executor
        self._sent: tuple[Function, Any] | None = None

    def window(self) -> int:
        """How many tasks to have under way."""
        return 2 * getattr(self.executor, "_max_workers", 128)

    def share(self, packed: bytes) -> Any:
        """What stands for the pickled function in a task."""
        return packed

    def survives(self, error: BaseException) -> bool:
        """Whether an error is the death of a worker, after which the pool can go on."""
        return False

    def restart(self) -> None:
        """Get ready to go on after a death."""

    def close(self) -> None:
        """Let go of all that the pool itself opened."""

    def run(self, function: Function, rows: Sequence[Sequence[float]]) -> Iterator[tuple[int, Outcome]]:
        """The index and outcome of each row, as it finishes."""
        if self._sent is None or self._sent[0] is not function:
            self._sent = function, self.share(pack(function))
        waiting, size = deque(range(len(rows))), 1
        suspects: deque[int] = deque()  # under way when a worker died; each then runs alone, to find the cause
        running: dict[Future[Any], list[int]] = {}
        deaths = [0] * len(rows)
        try:
            while waiting or suspects or running:
                if suspects and not running:
                    task = [suspects.popleft()]
                    running[self._submit([rows[task[0]]])] = task
                elif not suspects and not any(deaths[task[0]] for task in running.values()):
                    for _ in range(min(self.window() - len(running), -(-len(waiting) // size))):
                        task = [waiting.popleft() for _ in range(min(size, len(waiting)))]
                        running[self._submit([rows[index] for index in task])] = task
                died = False
                for future in wait(running, timeout=2, return_when=FIRST_COMPLETED).done:
                    task, error = running.pop(future), future.exception()
                    if error is None:
                        outcomes, seconds = future.result()
                        size = max(1, min(2 * size, int(_TASK_SECONDS * len(task) / (seconds + 1e-9))))
                        yield from zip(task, outcomes, strict=True)
                        continue
                    if not self.survives(error):
                        raise error
                    died = True
                    for index in task:
                        deaths[index] += 1
                        if deaths[index] < _TRIES:
                            suspects.append(index)
                        else:
                            yield index, Outcome("failed", {}, {}, "its worker died each time that it was tried")
                if died:
                    self.restart()
        finally:
            for future in running:
                future.cancel()

    def _submit(self, rows: list[Sequence[float]]) -> Future[Any]:
        assert self._sent is not None
        try:
            return self.executor.submit(work, self._sent[1], __version__, rows)
        except BrokenExecutor as error:  # a worker died since the last wait
            future: Future[Any] = Future()
            future.set_exception(error)
            return future


class LocalPool(Pool):
    """New processes, each with one thread. They are not forks, which compiled code does not survive."""

    def __init__(self, jobs: int, warm: bool) -> None:
        self.jobs, self.warm = jobs, warm
        super().__init__(self._start())

    def _start(self) -> Any:
        from loky import ProcessPoolExecutor

        return ProcessPoolExecutor(self.jobs, initializer=follow_parent, initargs=(os.getpid(),), env=_ONE_THREAD)

    def run(self, function: Function, rows: Sequence[Sequence[float]]) -> Iterator[tuple[int, Outcome]]:
        for finished in super().run(function, rows):
            self.warm = True
            yield finished

    def window(self) -> int:
        # The first sample runs alone, so that one worker compiles and the others find the kernels cached.
        return self.jobs + 1 if self.warm else 1

    def survives(self, error: BaseException) -> bool:
        return isinstance(error, BrokenExecutor)

    def restart(self) -> None:
        self.executor.shutdown(wait=True)  # it is broken, so this waits only for its other tasks to be marked so
        self.executor = self._start()

    def close(self) -> None:
        self.executor.shutdown(wait=True, kill_workers=True)


class DaskPool(Pool):
    """The workers of a dask.distributed scheduler, given by its address or by a client."""

    def __init__(self, scheduler: Any) -> None:
        self.owned = isinstance(scheduler, str)
        self.client = _connect(scheduler) if self.owned else scheduler
        super().__init__(self.client.get_executor(pure=False))
        if not self.client.nthreads():
            print("The scheduler has no workers yet; waiting for some.", file=sys.stderr)

    def run(self, function: Function, rows: Sequence[Sequence[float]]) -> Iterator[tuple[int, Outcome]]:
        try:
            yield from super().run(function, rows)
        except Exception as error:
            from distributed.comm import CommClosedError

            if self.client.status == "running" and not isinstance(error, CancelledError | CommClosedError):
                raise
            raise InputError("was lost; start it again, and resume the study if it is stored", "scheduler") from error

    def window(self) -> int:
        return 2 * max(sum(self.client.nthreads().values()), 1)

    def share(self, packed: bytes) -> Any:
        # A task's result, unlike scattered data, is made again when the worker that holds it dies.
        return self.client.submit(bytes, packed, pure=False)

    def survives(self, error: BaseException) -> bool:
        from distributed import KilledWorker

        return isinstance(error, KilledWorker)

    def close(self) -> None:
        self._sent = None
        if self.owned:
            self.client.close()


def pack(function: Function) -> bytes:
    """Functions of a notebook or a script travel by value, with all that they refer to."""
    try:
        return cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(
            f"cannot be sent to a worker ({error}); open such things inside it, or give jobs=1", "g"
        ) from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("needs dask.distributed; install it with pip install 'aem2d[cluster]'", "scheduler") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        mend = "give the address that `dask scheduler` prints, as in tcp://HOST:8786"
        raise InputError(f"{address} cannot be reached ({error}); {mend}", "scheduler") from None
