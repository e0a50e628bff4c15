"""Threads take the pieces of a kernel by turns."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest

import aem
from aem._compiled.kernels import bare_kernel
from aem._compiled.threads import spread
from aem._compiled.turns import Board, pieces
from aem._solver import packing
from aem.materials import Law
from tests.aem.verification.cases import post


@bare_kernel
def add_rows(table, turn):
    """Each entry gains the sum of the row above, which must therefore be finished."""
    for row in range(1, len(table)):
        for piece in pieces(turn, table.shape[1] if row % 7 else 0):
            for value in table[row - 1]:
                table[row, piece] += value


def sums(rows, columns):
    table = np.ones((rows, columns), np.int64)
    for row in range(1, rows):
        table[row] += table[row - 1].sum() * (row % 7 > 0)
    return table


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_each_piece_is_done_once_and_after_the_loop_before(threads, monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
    table = np.ones((4000, 60), np.int64)
    spread(add_rows, 99, table)
    assert np.array_equal(table, sums(4000, 60))


def test_a_thread_that_comes_late_is_not_waited_for_and_does_nothing():
    table, board = np.ones((20, 3), np.int64), Board(2)
    for thread in (1, 0):
        add_rows(table, board.turn(thread))
        assert np.array_equal(table, sums(20, 3))


def test_a_busy_pool_holds_nobody_up(monkeypatch):
    table, release = np.ones((20, 3), np.int64), threading.Event()
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 2)
    with ThreadPoolExecutor(1) as pool:
        monkeypatch.setattr("aem._compiled.threads._pool", lambda process: pool)
        busy = pool.submit(release.wait, 60)
        spread(add_rows, 99, table)
        release.set()
    assert busy.result()
    assert np.array_equal(table, sums(20, 3))


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_an_exception_in_one_thread_ends_them_all(monkeypatch):
    class Raising(Law):
        @staticmethod
        def update(law, state, spring):
            if spring.strain > 1e-4:
                raise ValueError
            spring.stress, spring.tangent = law.modulus * spring.strain, law.modulus

    monkeypatch.setattr(packing, "SPRINGS_A_PART", 20)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 3)
    with pytest.raises(RuntimeError, match="raised an exception"):
        aem.run(post(300, 1200, 60, material=Raising(modulus=2e4)), aem.Pushover(to=5))
