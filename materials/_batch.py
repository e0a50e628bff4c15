"""All springs of one class of law, updated by one compiled loop."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np
from llvmlite import ir
from numba import carray, types
from numba.core.errors import NumbaError
from numba.extending import intrinsic
from numpy.typing import NDArray

from ._compile import bare_kernel, callback, kernel
from ._errors import InputError
from ._lanes import WIDTH
from ._law import SPRING, Law
from ._site import Site
from ._tiles import tile_constants, tiled_loop

_LINE = 64  # bytes

# Each law's copy of _loop sees its own function and record types under these names.
_update: Any = None
_CONSTANTS: Any = None
_STATE: Any = None


def _loop(
    table_at: Any, rows_at: Any, committed_at: Any, trial_at: Any, springs_at: Any, uses: int, first: int, last: int
) -> int:
    table, rows = carray(table_at, uses, _CONSTANTS), carray(rows_at, last, np.uint32)
    committed, trial = carray(committed_at, last, _STATE), carray(trial_at, last, _STATE)
    springs = carray(springs_at, last, SPRING)
    for i in range(np.uint64(first), np.uint64(last)):
        law, spring = table[rows[i]], springs[i]
        trial[i] = committed[i]
        spring.shear_stress = law.shear_modulus * spring.shear_strain
        spring.shear_tangent = law.shear_modulus
        spring.cross_tangent = spring.spalling = 0.0
        spring.cracked = spring.crushed = spring.yielded = spring.buckled = spring.fractured = False
        _update(law, trial[i], spring)
    return 1  # an exception would return 0


@cache
def _compiled_loop(model: Any, update: Callable[..., None], constants: np.dtype[Any], state: np.dtype[Any]) -> Any:
    # A copy with other globals, because numba cannot cache a closure over a compiled function.
    update = getattr(update, "py_func", update)
    own = {"_update": kernel(update), "_CONSTANTS": constants, "_STATE": state}
    loop = FunctionType(model.__code__, model.__globals__ | own)
    loop.__qualname__ = f"{model.__name__}_{update.__module__}_{update.__qualname__}".replace(".", "_")
    signature = types.int64(*[types.voidptr] * 5, *[types.int64] * 3)
    return callback(loop, signature, update, f"{constants} {state} {SPRING}")


@intrinsic
def _call(context: Any, call: Any) -> Any:
    """Call a law's loop by its address, so that the solver is compiled once, whatever laws a model has."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole, pointer = ir.IntType(64), ir.IntType(8).as_pointer()
        address, *values = (builder.extract_value(arguments[0], i) for i in range(9))
        loop = builder.inttoptr(address, ir.FunctionType(whole, [pointer] * 5 + [whole] * 3).as_pointer())
        return builder.call(loop, [builder.inttoptr(value, pointer) for value in values[:5]] + values[5:])

    return types.int64(types.UniTuple(types.int64, 9)), emit


@bare_kernel
def update_range(call: Any, first: Any, last: int) -> None:
    """Find the stresses and trial states of some of a batch's springs, for their present strains.

    `first` is a multiple of `WIDTH`, and so is `last` unless it ends the batch.
    """
    if not _call((call[0], call[1], call[2], call[3], call[4], call[5], call[6], first, last)):
        raise RuntimeError("the update of a law raised an exception")


@bare_kernel
def update_batches(calls: Any) -> None:
    """Update every spring of the batches whose `call` rows these are."""
    for call in calls:
        update_range(call, np.int64(0), call[7])


@bare_kernel
def commit_batches(calls: Any) -> None:
    """Accept the last update, by exchanging the committed states and the trial ones."""
    for c in calls:
        c[3], c[4] = c[4], c[3]


class Batch:
    """The constants and states of springs that share a class of law.

    `uses` lists each distinct law and site, `rows` (springs,) indexes it, and `springs` (springs,) is the array of
    `SPRING` records that the laws read and write. `call` (1, 8) gets the addresses that `update_batches` needs.
    """

    def __init__(
        self,
        uses: Sequence[tuple[Law, Site]],
        rows: NDArray[np.intp],
        springs: NDArray[np.void],
        call: NDArray[np.int64],
    ) -> None:
        self.law = type(uses[0][0])
        if self.law.update is Law.update:
            raise InputError("has no update(law, state, spring); define it as a static method", owner=self.law.__name__)
        constants = [law.constants(site) for law, site in uses]
        names = list(constants[0])
        table = np.array([tuple(row[name] for name in names) for row in constants], [(n, "f8") for n in names])
        state = self.law.state or {"unused": 0.0}
        self._state_type = np.dtype([(name, "f8") for name in state])
        self.springs, lanewise = springs, getattr(self.law.update, "lanewise", False)
        self._tables: tuple[NDArray[Any], NDArray[np.uint32]] = table, rows.astype(np.uint32)
        if lanewise:
            lanes, index = tile_constants(*self._tables)
            self._tables = _aligned(lanes.shape, lanes.dtype), index
            self._tables[0][:] = lanes
        self._states = _aligned((2, len(self._tables[1])), [(n, "f8", (WIDTH,) if lanewise else ()) for n in state])
        for name, value in state.items():
            self._states[name] = value
        try:
            loop = _compiled_loop(tiled_loop if lanewise else _loop, self.law.update, table.dtype, self._state_type)
        except KeyError as error:  # how numba reports a field that a record does not have
            problem = f"cannot be compiled: {error} is no numeric field, declared state or field of a spring"
            raise InputError(f"{problem}; check its spelling", "update", self.law.__name__) from None
        except NumbaError as error:
            problem = f"cannot be compiled; use only numbers, math and declared fields in it.\n{error}"
            raise InputError(problem, "update", self.law.__name__) from None
        arrays = (*self._tables, *self._states, springs)
        self.call = call
        call[0] = (loop.address, *(array.ctypes.data for array in arrays), len(table), len(rows))

    @property
    def committed(self) -> NDArray[np.void]:
        """The states at the end of the last step. Each record holds those of several springs if the law is lanewise."""
        return self._states[int(self.call[0, 3] != self._states.ctypes.data)]

    def first_state(self) -> NDArray[np.void]:
        """The committed state of the first spring."""
        values = self.committed[:1].view(np.float64).reshape(len(self._state_type.names or ()), -1)[:, 0]
        return values.copy().view(self._state_type)[0]

    def commit(self) -> None:
        """Accept the last update."""
        commit_batches(self.call)


def _aligned(shape: tuple[int, ...], kind: Any) -> NDArray[Any]:
    """Zeros that start on a cache line, so that no lanes straddle two."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    space = np.zeros(size + _LINE, np.uint8)
    return space[-space.ctypes.data % _LINE :][:size].view(kind).reshape(shape)
