"""Workers, the store and resuming. Each compares with the same study run in this process."""

import csv
import errno
import io
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from scipy import stats

from aem import InputError, reliability as r
from aem.reliability._running import runner

VARIABLES = {"a": stats.norm(), "b": r.lognormal(1, 0.3)}


def margin(a, b):
    return 2 - a - b


def study(g, out, **options):
    result = r.subset_simulation(g, VARIABLES, samples=100, level_probability=0.5, seed=3, out=out, **options)
    return (result.pf, result.interval, result.calls, result.sensitivities), r.load_samples(out)


def dying_once(folder):
    """Its worker ends abruptly, the first time that it meets a large value."""
    token = folder / "token"
    token.touch()

    def g(a, b):
        if a > 1:
            try:
                token.unlink()
            except FileNotFoundError:
                return 2 - a - b
            os._exit(1)
        return 2 - a - b

    return g, token


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return study(margin, tmp_path_factory.mktemp("here"), jobs=1)


def test_two_workers_give_the_same_even_when_one_dies(expected, tmp_path):
    g, token = dying_once(tmp_path)
    assert study(g, tmp_path, jobs=2) == expected
    assert not token.exists()


def test_any_executor_gives_the_same_and_stays_open(expected, tmp_path):
    with ThreadPoolExecutor(3) as executor:
        assert study(lambda a, b: 2 - a - b, tmp_path, executor=executor) == expected
        assert executor.submit(abs, -1).result() == 1


def test_a_dask_scheduler_gives_the_same_even_when_a_worker_dies(expected, tmp_path):
    distributed = pytest.importorskip("distributed")
    g, token = dying_once(tmp_path)
    places = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    places["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **places) as cluster:
        assert study(g, tmp_path, scheduler=cluster.scheduler_address) == expected
    assert not token.exists()


def test_a_sample_that_always_kills_its_worker_is_counted_apart():
    def g(a):
        return os._exit(1) if a == 2 else 1.0

    result = r.monte_carlo(g, {"a": stats.randint(0, 6)}, samples=6, sampling="latin-hypercube", jobs=2)
    assert (result.unsolved, result.failures) == (1, 0)


def test_workers_start_by_themselves_once_the_function_proves_slow(monkeypatch):
    monkeypatch.setattr(runner, "_PATIENCE", 0.02)
    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    here = os.getpid()

    def g(a, b):
        time.sleep(0.01)
        return {"elsewhere": float(os.getpid() == here), "threads": float(os.getenv("NUMBA_NUM_THREADS") != "1")}

    modes = r.monte_carlo(g, VARIABLES, samples=10).modes
    assert 7 <= modes["elsewhere"].failures <= 9
    assert modes["threads"].failures >= 7


SCRIPT = """
import os, sys
from scipy import stats
from aem import reliability as r

def g(a, b):
    with open("calls", "a") as log:
        log.write(".")
    if os.path.getsize("calls") == 121:
        os._exit(9)
    return 2 - a - b

variables = {"a": stats.norm(), "b": r.lognormal(1, 0.3)}
result = r.subset_simulation(g, variables, samples=100, level_probability=0.5, seed=3, out="out", resume=True, jobs=1)
print(result.pf)
"""


def test_a_killed_study_resumes_and_repeats_no_sample(expected, tmp_path):
    root = {"PYTHONPATH": str(Path(__file__).parents[2])}
    killed, resumed = (
        subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, env=os.environ | root)
        for _ in range(2)
    )
    assert killed.returncode == 9
    assert (float(resumed.stdout), r.load_samples(tmp_path / "out")) == (expected[0][0], expected[1])
    assert (tmp_path / "calls").stat().st_size == len(expected[1]) + 1  # the one that was cut off


def test_more_samples_add_to_those_stored(tmp_path):
    log = io.StringIO()

    def run(samples):
        return r.monte_carlo(lambda a, b: log.write(".") * a, VARIABLES, samples=samples, out=tmp_path, resume=True)

    run(30)
    assert (run(50).calls, log.tell()) == (50, 50)


def test_stored_samples_are_neither_overwritten_nor_lent_to_another_function(tmp_path):
    def with_limit(limit):
        return lambda a, b: limit - a

    r.monte_carlo(with_limit(1), VARIABLES, samples=5, out=tmp_path)
    with pytest.raises(InputError, match="holds an earlier study"):
        r.monte_carlo(with_limit(1), VARIABLES, samples=5, out=tmp_path)
    for other in (with_limit(2), lambda a, b: 1 - b):
        with pytest.raises(InputError, match="another model"):
            r.monte_carlo(other, VARIABLES, samples=5, out=tmp_path, resume=True)
    assert len(r.load_samples(tmp_path)) == 5


@pytest.mark.parametrize(
    "source",
    [
        "limits = [NUMBER]\ndef g(a, b): return limits[0] - a",
        "limit = NUMBER\ndef g(a, b): return min([limit - x for x in (a, b)])",
        "class G:\n def __init__(s): s.limit = NUMBER\n def __call__(s, a, b): return s.limit - a\ng = G()",
    ],
)
def test_a_change_in_what_the_function_refers_to_is_noticed(source, tmp_path):
    def run(number):
        script = {"__name__": "script"}
        exec(source.replace("NUMBER", number), script)
        return r.monte_carlo(script["g"], VARIABLES, samples=5, out=tmp_path, resume=True)

    assert run("1").pf == run("1").pf
    with pytest.raises(InputError, match="another model"):
        run("2")


def test_a_store_that_is_open_damaged_or_newer_is_refused(tmp_path):
    with runner.Runner({"out": tmp_path}), pytest.raises(InputError, match="still running"):
        r.load_samples(tmp_path)
    with closing(sqlite3.connect(tmp_path / "samples.sqlite")) as database, database:
        database.execute("UPDATE study SET format_version = 99")
    with pytest.raises(InputError, match="upgrade"):
        r.load_samples(tmp_path)
    (tmp_path / "samples.sqlite").write_text("not a database, though long enough to be looked at" * 9)
    with pytest.raises(InputError, match="cannot be used"):
        r.load_samples(tmp_path)


def test_the_table_lists_each_sample_and_keeps_text_as_text(tmp_path):
    r.monte_carlo(lambda **x: 1 / x["=a"], {"=a": stats.randint(0, 2)}, samples=9, out=tmp_path)
    with (tmp_path / "samples.csv").open() as file:
        rows = {row["'=a"]: (row["status"], row["margin_g"]) for row in csv.DictReader(file)}
    assert rows == {"0.0": ("failed", ""), "1.0": ("completed", "1.0")}


def test_the_table_tells_excel_its_encoding(tmp_path):
    r.monte_carlo(lambda **x: {"せん断": x["強度"]}, {"強度": stats.norm()}, samples=2, out=tmp_path)
    assert (tmp_path / "samples.csv").read_bytes().startswith("\ufeffsample,case,status,強度,margin_せん断,".encode())


def test_a_table_that_is_open_elsewhere_costs_no_result(tmp_path, monkeypatch, capsys):
    def refuse(source, target):
        raise PermissionError(errno.EACCES, "Access is denied")

    first = r.monte_carlo(margin, VARIABLES, samples=5, out=tmp_path)
    monkeypatch.setattr(os, "replace", refuse)
    monkeypatch.setattr("aem.reliability._running.table._PATIENCE", 0.05)
    assert r.monte_carlo(margin, VARIABLES, samples=9, out=tmp_path, resume=True).failures >= first.failures
    assert [len((tmp_path / name).read_bytes().splitlines()) for name in ("samples.csv", "samples-newer.csv")] == [
        6,
        10,
    ]
    assert "samples-newer.csv" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs the permissions of POSIX")
@pytest.mark.parametrize("killed", [False, True])
def test_a_study_on_a_read_only_disk_is_read(killed, tmp_path):
    with tempfile.TemporaryDirectory() as name:
        disk = Path(name)

        def g(a, b):
            if killed:  # the files as they would be left, with the samples still in the log
                shutil.copytree(tmp_path, disk, dirs_exist_ok=True)
            return 2 - a - b

        r.monte_carlo(g, VARIABLES, samples=6, out=tmp_path if killed else disk, jobs=1)
        for file in disk.iterdir():
            file.chmod(0o444)
        disk.chmod(0o555)
        user = os.geteuid()
        os.seteuid(user or 65534)  # permissions do not hold for root
        try:
            samples = [sample for sample in r.load_samples(disk) if sample.status == "completed"]
        finally:
            os.seteuid(user)
    assert len(samples) == 6 - killed
    assert all(sample.margins["g"] == margin(**sample.inputs) for sample in samples)


def test_a_dask_task_keeps_to_its_one_thread(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", 4)

    def shared(a, b):
        from aem._compiled.threads import ALONE, spread

        turns = []
        spread(turns.append, 4)
        return 1.0 if turns == [ALONE] else -1.0

    places = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    places["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(processes=False, protocol="tcp://", n_workers=1, threads_per_worker=2, **places) as client:
        assert r.monte_carlo(shared, VARIABLES, samples=4, scheduler=client).failures == 0
    assert r.monte_carlo(shared, VARIABLES, samples=4, jobs=1).failures == 4


@pytest.mark.parametrize(("options", "said"), [({}, 7), ({"vectorized": True}, 1), ({"progress": False}, 0)])
def test_a_log_gets_lines_of_progress_once_the_work_is_long(options, said, capsys, monkeypatch):
    r.monte_carlo(margin, VARIABLES, samples=7, **options)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr("aem._base.progress._FIRST_GAP", 0.0)
    r.monte_carlo(margin, VARIABLES, samples=7, **options)
    lines = [line.partition(" after")[0] for line in capsys.readouterr().err.splitlines()]
    assert lines == [f"{done} of 7 samples done" for done in range(8 - said, 8)]


def test_the_progress_bar_counts_the_samples(capsys):
    r.monte_carlo(margin, VARIABLES, samples=7, progress=True)
    assert "7/7" in capsys.readouterr().err
