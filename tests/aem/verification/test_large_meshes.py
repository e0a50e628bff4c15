"""What only large meshes use, forced on small ones: parts, threads and fronts."""

import numba
import numpy as np
import pytest
from scipy.sparse import coo_array

import aem
from aem._linalg import store
from aem._mesh.mesh import build_mesh
from aem._solver import matrix, packing
from aem._solver.system import System
from benchmarks.speed.large import courses
from tests.aem.verification.cases import column, post

SHAKE = aem.Motion(values=[0, 20000, -20000, 0], step=0.004)
STAGES = {
    "push": aem.Pushover(to=6),
    "implicit": aem.TimeHistory(motion=SHAKE, step=0.001),
    "explicit": aem.TimeHistory(motion=SHAKE, step=0.001, integrator="explicit"),
}


@pytest.mark.parametrize("stage", STAGES)
def test_parts_agree_with_the_whole_and_threads_change_no_digit(stage, monkeypatch):
    member = column(top_mass=2)
    whole = aem.run(member, STAGES[stage])
    monkeypatch.setattr(packing, "SPRINGS_A_PART", 70)
    monkeypatch.setattr(store, "WIDEST_BAND", 0)
    assert not System(build_mesh(member.to_model())).small
    runs = []
    for threads in (3, 1):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        runs.append(aem.run(member, STAGES[stage]))
    assert np.array_equal(runs[0].frames.displacement, runs[1].frames.displacement)
    assert np.array_equal(runs[0].history.concrete_work, runs[1].history.concrete_work)
    assert runs[0].force == pytest.approx(whole.force, abs=2e-3 * np.abs(whole.force).max())
    assert runs[0].history.concrete_work[-1] == pytest.approx(whole.history.concrete_work[-1], rel=2e-3)


@pytest.mark.parametrize("integrator", ["implicit", "explicit"])
def test_threads_change_no_digit_of_blocks_in_contact(integrator, monkeypatch):
    monkeypatch.setattr(packing, "SPRINGS_A_PART", 70)
    monkeypatch.setattr(store, "WIDEST_BAND", 0)
    stage, runs = aem.TimeHistory(motion=SHAKE, duration=0.004, step=0.001, integrator=integrator), []
    for threads in (3, 1):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        runs.append(aem.run(courses(20), aem.Gravity(sudden=True), stage))
    assert runs[0].history.contact_energy[-1] > 0
    assert np.array_equal(runs[0].frames.displacement, runs[1].frames.displacement)
    assert np.array_equal(runs[0].history.friction_work, runs[1].history.friction_work)


@pytest.mark.parametrize("kind", [store.Fronts, store.Columns, store.Skyline])
@pytest.mark.parametrize(("across", "up", "contacts"), [(1, 2, 0), (1, 40, 0), (23, 17, 0), (23, 17, 40)])
def test_factors_solve_any_pattern_and_refuse_an_indefinite_matrix(kind, across, up, contacts, monkeypatch):
    monkeypatch.setattr(store, "WIDEST_BAND", 0 if kind is store.Fronts else 1000)
    if kind is store.Columns:
        monkeypatch.setattr(store, "FEWEST_BRANCHED", 0)
        monkeypatch.setattr(store, "_DEARER", 0)
    mesh, random = build_mesh(post(10 * across, 10 * up, 10)), np.random.default_rng(0)
    touching = random.permutation(len(mesh.mass))[: 2 * contacts].reshape(-1, 2)
    built, pairs = matrix.build_matrix(mesh, touching), np.concatenate([mesh.faces.blocks, touching])
    assert isinstance(built.store, kind)
    roots, ends = random.standard_normal((len(pairs), 6, 6)), (3 * pairs[:, :, None] + np.arange(3)).reshape(-1, 6)
    terms, free = roots @ roots.transpose(0, 2, 1), ~mesh.fixed.ravel()
    whole = coo_array((terms.ravel(), (np.repeat(ends, 6, axis=1).ravel(), np.tile(ends, 6).ravel()))).toarray()
    forces = random.standard_normal(free.size)

    def factorise(shift):
        built.store.values[:] = 0.0
        np.add.at(built.store.values, built.slots, terms[:, *np.tril_indices(6)])
        built.store.values[built.diagonal] -= shift
        return store.factorise(built.store)

    assert not factorise(1.01 * np.linalg.eigvalsh(whole[free][:, free])[0])
    assert factorise(0.0)
    assert (whole @ store.solve(built.store, forces))[free] == pytest.approx(forces[free], abs=1e-9)
