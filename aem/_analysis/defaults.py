"""Which keys of a stored input the user did not give."""

from collections.abc import Iterator
from typing import Any

from aem._base.spec import Spec, file_key


def defaults_in(given: Any, stored: Any, path: str) -> Iterator[str]:
    """The paths of the keys of `stored`, a table or a list, that were left out of the objects that were `given`."""
    if isinstance(given, Spec) and isinstance(stored, dict):
        for name in type(given).model_fields:
            key = file_key(type(given), name)
            if key in stored and (name not in given.model_fields_set or getattr(given, name) is None):
                yield f"{path}.{key}"
            elif key in stored:
                yield from defaults_in(getattr(given, name), stored[key], f"{path}.{key}")
    elif isinstance(given, tuple | list) and given and isinstance(given[0], Spec):
        for index, (item, table) in enumerate(zip(given, stored, strict=True)):
            yield from defaults_in(item, table, f"{path}[{index}]")
