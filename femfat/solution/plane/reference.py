"""Lagrange triangles, tabulated so that whole meshes are evaluated at once."""

from functools import cache

import numpy as np
from skfem.quadrature import get_quadrature

from femfat.arrays import Floats, Ints, Points
from femfat.solution.plane.high_order import lagrange_element, shape_functions

SIDES = ((0, 1), (1, 2), (0, 2))
"""The vertices of each side, in scikit-fem's order."""


class Triangle:
    """The reference element. Its points are ξ + iη."""

    def __init__(self, order: int) -> None:
        self.order = order
        self.element = lagrange_element(order)
        self.nodes: Points = self.element.doflocs @ np.array([1, 1j])
        xi, eta = self.nodes.real, self.nodes.imag
        self.barycentric: Floats = np.array([1 - xi - eta, xi, eta])
        """The weight of each vertex in each node."""
        points, self.weights = get_quadrature(self.element, 2 * order)
        self.points: Points = points[0] + 1j * points[1]
        powers = [(i, j) for i in range(order + 1) for j in range(order + 1 - i)]
        self._x, self._y = np.array(powers).T
        self._coefficients = np.linalg.inv(self._monomials(self.nodes))
        # A monomial's derivative is its power times the next lower monomial.
        by_xi = [[i * ((i - 1, j) == lower) for i, j in powers] for lower in powers]
        by_eta = [[j * ((i, j - 1) == lower) for i, j in powers] for lower in powers]
        self._slope_coefficients = np.array([by_xi, by_eta]) @ self._coefficients
        starts, ends = np.array(SIDES).T
        within_sides = 3 + np.arange(3 * (order - 1)).reshape(3, -1)
        self.side_nodes: Ints = np.column_stack([starts, within_sides, ends])
        self._along = np.linalg.inv(np.vander(np.linspace(0, 1, order + 1), increasing=True))
        self.gradients_at_points = self.gradients(self.points)
        strains = np.einsum("apn,ij->painj", self.gradients_at_points, np.eye(2))
        self.unit_strains: Floats = strains.reshape(len(self.points), 4, -1)
        """At each point: ∂ux/∂ξ, ∂uy/∂ξ, ∂ux/∂η and ∂uy/∂η for each unit nodal displacement."""
        products = np.einsum("p,pam,pbn->abmn", self.weights, self.unit_strains, self.unit_strains)
        self.unit_stiffnesses: Floats = products.reshape(16, *products.shape[2:])

    def pieces(self, degree: int) -> Ints:
        """The nodes of the triangles of 3 nodes (degree 1) or 6 (degree 2) that fill the element.

        The order must be a multiple of the degree.
        """
        # The nodes form a lattice. A piece is `shape` on it, upright or turned by 180°.
        lattice: Points = np.round(self.nodes * self.order)
        index = {point: position for position, point in enumerate(lattice.tolist())}
        shape = [0, 1, 1j] if degree == 1 else [0, 2, 2j, 1, 1 + 1j, 1j]
        pieces = [
            [index[origin + sense * step] for step in shape]
            for origin in index
            for sense in (1, -1)
            if origin.real % degree == origin.imag % degree == 0
            and all(origin + sense * step in index for step in shape)
        ]
        return np.array(pieces)

    def _monomials(self, points: Points) -> Floats:
        powers = np.ones((self.order + 1, 2, points.size))
        powers[1] = points.real.ravel(), points.imag.ravel()
        for power in range(2, self.order + 1):
            powers[power] = powers[power - 1] * powers[1]
        return np.asarray(powers[self._x, 0] * powers[self._y, 1]).T

    def values(self, points: Points) -> Floats:
        """Shape functions: one more axis, over the nodes."""
        values = self._monomials(points) @ self._coefficients
        return values.reshape(*points.shape, -1)

    def gradients(self, points: Points) -> Floats:
        """Their derivatives by ξ and by η, on a new first axis."""
        gradients: Floats = self._monomials(points) @ self._slope_coefficients
        return gradients.reshape(2, *points.shape, -1)

    def side_values(self, positions: Floats) -> Floats:
        """Shape functions of a side's nodes at positions from 0 to 1."""
        return positions[..., None] ** np.arange(self.order + 1) @ self._along

    def side_slopes(self, positions: Floats) -> Floats:
        """Their derivatives."""
        powers = np.arange(self.order)
        return np.asarray((powers + 1) * positions[..., None] ** powers @ self._along[1:])


class HighTriangle(Triangle):
    """The same with less round-off, which matters above order four."""

    def values(self, points: Points) -> Floats:
        return np.asarray(shape_functions(self.barycentric, self.order, points)[0])

    def gradients(self, points: Points) -> Floats:
        return shape_functions(self.barycentric, self.order, points)[1:]

    def side_values(self, positions: Floats) -> Floats:
        return self.values(positions + 0j)[..., self.side_nodes[0]]

    def side_slopes(self, positions: Floats) -> Floats:
        return np.asarray(self.gradients(positions + 0j)[0][..., self.side_nodes[0]])


@cache
def triangle(order: int) -> Triangle:
    return Triangle(order) if order <= 4 else HighTriangle(order)
