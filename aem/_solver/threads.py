"""Shares work among threads. The mesh alone sets the pieces, so results do not depend on the number of threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any

import numba


def spread(kernel: Callable[..., Any], pieces: int, *arguments: Any) -> list[Any]:
    """Call `kernel(*arguments, first, stride)` in each thread, to do every stride-th piece from the first."""
    count = min(numba.config.NUMBA_NUM_THREADS, pieces)
    if count <= 1:
        return [kernel(*arguments, 0, 1)]
    others = [_pool(os.getpid()).submit(kernel, *arguments, first, count) for first in range(1, count)]
    try:
        return [kernel(*arguments, 0, count), *(other.result() for other in others)]
    except BaseException:
        wait(others)  # they hold bare addresses of arrays that the caller may now drop
        raise


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS - 1, "aem")
