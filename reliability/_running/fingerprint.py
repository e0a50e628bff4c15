"""A digest of a function, so that a study is not resumed with the samples of another."""

import dataclasses
import functools
import hashlib
import inspect
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from aem import __version__
from aem.materials._spec import Spec


def fingerprint(*things: Any) -> str:
    """It sees code, and the numbers, inputs and functions that the code names. It cannot see files or other objects."""
    digest = hashlib.sha256(__version__.encode())
    for word in _words(things, set()):
        digest.update(word.encode(errors="replace") + b"\0")
    return digest.hexdigest()


def _words(thing: Any, seen: set[int]) -> Iterator[str]:
    parts: Any = ()
    if isinstance(thing, np.ndarray):
        yield hashlib.sha256(thing.tobytes()).hexdigest()
    elif isinstance(thing, int | float | str | bytes | np.generic | None):
        yield repr(thing)
    elif isinstance(thing, tuple | list):
        parts = thing
    elif isinstance(thing, Mapping):
        parts = thing.items()
    elif isinstance(thing, Spec):
        parts = (type(thing).__name__, vars(thing))
    elif isinstance(thing, functools.partial):
        parts = (thing.func, thing.args, thing.keywords)
    elif isinstance(thing, CodeType):
        parts = (thing.co_code, thing.co_consts, thing.co_names)
    elif id(thing) not in seen:
        seen.add(id(thing))
        yield getattr(thing, "__qualname__", type(thing).__qualname__)
        if isinstance(thing, FunctionType) and not thing.__module__.startswith("aem."):
            parts = (thing.__code__, thing.__defaults__, thing.__kwdefaults__, _named_by(thing))
        elif inspect.ismethod(thing):
            parts = (thing.__func__, thing.__self__)
        elif dataclasses.is_dataclass(thing) and not isinstance(thing, type):
            parts = [getattr(thing, field.name) for field in dataclasses.fields(thing)]
    for part in parts:
        yield from _words(part, seen)


def _named_by(function: FunctionType) -> dict[str, Any]:
    """Its closure and globals, but for other modules' functions, and for lists, in which people keep logs."""
    named = inspect.getclosurevars(function)
    return {
        name: value
        for name, value in sorted({**named.globals, **named.nonlocals}.items())
        if not isinstance(value, list)
        and not (isinstance(value, FunctionType) and value.__module__ != function.__module__)
    }
