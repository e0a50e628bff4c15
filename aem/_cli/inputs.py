"""From the arguments of a command to a checked analysis."""

import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from aem._analysis.analysis import Analysis
from aem._base.errors import InputError
from aem._base.spec import file_key
from aem._files.model_file import ModelFile, find_model, load_model
from aem._files.overrides import parse_setting
from aem._text.decoding import read_text
from aem.materials import Law


def prepare(
    model: str, settings: Sequence[str], measured: Path | None, law_files: Sequence[Path]
) -> tuple[ModelFile, Analysis]:
    """Load a model, and run every check on it."""
    if find_model(model) != Path(model) and Path(f"{model}.toml").is_file():
        print(f"note: this is the built-in example; give {model}.toml to use your own copy", file=sys.stderr)
    overrides: dict[str, Any] = {"measured": str(measured.absolute())} if measured else {}
    for key, value in map(parse_setting, settings):
        overrides.pop(key, None)  # so that a key given again takes effect last
        overrides[key] = value
    file = load_model(model, overrides=overrides, laws=import_laws(law_files))
    try:
        return file, Analysis(file.structure, file.stages, file.probes)
    except InputError as error:
        structure = type(file.structure)
        if error.field in structure.model_fields:
            raise InputError(f"{model}: {structure.kind}.{file_key(structure, error.field)}: {error.problem}") from None
        raise InputError(f"{model}: {error}") from None


def import_laws(paths: Sequence[Path]) -> list[type[Law]]:
    return [law for path in paths for law in _laws_in(path)]


def _laws_in(path: Path) -> list[type[Law]]:
    """Run a user's Python file, and return the laws that it defines or imports."""
    source = read_text(path)
    # Under a name of its own, since a user's file may well be called materials.py or random.py.
    module = ModuleType(f"_aem_laws_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.append(str(path.absolute().parent))  # for the modules beside it
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        raise InputError(f"{path}, line {line}: {type(error).__name__}: {error}") from None
    classes = [value for value in vars(module).values() if isinstance(value, type) and issubclass(value, Law)]
    laws = [law for law in classes if not law.__module__.startswith("aem.")]
    if not laws:
        raise InputError(f"{path}: defines no law; write a subclass of aem.materials.Law in it")
    return laws
