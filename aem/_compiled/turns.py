"""How the threads of one kernel take its pieces by turns, without going back to Python.

Pieces are numbered on from one loop to the next, and a thread draws the next number as it would a ticket. It only ever
waits for pieces that a running thread holds, so one that is late, or never comes, holds nobody up.
"""

import ctypes
import sys
from typing import Any

import numpy as np
from llvmlite import ir
from llvmlite.binding import add_symbol
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import intrinsic, lower_builtin, models, register_model

from .kernels import bare_kernel, inner_kernel

_WORD, _ROW = ir.IntType(64), 16  # a row is two cache lines, so that no two threads write to one
_DRAWN, _DONE = 0, 8  # words of the row that all share
_SHARED, _THREADS, _FIRST, _HELD, _NUMBER = range(5)  # and of a thread's own: `_FIRST` numbers its loop's first piece
_YIELDS, _NAP = 20_000, 50  # a thread that has waited this many yields sleeps between looks, for these microseconds


def _system_call(name: str, *arguments: Any) -> Any:
    if sys.platform == "win32":  # whose shortest sleep is far too long
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = getattr(ctypes.CDLL(None), name)
    add_symbol(f"aem_{name}", ctypes.cast(function, ctypes.c_void_p).value)
    return types.ExternalFunction(f"aem_{name}", types.int32(*arguments))


_yield, _sleep = _system_call("sched_yield"), _system_call("usleep", types.int32)


class Board:
    """The counts that some threads keep through one call of a kernel."""

    def __init__(self, threads: int) -> None:
        self._rows = np.zeros((threads + 1, _ROW), np.int64)
        self._address, self.abandoned = self._rows.ctypes.data, False
        for thread in range(threads):
            self._rows[thread + 1, : _NUMBER + 1] = self._address, threads, 0, -1, thread

    def turn(self, thread: int) -> int:
        """The address of a thread's own row."""
        return int(self._address + (thread + 1) * self._rows.strides[0])

    def abandon(self) -> None:
        """Let every thread run out. Each may still do the piece that it holds, so the results are then worthless."""
        self.abandoned = True
        self._rows[0] = 1 << 62


def _place(builder: Any, row: Any, word: Any) -> Any:
    return builder.gep(builder.inttoptr(row, _WORD.as_pointer()), [word])


@intrinsic
def _read(context: Any, row: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load_atomic(_place(builder, *given), "acquire", 8)

    return types.int64(types.int64, types.int64), emit


@intrinsic
def _add(context: Any, row: Any, word: Any, amount: Any) -> Any:
    """In one indivisible step. Returns what was there before."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.atomic_rmw("add", _place(builder, *given[:2]), given[2], "acq_rel")

    return types.int64(*[types.int64] * 3), emit


@intrinsic
def _write(context: Any, row: Any, word: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store(given[2], _place(builder, *given[:2]))

    return types.void(*[types.int64] * 3), emit


@bare_kernel
def wait_for_earlier_loops(turn: int) -> None:
    """Those that this thread has left. To be woken takes longer than most waits, so it first only yields."""
    waits = 0
    while _read(_read(turn, _SHARED), _DONE) < _read(turn, _FIRST):
        waits += 1
        _yield() if waits < _YIELDS else _sleep(_NAP)


def _next_piece(turn: int, count: int, last: int) -> int:
    """After the `last`, which is -1 at the start of a loop. `count` means that none is left."""
    if not turn:
        return last + 1
    shared, first, ticket = _read(turn, _SHARED), _read(turn, _FIRST), _read(turn, _HELD)
    if last >= 0:
        _add(shared, _DONE, 1)
    if ticket < 0:
        ticket = _add(shared, _DRAWN, 1)
    if ticket >= first + count:  # it is for a later loop
        _write(turn, _FIRST, first + count)
        _write(turn, _HELD, ticket)
        return count
    _write(turn, _HELD, -1)
    wait_for_earlier_loops(turn)
    return ticket - first


class _Pieces(types.SimpleIteratorType):
    """The address of the three arguments of `_next_piece`, on the stack."""


_PIECES, _ARGUMENTS = _Pieces("pieces", types.int64), ir.ArrayType(_WORD, 3)
register_model(_Pieces)(lambda manager, kind: models.PrimitiveModel(manager, kind, _ARGUMENTS.as_pointer()))


@intrinsic
def pieces(context: Any, turn: Any, count: Any) -> Any:
    """Those of `range(count)` that fall to this thread. Every thread must give the same count, and run the loop out."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return cgutils.alloca_once_value(builder, cgutils.pack_array(builder, [*given, _WORD(-1)]))

    return _PIECES(types.int64, types.int64), emit


@lower_builtin("iternext", _Pieces)
@iternext_impl(RefType.UNTRACKED)
def _iterate(context: Any, builder: Any, signature: Any, given: Any, result: Any) -> None:
    arguments = cgutils.unpack_tuple(builder, builder.load(given[0]))
    piece = context.compile_internal(builder, _next_piece, types.int64(*[types.int64] * 3), arguments)
    builder.store(piece, cgutils.gep_inbounds(builder, given[0], 0, 2))
    result.set_valid(builder.icmp_signed("<", piece, arguments[1]))
    result.yield_(piece)


@inner_kernel
def threads_of(turn: int) -> int:
    """How many share the kernel."""
    return _read(turn, _THREADS) if turn else 1


@inner_kernel
def thread_of(turn: int) -> int:
    """Which of them this is."""
    return _read(turn, _NUMBER) if turn else 0


@inner_kernel
def share_of(count: int, piece: int, shares: int) -> tuple[int, int]:
    """Where one of some equal shares of a count begins and ends."""
    return count * piece // shares, count * (piece + 1) // shares
