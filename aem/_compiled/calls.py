"""How a solver calls a law's loop: by its address, so that the solver is compiled once, whatever laws a model has."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import intrinsic

from .bundle import load_constant
from .kernels import bare_kernel, inner_kernel
from .spring_table import FLAGS, NUMBERS

TRY, KEEP, GLANCE = 1, 2, 4
"""The jobs of a loop: to find the stresses and trial states, and to commit the states. Both at once need no trial.
A glance finds the stresses alone. It spoils the trial states, but spares the memory that they would go through."""

_ADDRESSES = ("loop", "table", "rows", "committed", "trial", "written", "numbers", "flags")
CALL = np.dtype([(name, "i8") for name in (*_ADDRESSES, "stride", "start", "count")])
"""A batch: the addresses of its loop and arrays, and the length of a row of its `SpringTable`, and its place there."""
LOOP = types.int64(types.voidptr, *[types.int64] * 3)
"""`loop(call, jobs, first, last)` is given the address of a `CALL`, and returns 0 only after an exception."""
WHOLE = ir.IntType(64)


def field_of(builder: Any, call: Any, name: str, item: Any = None) -> Any:
    """The code that reads a field of a call, as the address of an `item` if that is given."""
    words = builder.bitcast(call, WHOLE.as_pointer())
    word = load_constant(builder, builder.gep(words, [WHOLE(CALL.names.index(name))]))  # type: ignore[union-attr]
    return word if item is None else builder.inttoptr(word, item.as_pointer())


def place_of(builder: Any, call: Any, name: str, spring: Any) -> Any:
    """The code for the address of a field of one of a batch's springs."""
    table, rows, item = ("numbers", NUMBERS, ir.DoubleType()) if name in NUMBERS else ("flags", FLAGS, ir.IntType(8))
    row = builder.mul(field_of(builder, call, "stride"), WHOLE(rows.index(name)))
    first = builder.gep(field_of(builder, call, table, item), [builder.add(row, field_of(builder, call, "start"))])
    return builder.gep(first, [spring])


@intrinsic
def _call(context: Any, call: Any, jobs: Any, first: Any, last: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        loop = field_of(builder, given[0], "loop", ir.FunctionType(WHOLE, [cgutils.voidptr_t] + [WHOLE] * 3))
        return builder.call(loop, [builder.bitcast(given[0], cgutils.voidptr_t), *given[1:]])

    return types.int64(from_dtype(CALL), *LOOP.args[1:]), emit


@inner_kernel
def end_of(call: Any) -> int:
    """One beyond a batch's last spring."""
    return call.start + call.count


@bare_kernel
def call_range(call: Any, jobs: Any, first: Any, last: int) -> None:
    """Do some jobs for some of a batch's springs. `first` is a multiple of `WIDTH`, and so is `last` but at the end."""
    if not _call(call, jobs, first, last):
        raise RuntimeError("the update of a law raised an exception")


@bare_kernel
def call_batches(calls: Any, jobs: Any) -> None:
    """Do some jobs for every spring of some batches."""
    for k in range(calls.size):
        call_range(calls[k], jobs, np.int64(0), calls[k].count)
