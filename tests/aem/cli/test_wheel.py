"""The wheel holds the whole product, and it runs from there."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import aem

ROOT = Path(__file__).parents[3]
HOMES = {"aem": "aem", "materials": "aem/materials", "reliability": "aem/reliability"}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    """Built from a copy, so that the checkout gains no files and an earlier build lends it none."""
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    for folder in HOMES:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(target)
    return target


def files_in(folder):
    found = (file for file in folder.rglob("*") if file.is_file() and "__pycache__" not in file.parts)
    return {file.relative_to(folder).as_posix() for file in found if not file.name.startswith(".")}


def test_it_holds_every_module_example_and_template_and_only_under_aem(unpacked):
    wanted = {f"{home}/{file}" for folder, home in HOMES.items() for file in files_in(ROOT / folder)}
    assert {"aem/_report/player.js", "aem/examples/studies/pier-reliability.toml"} <= wanted
    assert {file for file in files_in(unpacked) if ".dist-info/" not in file} == wanted


def test_it_works_beside_the_users_own_modules(unpacked, tmp_path):
    for name in ("materials", "reliability"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module was imported')")
    script = """
import aem.materials, aem.reliability, aem._cli
print(aem.materials.__file__, aem.reliability.__file__, sep="\\n")
aem._cli.main(["check", "column"])
"""
    environment = os.environ | {"PYTHONPATH": str(unpacked)}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, "512 blocks" in done.stdout) == (0, True), done.stderr
    assert all(Path(line).is_relative_to(unpacked) for line in done.stdout.splitlines()[:2])


def test_a_type_checker_sees_every_public_name_and_accepts_lists(unpacked, tmp_path):
    names = [f"aem.{name}" for name in aem.__all__]
    for package in ("ageing", "materials", "reliability", "simple"):
        names += [f"aem.{package}.{name}" for name in getattr(aem, package).__all__]
    script = """
import aem
reveal_type(aem.Pushover(to=1))
aem.Cyclic(amplitudes=[10, 20])
aem.Support(at="base", fix=["x"])
aem.TimeHistory(remove="column", duration=1)
aem.Pushover(too=1)
"""
    (tmp_path / "user.py").write_text(script + "".join(f"reveal_type({name})\n" for name in names))
    environment = os.environ | {"PYTHONPATH": str(unpacked)}
    command = [sys.executable, "-m", "mypy", "user.py"]
    lines = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout.splitlines()
    revealed = [line.partition("Revealed type is ")[2] for line in lines if "Revealed" in line]
    assert revealed[0].endswith('.Pushover"')
    assert (len(revealed), '"Any"' in revealed) == (len(names) + 1, False)
    assert [line.split(":")[1] for line in lines if ": error" in line] == ["7"]
