"""The records of eight springs as one record of lanes, and the loop that runs a law on them.

A field is read from memory where the law uses it, and written where the law sets it. Most springs take a short way
through their law, and moving all their fields in and out would cost several times that.
"""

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

from .bundle import load_constant
from .calls import GLANCE, KEEP, WHOLE, field_of, place_of
from .lanes import BITS, VECTOR, WIDTH, Lanes, Mask, bits_of, mask_of, spread_lanes
from .spring_table import FIELDS, FLAGS

Update = TypeVar("Update", bound=Callable[..., None])

_BYTES = ir.VectorType(ir.IntType(8), WIDTH)
_RESULTS = FIELDS[FIELDS.index("stress") : FIELDS.index("exposed")]

# Each law's copy of tiled_loop sees its own function and record types under these names.
_update: Any = None
_CONSTANTS: Any = None
_STATE: Any = None


def lanewise(update: Update) -> Update:
    """Mark a law's update as one that works on lanes as well as on numbers."""
    update.__dict__["lanewise"] = True
    return update


def tile_constants(table: NDArray[np.void], rows: NDArray[np.uint32]) -> tuple[NDArray[np.float64], NDArray[np.uint32]]:
    """The distinct lanes that any constant takes, and (tiles, constants) where each tile has its own among them."""
    tiles = np.pad(rows, (0, -len(rows) % WIDTH), "edge").reshape(-1, WIDTH)
    patterns, pattern_of = _distinct(tiles)
    lanes, index = _distinct(
        np.stack([table[name][patterns] for name in table.dtype.names or ()], 1).reshape(-1, WIDTH)
    )
    return lanes, (WIDTH * index).astype(np.uint32).reshape(len(patterns), -1)[pattern_of]


def _distinct(rows: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]]:
    _, first, inverse = np.unique(rows.view(f"V{rows.strides[0]}").ravel(), return_index=True, return_inverse=True)
    return rows[first], inverse


def tiled_loop(call: Any, jobs: int, first: int, last: int) -> int:
    if jobs == KEEP:
        for start in range(first, last, WIDTH):
            _commit(call, start, _STATE)
        return 1
    for start in range(first, last, WIDTH):
        law, spring = _open_constants(call, start, _CONSTANTS), _open_springs(call, start, last)
        state = _open_state(call, start, _STATE, not jobs & KEEP, 0 if jobs == GLANCE else start)
        spring.shear_stress = law.shear_modulus * spring.shear_strain
        spring.shear_tangent = law.shear_modulus
        _update(law, state, spring)
        _close(call, start, state, spring)
    return 1


class _Tile(types.Type):
    """Some named lanes. Its value is the address of its `slots` on the stack, which the compiler keeps in registers."""

    slots: dict[str, Any]
    flags: tuple[str, ...] = ()

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        super().__init__(f"{type(self).__name__}({', '.join(names)})")

    @property
    def layout(self) -> Any:
        return ir.LiteralStructType(list(self.slots.values()))

    def slot(self, builder: Any, tile: Any, name: str) -> Any:
        return cgutils.gep_inbounds(builder, tile, 0, list(self.slots).index(name))

    def held(self, builder: Any, tile: Any, name: str) -> Any:
        return builder.load(self.slot(builder, tile, name))

    def new(self, builder: Any, *values: Any) -> Any:
        tile = cgutils.alloca_once(builder, self.layout)
        for name, value in zip(self.slots, values, strict=True):
            builder.store(value, self.slot(builder, tile, name))
        return tile

    def row(self, builder: Any, call: Any, name: str, item: Any, start: Any) -> Any:
        """The address of a tile's first item, in an array that has one for each name."""
        first = builder.mul(builder.udiv(start, WHOLE(WIDTH)), WHOLE(len(self.names)))
        return builder.gep(field_of(builder, call, name, item), [first])


class _Constants(_Tile):
    def __init__(self, names: tuple[str, ...]) -> None:
        super().__init__(names)
        self.slots = {"table": ir.DoubleType().as_pointer(), "places": cgutils.int32_t.as_pointer()}

    def get(self, builder: Any, tile: Any, name: str) -> Any:
        place = load_constant(builder, builder.gep(self.held(builder, tile, "places"), [WHOLE(self.names.index(name))]))
        lanes = builder.gep(self.held(builder, tile, "table"), [builder.zext(place, WHOLE)])
        return load_constant(builder, builder.bitcast(lanes, VECTOR.as_pointer()), align=8)


class _State(_Tile):
    """Each field is read from the committed state until it is set in the trial one, where a bit marks it as written."""

    def __init__(self, names: tuple[str, ...]) -> None:
        super().__init__(names)
        self.slots = {"the bits": WHOLE} | dict.fromkeys(("the trial", *names), VECTOR.as_pointer())

    def get(self, builder: Any, tile: Any, name: str) -> Any:
        return builder.load(builder.gep(self.held(builder, tile, name), [WHOLE(self.names.index(name))]), align=8)

    def set(self, builder: Any, tile: Any, name: str, value: Any) -> None:
        number, trial = self.names.index(name), self.held(builder, tile, "the trial")
        builder.store(value, builder.gep(trial, [WHOLE(number)]), align=8)
        builder.store(trial, self.slot(builder, tile, name))
        written = builder.or_(self.held(builder, tile, "the bits"), WHOLE(1 << number))
        builder.store(written, self.slot(builder, tile, "the bits"))


class _Springs(_Tile):
    """Lanes beyond the last spring read as zero. What the law sets starts at zero, and is written at the end."""

    flags = FLAGS

    def __init__(self, names: tuple[str, ...]) -> None:
        super().__init__(names)
        self.slots = {"call": cgutils.voidptr_t, "start": WHOLE, "live": BITS}
        self.slots |= {name: BITS if name in FLAGS else VECTOR for name in _RESULTS}

    def get(self, builder: Any, tile: Any, name: str) -> Any:
        if name in _RESULTS:
            held = self.held(builder, tile, name)
            return mask_of(builder, held) if name in FLAGS else held
        value, live = load_constant(builder, self.place(builder, tile, name), align=1), self.held(builder, tile, "live")
        if name in FLAGS:
            return mask_of(builder, builder.and_(builder.icmp_unsigned("!=", value, _BYTES(None)), live))
        return builder.select(live, value, VECTOR(None))

    def set(self, builder: Any, tile: Any, name: str, value: Any) -> None:
        builder.store(bits_of(builder, value) if name in FLAGS else value, self.slot(builder, tile, name))

    def place(self, builder: Any, tile: Any, name: str) -> Any:
        first = place_of(builder, self.held(builder, tile, "call"), name, self.held(builder, tile, "start"))
        return builder.bitcast(first, (_BYTES if name in FLAGS else VECTOR).as_pointer())


for _class in (_Constants, _State, _Springs):
    register_model(_class)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.layout.as_pointer()))
    lower_getattr_generic(_class)(lambda context, builder, kind, tile, name: kind.get(builder, tile, name))
    lower_setattr_generic(_class)(
        lambda context, builder, signature, given, name: signature.args[0].set(builder, given[0], name, given[1])
    )


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Tile

    def generic_resolve(self, kind: _Tile, name: str) -> Any:
        return (Mask if name in kind.flags else Lanes)(fused=True) if name in kind.names else None


@intrinsic
def _open_constants(context: Any, call: Any, start: Any, record: Any) -> Any:
    kind = _Constants(record.dtype.dtype.names)

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        table = field_of(builder, given[0], "table", ir.DoubleType())
        return kind.new(builder, table, kind.row(builder, given[0], "rows", cgutils.int32_t, given[1]))

    return kind(call, start, record), emit


@intrinsic
def _open_state(context: Any, call: Any, start: Any, record: Any, on_trial: Any, trial_start: Any) -> Any:
    kind = _State(record.dtype.dtype.names)

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        committed = kind.row(builder, given[0], "committed", VECTOR, given[1])
        trial = kind.row(builder, given[0], "trial", VECTOR, given[4])
        return kind.new(builder, WHOLE(0), builder.select(given[3], trial, committed), *[committed] * len(kind.names))

    return kind(call, start, record, on_trial, trial_start), emit


@intrinsic
def _open_springs(context: Any, call: Any, start: Any, last: Any) -> Any:
    kind = _Springs(FIELDS)

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        left = spread_lanes(builder, builder.sub(given[2], given[1]))
        live = builder.icmp_signed("<", left.type(list(range(WIDTH))), left)
        return kind.new(builder, given[0], given[1], live, *(kind.slots[name](None) for name in _RESULTS))

    return kind(call, start, last), emit


def _written(builder: Any, call: Any, start: Any) -> Any:
    return builder.gep(field_of(builder, call, "written", WHOLE), [builder.udiv(start, WHOLE(WIDTH))])


@intrinsic
def _close(context: Any, call: Any, start: Any, state: Any, springs: Any) -> Any:
    """Write the results, and which fields of the state were set."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store(state.held(builder, given[2], "the bits"), _written(builder, given[0], given[1]))
        stores = []
        for name in _RESULTS:
            value = springs.held(builder, given[3], name)
            stores.append(
                (builder.zext(value, _BYTES) if name in FLAGS else value, springs.place(builder, given[3], name))
            )
        count = builder.sub(field_of(builder, given[0], "count"), given[1])
        with builder.if_else(builder.icmp_signed(">=", count, WHOLE(WIDTH)), likely=True) as (whole, last):
            with whole:
                for value, place in stores:
                    builder.store(value, place, align=1)
            with last, cgutils.for_range(builder, count) as lanes:  # the next springs may be another thread's
                for value, place in stores:
                    first = builder.bitcast(place, value.type.element.as_pointer())
                    builder.store(builder.extract_element(value, lanes.index), builder.gep(first, [lanes.index]))

    return types.void(call, start, state, springs), emit


@intrinsic
def _commit(context: Any, call: Any, start: Any, record: Any) -> Any:
    """Copy the fields that the last trial set."""
    kind = _State(record.dtype.dtype.names)

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        committed, trial = (kind.row(builder, given[0], name, VECTOR, given[1]) for name in ("committed", "trial"))
        written = builder.load(_written(builder, given[0], given[1]))
        for number in range(len(kind.names)):
            with builder.if_then(builder.trunc(builder.lshr(written, WHOLE(number)), ir.IntType(1))):
                value = builder.load(builder.gep(trial, [WHOLE(number)]), align=8)
                builder.store(value, builder.gep(committed, [WHOLE(number)]), align=8)

    return types.void(call, start, record), emit
