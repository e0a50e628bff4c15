"""Writes results.h5 so that it is whole at every moment.

Rows stream into a scratch file. To publish is to copy that, add any checkpoint, and rename the copy into place.
While another program blocks that, the copy waits beside the file under a name of its own.
"""

import errno
import io
import json
import math
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from operator import itemgetter
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from aem._base.replacing import replace_patiently

from .records import Curve, Geometry, Results
from .store import CHECKPOINT, DIGEST, FORMAT, FORMAT_VERSION, digest_of, key_of, read_results

_BUFFER_BYTES, _BUFFER_ROWS = 8_000_000, 2000
WAITING = "results-newer.h5"
_BRIEF_WAIT, _LAST_WAIT = 1.0, 10.0  # s: for a checkpoint, which the run can go on without, and at the end


def place_waiting(path: Path) -> None:
    """Put in place the results that an earlier run had to leave beside their file."""
    waiting = path.with_name(WAITING)
    if waiting.exists() and not replace_patiently(waiting, path, _LAST_WAIT):
        raise _blocked(path, waiting)


def _blocked(path: Path, whole: Path) -> OSError:
    problem = f"another program has it open, so the results are in {whole.name}; close that program and resume"
    return PermissionError(errno.EACCES, problem, str(path))


class Writer:
    """Appends rows to the history and the frames, holding only a few in memory. With no path, it keeps them all."""

    def __init__(self, path: Path | None, resume: bool = False) -> None:
        self._path, self.lasting = path, path is not None
        self._rows: dict[str, list[Mapping[str, Any]]] = {"history": [], "frames": []}
        self._bytes = 0
        self._copy_is_whole = False
        if path is None:
            self._file: Any = _Memory()
            return
        self._scratch, self._copy = path.with_suffix(".scratch"), path.with_suffix(".new")
        with self._guard():
            self._stream = _Stream(self._scratch, "w+")
            self._file = h5py.File(self._stream, "w")
            if resume:
                with h5py.File(path, "r") as earlier:
                    self._file.attrs.update(earlier.attrs)
                    for name in set(earlier) - {CHECKPOINT}:
                        earlier.copy(name, self._file)

    @property
    def full(self) -> bool:
        """Whether it is time to `flush`."""
        return self._bytes > _BUFFER_BYTES or len(self._rows["history"]) >= _BUFFER_ROWS

    def start(
        self,
        given: Mapping[str, Any],
        geometry: Geometry,
        measured: Curve | None,
        layout: Mapping[str, Any] | None = None,
    ) -> None:
        self._file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION)
        self._file["input"] = json.dumps(given)
        if layout:
            self._file["layout"] = json.dumps(layout)
        for group, record in (("geometry", geometry), ("measured", measured)):
            for name, values in (vars(record) if record else {}).items():
                self._file[f"{group}/{key_of(name)}"] = values

    def add_step(self, row: Mapping[str, Any]) -> None:
        self._rows["history"].append(row)

    def add_frame(self, frame: Mapping[str, Any]) -> None:
        self._rows["frames"].append(frame)
        self._bytes += sum(np.asarray(values).nbytes for values in frame.values())

    def add_tables(self, tables: Mapping[str, np.ndarray]) -> None:
        """Lengthen some datasets, each by its own rows."""
        for key, values in tables.items():
            self._append(key, values)

    def flush(self, outcome: Mapping[str, Any]) -> None:
        """Write the waiting rows, and the outcome as it stands."""
        for group, rows in self._rows.items():
            for name in rows[0] if rows else ():
                column = list(map(itemgetter(name), rows))
                if group == "frames" and name.startswith("contact_"):  # each frame has its own number of them
                    self._append(f"contacts/{key_of(name)}", np.concatenate(column))
                else:
                    self._append(f"{group}/{key_of(name)}", np.array(column))
            rows.clear()
        self._bytes = 0
        self._file.attrs["outcome"] = json.dumps(outcome)
        if self.lasting:
            self._file.flush()
            with self._guard():
                self._stream.check()

    def publish(self, checkpoint: Mapping[str, Any] | None = None) -> None:
        """Make all that has been flushed the contents of the results' file."""
        if self._path is None:
            return
        with self._guard():
            self._copy_is_whole = False
            shutil.copyfile(self._scratch, self._copy)
            with _Stream(self._copy, "r+") as stream:
                if checkpoint is not None:
                    with h5py.File(stream, "r+") as copy:
                        _write_tree(copy.create_group(CHECKPOINT), {**checkpoint, DIGEST: digest_of(checkpoint)})
                stream.check()
                os.fsync(stream.fileno())
            self._copy_is_whole = True
            whole = self._place(self._path, _LAST_WAIT if checkpoint is None else _BRIEF_WAIT)
        if checkpoint is None and whole != self._path:
            raise _blocked(self._path, whole)

    def read(self) -> Results:
        return read_results(self._file)

    def close(self) -> None:
        if self.lasting:
            self._file.close()
            self._stream.close()
            for file in (self._scratch,) if self._copy_is_whole else (self._scratch, self._copy):
                with suppress(OSError):
                    file.unlink()

    def _place(self, path: Path, seconds: float) -> Path:
        """Move the copy as near to its place as other programs allow, and say where it is."""
        waiting = path.with_name(WAITING)
        if replace_patiently(self._copy, path, seconds):
            with suppress(OSError):
                waiting.unlink()
            return path
        return waiting if replace_patiently(self._copy, waiting, _BRIEF_WAIT) else self._copy

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._path)) from None

    def _append(self, key: str, values: np.ndarray) -> None:
        if not self.lasting:
            self._file.append(key, values)
            return
        if key not in self._file:
            shape = values.shape[1:]
            chunks = (max(1, 1024 // max(math.prod(shape), 1)), *(max(size, 1) for size in shape))
            self._file.create_dataset(key, (0, *shape), values.dtype, maxshape=(None,) * values.ndim, chunks=chunks)
        dataset = self._file[key]
        dataset.resize(len(dataset) + len(values), axis=0)
        if values.size:
            dataset[-len(values) :] = values


class _Memory:
    """As much of an HDF5 file as results need. A real one in memory would take a third of the time of a short run."""

    def __init__(self) -> None:
        self.attrs: dict[str, Any] = {}
        self._pieces: dict[str, list[np.ndarray]] = {}

    def append(self, key: str, values: np.ndarray) -> None:
        self._pieces.setdefault(key, []).append(values)

    def __setitem__(self, key: str, values: Any) -> None:
        self._pieces[key] = [np.array(values)]

    def __contains__(self, name: str) -> bool:
        return any(f"{key}/".startswith(f"{name}/") for key in self._pieces)

    def __getitem__(self, name: str) -> Any:
        """An array, or a group of them."""
        if name not in self._pieces:
            return {key.partition("/")[2]: self[key] for key in self._pieces if key.startswith(f"{name}/")}
        if len(self._pieces[name]) > 1:
            self._pieces[name] = [np.concatenate(self._pieces[name])]
        return self._pieces[name][0]


class _Stream(io.FileIO):
    """A file that keeps a failed write to itself until asked, because HDF5 cannot recover from one."""

    _failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while len(rest) and not self._failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self._failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = error
            return size or 0

    def check(self) -> None:
        if self._failure:
            raise self._failure


def _write_tree(group: h5py.Group, tree: Mapping[str, Any]) -> None:
    for name, value in tree.items():
        if isinstance(value, Mapping):
            _write_tree(group.create_group(name), value)
        elif isinstance(value, np.ndarray):
            group[name] = value
        else:
            group.attrs[name] = json.dumps(value, default=lambda number: number.item())
