"""The trials that only estimate the forces, and the stiffness that guides them."""

import numpy as np
import pytest

import aem
from aem._analysis.analysis import Analysis
from aem._analysis.static import TOLERANCE, StaticSolver
from aem._solver import descent, packing, sliding
from aem._solver.estimates import estimate
from aem._solver.slips import ease_bars
from aem._solver.system import System
from aem.materials import Concrete, Rebar
from tests.aem.verification.cases import column, post

STEEL = Rebar(fy=400)
COLUMN = column(bars=aem.PerimeterBars(across=3, along=3, diameter=16, material=STEEL), axial_load=300e3)


def pushed(structure, to):
    analysis = Analysis(structure, [aem.Pushover(to=to)])
    solver = StaticSolver(System(analysis.mesh))
    for leg in analysis.legs:
        list(solver.run(leg))
    return solver


@pytest.mark.parametrize("iterations", [1, 3, 100])
def test_a_descent_ends_on_the_true_forces_whether_or_not_it_converges(iterations):
    solver = pushed(COLUMN, 20)
    equilibrium, tolerance = solver.equilibrium, TOLERANCE * solver.reference
    trial = equilibrium.find(1.1 * solver.displacement, solver.load, tolerance, iterations)
    true = solver.system.resist(trial.displacement)
    assert trial.converged == (iterations == 100)
    assert equilibrium.norm(trial.forces - true) < 1e-3 * tolerance
    assert trial.residual == pytest.approx(equilibrium.norm(solver.load - true), rel=1e-3)


@pytest.mark.parametrize("parts", [1, 8])
def test_an_estimate_spares_most_faces_and_is_within_its_slack(parts, monkeypatch):
    monkeypatch.setattr(packing, "SPRINGS_A_PART", 2000 if parts == 1 else 100)
    solver = pushed(COLUMN, 20)
    problem, forces, slack = solver.equilibrium.problem, np.empty(solver.load.size), 3000.0
    assert len(problem.body.part_work) >= parts
    start, end = 1.01 * solver.displacement, 1.0103 * solver.displacement
    estimate(problem.body, problem.anchors, start, forces, 0.0, True)
    anchored, before = solver.system.tiling.get(problem.anchors, "deformation"), forces.copy()
    estimate(problem.body, problem.anchors, end, forces, slack, False)
    assert 0 < np.mean(solver.system.tiling.get(problem.anchors, "deformation") != anchored) < 0.5
    true, norm = solver.system.resist(end), solver.equilibrium.norm
    assert np.abs((forces - true) * problem.gauge).max() < slack
    assert norm(forces - true) < 0.3 * norm(before - true)


def test_estimates_do_not_change_a_loop(monkeypatch):
    monkeypatch.setattr("aem._solver.equilibrium.Equilibrium.compiled", False)
    figures = []
    for slack in (0.0, descent.SLACK):
        monkeypatch.setattr(descent, "SLACK", slack)
        results = aem.run(COLUMN, aem.Cyclic(history=[15, -15, 15], step=0.5))
        figures.append([*results.force[results.history.target >= 0], results.history.external_work[-1]])
    assert figures[1] != figures[0]
    assert figures[1] == pytest.approx(figures[0], rel=0.01)


def test_a_piece_is_eased_as_the_inverse_of_its_bar_s_matrix_says():
    system = pushed(COLUMN, 20).system
    ease_bars(system.body.bars)
    points = system.point_tiling.records(system.body.bars.points)[: system.mesh.chains.chain_end[0]]
    pieces, stretch = points["stiffness"][:-1], np.diff(np.eye(len(points)), axis=0)[:, points["free"] > 0]
    grips = points["surface"] * np.maximum(points["slope"], sliding._LEAST_GRIP * points["rigidity"])
    matrix = stretch.T @ (pieces[:, None] * stretch) + np.diag(grips[points["free"] > 0])
    left = 1 - pieces * np.diag(stretch @ np.linalg.solve(matrix, stretch.T))
    assert left.min() < 0.3
    assert points["ratio"][:-1] == pytest.approx(left, rel=1e-6)


def test_two_halves_of_a_bar_that_cross_one_face_each_balance_their_bond():
    """A bar between two rows of the lower blocks is two halves, whose springs lie by turns on the upper faces."""
    bars = [aem.Bar(start=(x, 0), end=(x, 800), diameter=16, material=STEEL) for x in (-50, 50)]
    ties = aem.Ties(x=(-120, 120), y=(0, 800), thickness=70, diameter=6, spacing=100, material=STEEL)
    shaft = post(300, 800, 50, material=Concrete(fc=30), bars=bars, ties=[ties])
    halves = [shaft.regions[0].replace(y=(0, 400)), shaft.regions[0].replace(name="upper", y=(400, 800), block_size=40)]
    system = pushed(shaft.replace(regions=halves), 8).system
    point_of = system.mesh.chains.point_of[system.mesh.chains.point_of >= 0]
    assert np.count_nonzero(np.diff(point_of)) >= len(np.unique(point_of))
    assert worst_unbalance(system) < 2 * sliding.TOLERANCE


def test_bars_of_many_lengths_in_several_sheaves_each_balance_their_bond():
    lines = enumerate(np.linspace(-132, 132, 11).tolist())
    bars = [aem.Bar(start=(x, 0), end=(x, 800 - 50 * (7 * n % 11)), diameter=10, material=STEEL) for n, x in lines]
    system = pushed(post(300, 800, 50, material=Concrete(fc=30), bars=bars), 3).system
    assert len(system.body.bars.unsettled) > 1
    assert np.abs(system.point_tiling.get(system.body.bars.points, "slip")).max() > 0.02
    assert worst_unbalance(system) < 2 * sliding.TOLERANCE


def worst_unbalance(system):
    """Of any point, as a stress in its bar."""
    points, point_of = system.point_tiling.records(system.body.bars.points), system.mesh.chains.point_of
    slipping = point_of >= 0
    pull = np.bincount(point_of[slipping], (system.springs.stress * system.links.area)[slipping], len(points))
    unbalanced = points["free"] * (np.diff(pull, prepend=0.0) - points["surface"] * points["stress"])
    return np.abs(unbalanced / points["area"]).max()
