"""A cached kernel is loaded with no more than it needs to run.

numba would make ready to compile as well: it would import all that it can translate, SciPy among it, and parse the
bitcode that a new caller of the kernel links to. Here both wait until something is compiled.
"""

import builtins
from functools import cache
from typing import Any, NamedTuple

from llvmlite import binding
from numba.core.caching import CompileResultCacheImpl
from numba.core.environment import Environment
from numba.core.runtime import rtsys


class _Packed(NamedTuple):
    name: str
    machine_code: bytes
    bitcode: bytes
    symbols: set[str]
    """Those that it defines, which numba would read from the bitcode."""
    details: list[Any]
    environments: list[Environment]
    """Of the functions that it calls."""


class Loader(CompileResultCacheImpl):
    """Turns a compiled kernel into what is stored, and back."""

    def reduce(self, compiled: Any) -> _Packed:
        (name, _, (machine_code, bitcode)), *details, environments = super().reduce(compiled)
        module = compiled.library._get_module_for_linking()
        symbols = {each.name for each in (*module.functions, *module.global_variables) if not each.is_declaration}
        return _Packed(name, machine_code, bitcode, symbols, details, list(map(_without_module, environments)))

    def rebuild(self, context: Any, packed: _Packed) -> Any:
        rtsys.initialize(context)
        context.codegen()._engine._defined_symbols |= packed.symbols
        library = packed.name, "object", (packed.machine_code, _no_bitcode())
        compiled = super().rebuild(context, (library, *packed.details, packed.environments))
        compiled.library._get_module_for_linking = cache(lambda: binding.parse_bitcode(packed.bitcode))
        return compiled


def _without_module(environment: Environment) -> Environment:
    """Loading an environment imports its module for the globals, which only numba's object mode reads."""
    bare = Environment(vars(builtins))
    bare.env_name, bare.consts[:] = environment.env_name, environment.consts
    return bare


@cache
def _no_bitcode() -> bytes:
    return bytes(binding.parse_assembly("").as_bitcode())
