"""Compilation with numba."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import singledispatch
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.ccallback import CFunc
from numba.extending import overload, register_jitable

from .cache import keep_on_disk, source_digest

if TYPE_CHECKING:
    from functools import _SingleDispatchCallable

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")


# No "fastmath". numba optimises a kernel again for each caller, and runs whichever copy was loaded first. If sums
# could be fused or regrouped, a resumed run would not repeat the last digits of one that was never stopped.
_STRICT = {"error_model": "numpy", "no_cfunc_wrapper": True, "nogil": True}
_BARE = _STRICT | {"_nrt": False, "forceinline": False}
"""Without numba's runtime, which counts a reference to every array of a tuple on every call."""
_EITHER = {name: value for name, value in _BARE.items() if name != "no_cfunc_wrapper"}


def kernel(function: Function) -> Function:
    """Compile a function on its first call. Use it on the helpers that a law's `update` calls."""
    return _jit(function, _STRICT | {"_nrt": True, "forceinline": True})


def fast_kernel(function: Function) -> Function:
    """A kernel that is too large to be copied into each of its callers."""
    return _jit(function, _BARE | {"_nrt": True})


def bare_kernel(function: Function) -> Function:
    """A kernel that makes no arrays, and so is quicker to call and to compile."""
    return _jit(function, _BARE)


def inner_kernel(function: Function) -> Function:
    """A bare kernel that is copied into its callers, and that Python cannot call."""
    return _jit(function, _BARE | {"forceinline": True, "no_cpython_wrapper": True})


def view_kernel(function: Function) -> Function:
    """A helper that returns a part of an array, which a bare kernel cannot do. Its text is put into its callers."""
    return cast(Function, numba.njit(function, inline="always"))


def either(function: Function) -> Function:
    """A function that runs as Python when Python calls it, and as a bare kernel when compiled code does."""
    return cast(Function, register_jitable(**_EITHER)(function))


def either_by_class(function: Callable[..., Result]) -> "_SingleDispatchCallable[Result]":
    """The same, but Python runs whichever function is registered for the class of the first argument."""
    dispatcher = singledispatch(function)
    overload(dispatcher, jit_options=_EITHER, strict=False)(lambda *kinds: function)
    return dispatcher


def in_kernels(function: Callable[..., Any], choose: Callable[..., Any]) -> None:
    """Let kernels call a function of Python, by compiling the one that is chosen for the arguments' types."""
    overload(function, jit_options=_BARE | {"forceinline": True}, strict=False)(choose)


def in_place_of(function: Callable[..., Any], other: Callable[..., Any]) -> None:
    """Let kernels that call a function of Python run the text of another."""
    overload(function, inline="always", strict=False)(lambda *kinds: other)


class _Notice(event.Listener):
    given = False

    def on_start(self, started: Any) -> None:
        if not _Notice.given and started.data["dispatcher"].py_func.__module__.startswith("aem."):
            _Notice.given = True
            print("Compiling the solver. This takes about a minute, and is kept for later runs.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


def announce_compiling() -> AbstractContextManager[None]:
    """Say on standard error, once in a process, if a kernel is not in the cache."""
    return cast(AbstractContextManager[None], event.install_listener("numba:compile", _Notice()))


def _jit(function: Function, options: dict[str, Any]) -> Function:
    compiled = numba.njit(function, **options)
    keep_on_disk(compiled, function, function)
    return cast(Function, compiled)


def callback(function: Callable[..., Any], signature: Any, origin: Callable[..., Any], variant: str) -> Any:
    """Compile a function that kernels can call by its address. `origin` and `variant` are what its code depends on."""
    arguments = (signature.args, signature.return_type)
    compiled = CFunc(function, arguments, {}, {"error_model": "numpy"})
    keep_on_disk(compiled, function, origin, variant + source_digest(function.__module__))
    compiled.compile()
    return compiled
