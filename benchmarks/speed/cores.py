"""What a second thread gains. Two copies of a model go on by turns, since a machine's speed drifts from run to run."""

import statistics
import time
from typing import Any

import numba
import numpy as np

import aem

from . import large, members


def gain(work: str, blocks: int, pairs: int) -> dict[str, Any]:
    """One thread's time over two's, and whether every bit of their results was the same."""
    samples = {"implicit": large.iterations, "explicit": large.explicit_steps, "pushover": large.pushovers}.get(work)
    copies = {threads: samples(blocks) if samples else _small_runs() for threads in (1, 2)}
    ratios, identical = [], True
    for _ in range(1 + pairs):
        found = []
        for threads, copy in copies.items():
            numba.config.NUMBA_NUM_THREADS = threads
            found.append(next(copy))
        ratios.append(found[0][0] / found[1][0])
        identical &= np.array_equal(found[0][1], found[1][1])
    return {"ratio": statistics.median(ratios[1:]), "identical": identical}  # the first pair loads the kernels


def _small_runs() -> large.Samples:
    file = aem.load_model(members.CYCLIC)
    while True:
        start, results = time.perf_counter(), aem.run(file.structure, *file.stages, progress=False)
        yield time.perf_counter() - start, results.force
