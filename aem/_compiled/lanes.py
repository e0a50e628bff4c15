"""Eight numbers that compiled code treats as one, so that a law can update eight springs in vector registers.

Arithmetic, comparisons, `min`, `max`, `abs` and a few functions of `math` work on lanes as they do on numbers. A law
that chooses with `where` and branches only on `any_of` therefore runs unchanged on either.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, lower_cast, models, register_model

from .cache import processor

Value = Any
"""A number or a truth, or lanes of them."""

WIDTH = 8
VECTOR, BITS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(1), WIDTH)
_WHOLE = ir.VectorType(ir.IntType(64), WIDTH)
_MASK = BITS if "+avx512f" in processor() else _WHOLE
"""Without registers for masks, LLVM would pack bits after each comparison, and unpack them for each choice."""
_FUSED = ["contract"]
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}
_LOG_TWO = (0.6931471803691238, 1.9082149292705877e-10)  # in two parts, of which the first multiplies exactly


class _Eight(types.Type):
    """Products may be `fused` with sums only in a law, which is copied into one loop, and so always rounds alike."""

    def __init__(self, fused: bool) -> None:
        self.fused = fused
        super().__init__(f"{type(self).__name__}({fused=})")


class Lanes(_Eight):
    """Numbers."""

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, types.Float) else None


class Mask(_Eight):
    """Truths."""


LANES, MASK = Lanes(fused=False), Mask(fused=False)
register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))
register_model(Mask)(lambda manager, kind: models.PrimitiveModel(manager, kind, _MASK))


def where(condition: Any, chosen: Any, otherwise: Any) -> Any:
    """In each lane, one value or the other."""
    return chosen if condition else otherwise


def any_of(condition: Any) -> bool:
    """Whether a condition holds in some lane."""
    return bool(condition)


def sum_of(values: Any) -> float:
    """Over the lanes, in a fixed order."""
    return float(values)


def widen(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """The code of lanes as it is, or of a number in every lane."""
    if isinstance(kind, _Eight):
        return value
    return spread_lanes(builder, context.cast(builder, value, kind, types.float64))


def mask_of(builder: Any, bits: Any) -> Any:
    """The code of a mask. A wide one goes through a fence, which keeps the optimiser from narrowing it again."""
    if _MASK == BITS:
        return bits
    wide = builder.bitcast(builder.sext(bits, _WHOLE), VECTOR)
    return builder.bitcast(_intrinsic("arithmetic.fence")(builder, wide), _WHOLE)


def bits_of(builder: Any, mask: Any) -> Any:
    return mask if _MASK == BITS else builder.icmp_signed("<", mask, _WHOLE(None))


def spread_lanes(builder: Any, value: Any) -> Any:
    """The code of a value in every lane."""
    one = builder.insert_element(ir.VectorType(value.type, WIDTH)(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))


@lower_cast(types.Float, Lanes)
def _cast(context: Any, builder: Any, kind: Any, wanted: Any, value: Any) -> Any:
    return widen(context, builder, value, kind)


def _all(number: float) -> Any:
    return (_WHOLE if isinstance(number, int) else VECTOR)([number] * WIDTH)


def _fuses(kinds: Any) -> bool:
    return any(isinstance(kind, _Eight) and kind.fused for kind in kinds)


def _declare(function: Any, result: Any, emit: Callable[..., Any], *patterns: tuple[Any, ...]) -> None:
    """Let compiled code call a function with arguments of some classes of type. The result is a type or a class."""

    def generic(self: Any, given: Any, named: Any) -> Any:
        fits = any(len(given) == len(kinds) and all(map(isinstance, given, kinds)) for kinds in patterns)
        if not fits:
            return None
        kind = result(_fuses(given)) if isinstance(result, type) else result
        return kind(*map(types.unliteral, given))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not any(isinstance(kind, _Eight) for kind in signature.args):
            return emit(builder, *values)
        found = emit(builder, *(widen(context, builder, *pair) for pair in zip(values, signature.args, strict=True)))
        if _fuses(signature.args) and found.opname in _ARITHMETIC.values():
            found.flags += _FUSED
        return found

    infer_global(function)(type("Template", (AbstractTemplate,), {"generic": generic}))
    for kinds in patterns:
        lower_builtin(function, *kinds)(lower)


def _intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(VECTOR, [VECTOR] * len(values))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), values)

    return emit


def _least(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", b, a), b, a)


def _greatest(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", b, a), b, a)


def _series(builder: Any, x: Any, factors: list[float]) -> Any:
    """A polynomial, from its constant term up. Estrin's pairs keep the chain of products short."""
    terms = [_all(factor) for factor in factors]
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        joined = [builder.fadd(low, builder.fmul(high, x, flags=_FUSED), flags=_FUSED) for low, high in pairs]
        terms, x = joined + terms[2 * len(joined) :], builder.fmul(x, x)
    return terms[0]


def _exp(builder: Any, x: Any) -> Any:
    """2^n exp(r), where r is within half of log 2. Adding a large number rounds n, and leaves it in the low bits."""
    x, large = _least(builder, _greatest(builder, x, _all(-708.0)), _all(709.0)), _all(1.5 * 2**52)
    shifted = builder.fadd(builder.fmul(x, _all(1 / math.log(2))), large)
    n = builder.fsub(shifted, large)
    for part in _LOG_TWO:
        x = builder.fsub(x, builder.fmul(n, _all(part), flags=_FUSED), flags=_FUSED)
    power = builder.shl(builder.add(builder.bitcast(shifted, _WHOLE), _all(1023)), _all(52))
    return builder.fmul(_series(builder, x, [1 / math.factorial(k) for k in range(14)]), builder.bitcast(power, VECTOR))


def _log(builder: Any, x: Any) -> Any:
    """Of a positive 2^n m, where m is within a factor of root two of one: n log 2 + 2 atanh((m - 1) / (m + 1))."""
    bits = builder.bitcast(x, _WHOLE)
    n = builder.ashr(builder.sub(bits, builder.bitcast(_all(math.sqrt(0.5)), _WHOLE)), _all(52))
    m = builder.bitcast(builder.sub(bits, builder.shl(n, _all(52))), VECTOR)
    s = builder.fdiv(builder.fsub(m, _all(1.0)), builder.fadd(m, _all(1.0)))
    rest = builder.fmul(s, _series(builder, builder.fmul(s, s), [2 / (2 * k + 1) for k in range(10)]))
    n = builder.sitofp(builder.trunc(n, ir.VectorType(ir.IntType(32), WIDTH)), VECTOR)
    return builder.fadd(builder.fmul(n, _all(math.log(2))), rest)


def _sum(builder: Any, x: Any) -> Any:
    terms = [builder.extract_element(x, ir.IntType(32)(lane)) for lane in range(WIDTH)]
    while half := len(terms) // 2:
        terms = [builder.fadd(low, high) for low, high in zip(terms[:half], terms[half:], strict=True)]
    return terms[0]


def _declare_all() -> None:
    pairs = ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes))
    for name, code in _ARITHMETIC.items():
        for function in (getattr(operator, name), getattr(operator, f"i{name}")):
            _declare(function, Lanes, lambda b, x, y, code=code: getattr(b, code)(x, y), *pairs)
    for name, sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "==")):
        _declare(
            getattr(operator, name), Mask, lambda b, x, y, sign=sign: mask_of(b, b.fcmp_ordered(sign, x, y)), *pairs
        )
    for function, emit in ((min, _least), (max, _greatest), (math.copysign, _intrinsic("copysign"))):
        _declare(function, Lanes, emit, *pairs)
    for function, unary in ((abs, _intrinsic("fabs")), (math.sqrt, _intrinsic("sqrt")), (math.exp, _exp)):
        _declare(function, Lanes, unary, (Lanes,))
    _declare(math.log10, Lanes, lambda b, x: b.fmul(_log(b, x), _all(1 / math.log(10))), (Lanes,))
    _declare(operator.neg, Lanes, lambda b, x: b.fneg(x), (Lanes,))
    _declare(operator.pow, Lanes, lambda b, x, y: _exp(b, b.fmul(y, _log(b, x))), (Lanes, Lanes))
    _declare(operator.and_, Mask, lambda b, x, y: b.and_(x, y), (Mask, Mask))
    _declare(operator.or_, Mask, lambda b, x, y: b.or_(x, y), (Mask, Mask))
    _declare(operator.invert, Mask, lambda b, x: b.not_(x), (Mask,))
    whole = ir.IntType(WIDTH)
    _declare(
        any_of, types.boolean, lambda b, x: b.icmp_unsigned("!=", b.bitcast(bits_of(b, x), whole), whole(0)), (Mask,)
    )
    _declare(any_of, types.boolean, lambda b, x: x, (types.Boolean,))
    _declare(sum_of, types.float64, _sum, (Lanes,))
    choices = ((Mask, *pair) for pair in (*pairs, (types.Number, types.Number)))
    _declare(where, Lanes, lambda b, mask, *values: b.select(bits_of(b, mask), *values), *choices)
    _declare(where, types.float64, lambda b, *values: b.select(*values), (types.Boolean, types.Float, types.Float))


_declare_all()
