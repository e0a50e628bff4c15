"""SuperLU's factors of a symmetric positive definite matrix, in an order of least degree."""

from typing import Any

from aem._compiled.lapack import serial_lapack


def least_degree_factors(matrix: Any) -> Any:
    """No rows are swapped, so L has the pattern of Cholesky's factor and U the pivots on its diagonal."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    with serial_lapack():
        return splu(csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
