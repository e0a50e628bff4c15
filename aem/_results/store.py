"""The format of results.h5, and reading it."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from aem._base.errors import InputError
from aem._base.polygons import corners_of

from .cutting import Contacts
from .probes import READINGS, quantities_of
from .readings import Member, Named, Readings, Storeys
from .records import Curve, Event, Frames, Geometry, History, Results

FORMAT, FORMAT_VERSION = "aem-results", 4
FILE_NAME, CHECKPOINT, DIGEST = "results.h5", "checkpoint", "digest"

_UNITS = {
    "mm": "displacement shear_displacement vertical_displacement block_box face_ends bar_ends face_opening face_slip"
    " block_corners block_centre bar_crossing contact_point dx dy sag",
    "N": "force face_force contact_force axial shear reactions",
    "Nmm": "external_work concrete_work bar_work tie_work kinetic_energy damping_work contact_energy friction_work"
    " impact_work numerical_work moment",
    "MPa": "bar_stress block_stress stress",
    "s": "time",
    "rad": "rotation",
    "mm_s": "relative_velocity vx vy",
    "mm_s2": "ground_acceleration absolute_acceleration acceleration ax ay",
}
_KEYS = {name: f"{name}_{unit}" for unit, names in _UNITS.items() for name in names.split()}
_OPEN_BALANCE = 0.05  # the error in energy of which results warn


def key_of(name: str) -> str:
    """The name of a field in the file, with its unit."""
    return _KEYS.get(name, name)


def load_results(path: str | PathLike[str]) -> Results:
    """Read the results of a run, from its folder or its results.h5."""
    with _opened(path) as stored:
        return read_results(stored)


def load_checkpoint(path: Path) -> dict[str, Any] | None:
    """The state from which a run can go on, or None if it has ended. It is empty if it is damaged.

    Compiled code trusts the indices in it, so it is checked against the digest that was stored with it.
    """
    with _opened(path) as stored:
        if CHECKPOINT not in stored:
            return None
        state = _read_tree(stored[CHECKPOINT])
        whole = stored.attrs["format_version"] == 1 or state.pop(DIGEST, "") == digest_of(state)
        return state if whole else {}


def stored_version(path: Path) -> int:
    with _opened(path) as stored:
        return int(stored.attrs["format_version"])


def digest_of(value: Any) -> str:
    """Of a checkpoint, or a part of one. It is the same before it is written and after it is read."""
    if isinstance(value, Mapping):
        content = json.dumps({name: digest_of(part) for name, part in value.items()}, sort_keys=True).encode()
    elif isinstance(value, np.ndarray) and value.dtype.names:
        return digest_of({name: value[name] for name in value.dtype.names})
    elif isinstance(value, np.ndarray):
        content = str(value.shape).encode() + value.tobytes()
    else:
        content = json.dumps(value, default=lambda number: number.item()).encode()
    return hashlib.sha256(content).hexdigest()


def read_results(file: h5py.File) -> Results:
    def group(name: str, record: Any) -> Any:
        stored = file[name]
        if record is Geometry and file.attrs["format_version"] == 1:
            stored = _with_outlines(stored)
        if record is History:  # earlier releases stored no sag
            rows, sag = len(stored["stage"][()]), stored["sag_mm"][()] if "sag_mm" in stored else np.zeros(0)
            stored = dict(stored) | {"sag_mm": np.pad(sag, (rows - len(sag), 0))}
        return record(**{field.name: stored[key_of(field.name)][()] for field in fields(record)})

    given, outcome = json.loads(file["input"][()]), json.loads(file.attrs["outcome"])
    history = group("history", History)
    return Results(
        title=given["title"],
        status=outcome["status"],
        reason=outcome["reason"],
        failure_mode=outcome["failure_mode"],
        events=tuple(Event(**event) for event in outcome["events"]),
        warnings=(*outcome["warnings"], *_energy_warnings(history)),
        elapsed=outcome["elapsed_s"],
        input=given,
        history=history,
        geometry=group("geometry", Geometry),
        frames=group("frames", Frames),
        measured=group("measured", Curve) if "measured" in file else None,
        _readings=_read_readings(file, given) if "layout" in file else None,
    )


def _energy_warnings(history: History) -> list[str]:
    if (error := history._energy_error) > _OPEN_BALANCE:
        return [f"The energy is out of balance by {error:.1%}; check the run with shorter steps."]
    return []


def _read_readings(file: h5py.File, given: Mapping[str, Any]) -> Readings:
    def read(group: str, name: str) -> Any:
        return file[f"{group}/{key_of(name)}"][()]

    layout, probes = json.loads(file["layout"][()]), {}
    for probe in given.get("probes", ()):
        values = (read(f"probes/{probe['name']}", name) for name in quantities_of(probe["kind"]))
        probes[probe["name"]] = READINGS[probe["kind"]](*values)
    reactions = read("supports", "reactions").transpose(1, 0, 2)
    return Readings(
        probes=Named("probe", probes),
        reactions=Named("support", zip(layout["supports"], reactions, strict=True)),
        storeys=Storeys(*(read("storeys", name) for name in Storeys._fields)) if layout["members"] else None,
        members=tuple(Member(**member) for member in layout["members"]),
        face_force=read("frames", "face_force"),
        block_stress=read("frames", "block_stress"),
        contacts=Contacts(*(read("contacts", f"contact_{name}") for name in Contacts._fields)),
        defaults=frozenset(layout["defaults"]),
    )


def _with_outlines(stored: h5py.Group) -> dict[str, Any]:
    """The geometry of format 1, in which every block is its box and every bar is square to its faces."""
    arrays = {key: values[()] for key, values in stored.items()}
    box, face = arrays["block_box_mm"], arrays["face_ends_mm"][arrays["bar_face"]]
    crossing = np.where(face[:, 0] == face[:, 1], face[:, 0], arrays["bar_ends_mm"][:, 0])
    return arrays | {
        "block_corners_mm": corners_of(box),
        "block_centre_mm": box.mean(axis=2),
        "bar_crossing_mm": crossing,
    }


@contextmanager
def _opened(path: str | PathLike[str]) -> Iterator[h5py.File]:
    file = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    if not file.is_file():
        raise InputError(f"{file}: there is no such file; give the folder that a run wrote")
    try:
        with h5py.File(file, "r") as stored:
            if stored.attrs.get("format") != FORMAT:
                raise InputError(f"{file}: was not written by aem2d; give the {FILE_NAME} of a run")
            if (version := stored.attrs["format_version"]) > FORMAT_VERSION:
                versions = f"format version {version}, and this aem2d reads up to {FORMAT_VERSION}"
                raise InputError(f"{file}: has {versions}; upgrade aem2d")
            yield stored
    except (OSError, KeyError, TypeError, json.JSONDecodeError) as error:
        raise InputError(f"{file}: is damaged, or not HDF5 ({error}); run the model again") from None


def _read_tree(group: h5py.Group) -> dict[str, Any]:
    tree = {name: json.loads(text) for name, text in group.attrs.items()}
    return tree | {name: _read_tree(item) if isinstance(item, h5py.Group) else item[()] for name, item in group.items()}
