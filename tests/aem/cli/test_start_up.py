"""A first run says that it is compiling, wherever its messages go, and a later one compiles nothing."""

import os
import subprocess
import sys

RUN = "import aem; aem.run(aem.load_model('reference-column').structure, aem.Pushover(to=0.2))"
COUNT = f"""
from numba.core import event
with event.install_recorder("numba:compile") as compilations:
    {RUN}
print(len(compilations.buffer))
"""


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
