"""gmsh's triangles within a boundary whose nodes are given."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from femfat.arrays import Floats, Ints, Points
from femfat.errors import AnalysisError
from femfat.geometry.outline import closed_chains
from femfat.mesh.gmsh_session import gmsh_model
from femfat.mesh.sizing import SizeField

_FAR = 1e7
_INNER = 0.9
"""gmsh leaves interior edges longer than it is asked to, so it is asked for less."""
# gmsh's own smoothing takes a third of its time, and gains no more accuracy than `_smoothed`.
_OPTIONS = {"Mesh.Smoothing": 0, "Mesh.Renumber": 0, "Mesh.MeshOnlyVisible": 1}
_ON_BOUNDARY = 3
"""The weight in smoothing of a triangle on the boundary, where stresses are read."""
_MOST_SHRUNK = 0.3
"""The share of its area that a triangle must keep in smoothing."""


def filled(nodes: Points, following: list[int], field: SizeField) -> tuple[Points, Ints]:
    """Vertices and triangles within closed chains of nodes, which keep their indices.

    `following` gives each node's successor, or −1 for a node that is on no chain.
    """

    def twice_area(chain: Ints) -> float:
        points = nodes[chain] - nodes[chain[0]]
        return float((points[:-1].conj() * points[1:]).imag.sum())

    successors = {node: after for node, after in enumerate(following) if after >= 0}
    chains = sorted(map(np.array, closed_chains(successors)), key=twice_area, reverse=True)
    # A drawing may lie many metres from its origin, where gmsh cannot tell a crack's faces apart.
    origin = np.round(nodes.mean(), -4)
    near = nodes - origin
    xyz = np.column_stack([near.real, near.imag, np.zeros(len(nodes))])
    with gmsh_model(_OPTIONS) as gmsh:
        model = gmsh.model
        loops = []
        for chain in chains:
            curve = model.addDiscreteEntity(1)
            model.mesh.addNodes(1, curve, chain + 1, xyz[chain].ravel())
            sides = np.column_stack([chain, np.roll(chain, -1)]) + 1
            model.mesh.addElementsByType(curve, 1, [], sides.ravel())
            loops.append(model.geo.addCurveLoop([curve]))
        frame = _frame(model, near)
        surface = model.geo.addPlaneSurface([*loops, model.geo.addCurveLoop([frame])])
        _set_sizes(model, replace(field, centres=field.centres - origin))
        model.setVisibility([(1, frame)], 0)
        model.mesh.generate(2)
        tags, coordinates, _ = model.mesh.getNodes(2, surface, False, False)
        corners = model.mesh.getElementsByType(2)[1]

    # gmsh's tags count from 1, and those of its own nodes may have gaps.
    index = np.arange(-1, max(len(nodes), int(tags.max(initial=0))))
    index[tags] = len(nodes) + np.arange(len(tags))
    vertices = np.concatenate([nodes, origin + coordinates[0::3] + 1j * coordinates[1::3]])
    triangles = index[corners].reshape(-1, 3)
    areas = doubled_areas(vertices, triangles)
    if not math.isclose(np.abs(areas).sum(), sum(map(twice_area, chains)), rel_tol=1e-9):
        raise AnalysisError("gmsh's triangles do not fill the section")
    return _smoothed(vertices, triangles, areas, len(nodes)), triangles


def _smoothed(vertices: Points, triangles: Ints, areas: Floats, fixed: int) -> Points:
    """Each vertex after the first `fixed` moves towards where its triangles would be equilateral.

    `areas` are their doubled areas before.
    """
    # Of each corner, the side opposite.
    starts = triangles[:, [1, 2, 0]]
    ends = triangles[:, [2, 0, 1]]
    turns = np.exp(1j * math.pi / 3 * np.sign(areas))[:, None]
    ideal = vertices[starts] + turns * (vertices[ends] - vertices[starts])
    weights = np.where(np.maximum(starts, ends) < fixed, _ON_BOUNDARY, 1)
    moved = np.zeros_like(vertices)
    np.add.at(moved, triangles.ravel(), (weights * ideal).ravel())
    moved[fixed:] /= np.bincount(triangles.ravel(), weights.ravel())[fixed:]
    moved[:fixed] = vertices[:fixed]
    while (is_shrunk := doubled_areas(moved, triangles) / areas < _MOST_SHRUNK).any():
        moved[triangles[is_shrunk]] = vertices[triangles[is_shrunk]]
    return moved


def doubled_areas(vertices: Points, triangles: Ints) -> Floats:
    """Twice each triangle's area; negative where it runs clockwise."""
    a, b, c = vertices[triangles.T]
    return np.asarray(((b - a).conj() * (c - a)).imag)


def _frame(model: Any, nodes: Points) -> int:
    """A drawn curve about the nodes. Hidden, it gets no sides, and so bounds no triangle.

    gmsh finds a plane's normal from how its drawn curves wind. With none, it tries for as long
    as a small mesh takes.
    """
    left, right = nodes.real.min(), nodes.real.max()
    bottom, top = nodes.imag.min(), nodes.imag.max()
    corners = (left, bottom), (right, bottom), (right, top), (left, top)
    points = [model.geo.addPoint(x, y, 0) for x, y in corners]
    return int(model.geo.addPolyline([*points, points[0]]))


def _set_sizes(model: Any, field: SizeField) -> None:
    """Lifted out of the plane by floor / growth, the centres give all sizes as one distance."""
    lifted = zip(field.centres.tolist(), (field.floors / field.growth).tolist(), strict=True)
    points = [model.geo.addPoint(centre.real, centre.imag, z) for centre, z in lifted]
    model.geo.synchronize()
    fields = model.mesh.field
    distance, size = fields.add("Distance"), fields.add("Threshold")
    fields.setNumbers(distance, "PointsList", points)
    ramp = {"DistMin": 0, "SizeMin": 0, "DistMax": _FAR, "SizeMax": _FAR * field.growth * _INNER}
    for name, value in {"InField": distance, **ramp}.items():
        fields.setNumber(size, name, value)
    fields.setAsBackgroundMesh(size)
