"""The format of samples.sqlite, and opening it."""

import json
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from aem._base.errors import InputError

FORMAT_VERSION = 2

_TABLES = """
CREATE TABLE study (format_version INTEGER, fingerprint TEXT);
CREATE TABLE samples (
    number INTEGER PRIMARY KEY, label TEXT, inputs TEXT, status TEXT DEFAULT 'pending',
    margins TEXT DEFAULT '{}', responses TEXT DEFAULT '{}', message TEXT DEFAULT '', warnings TEXT DEFAULT '[]',
    UNIQUE (label, inputs)
);
"""
_NOT_KEPT = (
    "It was stored by an earlier aem2d, which kept no warnings, let structures collapse too late, and took one that "
    "was still falling for a survivor; use a new folder to run it again."
)
# Only the samples of a block model have an energy error, and only they had warnings to lose.
_WARNINGS_OF_FORMAT_1 = (
    f"""CASE WHEN responses LIKE '%"energy_error"%' THEN '{json.dumps([_NOT_KEPT])}' ELSE '[]' END"""
)
_MIGRATION_OF_FORMAT_1 = f"""
BEGIN;
ALTER TABLE samples ADD COLUMN warnings TEXT DEFAULT '[]';
UPDATE samples SET warnings = {_WARNINGS_OF_FORMAT_1};
UPDATE study SET format_version = 2;
COMMIT;
"""
_VIEW_OF_FORMAT_1 = f"CREATE TEMP VIEW samples AS SELECT *, {_WARNINGS_OF_FORMAT_1} FROM main.samples"


def open_to_write(path: Path, fingerprint: str) -> sqlite3.Connection:
    """A new store, or an earlier one in the present format. It stays locked until it is closed."""
    with _explained(path), ExitStack() as stack:
        database = stack.enter_context(closing(_connect(path)))
        if not database.execute("SELECT * FROM sqlite_master").fetchone():
            database.executescript(f"BEGIN; {_TABLES}")
            database.execute("INSERT INTO study VALUES (?, ?)", (FORMAT_VERSION, fingerprint))
            database.commit()
        if _checked_version(database, path, fingerprint) == 1:
            database.executescript(_MIGRATION_OF_FORMAT_1)
        stack.pop_all()
    return database


@contextmanager
def open_to_read(path: Path, fingerprint: str | None) -> Iterator[sqlite3.Connection]:
    """A store of any format, seen as one of the present format and left in its own."""
    if not path.is_file():
        raise InputError(f"{path.parent}: holds no {path.name}; give the folder that a study wrote")
    with _explained(path), ExitStack() as stack:
        try:
            database = _connect(path)
        except sqlite3.OperationalError as error:
            if _is_in_use(error):
                raise
            # SQLite must write even to read its log, which holds the last samples of a study that was killed.
            database = _connect(_copy(path, Path(stack.enter_context(tempfile.TemporaryDirectory()))))
        stack.enter_context(closing(database))
        if _checked_version(database, path, fingerprint) == 1:
            database.execute(_VIEW_OF_FORMAT_1)
        yield database


def _connect(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=1)
    try:
        # With an exclusive lock the log needs no shared memory, and so works on a network disk too.
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL"
        )
    except sqlite3.Error:
        database.close()
        raise
    return database


def _copy(path: Path, folder: Path) -> Path:
    for file in (path, path.with_name(f"{path.name}-wal")):
        if file.exists():
            shutil.copyfile(file, folder / file.name)
    return folder / path.name


def _checked_version(database: sqlite3.Connection, path: Path, fingerprint: str | None) -> int:
    version, stored = database.execute("SELECT format_version, fingerprint FROM study").fetchone()
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: has format {version}, and this aem2d reads up to {FORMAT_VERSION}; upgrade aem2d")
    if fingerprint not in (None, stored):
        problem = "holds the samples of another model, other limit states or another aem2d"
        raise InputError(f"{path}: {problem}; use those, or a new folder")
    return int(version)


def _is_in_use(error: sqlite3.Error) -> bool:
    return "locked" in str(error)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        if _is_in_use(error):
            raise InputError(f"{path}: is in use by a study that is still running; wait for it, or stop it") from None
        raise InputError(f"{path}: cannot be used ({error}); choose another folder") from None
