"""All springs of one class of law, updated by one compiled loop."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import FunctionType
from typing import Any, ClassVar, Protocol

import numpy as np
from numba.core.errors import NumbaError
from numpy.typing import NDArray

from aem._base.errors import InputError

from .cache import source_digest
from .calls import CALL, KEEP, LOOP, TRY, call_batches
from .kernels import callback, kernel
from .lanes import WIDTH
from .singly import single_loop
from .space import Space
from .spring_table import SPRING, SpringTable
from .tiles import tile_constants, tiled_loop


class Rule(Protocol):
    """What a batch needs of a law."""

    state: ClassVar[Mapping[str, float]]

    @staticmethod
    def update(law: Any, state: Any, spring: Any) -> None: ...

    def constants(self, site: Any) -> dict[str, float]: ...


@cache
def _compiled_loop(model: Any, update: Callable[..., None], constants: np.dtype[Any], state: np.dtype[Any]) -> Any:
    # A copy with other globals, because numba cannot cache a closure over a compiled function.
    update = getattr(update, "py_func", update)
    own = {"_update": kernel(update), "_CONSTANTS": constants, "_STATE": state}
    loop = FunctionType(model.__code__, model.__globals__ | own)
    loop.__qualname__ = f"{model.__name__}_{update.__module__}_{update.__qualname__}".replace(".", "_")
    return callback(loop, LOOP, update, f"{constants} {state} {SPRING} {source_digest(SpringTable.__module__)}")


class Batch:
    """The constants and states of springs that share a class of law.

    `uses` lists each distinct law and site, and `rows` (springs,) indexes it. The laws read and write that many
    `springs`, from the `start`.
    """

    def __init__(
        self,
        uses: Sequence[tuple[Rule, Any]],
        rows: NDArray[np.intp],
        springs: SpringTable,
        start: int = 0,
        space: Space | None = None,
    ) -> None:
        self.law, space = type(uses[0][0]), space or Space()
        if getattr(self.law.update, "missing", False):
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
            self._tables = space.zeros(lanes.shape, lanes.dtype), index
            self._tables[0][:] = lanes
        layout = [(name, "f8", (WIDTH,) if lanewise else ()) for name in state]
        self.committed, self._trial = space.zeros((2, len(self._tables[1])), layout)
        """The states at the end of the last step. Each record holds those of several springs if the law is lanewise."""
        for name, value in state.items():
            self.committed[name] = value
        try:
            model = tiled_loop if lanewise else single_loop
            loop = _compiled_loop(model, self.law.update, table.dtype, self._state_type)
        except KeyError as error:  # how numba reports a field that a record does not have
            problem = f"cannot be compiled: {error} is no numeric field, declared state or field of a spring"
            raise InputError(f"{problem}; check its spelling", "update", self.law.__name__) from None
        except NumbaError as error:
            problem = f"cannot be compiled; use only numbers, math and declared fields in it.\n{error}"
            raise InputError(problem, "update", self.law.__name__) from None
        self._written = np.zeros(len(self.committed), np.int64)
        arrays = (*self._tables, self.committed, self._trial, self._written, springs.numbers, springs.flags)
        addresses = (loop.address, *(array.ctypes.data for array in arrays))
        self.call = np.array([(*addresses, springs.numbers.shape[1], start, len(rows))], CALL)

    def first_state(self) -> NDArray[np.void]:
        """The committed state of the first spring."""
        values = self.committed[:1].view(np.float64).reshape(len(self._state_type.names or ()), -1)[:, 0]
        return values.copy().view(self._state_type)[0]

    def advance(self) -> None:
        """Take the springs to their present strains, for good."""
        call_batches(self.call, TRY | KEEP)
