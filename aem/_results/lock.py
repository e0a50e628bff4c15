"""One run at a time in a folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from aem._base.errors import InputError

LOCK_NAME = "results.lock"
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make a folder and hold it. The system lets go when the process ends, so a killed run blocks nothing."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / LOCK_NAME)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        mend = "wait for it, stop it, or choose another folder"
        raise InputError(f"{folder}: is in use by a run that is still going; {mend}") from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:  # some network disks have none, and can still hold results
            raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None
    try:
        yield
    finally:
        # While it is still held, so that it cannot be another run's. Windows refuses, and needs no such care.
        with suppress(OSError):
            (folder / LOCK_NAME).unlink()
        lock.release()
