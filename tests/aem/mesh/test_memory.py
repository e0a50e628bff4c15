"""A model that cannot fit is refused before it is meshed, and running out all the same gives the mend."""

import subprocess
import sys

import pytest

import aem
from aem._analysis import analysis, vetting
from aem._cli import main
from aem._mesh import memory
from aem._mesh.mesh import build_mesh
from tests.aem.verification.cases import post


def exhausted(*arguments):
    raise MemoryError("Unable to allocate 3 GiB for an array")


def test_the_count_is_that_of_the_mesh():
    model = post(200, 400, 10)
    hollow = model.regions[0].replace(openings=[aem.Opening(x=(-50, 50), y=(100, 300))])
    for each in (model, model.replace(regions=[hollow])):
        assert memory.count_blocks(each) == (~build_mesh(each).blocks.rigid).sum()


def test_the_refusal_comes_before_meshing_and_its_mend_works(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 1e9)
    monkeypatch.setattr(vetting, "build_mesh", exhausted)
    with pytest.raises(aem.InputError, match=r"block_size: .* 320,000 blocks.* only 1 GB") as caught:
        aem.run(post(200, 400, 0.5))
    larger = float(str(caught.value).partition("at least ")[2].split()[0])
    assert 0.8e9 < memory.memory_needed(post(200, 400, 0.5 * larger)) <= 1e9


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce a limit on address space")
def test_a_limit_on_the_process_is_seen():
    limited = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9,) * 2); from aem._cli import main; main()"
    )
    words = ["run", "column", "--set", "column.block_size_mm=0.9"]
    done = subprocess.run([sys.executable, "-c", limited, *words], capture_output=True, text=True)
    assert done.returncode == 2
    assert "column.block_size_mm: would make about" in done.stderr


@pytest.mark.parametrize(("module", "name"), [(vetting, "build_mesh"), (analysis, "System")])
def test_running_out_gives_the_mend(module, name, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(module, name, exhausted)
    with pytest.raises(MemoryError, match="give a larger block_size"):
        aem.run(post(200, 400, 50))
    with pytest.raises(SystemExit) as stop:
        main(["run", "column", "--out", str(tmp_path)])
    assert stop.value.code == 1
    assert capsys.readouterr().err.endswith(f"error: {memory.OUT_OF_MEMORY}\n")
