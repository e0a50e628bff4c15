"""A disk cache of kernels that cannot go stale, and whose faults cost no more than compiling again.

numba checks only the file that holds a kernel, so an edited helper in another file would go unnoticed. Here each
kernel is cached in a folder named after its own source and that of every function that its module imports.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.codegen import get_host_cpu_features

from .loading import Loader

_SEAL_BYTES = hashlib.sha256().digest_size


def keep_on_disk(compiled: Any, function: Callable[..., Any], origin: Callable[..., Any], variant: str = "") -> None:
    """Give a cache to what numba has made of `function`. `origin` and `variant` are what its code depends on."""
    root = _cache_root()
    # Users' code can depend on things that no key would see, and compiles in a moment, so it is never cached.
    if root is None or not origin.__module__.startswith("aem."):
        return
    sources = f"{source_digest(Loader.__module__)} {source_digest(origin.__module__)}"
    key = f"{numba.__version__} {numba.config.BOUNDSCHECK} {processor()} {variant} {sources}"
    compiled._cache = _Unopened(function, root / hashlib.sha256(key.encode()).hexdigest()[:16])


@cache
def source_digest(name: str) -> str:
    """A digest of a module, of its numbers, and of every module of ours that it has taken a function from."""
    module = sys.modules[name]
    file = Path(module.__file__ or "")
    digest = hashlib.sha256(file.read_bytes() if file.is_file() else __name__.encode())
    for key, value in sorted(vars(module).items()):
        home = getattr(getattr(value, "py_func", value), "__module__", "")
        if isinstance(value, int | float):
            digest.update(f"{key}={value!r}".encode())
        elif callable(value) and not isinstance(value, type) and home != name and str(home).startswith("aem."):
            digest.update(source_digest(home).encode())
    return digest.hexdigest()


class _Unopened:
    """Stands for a kernel's cache, and opens it on first use. A run calls one in ten of the kernels that it imports."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._function, self._folder = function, folder

    def __getattr__(self, name: str) -> Any:
        return getattr(self._opened, name)

    @cached_property
    def _opened(self) -> Any:
        before = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(self._folder)
        try:
            kept = _KernelCache(self._function)
        except (OSError, RuntimeError):  # numba found no source file or no folder to write in
            return NullCache()
        finally:
            numba.config.CACHE_DIR = before
        # If that folder cannot be made numba chooses another, whose name would not follow the sources.
        return kept if Path(kept.cache_path).is_relative_to(self._folder) else NullCache()


class _KernelCache(FunctionCache):
    """It goes on without the disk when that is full or cannot be written."""

    _impl_class = Loader

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        return self._load_overload(signature, context)  # without refreshing the context, which compiling does itself

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _SealedFiles(IndexDataCacheFile):
    """Each file starts with a digest of the rest, because damaged machine code can load, and then crash."""

    def save(self, key: Any, data: Any) -> None:
        # Two processes may give one file's name to different signatures, so the file says whose it is.
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        owner, data = super().load(key) or (None, None)
        return data if owner == key else None

    def _load_index(self) -> dict[Any, str]:
        stamp, overloads = self._read(self._index_path) or (None, {})
        return overloads if stamp == self._source_stamp else {}

    def _save_index(self, overloads: dict[Any, str]) -> None:
        self._write(self._index_path, (self._source_stamp, overloads))

    def _load_data(self, name: str) -> Any:
        return self._read(self._data_path(name))

    def _save_data(self, name: str, data: Any) -> None:
        self._write(self._data_path(name), data)

    def _read(self, path: str) -> Any:
        """None for a file that is missing or damaged."""
        try:
            sealed = Path(path).read_bytes()
        except OSError:
            return None
        seal, packed = sealed[:_SEAL_BYTES], sealed[_SEAL_BYTES:]
        return pickle.loads(packed) if hashlib.sha256(packed).digest() == seal else None

    def _write(self, path: str, contents: Any) -> None:
        packed = self._dump(contents)
        with self._open_for_write(path) as file:
            file.write(hashlib.sha256(packed).digest() + packed)


@cache
def processor() -> str:
    """What the code is compiled for. Unlike machines that share the cache then share no file."""
    name = numba.config.CPU_NAME or binding.get_host_cpu_name()
    features = get_host_cpu_features() if numba.config.CPU_FEATURES is None else numba.config.CPU_FEATURES
    return f"{binding.get_process_triple()} {name} {features}"


@cache
def _cache_root() -> Path | None:
    """The folder for compiled kernels, or None if it cannot be written."""
    try:
        base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
        root = Path(os.environ.get("AEM_CACHE_DIR") or Path(base or Path.home() / ".cache") / "aem2d")
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except (OSError, RuntimeError):
        return None
    return root
