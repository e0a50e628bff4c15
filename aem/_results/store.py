"""results.h5: written a piece at a time during a run, and read back whole."""

import json
import uuid
from collections.abc import Mapping
from dataclasses import asdict, fields
from os import PathLike
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from aem.materials._errors import InputError

from .records import Curve, Event, Frames, Geometry, History, Results

FORMAT, FORMAT_VERSION = "aem-results", 1
FILE_NAME = "results.h5"

_UNITS = {
    "mm": "displacement shear_displacement vertical_displacement block_box face_ends bar_ends face_opening face_slip",
    "N": "force",
    "Nmm": "external_work concrete_work bar_work tie_work",
    "MPa": "bar_stress",
}
_KEYS = {name: f"{name}_{unit}" for unit, names in _UNITS.items() for name in names.split()}
_BUFFER_BYTES, _BUFFER_ROWS = 8_000_000, 1000


class Writer:
    """Appends rows to the history and the frames, holding only a few in memory. With no path, the file is in memory."""

    def __init__(
        self, path: Path | None, title: str, given: Mapping[str, Any], geometry: Geometry, measured: Curve | None
    ):
        self._file = h5py.File(path, "w") if path else h5py.File(uuid.uuid4().hex, "w", "core", backing_store=False)
        self._file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION)
        self._file["input"] = json.dumps({"title": title, **given})
        for group, record in (("geometry", geometry), ("measured", measured)):
            for name, values in (vars(record) if record else {}).items():
                self._file[f"{group}/{_KEYS.get(name, name)}"] = values
        self._rows: dict[str, list[Mapping[str, Any]]] = {"history": [], "frames": []}
        self._bytes = 0

    @property
    def full(self) -> bool:
        """Whether it is time to `flush`."""
        return self._bytes > _BUFFER_BYTES or len(self._rows["history"]) >= _BUFFER_ROWS

    def add_step(self, row: Mapping[str, Any]) -> None:
        self._rows["history"].append(row)

    def add_frame(self, frame: Mapping[str, Any]) -> None:
        self._rows["frames"].append(frame)
        self._bytes += sum(np.asarray(values).nbytes for values in frame.values())

    def flush(self, outcome: Mapping[str, Any]) -> None:
        """Write the waiting rows, and the outcome as it stands."""
        for group, rows in self._rows.items():
            for name in rows[0] if rows else ():
                self._append(f"{group}/{_KEYS.get(name, name)}", np.array([row[name] for row in rows]))
            rows.clear()
        self._bytes = 0
        self._file.attrs["outcome"] = json.dumps({**outcome, "events": [asdict(event) for event in outcome["events"]]})
        self._file.flush()

    def read(self) -> Results:
        return _read(self._file)

    def close(self) -> None:
        self._file.close()

    def _append(self, key: str, values: np.ndarray) -> None:
        if key not in self._file:
            shape = values.shape[1:]
            chunks = (max(1, 4096 // max(values[0].size, 1)), *(max(size, 1) for size in shape))
            self._file.create_dataset(key, (0, *shape), values.dtype, maxshape=(None,) * values.ndim, chunks=chunks)
        dataset = self._file[key]
        dataset.resize(len(dataset) + len(values), axis=0)
        if values.size:
            dataset[-len(values) :] = values


def load_results(path: str | PathLike[str]) -> Results:
    """Read the results of a run, from its folder or its results.h5."""
    file = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    if not file.is_file():
        raise InputError(f"{file}: there is no such file; give the folder that a run wrote")
    try:
        with h5py.File(file, "r") as stored:
            if stored.attrs.get("format") != FORMAT:
                raise InputError(f"{file}: was not written by aem2d; give the {FILE_NAME} of a run")
            if stored.attrs["format_version"] > FORMAT_VERSION:
                versions = (
                    f"format version {stored.attrs['format_version']}, and this aem2d reads up to {FORMAT_VERSION}"
                )
                raise InputError(f"{file}: has {versions}; upgrade aem2d")
            return _read(stored)
    except (OSError, KeyError, TypeError, json.JSONDecodeError) as error:
        raise InputError(
            f"{file}: is damaged, still being written, or not HDF5 ({error}); run the model again"
        ) from None


def _read(file: h5py.File) -> Results:
    def group(name: str, record: Any) -> Any:
        return record(**{field.name: file[name][_KEYS.get(field.name, field.name)][()] for field in fields(record)})

    given, outcome = json.loads(file["input"][()]), json.loads(file.attrs["outcome"])
    return Results(
        title=given["title"],
        status=outcome["status"],
        reason=outcome["reason"],
        failure_mode=outcome["failure_mode"],
        events=tuple(Event(**event) for event in outcome["events"]),
        warnings=tuple(outcome["warnings"]),
        elapsed=outcome["elapsed_s"],
        input=given,
        history=group("history", History),
        geometry=group("geometry", Geometry),
        frames=group("frames", Frames),
        measured=group("measured", Curve) if "measured" in file else None,
    )
