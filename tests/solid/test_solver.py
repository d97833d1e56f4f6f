"""Swept meshes, the stiffness and the multigrid, against geometry and other solvers."""

import math
from dataclasses import replace

import numpy as np
import pytest
import qdldl
import skfem
from scipy import sparse
from skfem.models.elasticity import lame_parameters, linear_elasticity

import femfat as ff
from femfat.analysis.case import Case
from femfat.analysis.driver import solved
from femfat.analysis.jobs import mesh_of
from femfat.joints.extruded import Extruded
from femfat.joints.wrapped import FiniteCruciform, StiffenerEnd
from femfat.solution.solid import multigrid
from femfat.solution.solid.coarsening import levels
from femfat.solution.solid.elements import nodal_stress, stiffness
from femfat.solution.solid.model import EDGES, SolidModel
from femfat.workspace import Workspace


def model_of(case):
    source = case.source(Workspace())
    return source.model(mesh_of(case.method, source, 0)[0])


def case_of(joint, method=None, refinement=0.5, **tables):
    load, mesh = ff.Nominal(membrane=1), ff.Meshing(refinement=refinement)
    return Case(joint=joint, load=load, method=[method or ff.HotSpot()], mesh=mesh, **tables)


@pytest.fixture(scope="module")
def stiffener():
    return model_of(case_of(StiffenerEnd(penetration=1)))


def whole_stiffness(model):
    stored = stiffness(model)
    return (sparse.tril(stored) + sparse.tril(stored, -1).T).tocsc()


@pytest.fixture(scope="module")
def direct(stiffener):
    """The stiffener's displacements, by QDLDL."""
    free = ~stiffener.held.ravel()
    solver = qdldl.Solver(sparse.csc_matrix(whole_stiffness(stiffener)[free][:, free]))
    moved = np.zeros(len(free))
    moved[free] = solver.solve(stiffener.forces.ravel()[free])
    return moved.reshape(-1, 3)


def volume(model):
    """From the energy of a uniform strain."""
    moved = (model.nodes * [1, 0, 0]).ravel()
    return moved @ (whole_stiffness(model) @ moved) / (210_000 * 0.7 / 1.3 / 0.4)


def test_the_stiffness_is_that_of_scikit_fem_s_own_form():
    mesh = skfem.MeshTet2.init_ball(1)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTetP2()), intorder=2)
    theirs = linear_elasticity(*lame_parameters(210_000, 0.3)).assemble(basis)
    nodes, elements = mesh.doflocs.T, mesh.dofs.element_dofs.T.copy()
    backwards = np.linalg.det(nodes[elements[:, 1:4]] - nodes[elements[:, :1]]) < 0
    elements[backwards] = elements[backwards][:, [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]]
    model = SolidModel(nodes, elements, ff.Material(), nodes > 9, 0 * nodes)
    assert whole_stiffness(model).toarray() == pytest.approx(theirs.toarray(), abs=1e-6)
    with pytest.raises(ff.AnalysisError, match="inside out"):
        stiffness(replace(model, nodes=-nodes))


def test_a_wrapped_mesh_is_conforming_and_has_the_joint_s_volume(stiffener):
    elements = stiffener.elements
    assert len(np.unique(elements)) == len(stiffener.nodes)
    edges = np.column_stack([np.sort(elements[:, EDGES]).reshape(-1, 2), elements[:, 4:].ravel()])
    edges = np.unique(edges, axis=0)
    assert len(edges) == len(np.unique(edges[:, :2], axis=0)) == len(np.unique(edges[:, 2]))
    faces = np.sort(elements[:, [[0, 1, 2], [0, 1, 3], [1, 2, 3], [0, 2, 3]]]).reshape(-1, 3)
    vertices, faces = len(np.unique(elements[:, :4])), len(np.unique(faces, axis=0))
    assert vertices - len(edges) + faces - len(elements) == 1  # Euler's number of a ball

    deck, plate = 462 * 150 * 12, (150 * 6 - 9 * (1 - math.pi / 4)) * 100
    weld = 60 * (147 + 3 + math.pi / 2 * (3 + 12 / 3))  # Pappus
    assert volume(stiffener) == pytest.approx(deck + plate + weld, rel=2e-5)
    assert stiffener.lines["deck_toe"].positions[-1] == pytest.approx(150 + 7.5 * math.pi, 1e-5)


def test_a_corner_fillet_profile_has_its_volume():
    joint = FiniteCruciform(penetration=1, neck_width=135)
    rise, corner = math.sqrt(60**2 - 37.5**2), 9 * (1 - math.pi / 4)
    angle = math.asin(rise / 60)
    # Between the neck's edge and the two arcs, of 50 and 10 mm.
    segment = (angle - math.sin(angle)) / 2
    flare = 22.5 * rise / 2 + (10**2 - 50**2) * segment
    flange = (67.5 * 20 - corner) * (200 + rise) + 20 * (22.5 * 20 + flare)
    weld = 128 * (87 + 17 + math.pi / 2 * (3 + 16 / 3))
    found = volume(model_of(case_of(joint)))
    assert found == pytest.approx(140 * 70 * 25 + flange + weld, rel=2e-4)


def test_a_uniform_strain_gives_its_stress_at_every_node(stiffener):
    gradient = 1e-3 * np.array([[1, 2, 0], [0, -0.3, 0], [0, 0, -0.3]])
    stress = nodal_stress(stiffener, stiffener.nodes @ gradient.T)
    shear = 210 / 1.3
    assert np.abs(stress - [[210, shear, 0], [shear, 0, 0], [0, 0, 0]]).max() < 1e-6


@pytest.fixture(params=["swept", "free"])
def either_kind(stiffener, request):
    return stiffener if request.param == "swept" else replace(stiffener, layers=None)


def test_multigrid_gives_the_direct_solution_in_few_iterations(either_kind, direct, monkeypatch):
    monkeypatch.setattr(multigrid, "_MOST_ITERATIONS", 60)
    assert np.abs(multigrid.displacements(either_kind) - direct).max() < 1e-6 * np.abs(direct).max()


def test_the_number_of_threads_changes_no_digit(either_kind, monkeypatch):
    monkeypatch.setattr(multigrid, "_NODES_A_THREAD", 1)
    monkeypatch.setattr(multigrid, "allowed_threads", lambda: 1)
    alone = multigrid.displacements(either_kind)
    monkeypatch.setattr(multigrid, "allowed_threads", lambda: 3)
    assert np.array_equal(multigrid.displacements(either_kind), alone)


def test_coarse_levels_shed_nodes_of_the_section_and_follow_a_rigid_turn():
    joint = Extruded(cross_section=ff.TJoint(penetration=1), width=200)
    level, _, coarser = levels(model_of(case_of(joint, ff.NotchStress())))
    lines = level.grid.shape[1]
    for coarse, up in coarser:
        assert up @ coarse.nodes == pytest.approx(level.nodes, abs=1e-3)
        level = coarse
    assert level.grid.shape[1] < 0.7 * lines


def test_calculix_finds_the_same_displacements_on_curved_elements(tool):
    tool("ccx")
    joint = StiffenerEnd(penetration=1)
    ours = solved(case_of(joint), 0).displacements
    theirs = solved(case_of(joint, solver={"program": "calculix"}), 0).displacements
    assert 0 < np.abs(ours - theirs).max() < 1e-5 * np.abs(theirs).max()


def test_a_loose_model_is_refused(monkeypatch):
    monkeypatch.setattr(multigrid, "_MOST_ITERATIONS", 100)
    model = model_of(case_of(Extruded(cross_section=ff.TJoint(penetration=1), width=10)))
    with pytest.raises(ff.AnalysisError, match=r"did not converge|singular"):
        multigrid.displacements(replace(model, held=model.held & [False, True, True]))


def test_a_solid_too_slender_for_double_precision_is_refused():
    butt = ff.Butt(plate_thickness=1, weld_width=3, reinforcement=0.3, plate_length=5000)
    joint, load = Extruded(cross_section=butt, width=3), ff.Nominal(bending=100)
    with pytest.raises(ff.AnalysisError, match=r"too slender|did not converge"):
        ff.assess(joint, load, [ff.NominalStress()], mesh={"refinement": 0.5}, jobs=1)
