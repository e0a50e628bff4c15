"""Four numbers that compiled code keeps in one vector register, where numba's own loops would be too short to pay."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

_VECTOR = ir.VectorType(ir.DoubleType(), 4)


class _Quad(types.Type):
    pass


_QUAD = _Quad("quad")
register_model(_Quad)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if signature.args[0].layout != "C":
        raise TypeError("quads are read from contiguous arrays")
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _spread(builder: Any, number: Any) -> Any:
    vector = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), 4)([0] * 4))


def _multiply_add(builder: Any, *terms: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.v4f64"), terms)


@intrinsic
def multiply_add(context: Any, one: Any, other: Any, start: Any) -> Any:
    """`one * other + start`."""
    return _QUAD(_QUAD, _QUAD, _QUAD), lambda context, builder, signature, given: _multiply_add(builder, *given)


@intrinsic
def load(context: Any, array: Any, at: Any) -> Any:
    """The four numbers that begin at `array[at]`, unchecked. The array is taken as flat."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _QUAD(array, types.intp), emit


@intrinsic
def store(context: Any, array: Any, at: Any, lanes: Any) -> Any:
    """Set `array[at : at + 4]`, unchecked."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, _QUAD), emit


@intrinsic
def pack(context: Any, x: Any, y: Any, z: Any) -> Any:
    """Three numbers and a zero."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = cgutils.get_null_value(_VECTOR)
        for number, value in enumerate(arguments):
            vector = builder.insert_element(vector, value, ir.IntType(32)(number))
        return vector

    return _QUAD(*[types.float64] * 3), emit


@intrinsic
def spread(context: Any, number: Any) -> Any:
    """One number four times."""
    return _QUAD(types.float64), lambda context, builder, signature, given: _spread(builder, given[0])


@intrinsic
def lane(context: Any, lanes: Any, number: Any) -> Any:
    """One of the four."""
    return types.float64(_QUAD, types.intp), lambda context, builder, signature, given: builder.extract_element(*given)


@intrinsic
def less(context: Any, start: Any, columns: Any, array: Any, at: Any, stride: Any) -> Any:
    """`start`, less the product of three columns with three numbers that lie `stride` apart from `array[at]`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start, columns, array, at, stride = arguments
        data, total = context.make_array(signature.args[2])(context, builder, array).data, None
        for number in range(3):
            factor = builder.load(builder.gep(data, [builder.add(at, builder.mul(stride, stride.type(number)))]))
            terms = builder.extract_value(columns, number), _spread(builder, factor)
            total = builder.fmul(*terms) if total is None else _multiply_add(builder, *terms, total)
        return builder.fsub(start, total)

    return _QUAD(_QUAD, types.UniTuple(_QUAD, 3), array, types.intp, types.intp), emit


@intrinsic
def stay_scalar(context: Any) -> Any:
    """Keep the compiler from vectorising a loop over records, whose gathers cost several times what they save."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)

    return types.void(), emit


@intrinsic
def plus(context: Any, one: Any, other: Any) -> Any:
    return _QUAD(_QUAD, _QUAD), lambda context, builder, signature, given: builder.fadd(*given)
