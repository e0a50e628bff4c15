"""Builds input objects from a file's tables by walking their annotations, so that there is no second schema."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import ConfigDict, TypeAdapter, ValidationError

from aem._base.constants import GRAVITY
from aem._base.errors import InputError
from aem._base.spec import Spec, file_key, suggestion, unit_of
from aem._motions.motion import Motion
from aem._motions.units import STRONGEST
from aem._results.probes import Point
from aem._stages.static import Cyclic
from aem._text.decoding import locate
from aem.materials import Law

from .curves import CurveFile, HistoryFile
from .keys import Entry, match, show

Built = TypeVar("Built", bound=Spec)

_WANTED = {float: "a number", int: "a whole number", bool: "true or false", str: "text in quotes"}
_BOUNDS = {"gt": "greater than", "ge": "at least", "lt": "less than", "le": "at most"}


@dataclass(frozen=True)
class Loader:
    """What the tables of one file can refer to."""

    folder: Path
    """Where relative paths start."""
    laws: Sequence[type[Law]]
    materials: dict[str, Law] = field(default_factory=dict)

    def build(self, entry: Entry, classes: Sequence[type[Built]], by_keys: bool = False) -> Built:
        """The object that a table describes. With `by_keys`, its keys may pick the class in place of its kind."""
        if classes[0] is Motion and isinstance(entry.value, str):
            entry = entry._replace(value={"file": entry.value})
        spec = _choose(entry, classes, by_keys)
        keys = {name: file_key(spec, name) for name in spec.model_fields}
        others = [spec.kind_key] * bool(spec.kind) + ["history"] * issubclass(spec, Cyclic) + ["at"] * (spec is Point)
        given = entry.entries([*keys.values(), *others], keys)
        if spec is Point and (named := given.pop("at", None)):
            given["at_mm"] = _named_place(named, given.get("at_mm"))
        fields: dict[str, Any] = {}
        if issubclass(spec, Cyclic) and (history := self._history(given)):
            fields["history"] = history
        for name, info in spec.model_fields.items():
            if keys[name] in given:
                unit = unit_of(spec, name)
                annotation = Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
                fields[name] = self._value(given[keys[name]], annotation, unit.size if unit else 1.0)
            elif info.is_required():
                raise entry.child(keys[name]).error("is missing; give it a value")
        if issubclass(spec, Motion) and "file" in fields:
            fields["file"] = str(locate(self.folder, fields["file"]).absolute())
        try:
            built = spec(**fields)
            if isinstance(built, Motion):
                _check_listed(built)
            return built
        except InputError as error:
            key = keys.get(error.field)
            raise (given.get(key, entry.child(key)) if key else entry).error(error.problem) from None

    def law(self, entry: Entry) -> Law:
        """A law given in place, or by the name of a material."""
        if isinstance(entry.value, Mapping):
            return self.build(entry, self.laws)
        if not isinstance(entry.value, str):
            raise entry.refusal("the name of a material, or a table with a law")
        if name := match(entry.value, self.materials):
            return self.materials[name]
        mend = suggestion(entry.value, self.materials) if self.materials else f"add a table [materials.{entry.value}]"
        raise entry.error(f"no material is named '{entry.value}'; {mend}")

    def read_file(self, entry: Entry, kind: type[CurveFile] | type[HistoryFile]) -> Any:
        """The contents of a file given by its path, or by a table with the path and options."""
        if not isinstance(entry.value, str | Mapping):
            raise entry.refusal("the path of a file, in quotes")
        table = entry._replace(value={"file": entry.value}) if isinstance(entry.value, str) else entry
        source = self.build(table, [kind])
        try:
            return source.read(self.folder)
        except InputError as error:
            raise entry.error(str(error)) from None

    def _history(self, given: dict[str, Entry]) -> Any:
        """The key of a history's file has no unit, because the file has its own."""
        listed, named = given.get("history_mm"), given.get("history")
        if listed and named:
            raise named.error(f"is also given as {listed.path}; keep one of them")
        if listed and isinstance(listed.value, str):
            del given["history_mm"]
            return self.read_file(listed._replace(value={"file": listed.value, "unit": "mm"}), HistoryFile)
        if named and isinstance(named.value, list | tuple):
            raise named.error("has no unit; write 'history_mm', with the values in that unit")
        return self.read_file(named, HistoryFile) if named else None

    def _value(self, entry: Entry, annotation: Any, unit_size: float) -> Any:
        options = _options(annotation)
        specs = [option for option in options if isinstance(option, type) and issubclass(option, Spec)]
        if specs and issubclass(specs[0], Law):
            return self.law(entry)
        if specs:
            return self.build(entry, specs, by_keys=True)
        if str in options and isinstance(entry.value, str):
            return _validate(entry, annotation, _scalar(entry, options, unit_size), unit_size)
        if isinstance(entry.value, str) and any(get_origin(option) is Literal for option in options):
            options = [option for option in options if get_origin(option) is not tuple]  # a name in place of a list
        if sequence := next((option for option in options if get_origin(option) in (tuple, list)), None):
            return self._sequence(entry, annotation, get_args(sequence), unit_size)
        return _validate(entry, annotation, _scalar(entry, options, unit_size), unit_size)

    def _sequence(self, entry: Entry, annotation: Any, items: tuple[Any, ...], unit_size: float) -> Any:
        any_length = len(items) == 1 or items[-1] is ...
        entries = as_list(entry)
        if not any_length and len(entries) != len(items):
            raise entry.refusal(f"a list of {len(items)} values")
        values = [self._value(each, items[0 if any_length else i], unit_size) for i, each in enumerate(entries)]
        return _validate(entry, annotation, values, unit_size)


def as_list(entry: Entry) -> list[Entry]:
    """The items of a list. A single table or value stands for a list of one."""
    if isinstance(entry.value, list | tuple):
        return [Entry(f"{entry.path}[{index}]", item) for index, item in enumerate(entry.value)]
    return [entry]


def _named_place(named: Entry, listed: Entry | None) -> Entry:
    """The key of a place that is given by its name has no unit."""
    if listed:
        raise named.error(f"is also given as {listed.path}; keep one of them")
    if not isinstance(named.value, str):
        raise named.error("has no unit; write 'at_mm', with the values in that unit, or give the name of a part")
    return named


def _check_listed(motion: Motion) -> None:
    """A list in gal or mm/s^2 is a slip that only a file invites. A script may well give so sharp an impulse."""
    if motion.values and (peak := min(max(map(abs, motion.values)), abs(motion.acceleration).max())) > STRONGEST:
        raise InputError(f"reach {peak / GRAVITY:.3g} g, which no ground does; give them in m/s^2", "values")


def _choose(entry: Entry, classes: Sequence[type[Built]], by_keys: bool) -> type[Built]:
    table, kind_key = dict(entry.items()), classes[0].kind_key
    kinds = {spec.kind: spec for spec in classes}
    if classes[0].kind and (written := match(kind_key, table)):
        word = table[written]
        if isinstance(word, str) and (kind := match(word, kinds)):
            return kinds[kind]
        own = "; a law of your own must be given with --laws, or with laws= in Python" if kind_key == "law" else ""
        mend = suggestion(str(word).lower(), kinds)
        raise entry.child(written).error(f"{show(word)} is not known; {mend}{own * (not mend.endswith('?'))}")
    if len(classes) == 1:
        return classes[0]
    if by_keys:
        # Names without their units count too, so that a wrong unit is reported as that.
        fits = [sum(_has_field(spec, key) for key in table) for spec in classes]
        if fits.count(max(fits)) == 1:
            return classes[fits.index(max(fits))]
    raise entry.child(kind_key).error(f"is missing; choose from {', '.join(sorted(kinds))}")


def _has_field(spec: type[Spec], key: str) -> bool:
    return any(f"{key.lower()}_".startswith(f"{name.lower()}_") for name in spec.model_fields)


def _options(annotation: Any) -> list[Any]:
    """The types that an annotation allows, without their constraints."""
    if get_origin(annotation) is Annotated:
        return _options(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [option for member in get_args(annotation) for option in _options(member)]
    return [] if annotation is NoneType else [annotation]


def _scalar(entry: Entry, options: list[Any], unit_size: float) -> Any:
    """A value in N, mm and MPa. Unlike pydantic, this takes neither text nor true for a number."""
    value = entry.value
    choices = [choice for option in options if get_origin(option) is Literal for choice in get_args(option)]
    words = [choice for choice in choices if isinstance(choice, str)]
    if isinstance(value, bool):
        if bool in options:
            return value
    elif isinstance(value, Real):
        if not abs(entry.value) < 1e100:
            raise entry.refusal("a finite number")
        if float in options or int in options or value in choices:
            # Rounded, so that 2400 kg/m3 is the very number that 2.4e-9 is in Python.
            return value if unit_size == 1 else float(f"{float(value) * unit_size:.15g}")
    elif isinstance(value, str) and (str in options or match(value, words)):
        return match(value, words) or value
    if any(option not in _WANTED and get_origin(option) is not Literal for option in options):
        return value  # a type of the user's own, which pydantic will judge
    wanted = " or ".join([*map(show, choices), *(_WANTED[option] for option in options if option in _WANTED)])
    mend = ""
    if isinstance(value, str):
        near = suggestion(value.lower(), words)
        bare = not words and re.search(r"\d|true|false", value.lower())
        mend = near if near.endswith("?") else "write it with no quotes and no unit" if bare else ""
    raise entry.refusal(wanted, mend)


@lru_cache(maxsize=512)
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation, config=ConfigDict(allow_inf_nan=False))


def _validate(entry: Entry, annotation: Any, value: Any, unit_size: float) -> Any:
    """Apply a field's own constraints here, where the message can quote them in the file's unit."""
    try:
        _adapter(annotation).validate_python(value)
    except ValidationError as error:
        first = min(error.errors(), key=lambda item: item["type"] == "literal_error")
        for name, bound in first.get("ctx", {}).items():
            if name in _BOUNDS:
                mend = "check its value and unit"
                raise entry.refusal(f"{_BOUNDS[name]} {bound / unit_size:.10g}", mend) from None
        if first["type"] == "int_from_float":
            raise entry.refusal(_WANTED[int]) from None
        if isinstance(entry.value, str | list | tuple) and not entry.value:
            raise entry.error("is empty; give it a value") from None
        raise entry.error(f"{first['msg'].removeprefix('Input ')}, but is {show(entry.value)}") from None
    return value
