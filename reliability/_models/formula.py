"""Arithmetic in a study file. It is parsed and worked out here, and never handed to Python to run."""

import ast
import inspect
import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from aem._base.errors import InputError
from aem._base.spec import suggestion
from aem.ageing import fatigue_life, residual_strength

_LONGEST, _DEEPEST = 2000, 100
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("sqrt", "exp", "log10", "sin", "cos", "tan")},
    "ln": lambda x: math.log(x),
    "abs": abs,
    "min": lambda a, b, *more: min(a, b, *more),
    "max": lambda a, b, *more: max(a, b, *more),
    "fatigue_life": fatigue_life,
    "residual_strength": lambda fc, cycles, upper, life, exponent=10.0: residual_strength(
        fc, cycles, upper, life, exponent=exponent, extrapolate=True
    ),
}
CONSTANTS = {"pi": math.pi}

_Worker = Callable[[Mapping[str, float]], float]


@dataclass(frozen=True)
class Formula:
    """Numbers, names, + - * / **, brackets and `FUNCTIONS`."""

    text: str

    @property
    def names(self) -> frozenset[str]:
        """Those whose values it needs. A formula that cannot be read raises `InputError`."""
        return _read(self.text)[1]

    def __call__(self, values: Mapping[str, float]) -> float:
        try:
            return _read(self.text)[0](values)
        except (ArithmeticError, ValueError) as error:
            raise InputError(f"'{self.text:.80}' has no value ({error})") from None


@lru_cache(maxsize=1024)
def _read(text: str) -> tuple[_Worker, frozenset[str]]:
    if len(text) > _LONGEST:
        raise InputError("is too long; name its parts under [values]")
    if "#" in text:  # Python would take all the rest for a comment
        raise InputError("has a # in it; put comments outside the quotes")
    try:
        tree = ast.parse(" ".join(text.split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"'{text:.80}' is not a formula; write it as in 0.85 * fc * (b - 2)**2") from None
    names: set[str] = set()
    return _worker(tree.body, names, 0), frozenset(names)


def _worker(node: ast.expr, names: set[str], depth: int) -> _Worker:
    def applied(function: Callable[..., Any], *arguments: ast.expr) -> _Worker:
        parts = [_worker(argument, names, depth + 1) for argument in arguments]
        return lambda values: float(function(*[part(values) for part in parts]))

    if depth > _DEEPEST:
        raise InputError("has too many terms; name its parts under [values]")
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool) and abs(number) < 1e300:
            return lambda values: float(number)
        case ast.Name(id=name) if name in CONSTANTS:
            return lambda values: CONSTANTS[name]
        case ast.Name(id=name):
            names.add(name)
            return lambda values: float(values[name])
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            return applied(_OPERATORS[type(sign)], operand)
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return applied(_OPERATORS[type(sign)], left, right)
        case ast.BinOp(op=ast.BitXor()):
            raise InputError("has ^ in it; write a power as **")
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return applied(_function(name, len(arguments)), *arguments)
    raise InputError(f"'{ast.unparse(node):.60}' is not arithmetic; use numbers, names, + - * / ** and brackets")


def _function(name: str, count: int) -> Callable[..., Any]:
    if name not in FUNCTIONS:
        mend = "write ln or log10" if name == "log" else suggestion(name, FUNCTIONS)
        raise InputError(f"no function is named '{name}'; {mend}")
    try:
        inspect.signature(FUNCTIONS[name]).bind(*range(count))
    except TypeError:
        raise InputError(f"gives {name} {count} arguments; write {name}{inspect.signature(FUNCTIONS[name])}") from None
    return FUNCTIONS[name]
