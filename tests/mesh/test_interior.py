"""gmsh's triangles within a boundary, and their smoothing."""

import numpy as np
import pytest
from scipy.spatial import Delaunay

import femfat as ff
from femfat.geometry.outline import polygon
from femfat.geometry.slits import with_slit
from femfat.mesh.gmsh_session import gmsh_model
from femfat.mesh.interior import _smoothed, doubled_areas, filled
from femfat.mesh.settings import Focus, MeshPlan
from femfat.mesh.sizing import SizeField
from femfat.mesh.triangles import meshed

HEXAGON = np.exp(1j * np.pi / 3 * np.arange(6))


def smoothed(vertices, triangles, fixed):
    return _smoothed(vertices, triangles, doubled_areas(vertices, triangles), fixed)


@pytest.mark.parametrize("turn", [1, -1])
def test_a_vertex_within_a_hexagon_moves_to_its_centre(turn):
    triangles = np.array([[at, (at + 1) % 6, 6][::turn] for at in range(6)])
    moved = smoothed(np.append(HEXAGON, 0.3 + 0.4j), triangles, 6)
    assert moved == pytest.approx([*HEXAGON, 0])


@pytest.mark.parametrize("seed", range(20))
def test_smoothing_keeps_the_boundary_and_turns_no_triangle_over(seed):
    random = np.random.default_rng(seed)
    inner = 0.8 * random.random(60) ** 3 * np.exp(2j * np.pi * random.random(60))
    vertices = np.append(HEXAGON, inner)
    triangles = Delaunay(vertices.view(float).reshape(-1, 2)).simplices
    moved = smoothed(vertices, triangles, 6)
    assert (moved[:6] == HEXAGON).all()
    assert (moved != vertices).any()
    assert doubled_areas(moved, triangles).min() > 0


def test_gmsh_has_nothing_to_warn_of():
    """It warns once it has given up the search for the plane's normal, which takes long."""
    field = SizeField(np.array([0j]), np.array([0.3]), 1.0)
    with gmsh_model() as gmsh:
        gmsh.logger.start()
        filled(HEXAGON, [1, 2, 3, 4, 5, 0], field)
        messages = gmsh.logger.get()
        gmsh.logger.stop()
    assert any("Meshing surface" in it for it in messages)
    assert not [it for it in messages if it.startswith(("Warning", "Error"))]


@pytest.mark.parametrize("degrees", range(7, 90, 20))
def test_a_crack_is_meshed_far_from_the_origin(degrees):
    turn = np.exp(1j * np.radians(degrees))
    *corners, mouth, tip = -3e4 + 5e4j + turn * np.array([0, 50, 50 + 12j, 12j, 20, 20 + 0.1j])
    outline = with_slit(polygon(corners), [mouth, tip])
    mesh = meshed(MeshPlan(outline, (Focus(tip, 1e-4, singular=True),)), ff.Meshing())
    assert np.abs(doubled_areas(mesh.vertices, mesh.triangles)).sum() == pytest.approx(1200)
