"""What a user waits for at the command line: the first step, the first compilation, and a study."""

import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from .apart import ROOT, environment
from .members import DYNAMIC

SAMPLES = 3000
_FIRST_STEP = f"""
import os, aem
from aem._analysis.analysis import Analysis
file = aem.load_model({DYNAMIC!r})
analysis = Analysis(file.structure, file.stages)
analysis.solve(on_step=lambda done: done > len(analysis.legs[0].goals) and os._exit(0))
"""
_EVERY_SOLVER = f"""
import aem
file = aem.load_model({DYNAMIC!r})
shakes = [file.stages[-1].replace(duration=0.01, integrator=kind) for kind in ("implicit", "explicit")]
aem.run(file.structure, aem.Pushover(to=1), *shakes)
"""


def start_up(repeats: int) -> dict[str, Any]:
    """From an empty cache. The first run takes static, implicit and explicit steps, so that it compiles them all."""
    with tempfile.TemporaryDirectory() as cache:
        first, said = _python("-c", _EVERY_SOLVER, AEM_CACHE_DIR=cache)
        kept = set(Path(cache).rglob("*.nb?"))
        later = [_python("-c", _FIRST_STEP, AEM_CACHE_DIR=cache)[0] for _ in range(repeats)]
        silent = "Compiling" not in _python("-c", _EVERY_SOLVER, AEM_CACHE_DIR=cache)[1]
        unchanged = kept == set(Path(cache).rglob("*.nb?"))
    seconds, imports = _python("-X", "importtime", "-m", "aem", "--help")
    return {
        "first_run_s": first,
        "first_run_says_so": "Compiling" in said,
        "first_step_s": statistics.median(later),
        "second_run_compiles": not (silent and unchanged),
        "help_s": seconds,
        "help_imports_numba": any(line.endswith(" numba") for line in imports.splitlines()),
    }


def whole_run(example: str) -> float:
    """The seconds that the whole command takes, from Python's start to the written report."""
    for package in ("aem", "materials"):  # as an installation does
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        return _python("-m", "aem", "run", example, "--out", str(Path(folder) / "results"))[0]


def study(jobs: int, samples: int = SAMPLES) -> float:
    """The seconds that the whole command takes, for a Monte Carlo study of a pushover."""
    method = f"methods={{kind='monte-carlo', samples={samples}, seed=1}}"
    with tempfile.TemporaryDirectory() as out:
        return _python("-m", "aem", "study", "pushover-reliability", "--out", out, "--set", method, f"--jobs={jobs}")[0]


def _python(*words: str, **variables: str) -> tuple[float, str]:
    """The seconds that a command takes, and its standard error."""
    start, env = time.perf_counter(), environment(1, **variables)
    done = subprocess.run([sys.executable, *words], cwd=ROOT, env=env, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return time.perf_counter() - start, done.stderr
