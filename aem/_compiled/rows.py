"""Lanes to and from eight records that lie anywhere in an array: how blocks, faces and springs reach each other.

The fields that are moved are numbers, and come first in their record. Nothing here checks an index.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from .lanes import LANES, VECTOR, WIDTH, widen

_WHOLE, _NUMBER = ir.IntType(64), ir.DoubleType()


class _Places(types.Type):
    """Eight indices, and how many of them count. The others may be read from, but are never written to."""


PLACES = _Places("places")
register_model(_Places)(lambda manager, kind: models.PrimitiveModel(manager, kind, ir.ArrayType(_WHOLE, WIDTH + 1)))


def places_at(builder: Any, first: Any, count: Any) -> Any:
    """The code of the places that lie from an address of unsigned indices."""
    indices = [builder.zext(builder.load(builder.gep(first, [_WHOLE(lane)])), _WHOLE) for lane in range(WIDTH)]
    return cgutils.pack_array(builder, [*indices, count])


@intrinsic
def consecutive(context: Any, first: Any, count: Any) -> Any:
    """The places from the first, of which eight count at most."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return cgutils.pack_array(builder, [*(builder.add(given[0], _WHOLE(lane)) for lane in range(WIDTH)), given[1]])

    return PLACES(types.int64, types.int64), emit


@intrinsic
def pick(context: Any, numbers: Any, places: Any) -> Any:
    """From a flat array."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return _one_by_one(builder, _addresses(context, builder, numbers, *given), 0)

    return LANES(numbers, PLACES), emit


@intrinsic
def read_rows(context: Any, records: Any, places: Any) -> Any:
    """Every field, in order. Those that go unused cost nothing."""
    count = len(records.dtype.fields)

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        rows, fields = _addresses(context, builder, records, *given), []
        for first in range(0, count - 1, 2):
            pairs = [builder.load(_part(builder, row, first, 2), align=8) for row in rows]
            fields += _interleave(builder, _joined(builder, pairs[::2]), _joined(builder, pairs[1::2]))
        if count % 2:
            fields.append(_one_by_one(builder, rows, count - 1))
        return cgutils.pack_array(builder, fields)

    return types.UniTuple(LANES, count)(records, PLACES), emit


@intrinsic
def write_rows(context: Any, records: Any, places: Any, values: Any) -> Any:
    """Set the first fields to a tuple of lanes or numbers."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        for address, piece in _pieces(context, builder, signature, given):
            builder.store(piece, address, align=8)

    return types.void(records, PLACES, values), emit


@intrinsic
def add_rows(context: Any, records: Any, places: Any, values: Any) -> Any:
    """Add them instead, lane after lane, so that several may go to one record."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        for address, piece in _pieces(context, builder, signature, given):
            builder.store(builder.fadd(builder.load(address, align=8), piece), address, align=8)

    return types.void(records, PLACES, values), emit


def _addresses(context: Any, builder: Any, kind: Any, array: Any, places: Any) -> list[Any]:
    data = context.make_array(kind)(context, builder, array).data
    indices = cgutils.unpack_tuple(builder, places)[:WIDTH]
    return [builder.bitcast(builder.gep(data, [index]), _NUMBER.as_pointer()) for index in indices]


def _part(builder: Any, row: Any, first: int, size: int) -> Any:
    return builder.bitcast(builder.gep(row, [_WHOLE(first)]), ir.VectorType(_NUMBER, size).as_pointer())


def _one_by_one(builder: Any, rows: Sequence[Any], field: int) -> Any:
    lanes = VECTOR(ir.Undefined)
    for lane, row in enumerate(rows):
        lanes = builder.insert_element(lanes, builder.load(builder.gep(row, [_WHOLE(field)])), _WHOLE(lane))
    return lanes


def shuffle(builder: Any, one: Any, other: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.VectorType(ir.IntType(32), len(order))(list(order)))


def _joined(builder: Any, vectors: Sequence[Any]) -> Any:
    if len(vectors) == 1:
        return vectors[0]
    low, high = _joined(builder, vectors[: len(vectors) // 2]), _joined(builder, vectors[len(vectors) // 2 :])
    return shuffle(builder, low, high, range(2 * low.type.count))


def _interleave(builder: Any, one: Any, other: Any) -> list[Any]:
    """Turn two fields into the pairs of the even rows and those of the odd rows, or back."""
    orders = ([side + 2 * pair + odd for pair in range(WIDTH // 2) for side in (0, WIDTH)] for odd in (0, 1))
    return [shuffle(builder, one, other, order) for order in orders]


def _pieces(context: Any, builder: Any, signature: Any, given: Any) -> Iterator[tuple[Any, Any]]:
    """Where each piece of each row goes, and its values. Rows that do not count go to the stack."""
    kinds = signature.args[2]
    fields = [
        widen(context, builder, *pair) for pair in zip(cgutils.unpack_tuple(builder, given[2]), kinds, strict=True)
    ]
    nowhere, count = cgutils.alloca_once(builder, _NUMBER, len(fields)), builder.extract_value(given[1], WIDTH)
    rows = _addresses(context, builder, signature.args[0], *given[:2])
    rows = [builder.select(builder.icmp_signed(">", count, _WHOLE(n)), row, nowhere) for n, row in enumerate(rows)]
    for first in range(0, len(fields), 4):
        own = fields[first : first + 4]
        pairs = [_interleave(builder, *own[at : at + 2]) for at in range(0, len(own) - 1, 2)]
        for lane, row in enumerate(rows):
            if pairs:
                one, other, at = pairs[0][lane % 2], pairs[-1][lane % 2], lane - lane % 2
                order = (at, at + 1, WIDTH + at, WIDTH + at + 1)[: 2 * len(pairs)]
                yield _part(builder, row, first, len(order)), shuffle(builder, one, other, order)
            if len(own) % 2:
                yield _part(builder, row, first + len(own) - 1, 1), shuffle(builder, own[-1], own[-1], [lane])
