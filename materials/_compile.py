"""Compilation with numba, and a disk cache that cannot go stale.

numba checks only the file that holds a kernel, so an edited helper in another file would go unnoticed. Here each
kernel is cached in a folder named after its own source, the kernels that its module imports, and its constants.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function on its first call. Use it on the helpers that a law's `update` calls."""
    return cast(Function, compile_function(function, function))


def compile_function(function: Callable[..., Any], origin: Callable[..., Any], **options: Any) -> Any:
    """Compile `function`, whose behaviour is set by the module that defines `origin`."""
    compiled = numba.njit(function, error_model="numpy", **options)
    # Users' code can depend on things that no key would see, and compiles in a moment, so it is never cached.
    if not origin.__module__.startswith("aem."):
        return compiled
    compiled.source_key = _source_key(origin)
    root = _cache_root()
    if root is not None:
        before = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / compiled.source_key)
        try:
            compiled.enable_caching()
        except RuntimeError:  # numba found no source file or no folder to write in
            pass
        finally:
            numba.config.CACHE_DIR = before
    return compiled


def _source_key(function: Callable[..., Any]) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for file in (__file__, function.__code__.co_filename):
        digest.update(Path(file).read_bytes() if os.path.isfile(file) else b"")
    for name, value in sorted(function.__globals__.items()):
        if isinstance(value, int | float):
            digest.update(f"{name}={value!r}".encode())
        elif isinstance(value, numba.core.dispatcher.Dispatcher) and value.__module__ != function.__module__:
            digest.update(getattr(value, "source_key", "").encode())
    return digest.hexdigest()[:16]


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
