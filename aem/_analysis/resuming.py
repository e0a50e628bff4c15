"""Whether a run in a folder is this one, and from where it can go on."""

import itertools
import json
import shutil
import sys
from pathlib import Path
from typing import Any, NamedTuple

from aem._base.errors import InputError
from aem._base.spec import as_table
from aem._results.records import Results
from aem._results.store import FILE_NAME, FORMAT_VERSION, load_checkpoint, load_results, stored_version
from aem._stages.fatigue import Fatigue
from aem.materials._fitted import FIRST_DEFAULTS

from .analysis import Analysis
from .channels import with_channels

_NEW_KEYS = {
    **{"blocks": "square", "mesh_seed": 0, "links": [], "joint_ties": True, "hooks": 135, "coarse_mm": []},
    **{"laps": [], "lap_start_mm": 0.0, "straight": [False, False], "prestress_MPa": 0.0, "bonded": True},
    **{"surface": "ribbed", "bond": "slip", "strain_rate": True},
    **{"porous_zone_mm": 0.015, "pitting": True, "bond_loss": True},
    **{
        key: value
        for key, value in json.loads(json.dumps(as_table(Fatigue.model_construct(loads=(), cycles=1.0)))).items()
        if key.startswith("steel_")
    },
}
"""The keys that the inputs of earlier formats lack, with their defaults."""
_DERIVED_KEYS = ("straight", "bond", "strain_rate")
"""Those of them that a builder or a preset may set, so that they can differ though the user has changed nothing."""
_REFITTED_FORMAT = 3
"""The first whose inputs never hold the first release's fitted constants as defaults."""


class Earlier(NamedTuple):
    """With no results, the run starts again, and the notes say why."""

    results: Results | None
    checkpoint: dict[str, Any] | None
    """None if the run has ended."""
    notes: tuple[str, ...] = ()


def earlier_run(folder: Path, analysis: Analysis) -> Earlier:
    results, checkpoint = load_results(folder), load_checkpoint(folder)
    ignored = {"title": "", "format_version": 0}
    stored = with_channels(results.input, analysis.stages)  # a stored input need not name them
    version = stored_version(folder)
    given = json.loads(json.dumps(analysis.input))
    changed = _difference(stored | ignored, given | ignored, older=version < _REFITTED_FORMAT)
    if not changed and checkpoint and version < FORMAT_VERSION:
        return _start_again(folder, "was written by an earlier release, which stored less and whose laws may differ")
    if not changed and checkpoint and checkpoint["motions"] != analysis.motions_digest:
        changed = "a ground motion"
    if changed:
        raise InputError(f"{folder}: holds a run in which {changed} differs; undo the change, or choose another folder")
    if checkpoint == {}:
        return _start_again(folder, "is damaged")
    return Earlier(results, checkpoint)


def _start_again(folder: Path, cause: str) -> Earlier:
    copies = (folder / f"results-before-{number}.h5" for number in itertools.count(1))
    kept = next(copy for copy in copies if not copy.exists())
    shutil.copy2(folder / FILE_NAME, kept)
    note = f"The checkpoint {cause}, so the run started again from its input. The old file is kept as {kept.name}."
    print(note, file=sys.stderr)
    return Earlier(None, None, (note,))


def _difference(stored: Any, given: Any, older: bool, path: str = "") -> str:
    """The first key that has changed. An `older` format may hold defaults that have since been fitted anew."""
    if isinstance(stored, list) and isinstance(given, list) and len(stored) == len(given):
        stored, given = dict(enumerate(stored)), dict(enumerate(given))
    if isinstance(stored, dict) and isinstance(given, dict):
        lacking = {key: _NEW_KEYS[key] for key in given if key in _NEW_KEYS}
        stored = lacking | {key: given[key] for key in _DERIVED_KEYS if key in given} | stored
        stored |= {key: given.get(key) for key, first in FIRST_DEFAULTS.items() if older and stored.get(key) == first}
        found = (_difference(stored.get(key), given.get(key), older, f"{path}.{key}") for key in [*stored, *given])
        return next(filter(None, found), "")
    return "" if stored == given else path[1:]
