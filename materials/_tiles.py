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

from ._lanes import BITS, LANES, MASK, VECTOR, WIDTH
from ._law import SPRING

Update = TypeVar("Update", bound=Callable[..., None])

_RESULTS = ("stress", "shear_stress", "tangent", "shear_tangent", "cross_tangent", "spalling")
_FLAGS = ("cracked", "crushed", "yielded", "buckled", "fractured")
_WHOLE = ir.IntType(64)
_WORDS = ir.VectorType(_WHOLE, WIDTH)
_TAIL = SPRING.itemsize // 8 - WIDTH
"""A spring's first eight words hold the numbers that a law is given. The eight from here hold its results and flags."""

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
    builder.store(given[1], signature.args[0].field(builder, given[0], name))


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


def _runs(builder: Any, given: Any, first: int) -> list[Any]:
    """The address of eight words of each lane's spring, from the `first`. Lanes beyond the last spring repeat it."""
    springs, start, last = given[:3]
    base = builder.gep(springs, [builder.add(builder.mul(start, _WHOLE(SPRING.itemsize)), _WHOLE(8 * first))])
    final = builder.mul(builder.sub(builder.sub(last, start), _WHOLE(1)), _WHOLE(SPRING.itemsize))
    offsets = (_WHOLE(lane * SPRING.itemsize) for lane in range(WIDTH))
    clamped = (builder.select(builder.icmp_signed("<", offset, final), offset, final) for offset in offsets)
    return [builder.bitcast(builder.gep(base, [offset]), VECTOR.as_pointer()) for offset in clamped]


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Eight by eight, in three rounds that each exchange the off-diagonal quarters of ever larger squares."""
    rows, order = list(rows), ir.VectorType(ir.IntType(32), WIDTH)
    for size in (1, 2, 4):
        low = order([WIDTH + n - size if n & size else n for n in range(WIDTH)])
        high = order([WIDTH + n if n & size else n + size for n in range(WIDTH)])
        for n in (n for n in range(WIDTH) if not n & size):
            rows[n], rows[n + size] = (builder.shuffle_vector(rows[n], rows[n + size], mask) for mask in (low, high))
    return rows


def _bit(name: str) -> Any:
    """That which a flag sets in the last word of a spring."""
    record = np.zeros(1, SPRING)
    record[name] = True
    return _WORDS([int(record.view(np.int64)[-1])] * WIDTH)


@intrinsic
def _read_springs(context: Any, springs: Any, start: Any, last: Any) -> Any:
    """What is given to the law. What it sets starts at zero."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        head, tail = (
            _transposed(builder, [builder.load(at, align=8) for at in _runs(builder, given, first)])
            for first in (0, _TAIL)
        )
        values = dict(zip(_SPRINGS.names, head, strict=False)) | dict.fromkeys(_RESULTS, VECTOR(None))
        exposed = builder.icmp_signed(
            "!=", builder.and_(builder.bitcast(tail[-1], _WORDS), _bit("exposed")), _WORDS(None)
        )
        values |= dict.fromkeys(_FLAGS, BITS(None)) | {"exposed": exposed}
        return _new(builder, _SPRINGS, [values[name] for name in _SPRINGS.names])

    return _SPRINGS(springs, start, last), emit


@intrinsic
def _write_springs(context: Any, springs: Any, start: Any, last: Any, kind: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        values, flags = {name: builder.load(kind.field(builder, given[3], name)) for name in kind.names}, _WORDS(None)
        for name in kind.flags:
            flags = builder.or_(flags, builder.select(values[name], _bit(name), _WORDS(None)))
        tail = [*(values[name] for name in kind.names[_TAIL : _TAIL + WIDTH - 1]), builder.bitcast(flags, VECTOR)]
        for words, at in zip(_transposed(builder, tail), _runs(builder, given, _TAIL), strict=True):
            builder.store(words, at, align=8)

    return types.void(springs, start, last, kind), emit
