"""How much memory a model will need, and how much this process may have."""

import ctypes
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from aem._base.errors import InputError
from aem._model.model import Model
from aem._model.parts import Opening, Region

from .blocks import MOST_BLOCKS

# From the peak memory of reinforced walls of 10,000 to 100,000 blocks. Each block has two faces.
_BYTES_A_BLOCK, _BYTES_A_SPRING = 8400, 900
_USUAL_SPRINGS = 2
_TRIFLING = 100e6  # bytes: less than Python and the kernels take, so not worth a look at the limits
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

OUT_OF_MEMORY = "ran out of memory; give a larger block_size or fewer steps, or use a machine with more memory"


def count_blocks(model: Model) -> float:
    """About how many the mesh will have."""

    def within(box: Region | Opening, region: Region) -> float:
        return math.prod(max(float(np.ptp(getattr(box, axis))) / region._size_in(axis), 1) for axis in "xy")

    return sum(
        max(within(region, region) - sum(within(hole, region) for hole in region.openings), 1)
        for region in model.regions
    )


def memory_needed(model: Model) -> float:
    """In bytes, to mesh and solve a model, beyond what Python and the kernels take."""
    return count_blocks(model) * (_BYTES_A_BLOCK + 2 * (model.springs_per_face or _USUAL_SPRINGS) * _BYTES_A_SPRING)


def check_memory(model: Model) -> None:
    """Refuse a model that cannot fit, before any of it is made."""
    blocks, needed = count_blocks(model), memory_needed(model)
    if needed < _TRIFLING or blocks > MOST_BLOCKS:  # meshing refuses the latter on any machine
        return
    if needed > (limit := memory_limit()):
        need = f"would make about {blocks:,.0f} blocks, which need about {needed / 1e9:.2g} GB of memory"
        larger = math.ceil(10 * math.sqrt(needed / max(limit, _TRIFLING))) / 10
        mend = f"give a size at least {larger:g} times as large, or use a machine with more memory"
        raise InputError(f"{need}, but only {limit / 1e9:.2g} GB can be had; {mend}", "block_size")


@contextmanager
def memory_explained() -> Iterator[None]:
    """Give a `MemoryError` the mend in place of the shape of some array."""
    try:
        yield
    except MemoryError:
        raise MemoryError(OUT_OF_MEMORY) from None


def memory_limit() -> float:
    """In bytes: the least of the machine's memory with its swap, a container's limit and the process's own."""
    if sys.platform == "win32":
        return _windows_limit()
    return min(_machine_limit(), *_container_limits(), *_process_limits())


def _machine_limit() -> float:
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") + _linux_figure("/proc/meminfo", "SwapTotal")


def _container_limits() -> Iterator[float]:
    for name in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):  # no such file, or "max"
            yield float(Path(name).read_text())


def _process_limits() -> Iterator[float]:
    """What is left of each."""
    import resource

    for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit = resource.getrlimit(kind)[0]
        yield math.inf if limit == resource.RLIM_INFINITY else max(limit - _linux_figure("/proc/self/status", used), 0)


def _linux_figure(file: str, key: str) -> float:
    """In bytes, or zero on another system."""
    with suppress(OSError):
        for line in Path(file).read_text().splitlines():
            if line.startswith(f"{key}:"):
                return 1024 * float(line.split()[1])
    return 0.0


def _windows_limit() -> float:
    """The memory with the page file."""

    class Status(ctypes.Structure):  # MEMORYSTATUSEX
        _fields_ = (("length", ctypes.c_uint32), ("load", ctypes.c_uint32), ("sizes", ctypes.c_uint64 * 7))

    status = Status(length=ctypes.sizeof(Status))
    if sys.platform == "win32" and ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.byref(status)):
        return float(status.sizes[2])
    return math.inf
