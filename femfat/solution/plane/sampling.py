"""Curved elements split into triangles of lower order, for pictures and for other programs."""

from femfat.arrays import Ints
from femfat.mesh.interior import doubled_areas
from femfat.solution.plane.space import Space


def split(space: Space, degree: int) -> Ints:
    """Each element as anticlockwise triangles of 3 nodes (degree 1) or 6 (degree 2), on its nodes.

    The space's order must be a multiple of the degree.
    """
    triangles: Ints = space.elements[:, space.reference.pieces(degree)].reshape(-1, 3 * degree)
    clockwise = doubled_areas(space.nodes, triangles[:, :3]) < 0
    triangles[clockwise] = triangles[clockwise][:, [0, 2, 1, 5, 4, 3][: 3 * degree]]
    return triangles
