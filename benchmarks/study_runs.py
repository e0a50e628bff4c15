"""One block-model study run in every way, killed in two, and watched for growth in memory.

Run it as `python -m benchmarks.study_runs`. It needs the extra `cluster`, and listens only on the loopback address.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil

from aem import reliability as r

SAMPLES, MANY = 60, 1000


def start(out: Path, samples: int, *options: str) -> psutil.Popen:
    method = f"methods={{kind='monte-carlo', samples={samples}, seed=1}}"
    words = ["study", "pushover-reliability", "--out", str(out), "--set", method, *options]
    return psutil.Popen([sys.executable, "-m", "aem", *words], stdout=subprocess.DEVNULL)


def finished(study: psutil.Popen, out: Path) -> tuple[Any, Any]:
    if study.wait():
        raise RuntimeError(f"the study in {out} did not finish")
    return r.load_samples(out), json.loads((out / "summary.json").read_text())["findings"]


def wait_until_busy(study: psutil.Popen, out: Path) -> None:
    """Until the store's log has grown some times, which it does with each sample."""
    log = out / "samples.sqlite-wal"
    sizes: set[int] = set()
    while len(sizes) < SAMPLES // 3:
        if study.poll() is not None:
            raise RuntimeError("the study ended before it could be killed")
        sizes |= {log.stat().st_size} if log.exists() else set()
        time.sleep(0.01)


def workers_of(study: psutil.Popen) -> list[psutil.Process]:
    return [child for child in study.children() if "LokyProcess" in " ".join(child.cmdline())]


@contextmanager
def cluster(folder: Path) -> Iterator[tuple[str, list[psutil.Popen]]]:
    """A scheduler and two workers as separate commands, whose working folder holds nothing of the study."""
    folder.mkdir()
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", "address.json"]
    lines = [["scheduler", "--port", "0"], *[["worker", "--nthreads", "1", "--no-nanny"]] * 2]
    started = [
        psutil.Popen([sys.executable, "-m", "dask", *line, *shared], cwd=folder, stderr=subprocess.DEVNULL)
        for line in lines
    ]
    try:
        while not (folder / "address.json").exists() and started[0].poll() is None:
            time.sleep(0.2)
        time.sleep(2)
        yield json.loads((folder / "address.json").read_text())["address"], started[1:]
    finally:
        for process in started:
            if process.poll() is None:
                process.kill()
                process.wait()


def every_way(root: Path) -> Iterator[tuple[str, Any]]:
    yield "one worker", finished(start(root / "1", SAMPLES, "--jobs", "1"), root / "1")
    yield "two workers", finished(start(root / "2", SAMPLES, "--jobs", "2"), root / "2")

    study = start(root / "3", SAMPLES, "--jobs", "2")
    wait_until_busy(study, root / "3")
    workers_of(study)[0].kill()
    yield "a worker killed midway", finished(study, root / "3")

    study = start(root / "4", SAMPLES, "--jobs", "2")
    wait_until_busy(study, root / "4")
    workers = workers_of(study)
    study.kill()
    study.wait()
    left = len(psutil.wait_procs(workers, timeout=10)[1])
    done = sum(sample.status != "pending" for sample in r.load_samples(root / "4"))
    words = f"killed after {done} samples, leaving {left} workers, and resumed"
    yield words, finished(start(root / "4", SAMPLES, "--jobs", "2", "--resume"), root / "4")

    with cluster(root / "cluster") as (address, members):
        yield "Dask, two workers", finished(start(root / "5", SAMPLES, "--scheduler", address), root / "5")
        study = start(root / "6", SAMPLES, "--scheduler", address)
        wait_until_busy(study, root / "6")
        members[0].kill()
        yield "Dask, a worker killed midway", finished(study, root / "6")


def memory(out: Path) -> None:
    """In one process, so that the model, the method and the store are all in the figure."""
    study, sizes = start(out, MANY, "--jobs", "1"), []
    while study.poll() is None:
        if (out / "samples.sqlite").exists() and not (out / "summary.json").exists():
            sizes.append(study.memory_info().rss / 1e6)
        time.sleep(0.2)
    shares = ", ".join(f"{sizes[len(sizes) * tenth // 10 - 1]:.1f}" for tenth in range(1, 11))
    print(f"Resident memory in MB after each tenth of {len(finished(study, out)[0])} runs: {shares}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        first = None
        for way, found in every_way(Path(folder)):
            first = first or found
            print(f"{way}: {'the same' if found == first else 'DIFFERENT'} samples and result", flush=True)
        memory(Path(folder) / "many")


if __name__ == "__main__":
    main()
