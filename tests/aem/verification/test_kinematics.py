"""The forces and stiffness of blocks in any position."""

import numpy as np
import pytest

import aem
from aem._mesh.mesh import build_mesh
from aem._solver.assembly import assemble
from aem._solver.system import System
from aem.materials import Elastic
from tests.aem.verification.cases import column, post


def face_matrices(system):
    """(faces, 6, 6) the tangent of each face at the last trial."""
    count = len(system.faces)
    values, lower = np.zeros(21 * count), np.zeros((count, 6, 6))
    tangent = system.stiffness()
    assemble(
        system.body, (tangent, 0.0, tangent, 0.0, 1.0), np.arange(21 * count, dtype=np.int32).reshape(-1, 21), values
    )
    lower[:, *np.tril_indices(6)] = values.reshape(-1, 21)
    return lower + np.tril(lower, -1).transpose(0, 2, 1)


def test_face_between_two_unit_blocks_has_the_closed_form_matrix():
    model = post(2, 1, 1, 1, Elastic(modulus=1, poisson=0), shear_spring="G", springs_per_face=5, spring_layout="even")
    system = System(build_mesh(model))
    (found,) = face_matrices(system)[system.mesh.faces.axis == 0]
    expected = [
        [1, 0, 0, -1, 0, 0],
        [0, 0.5, 0.25, 0, -0.5, 0.25],
        [0, 0.25, 0.205, 0, -0.25, 0.045],
        [-1, 0, 0, 1, 0, 0],
        [0, -0.5, -0.25, 0, 0.5, -0.25],
        [0, 0.25, 0.045, 0, -0.25, 0.205],
    ]
    assert found == pytest.approx(np.array(expected), abs=1e-12)


def test_tangent_equals_finite_differences_far_from_the_built_position():
    bar = aem.Bar(start=(0.2, 0), end=(0.8, 3), diameter=0.2, material=Elastic(modulus=10))
    system = System(build_mesh(post(2, 3, 1, 1, Elastic(modulus=1), bars=[bar])))
    size, step = system.mesh.fixed.size, 1e-6
    state = np.random.default_rng(0).uniform(-0.4, 0.4, size)
    state[1::3] += 1.5 * system.mesh.blocks.centre[:, 1]  # the matrix leaves out the sway of a bar in compression
    differences = [
        (system.resist(state + move) - system.resist(state - move)) / (2 * step) for move in step * np.eye(size)
    ]
    system.resist(state)
    tangent = np.zeros((size, size))
    for pair, matrix in zip(system.mesh.faces.blocks, face_matrices(system), strict=True):
        rows = (3 * pair[:, None] + np.arange(3)).ravel()
        tangent[np.ix_(rows, rows)] += matrix
    assert tangent == pytest.approx(np.array(differences), abs=1e-8)


def moved_rigidly(mesh, displacement, angle):
    """A displacement followed by a turn about the origin and a shift."""
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    moved = (mesh.blocks.centre + displacement[:, :2]) @ turn + (70, -30) - mesh.blocks.centre
    return np.column_stack([moved, displacement[:, 2] + angle]).ravel(), turn


def test_a_full_rigid_turn_leaves_no_force_at_any_angle():
    system = System(build_mesh(column(footing=aem.Footing()).to_model()))
    for angle in np.radians(np.arange(361)):
        displacement, _ = moved_rigidly(system.mesh, np.zeros(system.mesh.fixed.shape), angle)
        forces = system.resist(displacement)
        assert np.abs(forces.reshape(-1, 3) / (1, 1, 60)).max() < 1e-4  # N, in a column that carries 3e6
        system.commit(displacement)
    assert not system.springs.cracked.any()


@pytest.mark.parametrize("degrees", [37, 180, 300, 360])
def test_forces_of_a_strained_body_turn_with_it(degrees):
    system = System(build_mesh(post(2, 3, 1, 1, Elastic(modulus=1))))
    state = np.random.default_rng(1).uniform(-0.1, 0.1, system.mesh.fixed.shape)
    before = system.resist(state.ravel()).reshape(-1, 3)
    moved, turn = moved_rigidly(system.mesh, state, np.radians(degrees))
    expected = np.column_stack([before[:, :2] @ turn, before[:, 2]])
    assert system.resist(moved).reshape(-1, 3) == pytest.approx(expected, abs=1e-10)
