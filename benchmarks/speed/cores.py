"""What a second thread gains. One and two take turns, since a machine's speed drifts."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Any

import numba
import numpy as np

import aem

from . import large, members

_WORDS_A_BLOCK = 500


def gain(work: str, blocks: int, pairs: int) -> dict[str, Any]:
    """One thread's time over two's, and whether every bit of their results was the same."""
    (samples, count), ratios, identical = _WORK[work], [], True
    next(samples(blocks // 4))  # loads the kernels
    for _ in range(pairs):
        seconds, results = [], []
        for threads in (1, 2):
            numba.config.NUMBA_NUM_THREADS = threads
            times, found = zip(*islice(samples(blocks), count), strict=True)
            seconds.append(statistics.median(times))
            results.append(found[-1])
        ratios.append(seconds[0] / seconds[1])
        identical &= np.array_equal(*results)
    return {"ratio": statistics.median(ratios), "range": [min(ratios), max(ratios)], "identical": identical}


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
    "implicit": (large.iterations, 30),
    "explicit": (large.explicit_steps, 20),
    "copy": (_copies, 60),
    "pushover": (large.pushovers, 1),
    "small": (_small_runs, 2),
}
"""With how many of its samples make a turn of a few seconds."""
