"""A digest of a function, so that a study is not resumed with the samples of another."""

import dataclasses
import dis
import functools
import hashlib
import inspect
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from aem._base.spec import Spec
from aem._base.version import __version__
from aem._motions.motion import Motion
from aem.materials._fitted import FIRST_DEFAULTS

_LATER_FIELDS = frozenset(
    {
        *("blocks", "mesh_seed", "links", "corners", "joint_ties", "hooks", "cross_tie_spacing", "vertical_stiffness"),
        *("lap", "lap_start", "laps", "embedment", "straight", "prestress", "bonded", "surface", "bond", "strain_rate"),
        *("porous_zone", "pitting", "bond_loss", "pattern", "steel_range", "steel_cycles", "steel_exponents"),
        "coarse",
    }
)


def fingerprint(*things: Any) -> str:
    """It sees code, and the numbers, inputs and functions that the code names, but no files or libraries."""
    digest = hashlib.sha256(__version__.encode())
    for word in _words(things, set()):
        digest.update(word.encode(errors="replace") + b"\0")
    return digest.hexdigest()


def _words(thing: Any, seen: set[int]) -> Iterator[str]:
    parts: Any = ()
    if isinstance(thing, np.ndarray):
        yield hashlib.sha256(thing.tobytes()).hexdigest()
    elif isinstance(thing, int | float | str | bytes | np.generic | PurePath | range | None):
        yield repr(thing)
    elif isinstance(thing, tuple | list):
        yield f"[{len(thing)}"
        parts = thing
    elif isinstance(thing, set | frozenset):
        parts = sorted(fingerprint(item) for item in thing)
    elif isinstance(thing, Mapping):
        parts = thing.items()
    elif isinstance(thing, Motion):  # by what it holds, so that its file may move
        parts = (thing.acceleration, thing.dt)
    elif isinstance(thing, Spec):
        parts = (type(thing), _values(thing))
    elif isinstance(thing, functools.partial):
        parts = (thing.func, thing.args, thing.keywords)
    elif isinstance(thing, CodeType):
        parts = (thing.co_code, thing.co_consts, thing.co_names)
    elif id(thing) not in seen:
        seen.add(id(thing))
        yield getattr(thing, "__qualname__", type(thing).__qualname__)
        if isinstance(thing, FunctionType) and not str(thing.__module__).startswith("aem."):
            parts = (thing.__code__, thing.__defaults__, thing.__kwdefaults__, _named_by(thing))
        elif isinstance(thing, type):
            if issubclass(thing, Spec) and not thing.__module__.startswith("aem."):  # a law of the user's own
                parts = (getattr(thing, "update", None), [repr(each.default) for each in thing.model_fields.values()])
        elif inspect.ismethod(thing):
            parts = (thing.__func__, thing.__self__)
        elif dataclasses.is_dataclass(thing):
            parts = [getattr(thing, field.name) for field in dataclasses.fields(thing) if field.compare]
        elif type(thing).__module__ == "__main__" or (callable(thing) and _is_users(type(thing))):
            parts = (getattr(thing, "__dict__", None), inspect.getattr_static(thing, "__call__", None))
    for part in parts:
        yield from _words(part, seen)


def _values(spec: Spec) -> list[Any]:
    """A field that the first release lacked counts only once it is changed, so that its studies still resume."""
    values: list[Any] = []
    for name, field in type(spec).model_fields.items():
        value = getattr(spec, name)
        ours = type(spec).__module__.startswith(("aem._", "aem.materials"))
        if ours and name in FIRST_DEFAULTS and name not in spec.model_fields_set:
            values.append(FIRST_DEFAULTS[name])
        elif name not in _LATER_FIELDS or not ours:
            values.append(value)
        elif value != field.get_default(call_default_factory=True):
            values.append((name, value))
    return values


def _is_users(kind: type) -> bool:
    return isinstance(inspect.getattr_static(kind, "__call__"), FunctionType) and not kind.__module__.startswith(
        "numba"
    )


def _named_by(function: FunctionType) -> dict[str, Any]:
    """Its closure and globals, but for the functions of other modules."""
    names = _names_in(function.__code__) & function.__globals__.keys()
    named = {name: function.__globals__[name] for name in names} | dict(inspect.getclosurevars(function).nonlocals)
    return {
        name: value
        for name, value in sorted(named.items())
        if not (isinstance(value, FunctionType) and name in names and value.__module__ != function.__module__)
    }


def _names_in(code: CodeType) -> set[str]:
    """The globals that it reads, also in the lambdas and comprehensions inside it."""
    own = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    return own.union(*(_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
