"""Putting a finished file in the place of an older one that another program may have open."""

import errno
import os
import time
from pathlib import Path

_FIRST_PAUSE = 0.02  # s


def replace_patiently(source: Path, target: Path, seconds: float) -> bool:
    """Try for some time, and say whether it worked. If not, both files are as they were.

    Windows refuses while a viewer or a virus scanner has either file open, and so may a network disk.
    """
    deadline, pause = time.monotonic() + seconds, _FIRST_PAUSE
    while True:
        try:
            os.replace(source, target)
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY):
                raise
        else:
            return True
        left = deadline - time.monotonic()
        if left <= 0:
            return False
        time.sleep(min(pause, left))
        pause *= 2
