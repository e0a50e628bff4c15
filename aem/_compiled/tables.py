"""Eight items as one record of lanes, so that a kernel reads as if it dealt with one face or one spring.

A `tile` is a record that holds each field eight times over. A `window` looks on to the flat arrays of a bundle. In
both, numbers read as lanes, flags as a mask, and `uint32` indices as places. A field with a shape reads as a tuple.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model

from aem._base.arrays import Ints, Records

from .bundle import member_of
from .lanes import LANES, MASK, VECTOR, WIDTH, mask_of, spread_lanes, widen
from .rows import PLACES, places_at
from .space import Space

Tile = Any
"""What `tile` or `window` gives."""

_WHOLE, _BYTES = ir.IntType(64), ir.VectorType(ir.IntType(8), WIDTH)


class Tiling:
    """Puts runs of items into tiles. Item i has slot `slots[i]`, which is eight times its tile, plus its lane."""

    def __init__(self, slots: Ints, tiles: int) -> None:
        self.slots, self.tiles = slots, tiles
        self._tile, self._lane = np.divmod(slots, WIDTH)

    def zeros(self, record: np.dtype[Any]) -> Records:
        """The tiles of some records."""
        fields = [(name, record[name].base, (*record[name].shape, WIDTH)) for name in record.names or ()]
        return Space().zeros((self.tiles,), fields)

    def get(self, tiles: Records, name: str) -> Any:
        """A copy of one field of each item."""
        return tiles[name][self._tile, ..., self._lane]

    def put(self, tiles: Records, name: str, values: Any) -> None:
        tiles[name][self._tile, ..., self._lane] = values

    def records(self, tiles: Records) -> Records:
        """A copy, as one record for each item."""
        kinds = [(name, tiles.dtype[name]) for name in tiles.dtype.names or ()]
        records = np.zeros(len(self.slots), [(name, kind.base, kind.shape[:-1]) for name, kind in kinds])
        for name, _ in kinds:
            records[name] = self.get(tiles, name)
        return records

    def fill(self, tiles: Records, records: Records) -> None:
        """Set the fields that some records have too."""
        for name in set(tiles.dtype.names or ()) & set(records.dtype.names or ()):
            self.put(tiles, name, records[name])


def numbers(*names: str) -> list[tuple[str, str]]:
    """The fields of a record."""
    return [(name, "f8") for name in names]


def padded(count: int, kind: Any = float) -> Any:
    """A flat array of zeros, beyond whose end a window may read."""
    return np.zeros(count + WIDTH, kind)[:count]


class _Tile(types.Type):
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"tile({record})")

    def type_of(self, name: str) -> Any:
        if name not in self.record.fields:
            return None
        field = self.record.typeof(name)
        if field.dtype == types.uint32:
            return PLACES
        return types.UniTuple(LANES, math.prod(field.shape[:-1])) if field.shape[:-1] else LANES

    def get(self, context: Any, builder: Any, tile: Any, name: str) -> Any:
        kind = self.type_of(name)
        if kind == PLACES:
            return places_at(builder, self._address(builder, tile, name, cgutils.int32_t), _WHOLE(WIDTH))
        first = self._address(builder, tile, name, VECTOR)
        if kind == LANES:
            return builder.load(first, align=8)
        members = [builder.load(builder.gep(first, [_WHOLE(n)]), align=8) for n in range(len(kind))]
        return cgutils.pack_array(builder, members)

    def set(self, context: Any, builder: Any, tile: Any, name: str, value: Any) -> None:
        members = [value] if self.type_of(name) == LANES else cgutils.unpack_tuple(builder, value)
        for n, member in enumerate(members):
            builder.store(member, builder.gep(self._address(builder, tile, name, VECTOR), [_WHOLE(n)]), align=8)

    def _address(self, builder: Any, tile: Any, name: str, item: Any) -> Any:
        return builder.bitcast(builder.gep(tile, [_WHOLE(self.record.offset(name))]), item.as_pointer())


class _Window(types.Type):
    """The bundle, the first item, and how many are left from there. Lanes beyond those are not `live`: they hold
    whatever follows, and are never written, for they may be another thread's."""

    def __init__(self, bundle: Any) -> None:
        self.bundle, self.members = bundle, dict(zip(bundle.names, bundle.members, strict=True))
        super().__init__(f"window({bundle})")

    def type_of(self, name: str) -> Any:
        if name == "live":
            return MASK
        kinds = {types.float64: LANES, types.uint8: LANES, types.boolean: MASK, types.uint32: PLACES}
        return kinds.get(getattr(self.members.get(name), "dtype", None))

    def get(self, context: Any, builder: Any, window: Any, name: str) -> Any:
        left = builder.extract_value(window, 2)
        if name == "live":
            return _live(builder, left)
        first, item = self._address(context, builder, window, name), self.members[name].dtype
        if item == types.uint32:
            return places_at(builder, first, left)
        if item == types.float64:
            return builder.load(builder.bitcast(first, VECTOR.as_pointer()), align=8)
        values = builder.load(builder.bitcast(first, _BYTES.as_pointer()), align=1)
        return (
            builder.uitofp(values, VECTOR)
            if item == types.uint8
            else mask_of(builder, builder.icmp_unsigned("!=", values, _BYTES(None)))
        )

    def set(self, context: Any, builder: Any, window: Any, name: str, value: Any) -> None:
        """Of numbers alone."""
        first, left = self._address(context, builder, window, name), builder.extract_value(window, 2)
        with builder.if_else(builder.icmp_signed(">=", left, _WHOLE(WIDTH)), likely=True) as (whole, last):
            with whole:
                builder.store(value, builder.bitcast(first, VECTOR.as_pointer()), align=8)
            with last:
                cgutils.raw_memcpy(builder, first, _on_the_stack(builder, [value]), left, 8)

    def _address(self, context: Any, builder: Any, window: Any, name: str) -> Any:
        array = member_of(context, builder, self.bundle, builder.extract_value(window, 0), name)
        data = context.make_array(self.members[name])(context, builder, array).data
        return builder.gep(data, [builder.extract_value(window, 1)])


def _on_the_stack(builder: Any, values: list[Any]) -> Any:
    """The address of their numbers. They are stored unaligned, since older LLVMs misplace a vector's own slot."""
    first = cgutils.alloca_once(builder, ir.DoubleType(), WIDTH * len(values))
    for n, value in enumerate(values):
        builder.store(value, builder.bitcast(builder.gep(first, [_WHOLE(WIDTH * n)]), VECTOR.as_pointer()), align=8)
    return first


def _live(builder: Any, left: Any) -> Any:
    lanes = VECTOR([float(lane) for lane in range(WIDTH)])
    return mask_of(
        builder, builder.fcmp_ordered("<", lanes, spread_lanes(builder, builder.sitofp(left, ir.DoubleType())))
    )


_WINDOW = ir.LiteralStructType([_WHOLE.as_pointer(), _WHOLE, _WHOLE])
register_model(_Tile)(lambda manager, kind: models.PrimitiveModel(manager, kind, cgutils.voidptr_t))
register_model(_Window)(lambda manager, kind: models.PrimitiveModel(manager, kind, _WINDOW))


def _set(context: Any, builder: Any, signature: Any, given: Any, name: str) -> None:
    kind, given_kind = signature.args
    if isinstance(given_kind, types.BaseTuple):
        members = zip(cgutils.unpack_tuple(builder, given[1]), given_kind, strict=True)
        value = cgutils.pack_array(builder, [widen(context, builder, *member) for member in members])
    else:
        value = widen(context, builder, given[1], given_kind)
    kind.set(context, builder, given[0], name, value)


for _class in (_Tile, _Window):
    _fields = {"key": _class, "generic_resolve": lambda self, kind, name: kind.type_of(name)}
    infer_getattr(type("Fields", (AttributeTemplate,), _fields))
    lower_getattr_generic(_class)(lambda context, builder, kind, value, name: kind.get(context, builder, value, name))
    lower_setattr_generic(_class)(_set)


@intrinsic
def tile(context: Any, tiles: Any, number: Any) -> Any:
    """One of some tiles, unchecked."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        data = context.make_array(tiles)(context, builder, given[0]).data
        return builder.bitcast(builder.gep(data, [given[1]]), cgutils.voidptr_t)

    return _Tile(tiles.dtype)(tiles, types.int64), emit


@intrinsic
def window(context: Any, bundle: Any, first: Any, end: Any) -> Any:
    """The eight items from the first, or those up to the end. The arrays must be `padded`."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return cgutils.make_anonymous_struct(builder, [given[0], given[1], builder.sub(given[2], given[1])])

    return _Window(bundle)(bundle, types.int64, types.int64), emit


@intrinsic
def spill(context: Any, values: Any) -> Any:
    """Put a tuple of lanes on the stack, one after another, and give a pointer to their numbers."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return _on_the_stack(builder, cgutils.unpack_tuple(builder, given[0]))

    return types.CPointer(types.float64)(values), emit
