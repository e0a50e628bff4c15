"""Shares a kernel among threads. No sum is split between them, so results do not depend on how many there are.

Every thread runs the whole kernel, which is a series of loops `for piece in pieces(turn, count)`. Each piece goes to
the next thread that is free, and begins once all the earlier loops have ended. A thread may run ahead between two
loops, so the code there must neither read nor write what a piece changes.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, wraps
from typing import Any

import numba
import numpy as np

from aem._base.sampling import SHARES_CORES

from .kernels import bare_kernel, in_kernels
from .turns import Board, wait_for_earlier_loops

ALONE = 0
"""The `turn` of a thread that takes every piece."""


def spread(kernel: Callable[..., None], most: int, *arguments: Any) -> None:
    """Call `kernel(*arguments, turn)` in each of some threads."""
    count = 1 if SHARES_CORES.get() else min(numba.config.NUMBA_NUM_THREADS, most)
    if count <= 1:
        kernel(*arguments, ALONE)
        return
    board = Board(count)

    def work(thread: int) -> None:
        try:
            kernel(*arguments, board.turn(thread))
        except BaseException:
            board.abandon()
            raise

    others = [_pool(os.getpid()).submit(work, thread) for thread in range(1, count)]
    try:
        work(0)
        wait_for_earlier_loops(board.turn(0))  # after which the others have nothing left to touch
    finally:
        started = [other for other in others if not other.cancel()]
        if board.abandoned:
            wait(started)
    for other in started if board.abandoned else ():
        other.result()


def threaded(function: Callable[..., None]) -> Callable[..., None]:
    """Compile `function(work, ..., turn)`. Python leaves out the turn, and gets up to `work.most_threads` threads.

    A kernel passes on its own turn, or leaves it out to work alone.
    """
    kernel, count = bare_kernel(function), function.__code__.co_argcount

    @wraps(function)
    def call(*arguments: Any) -> None:
        spread(kernel, arguments[0].most_threads, *arguments)

    def choose(*kinds: Any) -> Any:
        if len(kinds) == count:
            return lambda *arguments: kernel(*arguments)
        return lambda *arguments: kernel(*arguments, np.int64(ALONE))

    in_kernels(call, choose)
    return call


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS - 1, "aem")
