"""The records of eight springs as one record of lanes, and the loop that runs a law on them."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from ._lanes import BITS, LANES, MASK, VECTOR, WIDTH, widen
from ._law import SPRING

Update = TypeVar("Update", bound=Callable[..., None])

_RESULTS = ("stress", "shear_stress", "tangent", "shear_tangent", "cross_tangent", "spalling")
_FLAGS = ("cracked", "crushed", "yielded", "buckled", "fractured")
_WHOLE = ir.IntType(64)

# Each law's copy of tiled_loop sees its own function and record types under these names.
_update: Any = None
_CONSTANTS: Any = None
_STATE: Any = None


def lanewise(update: Update) -> Update:
    """Mark a law's update as one that works on lanes as well as on numbers."""
    update.__dict__["lanewise"] = True
    return update


def tile_constants(table: NDArray[np.void], rows: NDArray[np.uint32]) -> tuple[NDArray[np.float64], NDArray[np.uint32]]:
    """The distinct lanes that any constant takes, and (tiles, constants) which of them each tile has."""
    tiles = np.pad(rows, (0, -len(rows) % WIDTH), "edge").reshape(-1, WIDTH)
    patterns, pattern_of = _distinct(tiles)
    lanes, index = _distinct(
        np.stack([table[name][patterns] for name in table.dtype.names or ()], 1).reshape(-1, WIDTH)
    )
    return lanes, index.astype(np.uint32).reshape(len(patterns), -1)[pattern_of]


def _distinct(rows: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]]:
    _, first, inverse = np.unique(rows.view(f"V{rows.strides[0]}").ravel(), return_index=True, return_inverse=True)
    return rows[first], inverse


def tiled_loop(
    table_at: Any, rows_at: Any, committed_at: Any, trial_at: Any, springs_at: Any, uses: int, first: int, last: int
) -> int:
    for start in range(first, last, WIDTH):
        law, state = _read_constants(table_at, rows_at, start, _CONSTANTS), _read_state(committed_at, start, _STATE)
        spring = _read_springs(springs_at, start, last)
        spring.shear_stress = law.shear_modulus * spring.shear_strain
        spring.shear_tangent = law.shear_modulus
        _update(law, state, spring)
        _write_state(trial_at, start, state)
        _write_springs(springs_at, start, last, spring)
    return 1


class _Tile(types.Type):
    """The address of some named lanes on the stack, which the compiler then keeps in registers."""

    def __init__(self, names: tuple[str, ...], flags: tuple[str, ...] = ()) -> None:
        self.names, self.flags = names, flags
        super().__init__(f"tile({', '.join(names)}; {', '.join(flags)})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int, ...]]:
        return "tile", (self._code,)

    @property
    def layout(self) -> Any:
        return ir.LiteralStructType([BITS if name in self.flags else VECTOR for name in self.names])

    def field(self, builder: Any, tile: Any, name: str) -> Any:
        return cgutils.gep_inbounds(builder, tile, 0, self.names.index(name))


register_model(_Tile)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.layout.as_pointer()))
_SPRINGS = _Tile(SPRING.names or (), (*_FLAGS, "exposed"))


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Tile

    def generic_resolve(self, kind: _Tile, name: str) -> Any:
        return (MASK if name in kind.flags else LANES) if name in kind.names else None


@lower_getattr_generic(_Tile)
def _get(context: Any, builder: Any, kind: _Tile, tile: Any, name: str) -> Any:
    return builder.load(kind.field(builder, tile, name))


@lower_setattr_generic(_Tile)
def _set(context: Any, builder: Any, signature: Any, given: Any, name: str) -> None:
    builder.store(
        widen(context, builder, given[1], signature.args[1]), signature.args[0].field(builder, given[0], name)
    )


def _row(builder: Any, address: Any, item: Any, start: Any, count: int) -> list[Any]:
    """The addresses of a tile's items, in an array that has `count` of them to a tile."""
    first = builder.mul(builder.udiv(start, _WHOLE(WIDTH)), _WHOLE(count))
    row = builder.gep(builder.bitcast(address, item.as_pointer()), [first])
    return [builder.gep(row, [_WHOLE(number)]) for number in range(count)]


def _new(builder: Any, kind: _Tile, values: list[Any]) -> Any:
    tile = cgutils.alloca_once(builder, kind.layout)
    for name, value in zip(kind.names, values, strict=True):
        builder.store(value, kind.field(builder, tile, name))
    return tile


def _names(record: Any) -> tuple[str, ...]:
    return tuple(record.dtype.dtype.names)


@intrinsic
def _read_constants(context: Any, table: Any, rows: Any, start: Any, record: Any) -> Any:
    kind = _Tile(_names(record))

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        table = builder.bitcast(given[0], VECTOR.as_pointer())
        rows = (builder.load(at) for at in _row(builder, given[1], ir.IntType(32), given[2], len(kind.names)))
        return _new(builder, kind, [builder.load(builder.gep(table, [row]), align=8) for row in rows])

    return kind(table, rows, start, record), emit


@intrinsic
def _read_state(context: Any, states: Any, start: Any, record: Any) -> Any:
    kind = _Tile(_names(record))

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        places = _row(builder, given[0], VECTOR, given[1], len(kind.names))
        return _new(builder, kind, [builder.load(at, align=8) for at in places])

    return kind(states, start, record), emit


@intrinsic
def _write_state(context: Any, states: Any, start: Any, kind: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        for name, at in zip(kind.names, _row(builder, given[0], VECTOR, given[1], len(kind.names)), strict=True):
            builder.store(builder.load(kind.field(builder, given[2], name)), at, align=8)

    return types.void(states, start, kind), emit


def _places(builder: Any, springs: Any, start: Any, last: Any) -> dict[str, list[Any]]:
    """The address of each field in each lane. The lanes beyond the last spring repeat it."""
    records, final = [], builder.sub(last, _WHOLE(1))
    for lane in range(WIDTH):
        index = builder.add(start, _WHOLE(lane))
        index = builder.select(builder.icmp_signed("<", index, final), index, final)
        records.append(builder.gep(springs, [builder.mul(index, _WHOLE(SPRING.itemsize))]))
    places = {}
    for name, (kind, offset, *_) in (SPRING.fields or {}).items():
        pointer = (ir.IntType(8) if kind == np.bool_ else ir.DoubleType()).as_pointer()
        places[name] = [builder.bitcast(builder.gep(record, [_WHOLE(offset)]), pointer) for record in records]
    return places


@intrinsic
def _read_springs(context: Any, springs: Any, start: Any, last: Any) -> Any:
    """What is given to the law. What it sets starts at zero."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        values = []
        for name, places in _places(builder, *given).items():
            lanes = cgutils.get_null_value(BITS if name in _SPRINGS.flags else VECTOR)
            for lane, at in enumerate(() if name in _RESULTS + _FLAGS else places):
                value = builder.trunc(builder.load(at), BITS.element) if name in _SPRINGS.flags else builder.load(at)
                lanes = builder.insert_element(lanes, value, _WHOLE(lane))
            values.append(lanes)
        return _new(builder, _SPRINGS, values)

    return _SPRINGS(springs, start, last), emit


@intrinsic
def _write_springs(context: Any, springs: Any, start: Any, last: Any, kind: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        places = _places(builder, *given[:3])
        results = {name: builder.load(kind.field(builder, given[3], name)) for name in _RESULTS + _FLAGS}
        results |= {name: builder.zext(results[name], ir.VectorType(ir.IntType(8), WIDTH)) for name in _FLAGS}
        for lane in range(WIDTH):
            for name, lanes in results.items():
                builder.store(builder.extract_element(lanes, _WHOLE(lane)), places[name][lane])

    return types.void(springs, start, last, kind), emit
