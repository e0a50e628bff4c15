"""From a study file to one plain document for each of its cases, with the model's own file merged in."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aem import examples
from aem._base.errors import InputError
from aem._base.spec import suggestion
from aem._files.keys import Entry, match
from aem._files.model_file import _parse
from aem._files.overrides import override
from aem._text.decoding import locate

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Document:
    case: str
    tables: Mapping[str, Any]
    folder: Path
    model_folder: Path
    """Where the model's own relative paths start."""
    changed: tuple[str, ...]
    """The keys that the case or the caller has changed."""


def find_study(source: str | os.PathLike[str]) -> Path:
    """The file of this name if there is one, and otherwise the example."""
    name, built_in = os.fspath(source), examples.study_paths()
    if name in built_in and not os.path.isfile(name):
        return built_in[name]
    if not os.path.exists(name) and re.fullmatch(r"[\w-]*", name):
        choices = [*built_in, *(file.name for file in Path().glob(f"{name}.toml"))]
        mend = "that is a model, for `aem run`" if name in examples.paths() else suggestion(name, choices)
        raise InputError(f"{name}: there is no such file or example of a study; {mend}")
    return Path(name)


def documents(tables: Mapping[str, Any], folder: Path, overrides: Mapping[str, Any]) -> Iterator[Document]:
    """A case's changes come after the caller's."""
    inside = {key: value for key, value in overrides.items() if _is_inside_model(key)}
    tables = _changed(tables, {key: value for key, value in overrides.items() if key not in inside})
    _check_version(tables)
    key = match("cases", tables) or "cases"
    listed = Entry(key, tables.get(key) or {"": {}})
    for case, table in listed.items():
        changes = dict(_leaves(listed.child(case, table)))
        own = {key: value for key, value in changes.items() if _is_inside_model(key)}
        try:
            base = _changed({**tables, key: None}, {k: value for k, value in changes.items() if k not in own})
            merged, model_folder, merges = _with_model(base, folder)
            final = _changed(_changed(merged, inside), own)
        except InputError as error:
            raise InputError(f"case '{case}': {error}" if case else str(error)) from None
        yield Document(case, final, folder, model_folder, (*merges, *overrides, *changes))


def same_key(one: str, other: str) -> bool:
    return re.findall(r'[^."\[\]]+', one.lower()) == re.findall(r'[^."\[\]]+', other.lower())


def _is_inside_model(key: str) -> bool:
    return str(key).lower().startswith("model.") and key.lower() != "model.file"


def _changed(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> Mapping[str, Any]:
    for key, value in changes.items():
        if str(key).lower() == "model.file" and isinstance(tables.get("model"), str):
            key = "model"
        tables = override(tables, key, value)
    return tables


def _leaves(entry: Entry, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested tables are merged value by value. A whole key in quotes, as in "model.stages[0]", replaces its table."""
    for key, value in entry.items():
        if isinstance(value, Mapping) and value and not re.search(r"[.\[]", key):
            yield from _leaves(entry.child(key, value), f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _with_model(tables: Mapping[str, Any], folder: Path) -> tuple[Mapping[str, Any], Path, tuple[str, ...]]:
    key = match("model", tables)
    if key is None or tables[key] is None:
        return tables, folder, ()
    model = Entry(key, {"file": tables[key]} if isinstance(tables[key], str) else tables[key])
    given = dict(model.items())
    if (file_key := match("file", given)) is None:
        return tables, folder, ()
    name = model.child(file_key, given.pop(file_key))
    if not isinstance(name.value, str) or not name.value or "\0" in name.value:
        raise name.refusal("the path of a model file, or the name of an example, in quotes")
    path = locate(folder, name.value)
    if not path.is_file():
        path = examples.paths().get(name.value, path)
    try:
        base = _parse(path)
    except InputError as error:
        raise name.error(str(error)) from None
    changes = dict(_leaves(model._replace(value=given), f"{key}."))
    return _changed({**tables, key: base}, changes), path.parent, tuple(changes)


def _check_version(tables: Mapping[str, Any]) -> None:
    """This comes first, because a newer file may well hold keys that are not known here."""
    if key := match("format_version", tables):
        version = Entry(key, tables[key])
        if type(version.value) is not int or version.value < 1:
            raise version.refusal(f"a whole number such as {FORMAT_VERSION}")
        if version.value > FORMAT_VERSION:
            raise version.error(f"is {version.value}, and this aem2d reads up to {FORMAT_VERSION}; upgrade aem2d")
