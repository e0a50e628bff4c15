"""The routines of LAPACK and BLAS that kernels call. Each argument is an address.

They are SciPy's, which is slow to import, so they are linked when they are first needed.
"""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any, cast

from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address
from threadpoolctl import ThreadpoolController

_LIBRARIES = {"dpotrf": "lapack", "dtrsm": "blas", "dsyrk": "blas"}


def _routine(name: str, arguments: int) -> Any:
    return types.ExternalFunction(f"aem_{name}", types.void(*[types.uintp] * arguments))


potrf = _routine("dpotrf", 5)
trsm = _routine("dtrsm", 11)
syrk = _routine("dsyrk", 10)


def serial_lapack() -> AbstractContextManager[Any]:
    """Link the routines, and hold SciPy's BLAS to one thread, so that no result depends on their number.

    A run's own limit reaches only the libraries that were loaded before it began.
    """
    return cast(AbstractContextManager[Any], _linked().limit(limits=1))


@cache
def _linked() -> ThreadpoolController:
    for name, library in _LIBRARIES.items():
        add_symbol(f"aem_{name}", get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return ThreadpoolController()
