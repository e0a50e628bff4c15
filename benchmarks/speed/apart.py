"""Takes each measurement in a process of its own, which has its own memory, threads and OpenSees domain."""

import importlib
import json
import os
import resource
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]


def environment(threads: int, **others: str) -> dict[str, str]:
    libraries = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
    return os.environ | libraries | {"NUMBA_NUM_THREADS": str(threads)} | others


def measure(function: str, *arguments: Any, threads: int = 1) -> dict[str, Any]:
    """The answer of a function of this package, such as "large.implicit"."""
    command = [sys.executable, "-m", __name__, function, json.dumps(arguments)]
    done = subprocess.run(command, cwd=ROOT, env=environment(threads), capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{function} failed:\n{done.stderr}")
    return dict(json.loads(done.stdout.splitlines()[-1]))


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


if __name__ == "__main__":
    module, name = sys.argv[1].split(".")
    print(json.dumps(getattr(importlib.import_module(f"{__package__}.{module}"), name)(*json.loads(sys.argv[2]))))
