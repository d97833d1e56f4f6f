"""Element matrices. Their unknowns run x, y of the first node, x, y of the next."""

import numpy as np
from scipy.linalg import blas

from femfat.arrays import Floats, Ints, Points
from femfat.errors import AnalysisError
from femfat.material import Material
from femfat.solution.plane.space import Space

_ALL = slice(None)


class ElementMatrices:
    """One matrix for each of some elements, worked out only for the rows and columns asked for."""

    def __init__(self, space: Space, material: Material, elements: Ints | slice) -> None:
        corners = space.corners[elements]
        moduli = _moduli(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0], material)
        # A straight element has one Jacobian, so its matrix is a sum of 16 tabulated ones.
        self._tables = space.reference.unit_stiffnesses
        self._weights = moduli.reshape(-1, 16)
        self._curved = np.flatnonzero(space.is_curved[elements])
        self._weights[self._curved] = 0
        self._curved_matrices = self._tables[:0]
        if self._curved.size:
            nodes = space.elements[elements][self._curved]
            self._curved_matrices = _curved_matrices(space, material, nodes)

    def block(
        self, rows: slice = _ALL, columns: slice = _ALL, onto: Floats | None = None
    ) -> Floats:
        """Some rows and columns of each matrix, added to `onto`, which may be overwritten."""
        tables = self._tables[:, rows, columns]
        flat_tables = tables.reshape(16, -1)
        if onto is None:
            flat = self._weights @ flat_tables
        else:
            # BLAS adds the product in place, which spares a large array. Its order is transposed.
            start = onto.reshape(len(onto), -1).T
            flat = blas.dgemm(1.0, flat_tables.T, self._weights.T, 1.0, start, overwrite_c=True).T
        total: Floats = flat.reshape(len(flat), *tables.shape[1:])
        total[self._curved] += self._curved_matrices[:, rows, columns]
        return total

    def mean_diagonal(self) -> float:
        """The mean of all their diagonal entries, N/mm²."""
        straight = self._weights.sum(axis=0) @ np.einsum("tii->t", self._tables)
        curved = np.einsum("eii->", self._curved_matrices)
        return float((straight + curved) / (len(self._weights) * self._tables.shape[1]))


def _curved_matrices(space: Space, material: Material, elements: Ints) -> Floats:
    reference = space.reference
    nodes = space.nodes[elements]
    x_xi, x_eta = (nodes - nodes[:, :1]) @ reference.gradients_at_points.mT
    jacobian = (x_xi.conj() * x_eta).imag
    if (jacobian * jacobian[:, :1] <= 0).any():
        raise AnalysisError("a curved element is turned inside out")
    moduli = _moduli(x_xi, x_eta, material) * reference.weights[:, None, None]
    strains = reference.unit_strains
    size = strains.shape[-1]
    stresses = (moduli @ strains).reshape(len(nodes), -1, size)
    return np.asarray(strains.reshape(-1, size).T @ stresses)


def _moduli(x_xi: Points, x_eta: Points, material: Material) -> Floats:
    """The 4 × 4 matrix between the displacement's derivatives by ξ and η, times the Jacobian."""
    jacobian = np.abs((x_xi.conj() * x_eta).imag).ravel()
    # Axes: by ξ or η, of x or y, the same again, and last the points, where loops are quickest.
    inverse = np.array([x_eta.imag, -x_eta.real, -x_xi.imag, x_xi.real]).reshape(2, 2, -1)
    outer = inverse[:, :, None, None] * (inverse / jacobian)
    trace = outer[:, :1, :, :1] + outer[:, 1:, :, 1:]
    shearing = outer.swapaxes(1, 3) + trace * np.eye(2)[:, None, :, None]
    moduli: Floats = material.lame * outer + material.shear_modulus * shearing
    return moduli.reshape(16, -1).T.reshape(*x_xi.shape, 4, 4)
