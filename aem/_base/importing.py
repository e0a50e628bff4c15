"""Short cuts through slow imports. They change the whole process, so only the command takes them."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_OBJECTS_A_COLLECTION = 100_000

OWN_PROCESS: ContextVar[bool] = ContextVar("OWN_PROCESS", default=False)
"""Whether the process is the `aem` command, and not a user's program."""


def own_the_process() -> None:
    """Imports make a million objects that last, and searching those for garbage takes a fifth of a short run."""
    OWN_PROCESS.set(True)
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    atexit.register(gc.freeze)


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Search for no garbage meanwhile. What exists by the end is never searched either."""
    if not (OWN_PROCESS.get() and gc.isenabled()):
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
