"""A JSON Schema of the model file, for editors. Like the loader, it is drawn from the input objects' annotations."""

import ast
import inspect
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from aem._base.spec import Spec, file_key, unit_of
from aem._base.version import MODEL_FORMAT_VERSION
from aem._motions.motion import Motion
from aem._results.probes import PROBES, Point
from aem._stages.static import ANGLES, Cyclic, Imposed
from aem.materials import Law

from .curves import CurveFile, HistoryFile
from .model_file import STAGES, STRUCTURES, with_own_laws

Schema = dict[str, Any]

_TYPES = {float: "number", int: "integer", bool: "boolean", str: "string"}
_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}
_TEXT: Schema = {"type": "string"}


def model_schema(laws: Iterable[type[Law]] = ()) -> Schema:
    """It knows each key in its usual spelling, with its type and range, but not how values must fit together."""
    writer = _Writer(with_own_laws(laws))
    properties = {
        "format_version": {"type": "integer", "minimum": 1, "maximum": MODEL_FORMAT_VERSION},
        "title": _TEXT,
        "measured": _any_of([_TEXT, writer.table(CurveFile)]),
        "materials": {"type": "object", "additionalProperties": writer.choice(writer.laws)},
        **{structure.kind: writer.table(structure) for structure in STRUCTURES},
        "stages": _one_or_more(writer.choice(STAGES)),
        "probes": _one_or_more(writer.choice(PROBES)),
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "aem2d model file",
        "type": "object",
        "properties": properties,
        "additionalProperties": False,
        "oneOf": [{"required": [structure.kind]} for structure in STRUCTURES],
        "definitions": dict(sorted(writer.definitions.items())),
    }


class _Writer:
    """Gathers one definition for each class that it meets."""

    def __init__(self, laws: Sequence[type[Law]]) -> None:
        self.laws, self.definitions = laws, dict[str, Schema]()

    def choice(self, specs: Sequence[type[Spec]]) -> Schema:
        """A table that must say which of these it is."""
        return {"required": [specs[0].kind_key], "anyOf": [self.table(spec) for spec in specs]}

    def table(self, spec: type[Spec]) -> Schema:
        name = f"{spec.kind_key}-{spec.kind}" if spec.kind else spec.__name__
        if name not in self.definitions:
            self.definitions[name] = {}  # a law may hold another law
            self.definitions[name] = self._definition(spec)
        return {"$ref": f"#/definitions/{name}"}

    def _definition(self, spec: type[Spec]) -> Schema:
        properties: Schema = {spec.kind_key: {"const": spec.kind}} if spec.kind else {}
        notes = _field_notes(spec)
        for name, field in spec.model_fields.items():
            size = unit.size if (unit := unit_of(spec, name)) else 1.0
            value = self._value(field.annotation, field.metadata, size)
            if name in notes:
                value = value | {"description": notes[name]}
            if type(field.default) in _TYPES:
                value = value | {"default": field.default if size == 1 else _in_unit(field.default, size)}
            properties[file_key(spec, name)] = value
        if issubclass(spec, Cyclic):
            properties["history_mm"] = _any_of([properties["history_mm"], _TEXT])
            properties["history"] = _any_of([_TEXT, self.table(HistoryFile)])
        required = [file_key(spec, name) for name, field in spec.model_fields.items() if field.is_required()]
        if issubclass(spec, Imposed):  # a rotation has keys of its own, so neither is required
            properties |= {f"{name}_rad": properties[f"{name}_mm"] for name in ANGLES if name in spec.model_fields}
            required = []
        if spec is Point:  # which has either a place or a name
            properties["at"] = _TEXT
            required.remove("at_mm")
        return {
            "type": "object",
            "description": inspect.getdoc(spec),
            "properties": properties,
            "required": required,
            "additionalProperties": False,
        }

    def _value(self, annotation: Any, rules: Sequence[Any], size: float) -> Schema:
        origin, members = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            inner = [rule for note in members[1:] for rule in getattr(note, "metadata", [note])]
            return self._value(members[0], [*inner, *rules], size)
        if origin in (Union, UnionType):
            return _any_of([self._value(member, rules, size) for member in members if member is not NoneType])
        if origin is Literal:
            return {"enum": list(members)}
        if origin is list or (origin is tuple and members[-1] is ...):
            fewest = max((getattr(rule, "min_length", 0) for rule in rules), default=0)
            return _one_or_more(self._value(members[0], (), size), fewest)
        if origin is tuple:
            items = [self._value(member, (), size) for member in members]
            return {"type": "array", "items": items, "minItems": len(items), "maxItems": len(items)}
        if isinstance(annotation, type) and issubclass(annotation, Law):
            return _any_of([_TEXT, self.choice(self.laws)])
        if isinstance(annotation, type) and issubclass(annotation, Spec):
            return _any_of([*[_TEXT] * (annotation is Motion), self.table(annotation)])
        found = ((key, getattr(rule, name, None)) for rule in rules for name, key in _BOUNDS.items())
        bounds = {key: _in_unit(bound, size) for key, bound in found if bound is not None}
        return {"type": _TYPES[annotation], **bounds} if annotation in _TYPES else {}


def _in_unit(value: float, size: float) -> float:
    return float(f"{value / size:.15g}")


def _any_of(options: list[Schema]) -> Schema:
    return options[0] if len(options) == 1 else {"anyOf": options}


def _one_or_more(item: Schema, fewest: int = 0) -> Schema:
    return _any_of([{"type": "array", "items": item, "minItems": fewest}, item])


def _field_notes(spec: type[Spec]) -> dict[str, str]:
    """The docstring under each field, wherever the source can be found."""
    notes = {}
    for base in reversed(spec.__mro__):
        if issubclass(base, Spec):
            with suppress(OSError, TypeError):
                (definition,) = ast.parse(textwrap.dedent(inspect.getsource(base))).body
                for field, below in pairwise(getattr(definition, "body", ())):
                    match field, below:
                        case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(note))):
                            notes[name] = inspect.cleandoc(note)
    return notes
