"""Other solvers on femfat's own ten-node mesh, for benchmarks/solids.py.

Each gives its CPU time on one thread and the displacements. Handing it the mesh is not timed.
"""

import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import sparse

from femfat.analysis.jobs import mesh_of
from femfat.formats.calculix_results import read_dat
from femfat.solution.solid.blocks import hold
from femfat.solution.solid.elements import stiffness
from femfat.solution.solid.model import EDGES
from femfat.solution.solid.source import solid_deck
from femfat.workspace import Workspace

_MID_EDGE = -0.125
"""The value of NGSolve's quadratic shape function of an edge, at the middle of that edge."""


def model_of(case):
    """The solid that femfat would solve first."""
    source = case.source(Workspace())
    return source.model(mesh_of(case.method, source, 0)[0])


def ngsolve(model):
    """Assembly and sparse Cholesky on 3 × 3 blocks, the fastest of its solvers that we tried.

    Its BDDC is the same factorisation at this order. With only the vertices as the coarse space,
    neither BDDC nor Gauss-Seidel met the tolerance in the time that the factorisation takes.
    """
    import ngsolve as ng

    ng.SetNumThreads(1)
    mesh, ends, order = _netgen_mesh(model)
    vertices = len(order) - len(ends)
    # NGSolve's unknown on an edge is a bulge beyond the mean of the edge's ends.
    bulges = model.nodes[order]
    bulges[vertices:] = (bulges[vertices:] - bulges[ends].mean(axis=1)) / _MID_EDGE
    bulges[:vertices] = 0
    curved = ng.GridFunction(ng.VectorH1(mesh, order=2))
    curved.vec.FV().NumPy()[:] = bulges.T.ravel()
    mesh.SetDeformation(curved)
    forces = model.forces[order]
    np.add.at(forces, ends, forces[vertices:, None] / 2)
    forces[vertices:] *= _MID_EDGE
    shear, poisson = model.material.shear_modulus, model.material.poisson_ratio
    lame = 2 * shear * poisson / (1 - 2 * poisson)

    start = time.process_time()
    space = ng.H1(mesh, order=2, dim=3)
    u, v = (ng.Sym(ng.Grad(function)) for function in space.TnT())
    density = 2 * shear * ng.InnerProduct(u, v) + lame * ng.Trace(u) * ng.Trace(v)
    form = ng.BilinearForm(space, symmetric=True, symmetric_storage=True)
    form += density.Compile() * ng.dx(intrules={ng.TET: ng.IntegrationRule(ng.TET, 2)})
    matrix = form.Assemble().mat
    # A block can only be held whole, so the supports are stiff springs. The diagonal ends its row.
    rows, axes = np.nonzero(model.held[order])
    diagonals = np.array(matrix.CSR()[2]).astype(int)[1:] - 1
    matrix.AsVector().FV().NumPy().reshape(-1, 3, 3)[diagonals[rows], axes, axes] = 1e30
    load, result = matrix.CreateColVector(), matrix.CreateColVector()
    load.FV().NumPy()[:] = forces.ravel()
    result.data = matrix.Inverse(inverse="sparsecholesky") * load
    seconds = time.process_time() - start

    values = result.FV().NumPy().reshape(-1, 3).copy()
    values[vertices:] = _MID_EDGE * values[vertices:] + values[ends].mean(axis=1)
    return seconds, values[np.argsort(order)]


def _netgen_mesh(model):
    """The straight mesh, the vertices of its edges, and our node for each vertex and edge."""
    import ngsolve as ng
    from netgen.meshing import Mesh

    vertices, corners = np.unique(model.elements[:, :4], return_inverse=True)
    corners = corners.reshape(-1, 4)
    straight = Mesh(dim=3)
    straight.AddPoints(model.nodes[vertices])
    cells = np.ascontiguousarray(corners[:, [0, 2, 1, 3]], dtype=np.int32)
    straight.AddElements(dim=3, index=straight.AddRegion("steel", dim=3), data=cells, base=0)
    mesh = ng.Mesh(straight)
    ends = np.array([[vertex.nr for vertex in edge.vertices] for edge in mesh.edges])
    ours = np.sort(corners[:, np.array(EDGES)]).reshape(-1, 2).tolist()
    middle_of = dict(zip(map(tuple, ours), model.elements[:, 4:].ravel(), strict=True))
    middles = [middle_of[tuple(edge)] for edge in np.sort(ends).tolist()]
    return mesh, ends, np.concatenate([vertices, middles])


def pardiso(model):
    """MKL's Cholesky factorisation and solution. It gets our matrix, already assembled."""
    from pypardiso import PyPardisoSolver

    matrix = stiffness(model)
    hold(matrix, ~model.held)
    upper = sparse.csr_matrix(sparse.tril(matrix).T + sparse.diags_array(1.0 * model.held.ravel()))
    upper.sort_indices()
    solver = PyPardisoSolver(mtype=2)
    start = time.process_time()
    moved = solver.solve(upper, (model.forces * ~model.held).ravel())
    return time.process_time() - start, moved.reshape(-1, 3)


def calculix(model, solver="SPOOLES"):
    """The whole run. Its two iterative solvers take longer than SPOOLES."""
    deck = solid_deck(model).text()
    deck = deck.replace("*STATIC", f"*STATIC, SOLVER={solver}").replace("*NODE FILE\nU\n", "")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text(deck)
        run = subprocess.Popen(["ccx", "-i", "job"], cwd=folder, stdout=subprocess.DEVNULL)
        resource.prlimit(run.pid, resource.RLIMIT_CORE, (0, 0))
        usage = os.wait4(run.pid, 0)[2]
        return usage.ru_utime + usage.ru_stime, read_dat(Path(folder, "job.dat"))[0].values
