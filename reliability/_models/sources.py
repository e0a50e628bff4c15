"""Files are read once, where the study starts, and travel with it. So workers need no shared disk."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from aem._base.errors import InputError
from aem._base.spec import Spec, file_key, unit_of
from aem._files.keys import Entry
from aem._files.loader import Built, Loader
from aem._motions.motion import Motion

_SCALING = {name: file_key(Motion, name) for name in ("window", "peak", "spectral_acceleration", "period", "factor")}


@dataclass(frozen=True)
class RememberingLoader(Loader):
    """It takes what it can from `memory`, and accepts objects that are already built."""

    memory: dict[str, Any] = field(default_factory=dict)
    learning: bool = False
    """Whether to add to the memory, which must not grow with the samples."""

    def build(self, entry: Entry, classes: Sequence[type[Built]], by_keys: bool = False) -> Any:
        if isinstance(entry.value, Spec):
            return entry.value
        if list(classes) != [Motion]:
            return super().build(entry, classes, by_keys)
        table = {"file": entry.value} if isinstance(entry.value, str) else dict(entry.items())
        scaling = {name: key for name, own in _SCALING.items() for key in table if key.lower() == own}
        source = {key: value for key, value in table.items() if key not in scaling.values()}
        motion = self._recalled(source, lambda: Loader.build(self, entry._replace(value=source), [Motion]))
        changes = {}
        for name, key in scaling.items():
            unit, annotation = unit_of(Motion, name), Motion.model_fields[name].annotation
            changes[name] = self._value(entry.child(key, table[key]), annotation, unit.size if unit else 1.0)
        try:
            return motion.replace(**changes) if changes else motion
        except InputError as error:
            raise entry.child(_SCALING.get(error.field, error.field)).error(error.problem) from None

    def read_file(self, entry: Entry, kind: Any) -> Any:
        return self._recalled([kind.__name__, entry.value], lambda: Loader.read_file(self, entry, kind))

    def _recalled(self, source: Mapping[str, Any] | list[Any], read: Any) -> Any:
        key = json.dumps(source, sort_keys=True, default=str)
        if key in self.memory:
            return self.memory[key]
        return self.memory.setdefault(key, read()) if self.learning else read()
