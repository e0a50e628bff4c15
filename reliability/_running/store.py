"""samples.sqlite: every sample, under its inputs.

Each method is a pure function of its seed and of the outcomes so far. So to resume is to start again, and to find
the finished samples here.
"""

import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any

from aem._base.errors import InputError

from .database import open_to_read, open_to_write
from .function import Outcome
from .sample import Sample
from .table import TABLE_NAME, write_table

FILE_NAME = "samples.sqlite"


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
        self.database = open_to_write(path, fingerprint)

    def claim(self, label: str, inputs: Sequence[Mapping[str, float]]) -> list[tuple[int, Outcome | None]]:
        """The number of each sample, and its outcome if it has finished."""
        keys = [(label, json.dumps(each)) for each in inputs]
        with self.database:
            self.database.executemany("INSERT OR IGNORE INTO samples (label, inputs) VALUES (?, ?)", keys)
        query = "SELECT * FROM samples WHERE label = ? AND inputs = ?"
        found = (_sample(self.database.execute(query, key).fetchone()) for key in keys)
        return [(sample.number, _outcome(sample)) for sample in found]

    def put(self, number: int, outcome: Outcome) -> None:
        message, *warnings = (text.encode(errors="replace").decode() for text in (outcome.message, *outcome.warnings))
        margins, responses = json.dumps(outcome.margins), json.dumps(outcome.responses)
        with self.database:
            self.database.execute(
                "UPDATE samples SET status = ?, margins = ?, responses = ?, message = ?, warnings = ? WHERE number = ?",
                (outcome.status, margins, responses, message, json.dumps(warnings), number),
            )

    def samples(self) -> Iterator[Sample]:
        return _samples(self.database)

    def close(self) -> None:
        with closing(self.database):
            write_table(self.folder, self.samples)


def load_samples(folder: str | PathLike[str]) -> list[Sample]:
    """Every sample that a method or a study stored in a folder."""
    with open_to_read(Path(folder) / FILE_NAME, None) as database:
        return list(_samples(database))


def read_sample(folder: Path, number: int, fingerprint: str | None = None) -> Sample:
    with open_to_read(folder / FILE_NAME, fingerprint) as database:
        (count,) = database.execute("SELECT count(*) FROM samples").fetchone()
        if number not in range(1, count + 1):
            raise InputError(f"{folder}: has no sample {number}; it holds {count}, which {TABLE_NAME} lists from 1")
        return _sample(database.execute("SELECT * FROM samples WHERE number = ?", (int(number),)).fetchone())


def _samples(database: sqlite3.Connection) -> Iterator[Sample]:
    return map(_sample, database.execute("SELECT * FROM samples ORDER BY number"))


def _sample(row: Sequence[Any]) -> Sample:
    number, label, inputs, status, margins, responses, message, warnings = row
    margins, responses, warnings = json.loads(margins), json.loads(responses), tuple(json.loads(warnings))
    return Sample(number, label, json.loads(inputs), status, margins, responses, message, warnings)


def _outcome(sample: Sample) -> Outcome | None:
    if sample.status == "pending":
        return None
    return Outcome(sample.status, sample.margins, sample.responses, sample.message, sample.warnings)
