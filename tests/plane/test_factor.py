"""The factorisation by fronts against scipy's sparse solver."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve
from support.random_joints import any_joint

import femfat as ff
from femfat.geometry.outline import polygon
from femfat.mesh.settings import MeshPlan
from femfat.mesh.triangles import Mesh, meshed
from femfat.solution.plane.elements import ElementMatrices
from femfat.solution.plane.factor import Factor
from femfat.solution.plane.space import Space

STEEL = ff.Material()


def agrees_with_scipy(space, held, forces):
    matrices = ElementMatrices(space, STEEL, slice(None)).block()
    unknowns = (2 * space.elements[..., None] + [0, 1]).reshape(len(matrices), -1)
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    stiffness = coo_array((matrices.ravel(), (rows.ravel(), columns.ravel()))).tocsc()
    free = ~held.ravel()
    expected = np.zeros(held.size)
    expected[free] = spsolve(stiffness[free][:, free], forces.view(float)[free])
    moved = Factor(space, STEEL, held).solve(forces).view(float)
    return np.abs(moved - expected).max() < 1e-7 * np.abs(expected).max()


def held_at(space, vertices):
    held = np.zeros((len(space.nodes), 2), dtype=bool)
    held[vertices] = True
    return held


@settings(max_examples=12)
@given(st.integers(0, 10_000), st.sampled_from([2, 3, 4]), st.sampled_from([0.002, 1]))
def test_any_joint_under_any_supports_and_forces(seed, order, loaded_share):
    joint, load = any_joint(seed)
    plan = MeshPlan(joint.section(load).outline)
    space = Space(meshed(plan, ff.Meshing(order=order, refinement=0.4)))
    random = np.random.default_rng(seed)
    held = held_at(space, random.choice(len(space.sides), 3, replace=False))
    held[space.sides[:, 1]] |= random.random((len(space.sides), 2)) < 0.2
    forces = random.normal(size=held.shape).view(complex)[:, 0]
    forces[:-1] *= random.random(len(forces) - 1) < loaded_share
    assert agrees_with_scipy(space, held, forces)


@pytest.mark.parametrize("count", [1, 2])
def test_lone_triangles(count):
    corners = np.arange(3 * count).reshape(-1, 3)
    vertices = (np.array([0, 1, 1j]) + 5 * np.arange(count)[:, None]).ravel()
    following = np.roll(corners, -1, axis=1).ravel()
    space = Space(Mesh(vertices, corners, following, 0.0 * following, 0 * following - 1, 4))
    held = held_at(space, corners[:, :2])
    assert agrees_with_scipy(space, held, np.full(len(held), 1 + 2j))


def test_a_stiffness_that_is_not_positive_is_refused():
    space = Space(meshed(MeshPlan(polygon([0, 30, 30 + 10j, 10j])), ff.Meshing(order=2)))

    class Unstable:
        lame = -3.0
        shear_modulus = 1.0

    with pytest.raises(np.linalg.LinAlgError):
        Factor(space, Unstable(), held_at(space, [0, 1]))
