"""A first run says that it is compiling, wherever its messages go, and a later one does only what it must."""

import json
import os
import subprocess
import sys

import pytest

RUN = "import aem; aem.run(aem.load_model('reference-column').structure, aem.Pushover(to=0.2))"
COUNT = f"""
from numba.core import event
with event.install_recorder("numba:compile") as compilations:
    {RUN}
print(len(compilations.buffer))
"""
COMMAND = """
import gc, json, sys
from aem._cli import main
sys.argv[1:] = ["run", "reference-column", "--set", "stages.0.history_mm=[2, -2]", "--overwrite"]
try:
    main({arguments})
except SystemExit as end:
    assert not end.code
from matplotlib.lines import Line2D
collector = gc.isenabled(), gc.get_threshold()[0], gc.get_freeze_count()
print(json.dumps({{"modules": list(sys.modules), "collector": collector, "help": Line2D.set.__doc__}}))
"""


def state_after_a_run(folder, arguments=""):
    command = [sys.executable, "-c", COMMAND.format(arguments=arguments)]
    done = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    return json.loads(done.stdout.splitlines()[-1])


@pytest.fixture(scope="module")
def after_the_command(tmp_path_factory):
    folder = tmp_path_factory.mktemp("command")
    state_after_a_run(folder)  # which may have to compile
    return state_after_a_run(folder)


def test_a_first_run_says_that_it_is_compiling(tmp_path):
    empty = os.environ | {"AEM_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", RUN], env=empty, stderr=subprocess.PIPE, text=True) as first:
        line = first.stderr.readline()
        first.kill()
    assert line.startswith("Compiling the solver")


def test_a_second_process_compiles_nothing_and_is_silent():
    subprocess.run([sys.executable, "-c", RUN], check=True, capture_output=True)
    second = subprocess.run([sys.executable, "-c", COUNT], check=True, capture_output=True, text=True)
    assert (second.stdout.strip(), second.stderr) == ("0", "")


@pytest.mark.parametrize(
    "module",
    [
        "numba.np.arraymath",
        "numba.np.linalg",
        "scipy.optimize",
        "scipy.stats",
        "matplotlib.pyplot",
        "rich",
        "aem._motions.record",
        "aem._text.table",
        "aem.reliability",
    ],
)
def test_a_small_run_does_not_import(module, after_the_command):
    assert module not in after_the_command["modules"]


def test_the_command_spares_itself_the_collector_and_the_docstrings(after_the_command):
    enabled, _, frozen = after_the_command["collector"]
    assert enabled
    assert frozen > 100_000
    assert "markersize" not in after_the_command["help"]


def test_a_program_that_calls_the_command_is_left_as_it_was(tmp_path):
    state = state_after_a_run(tmp_path, "sys.argv[1:]")
    enabled, threshold, frozen = state["collector"]
    assert enabled
    assert threshold <= 2000  # Python's own
    assert frozen < 1000  # some versions freeze a few objects as they start
    assert "markersize" in state["help"]


def test_lapack_has_one_thread_though_it_is_loaded_in_the_middle_of_a_run():
    code = """
from threadpoolctl import threadpool_info, threadpool_limits
from aem._compiled.lapack import serial_lapack
with threadpool_limits(1), serial_lapack():
    import scipy.linalg
    print(max((pool["num_threads"] for pool in threadpool_info()), default=1))
"""
    two = os.environ | {"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"}
    assert subprocess.run([sys.executable, "-c", code], env=two, capture_output=True, text=True).stdout == "1\n"
