"""The loop that runs a law on one spring at a time."""

from typing import Any

from numba import from_dtype, types
from numba.core import cgutils
from numba.extending import intrinsic

from .calls import KEEP, WHOLE, field_of, place_of
from .spring_table import FIELDS, SPRING

_SPRING = from_dtype(SPRING)

# Each law's copy of single_loop sees its own function and record types under these names.
_update: Any = None
_CONSTANTS: Any = None
_STATE: Any = None


def single_loop(call: Any, jobs: int, first: int, last: int) -> int:
    for i in range(first, last):
        committed, trial = _states(call, i, _STATE)
        if jobs == KEEP:
            _copy(committed, trial)
            continue
        if not jobs & KEEP:
            _copy(trial, committed)
        law, spring = _constants(call, i, _CONSTANTS), _read_spring(call, i)
        spring.shear_stress = law.shear_modulus * spring.shear_strain
        spring.shear_tangent = law.shear_modulus
        spring.cross_tangent = spring.spalling = 0.0
        spring.cracked = spring.crushed = spring.yielded = spring.buckled = spring.fractured = False
        spring.pulled_out = False
        _update(law, committed if jobs & KEEP else trial, spring)
        _write_spring(call, i, spring)
    return 1


def _record(context: Any, builder: Any, call: Any, name: str, kind: Any, number: Any) -> Any:
    return builder.gep(field_of(builder, call, name, context.get_data_type(kind)), [number])


@intrinsic
def _constants(context: Any, call: Any, i: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        row = builder.load(builder.gep(field_of(builder, given[0], "rows", cgutils.int32_t), [given[1]]))
        return _record(context, builder, given[0], "table", record.dtype, row)

    return record.dtype(call, i, record), emit


@intrinsic
def _states(context: Any, call: Any, i: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        both = [_record(context, builder, given[0], name, record.dtype, given[1]) for name in ("committed", "trial")]
        return context.make_tuple(builder, signature.return_type, both)

    return types.UniTuple(record.dtype, 2)(call, i, record), emit


@intrinsic
def _copy(context: Any, into: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        cgutils.raw_memcpy(builder, given[0], given[1], WHOLE(record.size), 1)

    return types.void(into, record), emit


def _places(builder: Any, call: Any, i: Any, spring: Any, name: str) -> tuple[Any, Any]:
    """Of one field, in the table and in the record."""
    place = place_of(builder, call, name, i)
    return place, cgutils.get_record_member(builder, spring, _SPRING.offset(name), place.type.pointee)


@intrinsic
def _read_spring(context: Any, call: Any, i: Any) -> Any:
    """A record on the stack, which the compiler then keeps in registers."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        spring = cgutils.alloca_once(builder, context.get_data_type(_SPRING))
        spring.align = SPRING.alignment
        for name in FIELDS:
            in_table, in_record = _places(builder, given[0], given[1], spring, name)
            builder.store(builder.load(in_table), in_record)
        return spring

    return _SPRING(call, i), emit


@intrinsic
def _write_spring(context: Any, call: Any, i: Any, spring: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        for name in FIELDS:
            in_table, in_record = _places(builder, given[0], given[1], given[2], name)
            builder.store(builder.load(in_record), in_table)

    return types.void(call, i, spring), emit
