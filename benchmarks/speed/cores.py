"""What a second thread gains. Two copies of a model go on by turns, since a machine's speed drifts from run to run."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

import aem

from . import large, members

_WORDS_A_BLOCK = 500


def gain(work: str, blocks: int, pairs: int) -> dict[str, Any]:
    """One thread's time over two's, and whether every bit of their results was the same."""
    copies = {threads: _WORK[work](blocks) for threads in (1, 2)}
    ratios, identical = [], True
    for _ in range(1 + pairs):
        found = []
        for threads, copy in copies.items():
            numba.config.NUMBA_NUM_THREADS = threads
            found.append(next(copy))
        ratios.append(found[0][0] / found[1][0])
        identical &= np.array_equal(found[0][1], found[1][1])
    return {"ratio": statistics.median(ratios[1:]), "identical": identical}  # the first pair loads the kernels


def _small_runs(blocks: int) -> large.Samples:
    file = aem.load_model(members.CYCLIC)
    while True:
        start, results = time.perf_counter(), aem.run(file.structure, *file.stages, progress=False)
        yield time.perf_counter() - start, results.force


def _copies(blocks: int) -> large.Samples:
    """No model, but a plain copy of about as much memory, in two halves. It shows what the machine has to give."""
    halves = np.ones((2, 2, _WORDS_A_BLOCK * blocks // 4))
    pool = ThreadPoolExecutor(1)
    while True:
        start = time.perf_counter()
        other = pool.submit(_copy, halves[0]) if numba.config.NUMBA_NUM_THREADS > 1 else None
        _copy(halves[1])
        other.result() if other else _copy(halves[0])
        yield time.perf_counter() - start, halves[:, :, 0]


def _copy(pair: Any) -> None:
    for _ in range(20):
        np.copyto(pair[0], pair[1])


_WORK = {
    "implicit": large.iterations,
    "explicit": large.explicit_steps,
    "pushover": large.pushovers,
    "small": _small_runs,
    "copy": _copies,
}
