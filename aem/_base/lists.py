"""Fields that hold several values. Each is stored as a tuple, and editors know that it takes a list or an array too."""

from collections.abc import Collection, Iterable
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

from pydantic import BeforeValidator

from .spec import Spec

Item = TypeVar("Item")

NOTHING: Any = ()
"""The default of a field that may be empty."""


def _as_several(value: Any) -> Any:
    return (value,) if isinstance(value, Spec | Real | str) else value


if TYPE_CHECKING:
    # A type checker takes a field's argument from `__set__`, and its value from `__get__`.
    class Many(Generic[Item]):
        def __get__(self, instance: object, owner: Any) -> tuple[Item, ...]: ...
        def __set__(self, instance: object, value: Iterable[Item]) -> None: ...

    class OneOrMany(Generic[Item]):
        def __get__(self, instance: object, owner: Any) -> tuple[Item, ...]: ...
        def __set__(self, instance: object, value: Item | Iterable[Item]) -> None: ...

    Listed = Collection[Item]
    """For a field that may also be None, where those two cannot stand."""
    OneOrListed = Collection[Item]
else:
    Many = Listed = tuple[Item, ...]
    OneOrMany = OneOrListed = Annotated[tuple[Item, ...], BeforeValidator(_as_several)]
