"""The keys of a stage that imposes a rotation, which end in _rad where those of a displacement end in _mm."""

from collections.abc import Mapping, Sequence
from typing import Any

from aem._base.errors import InputError
from aem._model.model import Structure
from aem._stages.static import ANGLES, Stage

from .keys import Entry, match
from .loader import Loader


def build_stages(
    entries: Sequence[Entry], kinds: Sequence[type[Stage]], structure: Structure, loader: Loader
) -> tuple[Stage, ...]:
    """The stages, once their units are known to be those of their control."""
    stages = tuple(_build(entry, kinds, loader) for entry in entries)
    controls = (*(stage.control for stage in stages), getattr(structure, "control", None))
    turns = next((control.direction == "rotation" for control in controls if control), False)
    wrong, right, why = ("mm", "rad", "is") if turns else ("rad", "mm", "is not")
    for entry in entries:
        for name in ANGLES:
            if key := match(f"{name}_{wrong}", dict(entry.items())):
                raise entry.child(key).error(f"the control {why} a rotation; write '{name}_{right}', in that unit")
    return stages


def _build(entry: Entry, kinds: Sequence[type[Stage]], loader: Loader) -> Stage:
    table: Mapping[str, Any] = dict(entry.items())
    renamed = {key: f"{name}_mm" for name in ANGLES if (key := match(f"{name}_rad", table))}
    try:
        return loader.build(entry._replace(value={renamed.get(key, key): table[key] for key in table}), kinds)
    except InputError as error:
        field = error.field
        for written, key in renamed.items():
            field = field.replace(key, written)
        raise InputError(error.problem, field) from None
