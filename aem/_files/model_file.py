"""The top level of a model file."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aem import examples
from aem._base.errors import InputError
from aem._base.spec import suggestion
from aem._base.version import MODEL_FORMAT_VERSION
from aem._members.beam import Beam
from aem._members.bridge import Bridge
from aem._members.column import Column
from aem._members.frame import Frame
from aem._members.wall import Wall
from aem._model.model import Model, Structure
from aem._results.probes import PROBES, Probe
from aem._results.records import Curve
from aem._stages.fatigue import Fatigue
from aem._stages.removal import Removal
from aem._stages.static import Cyclic, Gravity, LoadControl, Pushover, Stage
from aem._stages.swelling import Swelling
from aem._stages.time_history import TimeHistory
from aem._text.decoding import read_text
from aem.materials import (
    BareBar,
    Bilinear,
    Concrete,
    Elastic,
    EmbeddedBar,
    Law,
    Rebar,
    TensionStiffening,
    VonMisesDamage,
)

from .curves import CurveFile
from .keys import Entry, match
from .loader import Loader, as_list
from .overrides import override
from .radians import build_stages

STRUCTURES: tuple[type[Structure], ...] = (Column, Beam, Wall, Frame, Bridge, Model)
STAGES: tuple[type[Stage], ...] = (Gravity, LoadControl, Pushover, Cyclic, Removal, TimeHistory, Fatigue, Swelling)
LAWS: tuple[type[Law], ...] = (
    Concrete,
    Rebar,
    Bilinear,
    Elastic,
    BareBar,
    EmbeddedBar,
    TensionStiffening,
    VonMisesDamage,
)

_SLIPS = {
    "[\u2018\u2019\u201c\u201d]": 'use plain quotes (")',
    "[\u00a0\u2013\u2212\u3000\uff01-\uff5e]": "type spaces, signs and digits as plain ASCII",
    r'"[^"]*\\': "write a path with / or in single quotes",
    r"=\s*[+-]?\d+,\d": "write decimals with a point, and lists in [ ]",
    r"=\s*[+-]?(\.\d|\d+\.(?!\d))": "write a digit on each side of the decimal point",
    r"=\s*[\d.+-]+[dD][+-]?\d": "write the exponent with e",
    r"=\s*[\d.+-]+\s*[a-df-zA-DF-Z]": "give the number alone: its unit is in the key",
    r"=\s*(?!true|false)[^\W\d]": "put text in quotes, and write true and false in lower case",
}


@dataclass(frozen=True)
class ModelFile:
    """What a model file holds. Run it with `aem.run(file.structure, *file.stages, probes=file.probes)`."""

    structure: Structure
    stages: tuple[Stage, ...]
    title: str
    measured: Curve | None
    probes: tuple[Probe, ...] = ()


def load_model(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    laws: Iterable[type[Law]] = (),
) -> ModelFile:
    """Read a TOML model file, a built-in example by its name, or the same tables in a mapping such as `Results.input`.

    `overrides` replaces values by their keys in the file, and in its units: `{"column.axial_load_kN": 200}`. None
    removes a key. `laws` are your own `Law` classes that the file may name; a file itself never runs any code.
    """
    known = with_own_laws(laws)
    if isinstance(source, Mapping):
        document, name, folder = source, "the model", Path()
    else:
        path = find_model(source)
        document, name, folder = _parse(path), os.fspath(source), path.parent
    try:
        for key, value in (overrides or {}).items():
            document = override(document, key, value)
        return _build(Entry("", document), Loader(folder, known))
    except InputError as error:
        raise InputError(f"{name}{' (with overrides)' if overrides else ''}: {error}") from None


def find_model(source: str | os.PathLike[str]) -> Path:
    """The file of this name if there is one, and otherwise the example."""
    name, built_in = os.fspath(source), examples.paths()
    if name in built_in and not os.path.isfile(name):
        return built_in[name]
    if name in examples.study_paths() and not os.path.isfile(name):
        raise InputError(f"{name}: is a study and not a model; run it with `aem study {name}`")
    if not os.path.exists(name) and re.fullmatch(r"[\w-]*", name):
        choices = [*built_in, *(file.name for file in Path().glob(f"{name}.toml"))]
        raise InputError(f"{name}: there is no such file or example; {suggestion(name, choices)}")
    return Path(name)


def with_own_laws(laws: Iterable[type[Law]]) -> list[type[Law]]:
    known = {law.kind: law for law in LAWS}
    for law in laws if isinstance(laws, Iterable) and not isinstance(laws, Law | str) else [laws]:
        if not (isinstance(law, type) and issubclass(law, Law)):
            raise InputError(f"{law!r:.60} is not a subclass of Law; give a list of the classes themselves", "laws")
        if known.setdefault(law.kind, law) is not law:
            raise InputError(f"two laws are named '{law.kind}'; rename your class, or set its kind", "laws")
    return list(known.values())


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path, words_matter=True)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
        if not place:
            raise InputError(f"{path}: is not valid TOML ({error}); close every quote and bracket") from None
        line = text.split("\n")[int(place[2]) - 1].strip()
        mend = next((mend for slip, mend in _SLIPS.items() if re.search(slip, line.partition("#")[0])), "")
        if re.search("overwrite|twice", place[1]):
            mend = "give each key once, and write [[name]] for each table of a list"
        mend = mend or "write key = value under a [table], and start comments with #"
        raise InputError(f"{path}, line {place[2]}: `{line:.80}` is not valid TOML ({place[1]}); {mend}") from None


def _build(document: Entry, loader: Loader) -> ModelFile:
    _check_version(document)
    kinds = {structure.kind: structure for structure in STRUCTURES}
    given = document.entries(["format_version", "title", "measured", "materials", "stages", "probes", *kinds])
    chosen = [kind for kind in kinds if kind in given]
    if len(chosen) != 1:
        found = " and ".join(f"[{kind}]" for kind in chosen) or "no structure"
        raise InputError(f"has {found}; give exactly one of " + ", ".join(f"[{kind}]" for kind in kinds))
    title = given.get("title", Entry("title", ""))
    if not isinstance(title.value, str):
        raise title.refusal("text in quotes")
    materials = given.get("materials", Entry("materials", {}))
    for name, table in materials.items():
        loader.materials[name] = loader.build(materials.child(name, table), loader.laws)
    structure = loader.build(given[chosen[0]], [kinds[chosen[0]]])
    return ModelFile(
        structure=structure,
        stages=build_stages(as_list(given.get("stages", Entry("stages", []))), STAGES, structure, loader),
        title=title.value,
        measured=loader.read_file(given["measured"], CurveFile) if "measured" in given else None,
        probes=read_probes(given.get("probes"), loader),
    )


def read_probes(entry: Entry | None, loader: Loader) -> tuple[Probe, ...]:
    return tuple(loader.build(probe, PROBES) for probe in as_list(entry)) if entry else ()


def _check_version(document: Entry) -> None:
    """This comes first, because a newer file may well hold keys that are not known here."""
    if key := match("format_version", dict(document.items())):
        version = document.child(key, document.value[key])
        if type(version.value) is not int or version.value < 1:
            raise version.refusal(f"a whole number such as {MODEL_FORMAT_VERSION}")
        if version.value > MODEL_FORMAT_VERSION:
            raise version.error(f"is {version.value}, and this aem2d reads up to {MODEL_FORMAT_VERSION}; upgrade aem2d")
