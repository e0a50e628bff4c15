"""The patches that a large mesh relaxes by themselves in a time step, forced on small ones."""

import signal
from unittest.mock import Mock

import numba
import numpy as np
import pytest

import aem
from aem._analysis import analysis
from aem._analysis.drag import drag_along
from aem._analysis.static import StaticSolver
from aem._linalg.store import solve
from aem._solver import equilibrium, packing, problem, relaxing
from aem._solver.patched import confine
from aem._solver.patches import pick_patch
from aem._solver.system import System
from aem.materials import Concrete, Rebar
from benchmarks.speed.large import courses
from tests.aem.dynamics.test_resuming import assert_same
from tests.aem.verification.cases import column, post

BARS = aem.PerimeterBars(across=3, along=3, diameter=16, material=Rebar(fy=400))
SHAKEN = {
    "column": (column(bars=BARS, top_mass=20), aem.Motion(values=[0, 6000, -6000, 0], step=0.15)),
    "courses": (courses(20), aem.Motion(values=[0, 12000, -12000, 0], step=0.02)),
}
ON_LINKS = post(300, 900, 50, material=Concrete(fc=30), links=[aem.Link(at="post", point=(0, 450), x=1e5, y=1e4)])


@pytest.fixture(autouse=True)
def _large(monkeypatch):
    monkeypatch.setattr(packing, "SPRINGS_A_PART", 70)
    monkeypatch.setattr(equilibrium, "FEWEST_BLOCKS", 0)
    monkeypatch.setattr(relaxing, "_BLOCKS_TO_ONE", 4)


def shake(name, **options):
    structure, motion = SHAKEN[name]
    return aem.run(structure, aem.TimeHistory(motion=motion, step=motion.dt / 20, integrator="implicit"), **options)


@pytest.fixture(params=["column", "courses", "links"])
def confined(request):
    """The whole problem of a model that has been pushed, that of a patch of it, and the former's displacement."""
    structure = ON_LINKS if request.param == "links" else SHAKEN[request.param][0]
    stages = {"column": [aem.Pushover(to=15)], "courses": [], "links": [aem.Pushover(to=0.2)]}[request.param]
    planned = analysis.Analysis(structure, stages)
    solver = StaticSolver(System(planned.mesh))
    for leg in planned.legs:
        list(solver.run(leg))
    whole, displacement, forces = solver.equilibrium.problem, 1.01 * solver.displacement, np.zeros(solver.load.size)
    problem.try_at(whole, displacement, forces, solver.load, 0.0, True)
    movable = whole.free.reshape(-1, 3).all(axis=1)
    squares = np.exp(-np.abs(planned.mesh.blocks.centre - (0, 450)) @ (0.001, 0.01)) * movable
    patch, matrix = pick_patch(whole.body, squares, movable, len(squares) // 4, np.empty_like(whole.matrix.slots))
    assert 0 < np.diff(patch.tiles[:, 1:]).sum() < 0.8 * whole.body.tiles.size
    assert bool(len(patch.pairs)) == (request.param == "courses")
    return whole, confine(whole, patch, matrix, displacement, forces), displacement


def test_a_patch_has_the_forces_of_the_whole_mesh(confined):
    whole, patched, displacement = confined
    own, before = patched.unknowns, patched.whole_forces.copy()
    moved = displacement[own] + 1e-3 * np.random.default_rng(0).standard_normal(own.size) / patched.lever
    found, true = np.zeros(own.size), np.zeros(displacement.size)
    problem.try_at(patched, moved, found, np.zeros(own.size), 1e-9, False)
    assert np.array_equal(displacement[own], moved)
    assert np.diff(patched.patch.bars.spans[:, 1:]).sum() <= 0.8 * whole.body.bars.points.size
    problem.try_at(whole, displacement, true, np.zeros(true.size), 0.0, True)
    change = np.abs((true - before)[own] * patched.gauge).max()
    assert np.abs((found - true[own]) * patched.gauge).max() < 1e-3 * change


def test_a_patch_has_the_matrix_of_the_whole_mesh_with_all_else_held(confined):
    whole, patched, displacement = confined
    patched = patched.replace(patch=patched.patch.replace(bars=whole.body.bars))  # bars that are cut off ease otherwise
    own, held, load = patched.unknowns, np.full(displacement.size, 1e30), np.zeros(displacement.size)
    held[own], load[own] = whole.springs_to_ground[own], np.random.default_rng(0).standard_normal(own.size)
    shapes = []
    for each, known in ((patched, load[own]), (whole.replace(springs_to_ground=held), load)):
        whole.tangent["terms"] = 0.0
        problem.renew_tangent(each, 0.0)
        assert problem.factorise_tangent(each, 1e-3, 1.0)
        shapes.append(solve(each.matrix.store, known))
    assert shapes[0] == pytest.approx(shapes[1][own], abs=1e-8 * np.abs(shapes[0]).max())


@pytest.mark.parametrize("name", SHAKEN)
def test_patches_spare_trials_of_the_whole_mesh_and_change_no_result(name, monkeypatch):
    monkeypatch.setattr(problem, "estimate", spy := Mock(wraps=problem.estimate))
    patched, with_patches = shake(name), spy.call_count
    monkeypatch.setattr(equilibrium, "FEWEST_BLOCKS", np.inf)
    plain = shake(name)
    assert with_patches < 0.9 * (spy.call_count - with_patches)
    assert not patched.unconverged_steps
    ends = patched.frames.displacement[-1], plain.frames.displacement[-1]  # the force of loose courses is chaotic
    assert ends[0] == pytest.approx(ends[1], abs=0.02 * np.abs(ends[1]).max())
    assert patched.history.external_work[-1] == pytest.approx(plain.history.external_work[-1], rel=0.01)


@pytest.mark.parametrize("name", SHAKEN)
def test_neither_threads_nor_a_restart_change_a_digit(name, tmp_path, monkeypatch):
    monkeypatch.setattr("aem._report.write_report", lambda *arguments: None)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    whole, record = shake(name), analysis.Recorder.record

    def interrupted(self, step):
        record(self, step)
        if self._step == len(whole.force) - 25:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 3)
    monkeypatch.setattr(analysis.Recorder, "record", interrupted)
    with pytest.raises(KeyboardInterrupt):
        shake(name, out=tmp_path)
    assert_same(shake(name, out=tmp_path, resume=True), whole)


def test_a_static_drag_takes_no_patches_which_could_not_hold_its_pattern(monkeypatch):
    monkeypatch.setattr(equilibrium, "Relaxer", spy := Mock())
    solver = StaticSolver(System(analysis.Analysis(SHAKEN["column"][0], []).mesh))
    load = np.tile([100.0, 0.0, 0.0], solver.load.size // 3)
    solver.equilibrium.hold_pattern(np.tile([0.0, 1.0, 0.0], solver.load.size // 3))
    assert next(drag_along(solver.equilibrium, solver.displacement, load, 1.0)).displacement.any()
    spy.assert_not_called()
