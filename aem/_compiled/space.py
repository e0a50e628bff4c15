"""Memory for arrays of lanes."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

_LINE = 64  # bytes


class Space:
    """Cuts arrays from chunks of at least some bytes. numpy asks for large pages only for chunks of several MB."""

    def __init__(self, chunk: int = 0) -> None:
        self._chunk, self._left = chunk, np.zeros(0, np.uint8)

    def zeros(self, shape: tuple[int, ...], kind: Any) -> NDArray[Any]:
        """They start on a cache line, so that no lanes straddle two."""
        size = math.prod(shape) * np.dtype(kind).itemsize
        if len(self._left) < size + _LINE:
            self._left = np.zeros(max(size + _LINE, self._chunk), np.uint8)
        start = -self._left.ctypes.data % _LINE
        taken, self._left = self._left[start : start + size], self._left[start + size :]
        return taken.view(kind).reshape(shape)
