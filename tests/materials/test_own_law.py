"""A user's own law, from its own file to a column."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import aem
from aem.materials import Bilinear, Concrete, Law, drive

SOURCE = '''
from aem.materials import Law


class PerfectlyPlastic(Law):
    """Steel with no hardening."""

    strength: float
    state = {"plastic_strain": 0.0}

    @staticmethod
    def update(law, state, spring):
        trial = law.modulus * (spring.strain - state.plastic_strain)
        spring.stress = min(max(trial, -law.strength), law.strength)
        spring.tangent = law.modulus if spring.stress == trial else 0.0
        state.plastic_strain = spring.strain - spring.stress / law.modulus
        spring.yielded = spring.stress != trial
'''


@pytest.fixture(scope="module")
def plastic(tmp_path_factory):
    path = tmp_path_factory.mktemp("law") / "my_law.py"
    path.write_text(SOURCE)
    spec = importlib.util.spec_from_file_location("my_law", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.PerfectlyPlastic(modulus=200e3, strength=400)


def column(steel):
    return aem.Column(
        section=aem.Rectangle(width=300, depth=300),
        height=1800,
        concrete=Concrete(fc=30, confinement=False),
        cover=25,
        bars=aem.PerimeterBars(across=2, along=2, diameter=16, material=steel),
        ties=aem.TieZone(diameter=8, spacing=100, material=Bilinear(fy=400)),
        block_size=50,
    )


def test_a_law_of_under_30_lines_runs_a_column(plastic):
    assert len(SOURCE.splitlines()) < 30
    results = aem.run(column(plastic), aem.Cyclic(amplitudes=[10, 30]))
    assert results.status == "completed"
    assert results.event("yield", "bar")
    # Two bars at yield, 41 mm from the face; the two in compression lie near the neutral axis and add a little.
    tension = 2 * 201.06 * 400
    assert results.peak_force * 1800 == pytest.approx(tension * (259 - tension / (1.7 * 30 * 300)), rel=0.12)
    built_in = aem.run(column(Bilinear(fy=400, hardening=0)), aem.Cyclic(amplitudes=[10, 30]))
    assert results.peak_force == pytest.approx(built_in.peak_force, rel=0.02)


def test_any_law_is_driven_and_plotted_in_one_line(plastic):
    ax = drive(plastic, [0.01, -0.01]).plot()
    assert (ax.lines[0].get_ydata().min(), ax.lines[0].get_ydata().max()) == (-400, 400)


def test_a_law_that_cannot_be_compiled_says_so():
    class Misspelt(Law):
        @staticmethod
        def update(law, state, spring):
            spring.stress = law.stiffness * spring.strain

    with pytest.raises(aem.InputError, match=r"(?s)Misspelt.update: cannot be compiled.*stiffness"):
        drive(Misspelt(modulus=1), [0.01])


def test_a_law_that_gives_nan_fails_the_solve_with_the_steps_so_far():
    class Broken(Law):
        @staticmethod
        def update(law, state, spring):
            spring.stress = law.modulus * spring.strain if spring.strain < 5e-4 else float("nan")
            spring.tangent = law.modulus

    with pytest.raises(aem.SolveError) as caught:
        aem.run(column(Broken(modulus=200e3)), aem.Pushover(to=30))
    assert caught.value.results.status == "failed"
    assert 0 < caught.value.results.displacement[-1] < 30


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_an_exception_in_a_law_is_not_swallowed():
    class Raising(Law):
        @staticmethod
        def update(law, state, spring):
            raise ValueError

    with pytest.raises(RuntimeError, match="raised an exception"):
        drive(Raising(modulus=1), [0.01])


def run_copy(folder, cache):
    """Drive a bar in shear with a copy of the laws, and give its stress."""
    response = "drive(Bilinear(fy=400), [0], shear_strains=[0.1], step=1)"
    code = f"from aem.materials import *; print({response}.springs.shear_stress[-1])"
    environment = os.environ | {"AEM_CACHE_DIR": str(cache)}
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, check=True)
    return float(done.stdout)


@pytest.fixture
def copy(tmp_path):
    shutil.copytree(Path(aem.materials.__file__).parent, tmp_path / "aem" / "materials")
    for package in ("_base", "_compiled"):
        shutil.copytree(Path(aem.__file__).parent / package, tmp_path / "aem" / package)
    (tmp_path / "aem" / "__init__.py").touch()
    return tmp_path


def test_the_cache_is_reused_and_an_edited_helper_in_another_file_is_noticed(copy):
    def cached():
        return {file: file.stat().st_mtime_ns for file in (copy / "cache").rglob("*.nbc")}

    assert run_copy(copy, copy / "cache") == pytest.approx(400 / 3**0.5)
    first = cached()
    run_copy(copy, copy / "cache")
    assert first
    assert cached() == first
    helper = copy / "aem" / "materials" / "_steel" / "dowel.py"
    source = helper.read_text()
    assert source.count("law.shear_strength") == 1
    helper.write_text(source.replace("law.shear_strength", "1.0"))
    assert run_copy(copy, copy / "cache") == pytest.approx(1)


def test_laws_run_with_nowhere_to_cache(copy):
    (copy / "file").touch()
    assert run_copy(copy, copy / "file" / "cache") == pytest.approx(400 / 3**0.5)
