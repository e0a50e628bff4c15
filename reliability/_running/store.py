"""samples.sqlite: every sample, under its inputs.

Each method is a pure function of its seed and of the outcomes so far. So to resume is to start again, and to find
the finished samples here.
"""

import csv
import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from aem._base.errors import InputError

from .function import Outcome

FILE_NAME, TABLE_NAME = "samples.sqlite", "samples.csv"
FORMAT_VERSION = 1

_TABLES = """
CREATE TABLE study (format_version INTEGER, fingerprint TEXT);
CREATE TABLE samples (
    number INTEGER PRIMARY KEY, label TEXT, inputs TEXT, status TEXT DEFAULT 'pending',
    margins TEXT DEFAULT '{}', responses TEXT DEFAULT '{}', message TEXT DEFAULT '', UNIQUE (label, inputs)
);
"""


@dataclass(frozen=True)
class Sample:
    """One stored call of a limit-state function."""

    number: int
    """Counted from 1 in the order that they were asked for, which does not depend on the workers."""
    case: str
    """Empty, but for a study file that has cases."""
    inputs: dict[str, float]
    """A choice is given by its index, from 0."""
    status: str
    """completed, collapsed, failed (the solve), invalid (the input) or pending."""
    margins: dict[str, float]
    responses: dict[str, float]
    message: str


class Store:
    """An open store. It is locked, so that two studies cannot share a folder."""

    def __init__(self, folder: Path, fingerprint: str, resume: bool) -> None:
        self.folder, path = folder, folder / FILE_NAME
        if path.exists() and not resume:
            raise InputError(f"{folder}: holds an earlier study; resume it, or choose another folder")
        if not path.exists() and any((folder / name).exists() for name in (TABLE_NAME, "summary.json", "report.html")):
            raise InputError(f"{folder}: holds other results; choose another folder")
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None
        self.database = _open(path, fingerprint, create=True)

    def claim(self, label: str, inputs: Sequence[Mapping[str, float]]) -> list[tuple[int, Outcome | None]]:
        """The number of each sample, and its outcome if it has finished."""
        keys = [(label, json.dumps(each)) for each in inputs]
        with self.database:
            self.database.executemany("INSERT OR IGNORE INTO samples (label, inputs) VALUES (?, ?)", keys)
        query = "SELECT * FROM samples WHERE label = ? AND inputs = ?"
        found = (_sample(self.database.execute(query, key).fetchone()) for key in keys)
        return [
            (s.number, None if s.status == "pending" else Outcome(s.status, s.margins, s.responses, s.message))
            for s in found
        ]

    def put(self, number: int, outcome: Outcome) -> None:
        message = outcome.message.encode(errors="replace").decode()
        with self.database:
            self.database.execute(
                "UPDATE samples SET status = ?, margins = ?, responses = ?, message = ? WHERE number = ?",
                (outcome.status, json.dumps(outcome.margins), json.dumps(outcome.responses), message, number),
            )

    def samples(self) -> Iterator[Sample]:
        return _samples(self.database)

    def close(self) -> None:
        with closing(self.database):
            self._write_table()

    def _write_table(self) -> None:
        columns: dict[tuple[str, str], None] = {}
        for sample in self.samples():
            for part in ("inputs", "margins", "responses"):
                columns |= dict.fromkeys((part, name) for name in getattr(sample, part))
        heads = [f"margin_{name}" if part == "margins" else name for part, name in columns]
        with (self.folder / TABLE_NAME).open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(map(as_cell, ["sample", "case", "status", *heads, "message"]))
            for sample in self.samples():
                values = [getattr(sample, part).get(name) for part, name in columns]
                writer.writerow(map(as_cell, [sample.number, sample.case, sample.status, *values, sample.message]))


def as_cell(value: Any) -> Any:
    """Text that a spreadsheet would take for a formula is marked as text."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def load_samples(folder: str | PathLike[str]) -> list[Sample]:
    """Every sample that a method or a study stored in a folder."""
    with closing(_open(Path(folder) / FILE_NAME, None)) as database:
        return list(_samples(database))


def read_sample(folder: Path, number: int, fingerprint: str | None = None) -> Sample:
    with closing(_open(folder / FILE_NAME, fingerprint)) as database:
        (count,) = database.execute("SELECT count(*) FROM samples").fetchone()
        if number not in range(1, count + 1):
            raise InputError(f"{folder}: has no sample {number}; it holds {count}, which {TABLE_NAME} lists from 1")
        return _sample(database.execute("SELECT * FROM samples WHERE number = ?", (int(number),)).fetchone())


def _samples(database: sqlite3.Connection) -> Iterator[Sample]:
    return map(_sample, database.execute("SELECT * FROM samples ORDER BY number"))


def _sample(row: Sequence[Any]) -> Sample:
    number, label, inputs, status, margins, responses, message = row
    return Sample(number, label, json.loads(inputs), status, json.loads(margins), json.loads(responses), message)


def _open(path: Path, fingerprint: str | None, create: bool = False) -> sqlite3.Connection:
    if not create and not path.is_file():
        raise InputError(f"{path.parent}: holds no {FILE_NAME}; give the folder that a study wrote")
    database = None
    try:
        database = sqlite3.connect(path, timeout=1)
        # With an exclusive lock the log needs no shared memory, and so works on a network disk too.
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL"
        )
        if create and not database.execute("SELECT * FROM sqlite_master").fetchone():
            database.executescript(f"BEGIN; {_TABLES}")
            database.execute("INSERT INTO study VALUES (?, ?)", (FORMAT_VERSION, fingerprint))
            database.commit()
        version, stored = database.execute("SELECT format_version, fingerprint FROM study").fetchone()
    except sqlite3.Error as error:
        problem = f"cannot be used ({error}); choose another folder"
        if "locked" in str(error):
            problem = "is in use by a study that is still running; wait for it, or stop it"
    else:
        if version <= FORMAT_VERSION and fingerprint in (None, stored):
            return database
        problem = "holds the samples of another model, other limit states or another aem2d; use those, or a new folder"
        if version > FORMAT_VERSION:
            problem = f"has format {version}, and this aem2d reads up to {FORMAT_VERSION}; upgrade aem2d"
    if database:
        database.close()
    raise InputError(f"{path}: {problem}")
