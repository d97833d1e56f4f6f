"""The direct solver: the nodes inside elements are condensed, and the rest is factorised."""

import numpy as np

from femfat.arrays import Bools, Floats, Points
from femfat.material import Material
from femfat.solution.plane.cholesky import Cholesky
from femfat.solution.plane.elements import ElementMatrices
from femfat.solution.plane.fronts import Fronts
from femfat.solution.plane.space import Space


class Factor:
    """A mesh's factorised stiffness. `held` tells of each node whether it is held in x and in y.

    Raises `numpy.linalg.LinAlgError` if the stiffness is not positive definite.
    """

    def __init__(self, space: Space, material: Material, held: Bools) -> None:
        fronts = Fronts(space)
        nodes = space.elements[fronts.elements]
        self._outer, self._inner = np.hsplit(nodes, [3 * space.reference.order])
        self._held = held[: len(fronts.order)].ravel()
        size = 2 * self._outer.shape[1]
        outer = slice(size)
        inner = slice(size, None)
        matrices = ElementMatrices(space, material, fronts.elements)
        within = matrices.block(inner, inner)
        coupling = matrices.block(inner, outer)
        self._flexibility = _inverses(within)
        self._influence = -self._flexibility @ coupling
        """How the nodes inside an element move with those about it."""
        condensed = matrices.block(outer, outer, onto=coupling.mT @ self._influence)
        self.mean_diagonal = matrices.mean_diagonal()
        """Of the element matrices, N/mm²."""

        # A held unknown keeps its place, with only its diagonal and no force.
        touched = np.flatnonzero((held[:, 0] | held[:, 1])[self._outer].any(axis=1))
        free = ~held[self._outer[touched]].reshape(-1, size)
        condensed[touched] *= (free[:, :, None] & free[:, None, :]) | np.eye(size, dtype=bool)
        self._cholesky = Cholesky(condensed, fronts)

    def solve(self, forces: Points) -> Points:
        """Nodal displacements (mm) under nodal forces (N/mm)."""
        count = len(self._held) // 2
        within = forces[self._inner].view(float)[..., None]
        passed_on = (within.mT @ self._influence).view(complex)
        reduced = forces[:count].copy()
        np.add.at(reduced, self._outer.ravel(), passed_on.ravel())
        reduced.view(float)[self._held] = 0
        moved = np.empty_like(forces)
        moved[:count] = self._cholesky.solve(reduced)
        around = moved[self._outer].view(float)[..., None]
        inside = self._flexibility @ within + self._influence @ around
        moved[self._inner] = inside[..., 0].view(complex)
        return moved


def _inverses(matrices: Floats) -> Floats:
    """Of many small positive definite matrices at once, by Gauss and Jordan's elimination.

    `np.linalg.inv` calls LAPACK for each, which takes over twice as long.
    """
    work = np.moveaxis(matrices, 0, -1).copy()
    for pivot in range(len(work)):
        column = work[:, pivot].copy()
        work[:, pivot] = 0
        work[pivot, pivot] = 1
        row = work[pivot] / column[pivot]
        work -= column[:, None] * row
        work[pivot] = row
    return np.moveaxis(work, -1, 0).copy()
