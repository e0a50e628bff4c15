"""The base of every input object: frozen, validated once, and aware of the unit of each field."""

import difflib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from .errors import InputError


@dataclass(frozen=True)
class Unit:
    """The suffix of a field's key in files, and the size of that unit in N, mm, MPa, s and tonne."""

    suffix: str
    size: float = 1.0


MM = Unit("mm")
Coordinate = Annotated[float, MM]
Length = Annotated[float, Field(gt=0), MM]
Distance = Annotated[float, Field(ge=0), MM]
Area = Annotated[float, Field(gt=0), Unit("mm2")]
Stress = Annotated[float, Field(gt=0), Unit("MPa")]
Force = Annotated[float, Unit("kN", 1e3)]
Moment = Annotated[float, Unit("kNm", 1e6)]
Tonnes = Annotated[float, Field(ge=0), Unit("t")]
Density = Annotated[float, Field(ge=0, le=3e-8), Unit("kg_m3", 1e-12)]
Toughness = Annotated[float, Field(gt=0), Unit("N_mm")]
Strain = Annotated[float, Field(gt=0, lt=1)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=1)]


class Spec(BaseModel):
    """An input object. Scripts and model files build the same ones, so each check and default exists once."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    kind: ClassVar[str] = ""
    """The name that picks this class in a file, where several classes can stand in one place."""
    kind_key: ClassVar[str] = "kind"

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise _explain(type(self), error) from None
        try:
            self._check()
        except InputError as error:
            raise InputError(error.problem, error.field, type(self).__name__) from None

    def _check(self) -> None:
        """Raise `InputError(problem, field)` if fields that are each valid do not fit together."""

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with some fields changed."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**(given | changes))


def unit_of(spec: type[Spec], name: str) -> Unit | None:
    """The unit of a field, or None if it has no dimension."""
    field = spec.model_fields[name]
    return next(_units([*field.metadata, field.annotation]), None)


def file_key(spec: type[Spec], name: str) -> str:
    """The key of a field in files: its name, then its unit."""
    unit = unit_of(spec, name)
    return f"{name}_{unit.suffix}" if unit else name


def as_table(spec: Spec) -> dict[str, Any]:
    """The object as a file would give it, with defaults filled in."""
    table: dict[str, Any] = {spec.kind_key: spec.kind} if spec.kind else {}
    for name in type(spec).model_fields:
        value, unit = getattr(spec, name), unit_of(type(spec), name)
        if value is not None:
            table[file_key(type(spec), name)] = _plain(value, unit.size if unit else 1.0)
    return table


def suggestion(word: str, choices: Any) -> str:
    """The end of a message about an unknown name."""
    known = sorted(choices)
    near = difflib.get_close_matches(word, known, n=1)
    return f"did you mean '{near[0]}'?" if near else "choose from " + ", ".join(known)


def _plain(value: Any, unit_size: float) -> Any:
    if isinstance(value, Spec):
        return as_table(value)
    if isinstance(value, tuple):
        return [_plain(item, unit_size) for item in value]
    return value / unit_size if isinstance(value, float) else value


def _units(annotations: Any) -> Iterator[Unit]:
    for annotation in annotations:
        if isinstance(annotation, Unit):
            yield annotation
        else:
            yield from _units(get_args(annotation))


def _explain(spec: type[Spec], error: ValidationError) -> InputError:
    # A mistyped name also leaves the right one missing, and the former is the more useful message.
    first = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
    field = str(first["loc"][0]) if first["loc"] else ""
    if first["type"] == "extra_forbidden":
        problem = f"is not known; {suggestion(field, spec.model_fields)}"
    elif first["type"] == "missing" and len(first["loc"]) == 1:
        problem = "is missing; give it a value"
    else:
        given = first["input"].item() if isinstance(first["input"], np.generic) else first["input"]
        wanted = first["msg"].removeprefix("Input ").removeprefix("Value error, ")
        problem = f"{wanted}, but is {given!r:.60}"
    return InputError(problem, field, spec.__name__)
