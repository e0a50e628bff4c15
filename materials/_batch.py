"""All springs of one class of law, updated by one compiled loop."""

from collections.abc import Callable, Sequence
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np
from numba.core.errors import NumbaError
from numpy.typing import NDArray

from ._compile import compile_function
from ._errors import InputError
from ._law import Law
from ._site import Site

_update: Any = None  # each law's copy of _loop sees its own function under this name


def _loop(table: Any, rows: Any, committed: Any, trial: Any, springs: Any) -> None:
    for i in range(springs.size):
        law, spring = table[rows[i]], springs[i]
        trial[i] = committed[i]
        spring.shear_stress = law.shear_modulus * spring.shear_strain
        spring.shear_tangent = law.shear_modulus
        spring.cross_tangent = spring.spalling = 0.0
        spring.cracked = spring.crushed = spring.yielded = spring.buckled = spring.fractured = False
        _update(law, trial[i], spring)


@cache
def _compiled_loop(update: Callable[..., None]) -> Any:
    # A copy with other globals, because numba cannot cache a closure over a compiled function.
    update = getattr(update, "py_func", update)
    scope = globals() | {"_update": compile_function(update, update, forceinline=True)}
    loop = FunctionType(_loop.__code__, scope)
    loop.__qualname__ = f"loop_{update.__qualname__.replace('.', '_')}"
    return compile_function(loop, update)


class Batch:
    """The constants and states of springs that share a class of law.

    `uses` lists each distinct law and site, `rows` (springs,) indexes it, and `springs` (springs,) is the array of
    `SPRING` records that the laws read and write.
    """

    def __init__(self, uses: Sequence[tuple[Law, Site]], rows: NDArray[np.intp], springs: NDArray[np.void]) -> None:
        self.law = type(uses[0][0])
        if self.law.update is Law.update:
            raise InputError("has no update(law, state, spring); define it as a static method", owner=self.law.__name__)
        constants = [law.constants(site) for law, site in uses]
        names = list(constants[0])
        self.table = np.array([tuple(row[name] for name in names) for row in constants], [(n, "f8") for n in names])
        self.rows = rows.astype(np.int32)
        self.springs = springs
        state = self.law.state or {"unused": 0.0}
        self.committed = np.zeros(len(rows), [(name, "f8") for name in state])
        self.committed[:] = tuple(state.values())
        self.trial = self.committed.copy()
        self._loop = _compiled_loop(self.law.update)
        try:
            self.update()
        except NumbaError as error:
            problem = f"cannot be compiled; use only numbers, math and declared fields in it.\n{error}"
            raise InputError(problem, "update", self.law.__name__) from None

    def update(self) -> None:
        """Find the stresses and trial states for the springs' present strains."""
        self._loop(self.table, self.rows, self.committed, self.trial, self.springs)

    def commit(self) -> None:
        """Accept the last update."""
        self.committed, self.trial = self.trial, self.committed
