"""What a study and the runs inside its function must know of each other, however that function starts them."""

from collections.abc import Iterable
from contextvars import ContextVar

HEARD: ContextVar[list[str] | None] = ContextVar("HEARD", default=None)
"""While a study calls its function: the warnings of the runs so far."""

SHARES_CORES: ContextVar[bool] = ContextVar("SHARES_CORES", default=False)
"""Whether this thread is one of a pool's, whose others have the rest of the cores."""


def pass_on(warnings: Iterable[str]) -> None:
    """Give a run's warnings to the study that it is part of, if there is one."""
    if (heard := HEARD.get()) is not None:
        heard.extend(warnings)
