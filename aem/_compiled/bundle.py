"""Named arrays that a kernel takes by one address.

numba inspects and unpacks every array of a tuple on every call, and that costs as much as the work of a small kernel.
A bundle writes down once where its arrays lie, and compiled code looks up only those that it uses.
"""

import hashlib
import operator
import struct
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any, Self

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox

from .cache import source_digest

_WORD = ir.IntType(64)


@dataclass(frozen=True, eq=False)
class Bundle:
    """Subclasses are frozen dataclasses. A field is a contiguous array, a number, a bundle, or a tuple of those.

    A field with `repr=False` is only kept alive, and compiled code does not see it.
    """

    _numba_type_ = _words = None
    _address = 0

    def __post_init__(self) -> None:
        names = tuple(field.name for field in fields(self) if field.repr)
        values = tuple(getattr(self, name) for name in names)
        words, kind = np.array(list(_words_of(values)), np.int64), _kind(names, tuple(map(_type_of, values)))
        vars(self).update(_numba_type_=kind, _words=words, _address=words.ctypes.data)

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a bundle cannot be copied or pickled, since it holds the addresses of its arrays")

    def replace(self, **changes: Any) -> Self:
        return replace(self, **changes)


def load_constant(builder: Any, address: Any, align: int | None = None) -> Any:
    """Load what nothing changes during the call, so that the compiler may move the load to where it is needed."""
    value = builder.load(address, align=align)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _words_of(value: Any) -> Iterator[int]:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("a bundle holds only contiguous arrays")
        yield from (value.ctypes.data, *value.shape)
    elif isinstance(value, tuple):
        for member in value:
            yield from _words_of(member)
    elif isinstance(value, Bundle):
        yield value._address
    else:
        yield struct.unpack("q", struct.pack("d", value))[0] if isinstance(value, float) else operator.index(value)


def _type_of(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return _array_type(value.dtype, value.ndim)
    if isinstance(value, tuple):
        return _tuple_type(tuple(map(_type_of, value)), type(value))
    if isinstance(value, Bundle):
        return value._numba_type_
    return types.float64 if isinstance(value, float) else types.int64


@cache
def _array_type(dtype: np.dtype[Any], dimensions: int) -> Any:
    return typeof(np.zeros((1,) * dimensions, dtype))


class _Kind(types.Type):
    def __init__(self, names: tuple[str, ...], members: tuple[Any, ...]) -> None:
        self.names, self.members = names, members
        # Cached kernels are found by this name, so it covers all that their code depends on.
        super().__init__(
            f"bundle{hashlib.sha256(f'{names}{members}{source_digest(__name__)}'.encode()).hexdigest()[:16]}"
        )


_kind, _tuple_type = cache(_Kind), cache(types.BaseTuple.from_types)
register_model(_Kind)(lambda manager, kind: models.PrimitiveModel(manager, kind, _WORD.as_pointer()))


@unbox(_Kind)
def _unbox(kind: _Kind, bundle: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(bundle, "_address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Kind

    def generic_resolve(self, kind: _Kind, name: str) -> Any:
        return dict(zip(kind.names, kind.members, strict=True)).get(name)


@lower_getattr_generic(_Kind)
def member_of(context: Any, builder: Any, kind: _Kind, bundle: Any, name: str) -> Any:
    """The code that reads a field."""
    number = kind.names.index(name)
    places = range(_size(kind.members[:number]), _size(kind.members))
    words = (load_constant(builder, builder.gep(bundle, [_WORD(place)])) for place in places)
    return _built(context, builder, kind.members[number], words)


def _size(kind: Any) -> int:
    """In words."""
    if isinstance(kind, tuple | types.BaseTuple):
        return sum(map(_size, kind))
    return 1 + kind.ndim if isinstance(kind, types.Array) else 1


def _built(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_built(context, builder, member, words) for member in kind])
    if not isinstance(kind, types.Array):
        return (builder.inttoptr if isinstance(kind, _Kind) else builder.bitcast)(
            next(words), context.get_value_type(kind)
        )
    from numba.np.arrayobj import populate_array  # slow, and needed only to compile

    array = context.make_array(kind)(context, builder)
    data, shape = builder.inttoptr(next(words), array.data.type), [next(words) for _ in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    return populate_array(array, data, shape, strides, strides[-1], meminfo=None)._getvalue()
