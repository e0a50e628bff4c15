"""An 8 x 8 piece of a matrix, as a tuple of eight columns of lanes. In a flat array it lies column by column.

Every product is written out in full, so that the square stays in vector registers. Nothing here checks an index.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .lanes import LANES, VECTOR, WIDTH, spread_lanes
from .rows import shuffle

SQUARE = types.UniTuple(LANES, WIDTH)
AREA = WIDTH * WIDTH
_WHOLE = ir.IntType(64)


class _Flat:
    """The code that reads and writes an array from some place on."""

    def __init__(self, context: Any, builder: Any, kind: Any, array: Any, at: Any) -> None:
        self._builder, self._first = builder, builder.gep(context.make_array(kind)(context, builder, array).data, [at])

    def column(self, number: int) -> Any:
        return self._builder.load(self._address(number), align=8)

    def set_column(self, number: int, lanes: Any) -> None:
        self._builder.store(lanes, self._address(number), align=8)

    def spread(self, row: int, column: int) -> Any:
        """One number, in every lane."""
        builder = self._builder
        return spread_lanes(builder, builder.load(builder.gep(self._first, [_WHOLE(WIDTH * column + row)])))

    def _address(self, column: int) -> Any:
        return self._builder.bitcast(self._builder.gep(self._first, [_WHOLE(WIDTH * column)]), VECTOR.as_pointer())


def _less(builder: Any, start: Any, one: Any, other: Any) -> Any:
    fused = cgutils.get_or_insert_function(builder.module, ir.FunctionType(VECTOR, [VECTOR] * 3), "llvm.fmuladd.v8f64")
    return builder.call(fused, [builder.fneg(one), other, start])


def _lane(builder: Any, lanes: Any, number: int) -> Any:
    return shuffle(builder, lanes, lanes, [number] * WIDTH)


@intrinsic
def read_lanes(context: Any, array: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return _Flat(context, builder, array, *given).column(0)

    return LANES(array, types.intp), emit


@intrinsic
def write_lanes(context: Any, array: Any, at: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        _Flat(context, builder, array, *given[:2]).set_column(0, given[2])

    return types.void(array, types.intp, LANES), emit


@intrinsic
def read_square(context: Any, array: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        flat = _Flat(context, builder, array, *given)
        return cgutils.pack_array(builder, [flat.column(c) for c in range(WIDTH)])

    return SQUARE(array, types.intp), emit


@intrinsic
def write_square(context: Any, array: Any, at: Any, square: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        flat = _Flat(context, builder, array, *given[:2])
        for c, column in enumerate(cgutils.unpack_tuple(builder, given[2])):
            flat.set_column(c, column)

    return types.void(array, types.intp, SQUARE), emit


@intrinsic
def less_product(context: Any, start: Any, left: Any, left_at: Any, right: Any, right_at: Any) -> Any:
    """`start`, less one stored square times the transpose of another."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        one, other = _Flat(context, builder, left, *given[1:3]), _Flat(context, builder, right, *given[3:])
        columns = cgutils.unpack_tuple(builder, given[0])
        for k in range(WIDTH):
            known = one.column(k)
            columns = [_less(builder, columns[c], known, other.spread(c, k)) for c in range(WIDTH)]
        return cgutils.pack_array(builder, columns)

    return SQUARE(SQUARE, left, types.intp, right, types.intp), emit


@intrinsic
def times_upper(context: Any, square: Any, array: Any, at: Any) -> Any:
    """The product with a stored upper triangle whose diagonal is all ones."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        known, upper = cgutils.unpack_tuple(builder, given[0]), _Flat(context, builder, array, *given[1:])
        columns = list(known)
        for c in range(WIDTH):
            for k in range(c):
                columns[c] = _less(builder, columns[c], builder.fneg(known[k]), upper.spread(k, c))
        return cgutils.pack_array(builder, columns)

    return SQUARE(SQUARE, array, types.intp), emit


@intrinsic
def scale_columns(context: Any, square: Any, array: Any, at: Any) -> Any:
    """Each by one of eight stored numbers."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        columns, factors = cgutils.unpack_tuple(builder, given[0]), _Flat(context, builder, array, *given[1:])
        return cgutils.pack_array(builder, [builder.fmul(columns[c], factors.spread(c, 0)) for c in range(WIDTH)])

    return SQUARE(SQUARE, array, types.intp), emit


@intrinsic
def eliminate(context: Any, square: Any) -> Any:
    """Of the symmetric L D L' that has this lower triangle: the inverse of L', and that of D's diagonal."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        columns, inverses = cgutils.unpack_tuple(builder, given[0]), VECTOR(ir.Undefined)
        upper = [VECTOR([float(row == c) for row in range(WIDTH)]) for c in range(WIDTH)]
        for k in range(WIDTH):
            inverse = builder.fdiv(ir.DoubleType()(1.0), builder.extract_element(columns[k], _WHOLE(k)))
            inverses = builder.insert_element(inverses, inverse, _WHOLE(k))
            for c in range(k + 1, WIDTH):
                factor = builder.fmul(_lane(builder, columns[k], c), spread_lanes(builder, inverse))
                columns[c] = _less(builder, columns[c], columns[k], factor)
                upper[c] = _less(builder, upper[c], upper[k], factor)
        return context.make_tuple(builder, signature.return_type, [cgutils.pack_array(builder, upper), inverses])

    return types.Tuple((SQUARE, LANES))(SQUARE), emit


@intrinsic
def square_times(context: Any, array: Any, at: Any, factors: Any, factors_at: Any) -> Any:
    """A stored square times a column of eight stored numbers."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        square, column = _Flat(context, builder, array, *given[:2]), _Flat(context, builder, factors, *given[2:])
        sums = [builder.fmul(square.column(c), column.spread(c, 0)) for c in range(2)]
        for c in range(2, WIDTH):
            sums[c % 2] = _less(builder, sums[c % 2], builder.fneg(square.column(c)), column.spread(c, 0))
        return builder.fadd(*sums)

    return LANES(array, types.intp, factors, types.intp), emit


@intrinsic
def transpose_times(context: Any, array: Any, at: Any, lanes: Any) -> Any:
    """The transpose of a stored square times a column."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        square = _Flat(context, builder, array, *given[:2])
        return _sums(builder, [builder.fmul(square.column(c), given[2]) for c in range(WIDTH)], 1)

    return LANES(array, types.intp, LANES), emit


def _sums(builder: Any, columns: Sequence[Any], run: int) -> Any:
    """Lane c gets the sum of column c. Each round adds neighbouring runs of lanes, and so halves the columns."""
    if len(columns) == 1:
        return columns[0]
    low = [n + (WIDTH - run) * (n // run % 2) for n in range(WIDTH)]
    high = [n + run for n in low]
    pairs = zip(columns[::2], columns[1::2], strict=True)
    halved = [builder.fadd(shuffle(builder, *pair, low), shuffle(builder, *pair, high)) for pair in pairs]
    return _sums(builder, halved, 2 * run)
