"""Commands as hints, quoted so that they can be pasted into the user's shell."""

import os
import re
import shlex
import sys
from collections.abc import Sequence

_PLAIN_ON_WINDOWS = re.compile(r"[\w./\\:=+-]+")
_SPECIAL_TO_POWERSHELL = re.compile(r'[$`"]')


def command_line(words: Sequence[str]) -> str:
    """For a POSIX shell, which on Windows is Git Bash or the like, or else for cmd or PowerShell."""
    if sys.platform != "win32" or "MSYSTEM" in os.environ:
        return shlex.join(words)
    return " ".join(map(_for_windows, words))


def _for_windows(word: str) -> str:
    """Double quotes mean the same to both shells, but for a few characters."""
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    if _SPECIAL_TO_POWERSHELL.search(word) and "PROMPT" not in os.environ:  # only cmd sets that
        return "'" + word.replace("'", "''") + "'"
    # A program reads backslashes before a quote in pairs, and a doubled quote as one.
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'
