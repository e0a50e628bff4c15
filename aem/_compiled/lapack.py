"""The routines of LAPACK and BLAS that kernels call. Each argument is an address."""

from typing import Any

from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address


def _routine(library: str, name: str, arguments: int) -> Any:
    add_symbol(f"aem_{name}", get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(f"aem_{name}", types.void(*[types.uintp] * arguments))


potrf = _routine("lapack", "dpotrf", 5)
trsm = _routine("blas", "dtrsm", 11)
syrk = _routine("blas", "dsyrk", 10)
