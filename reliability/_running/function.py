"""What a worker does. It imports little, so that workers start quickly."""

import math
import os
import pickle
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import aem
from aem._base.sampling import HEARD, SHARES_CORES

SOLE = "g"
"""The name of the limit state of a function that returns one number."""
UNKNOWN = ("failed", "invalid")
"""The statuses of a sample that is neither safe nor a failure: its solve failed, or its input was impossible."""


class Outcome(NamedTuple):
    """One call of a limit-state function."""

    status: str
    """completed, collapsed, failed or invalid."""
    margins: Mapping[str, float]
    responses: Mapping[str, float] = {}
    message: str = ""
    warnings: tuple[str, ...] = ()
    """Of the runs that the call made."""


class Margins(dict[str, float]):
    """The margins of a run by limit state, with what else is worth storing about it."""

    status: str = "completed"
    responses: Mapping[str, float] = {}
    message: str = ""


@dataclass(frozen=True)
class Function:
    """A limit-state function, and how a row of numbers becomes its keywords."""

    g: Callable[..., Any]
    names: tuple[str, ...]
    choices: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """For these names a row holds an index."""
    whole: tuple[str, ...] = ()
    """These are passed as integers."""

    def keywords(self, row: Sequence[float]) -> dict[str, Any]:
        given: dict[str, Any] = dict(zip(self.names, row, strict=True))
        for name in self.whole:
            given[name] = int(given[name])
        for name, options in self.choices.items():
            given[name] = options[int(given[name])]
        return given

    def __call__(self, row: Sequence[float]) -> Outcome:
        heard: list[str] = []
        token = HEARD.set(heard)
        try:
            outcome = self._outcome(row)
        finally:
            HEARD.reset(token)
        return outcome._replace(warnings=tuple(dict.fromkeys(heard))) if heard else outcome

    def _outcome(self, row: Sequence[float]) -> Outcome:
        try:
            value = self.g(**self.keywords(row))
        except (NotImplementedError, RecursionError):
            raise
        except (ArithmeticError, RuntimeError, ValueError) as error:
            # These depend on the sample. Any other error is a fault in g, and stops the method.
            status = "invalid" if isinstance(error, aem.InputError) else "failed"
            return Outcome(status, {}, {}, f"{type(error).__name__}: {error}")
        if isinstance(value, float) and not math.isnan(value):
            return Outcome("completed", {SOLE: value})
        if isinstance(value, Margins) and value.status in UNKNOWN:
            return Outcome(value.status, {}, value.responses, value.message)
        margins = {str(name): as_margin(each) for name, each in by_limit_state(value).items()}
        if any(map(math.isnan, margins.values())):
            return Outcome("failed", {}, {}, "g returned NaN")
        if isinstance(value, Margins):
            return Outcome(value.status, margins, value.responses, value.message)
        return Outcome("completed", margins)


def by_limit_state(value: Any) -> Mapping[str, Any]:
    if isinstance(value, Mapping) and not value:
        raise aem.InputError("returned no limit state; return a number, or numbers by name", "g")
    return value if isinstance(value, Mapping) else {SOLE: value}


def as_margin(value: Any) -> float:
    if isinstance(value, complex):  # what Python makes of a root of a negative number
        return math.nan
    # True would read as safe, which is the opposite of what `demand > capacity` means.
    if not isinstance(value, bool | str) and getattr(value, "dtype", None) != "bool":
        try:
            return float(value)
        except (TypeError, ValueError):
            pass
    raise aem.InputError(f"returned {value!r:.60}; return a number that is zero or less at failure", "g")


def work(packed: bytes, version: str, rows: Sequence[Sequence[float]]) -> tuple[list[Outcome], float]:
    """The outcomes of a pickled `Function`, and the seconds that they took."""
    if version != aem.__version__:
        raise aem.InputError(f"a worker has aem2d {aem.__version__}, and the study {version}; install the same on all")
    function = _unpack(packed)
    start = time.perf_counter()
    token = SHARES_CORES.set(True)
    try:
        return [function(row) for row in rows], time.perf_counter() - start
    finally:
        SHARES_CORES.reset(token)


@lru_cache(maxsize=2)
def _unpack(packed: bytes) -> Function:
    return pickle.loads(packed)


def follow_parent(parent: int) -> None:
    """Make a local worker end when its study is killed, and leave Ctrl-C to the study."""
    import signal

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
